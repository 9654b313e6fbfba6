#!/bin/sh
# Lints manual pages: lint-man.sh PAGE...
#
# mandoc looks for cross references among the installed pages, which differ from one machine to the
# next. So its word on them is dropped, and those to our own pages are checked against the given ones.
set -eu

[ $# -gt 0 ] || { echo 'man/ holds no page' >&2; exit 1; }
command -v mandoc >/dev/null || { echo 'mandoc is missing; make deps-dev installs it' >&2; exit 1; }

status=0
# Its two outputs are taken in turn: in one pipe, a line of one can land inside a line of the other.
if { mandoc -T lint "$@" 2>/dev/null || true; { mandoc -T lint "$@" >/dev/null; } 2>&1; } |
	grep -v -e 'referenced manual not found' -e 'outdated mandoc.db'; then
	status=1
fi

awk -f "$(dirname "$0")/man-names.awk" "$@" | awk '
	FILENAME == "-" {
		if ($2 in page && page[$2] != $1) {
			printf "%s: names %s, and so does %s\n", $1, $2, page[$2]
			failed = 1
		}
		page[$2] = $1
		next
	}
	/^\./ {
		for (i = 1; i < NF; i++) {
			if ($i !~ /^\.?Xr$/ || tolower($(i + 1)) !~ /^(lib)?smithyd/)
				continue
			if (!(($(i + 1) "." $(i + 2)) in page)) {
				printf "%s:%d: no page has %s(%s) in its NAME section\n",
					FILENAME, FNR, $(i + 1), $(i + 2)
				failed = 1
			}
		}
	}
	END { exit failed }' - "$@" || status=1

exit $status
