#!/bin/sh
# distcheck.sh TARBALL: does what a user would with a release, on a machine with no autoconf or git.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prefix=$work/prefix
make=${MAKE:-make}

fail() {
	echo "distcheck: $*" >&2
	exit 1
}

hide_tools() {
	mkdir "$work/hidden"
	for tool; do
		printf '#!/bin/sh\necho "a release must build without %s" >&2\nexit 1\n' "$tool" \
			>"$work/hidden/$tool"
		chmod +x "$work/hidden/$tool"
	done
	PATH=$work/hidden:$PATH
}

files_in() {
	(cd "$1" && find . -path ./build -prune -o ! -type d -print | sort)
}

# The examples that embed the library link with either one, and find the shared one when they run.
# shellcheck disable=SC2046 # pkg-config prints lists of words
try_embedding() {
	for main in examples/*/main.c; do
		folder=${main%/*}
		name=${folder##*/}
		smithyd gen --model "$folder"/model.* --prefix "$name" -o "$work/$name.h"
		set -- -I"$work" "$folder"/*.c $(pkg-config --cflags smithyd) -o "$work/$name"
		cc "$@" $(pkg-config --libs smithyd)
		ldd "$work/$name" | grep -qF "$prefix/lib/libsmithyd.so" ||
			fail "$folder does not find the installed library"
		cc "$@" $(pkg-config --static --libs smithyd | sed 's/-lsmithyd/-l:libsmithyd.a/')
	done
}

# Of the calling make's options, only those before its variables (-j, for one) are kept.
MAKEFLAGS=$(printf '%s' "${MAKEFLAGS-}" | sed 's/ -- .*//')
unset BUILD DESTDIR

tar -xzf "$1" -C "$work"
cd "$work/$(basename "$1" .tar.gz)"
files_in . >"$work/packed"
hide_tools autoconf git

./configure --quiet --prefix="$prefix"
"$make" -s
"$make" -s check-abi examples

"$make" -s install DESTDIR="$work/stage"
[ ! -e "$prefix" ] || fail 'make install wrote outside DESTDIR'
"$make" -s install
diff -r --no-dereference "$work/stage$prefix" "$prefix" || fail 'DESTDIR changes what is installed'

(
	export PATH="$prefix/bin:$PATH" PKG_CONFIG_PATH="$prefix/lib/pkgconfig:${PKG_CONFIG_PATH-}"
	try_embedding
)
"$prefix/bin/smithyd" new "$work/demo" >/dev/null
"$make" -s -C "$work/demo" test >/dev/null

settings=$prefix/etc/smithyd/smithyd.conf
echo '# mine' >>"$settings"
"$make" -s install >/dev/null
"$make" -s uninstall >/dev/null
grep -q '# mine' "$settings" || fail 'a changed smithyd.conf was lost'
rm "$settings"
left=$(files_in "$prefix")
[ -z "$left" ] || fail "make uninstall left $left"

"$make" -s distclean
[ ! -e build ] || fail 'make distclean left build/'
files_in . | diff "$work/packed" - || fail 'the build wrote outside build/'

echo "$1 is ready to release"
