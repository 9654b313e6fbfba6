# Checks the #include lines of the files under src/ and include/ that it is given.

function refuse(cause) {
	printf "%s:%d: includes %s, but %s\n", FILENAME, FNR, header, cause
	failed = 1
}

function check_source(layer, used) {
	if (!(layer in uses))
		refuse("src/" layer "/ is not a layer; add it to src/build/lint-includes.awk")
	else if (used in uses && !index(" " layer " " uses[layer] " ", " " used " "))
		refuse(layer "/ may use only itself" (uses[layer] ? " and: " uses[layer] : ""))
	else if (header ~ private && used != layer)
		refuse("that folder is private to " used "/")
	else if (header ~ /^http\/h[0-9]\// && index(FILENAME, "src/" substr(header, 1, 8)) != 1)
		refuse("a transport is reached only through http/transport.h")
	else if (quoted && !(used in uses) && header !~ /^(config\.h|(smithyd|templates)\/.*)$/)
		refuse("our own headers are written \"layer/file.h\", and others <file.h>")
}

function check_public(sibling) {
	if (header ~ /(^|\/)jansson\.h$/) {
		if (FILENAME != "include/smithyd/jansson.h")
			refuse("only smithyd/jansson.h may bring jansson")
		return
	}
	sibling = quoted && header !~ /\//
	if (!sibling && header !~ /^smithyd\// && header !~ libc)
		refuse("a public header may include only smithyd/ and libc")
}

BEGIN {
	# A layer may use those before it, but the two that know nothing of Smithy only base/.
	count = split("base pattern model schema codec protocol http settings service observe " \
		"worker call server process tools cli", layers)
	for (i = 1; i <= count; i++) {
		uses[layers[i]] = earlier
		earlier = earlier (i > 1 ? " " : "") layers[i]
	}
	uses["pattern"] = uses["http"] = "base"

	# Only their own layer may include what is in these.
	private = "^model/(read|assemble|check)/"

	libc = "^(std[a-z]+|assert|errno|float|inttypes|limits|math|string|time|sys/[a-z]+)\\.h$"
}

/^[ \t]*#[ \t]*include[ \t]*["<]/ {
	quoted = $0 ~ /include[ \t]*"/
	split($0, parts, /["<>]/)
	header = parts[2]
	split(FILENAME, from, "/")
	split(header, to, "/")

	if (header ~ /\.\.\//)
		refuse("a path may not climb")
	else if (from[1] == "include")
		check_public()
	else
		check_source(from[2], to[1])
}

END {
	exit failed
}
