#!/bin/sh
# Holds the exported symbols to symbols.txt.
#
#   symbols.sh print FILE      lists what a program or library exports
#   symbols.sh check FILE...   fails unless each exports exactly the list
set -eu
export LC_ALL=C

list=$(dirname "$0")/symbols.txt

# Left out: version nodes (A), libc's variables copied into a program (@GLIBC), and the names that
# the toolchain keeps for itself.
exported() {
	case $1 in
	*.a) table=--extern-only ;;
	*) table=--dynamic ;;
	esac
	"${NM:-nm}" "$table" --defined-only "$1" |
		awk 'NF == 3 && $2 != "A" && $3 !~ /^_|@GLIBC/ { sub(/@.*/, "", $3); print $3 }' | sort
}

action=$1
shift
if [ "$action" = print ]; then
	exported "$1"
	exit
fi

status=0
for file; do
	exported "$file" | diff -U0 --label "$list" --label "$file" "$list" - || status=1
done
if [ $status -ne 0 ]; then
	echo "A released symbol must stay. To record a new one: make -s symbols >$list" >&2
fi
exit $status
