# Prints "PAGE NAME.SECTION" for each name in the NAME section of the mdoc pages that it is given.

$1 == ".Sh" {
	in_names = $2 == "NAME"
}

in_names && $1 == ".Nm" {
	for (i = 2; i <= NF; i++)
		if ($i != ",")
			print FILENAME, $i substr(FILENAME, length(FILENAME) - 1)
}
