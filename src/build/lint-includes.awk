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
	uses["base"] = ""
	uses["model"] = "base"
	uses["schema"] = uses["model"] " model"
	uses["codec"] = uses["schema"] " schema"
	uses["protocol"] = uses["codec"] " codec"
	uses["http"] = "base"
	uses["server"] = uses["protocol"] " protocol http"
	uses["tools"] = uses["server"] " server"
	uses["cli"] = uses["tools"] " tools"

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
