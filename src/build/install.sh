#!/bin/sh
# install.sh install|uninstall: one list of what goes where, walked either way.
# install.mk passes the folders in the environment, and smithyd.pc on standard input.
set -eu
umask 022

action=$1
: "${BUILD:?}" "${VERSION:?}" "${SONAME:?}" "${bindir:?}" "${libdir:?}" "${includedir:?}"
: "${datadir:?}" "${mandir:?}" "${sysconfdir:?}" "${completiondir:?}"

# put MODE SOURCE DESTINATION
put() {
	rm -f "$DESTDIR$3"
	[ "$action" = uninstall ] || install -D -m "$1" "$2" "$DESTDIR$3"
}

# put_link TARGET DESTINATION
put_link() {
	rm -f "$DESTDIR$2"
	[ "$action" = uninstall ] || ln -s "$1" "$DESTDIR$2"
}

# put_settings SAMPLE DESTINATION: a file that its owner has changed is neither replaced nor removed.
put_settings() {
	if { [ -e "$DESTDIR$2" ] || [ -L "$DESTDIR$2" ]; } && ! cmp -s "$1" "$DESTDIR$2"; then
		echo "Keeping $DESTDIR$2, which differs from the sample."
	else
		put 644 "$1" "$2"
	fi
}

put_manual() {
	for page; do
		put 644 "$page" "$mandir/man${page##*.}/${page##*/}"
	done
	awk -f src/build/man-names.awk "$@" </dev/null | while read -r page name; do
		[ -e "man/$name" ] || put_link "${page##*/}" "$mandir/man${page##*.}/$name"
	done
}

put 755 "$BUILD/bin/smithyd" "$bindir/smithyd"

put 755 "$BUILD/lib/libsmithyd.so.$VERSION" "$libdir/libsmithyd.so.$VERSION"
put_link "libsmithyd.so.$VERSION" "$libdir/$SONAME"
put_link "$SONAME" "$libdir/libsmithyd.so"
put 644 "$BUILD/lib/libsmithyd.a" "$libdir/libsmithyd.a"
put 644 /dev/stdin "$libdir/pkgconfig/smithyd.pc"

for header in include/smithyd/*.h; do
	put 644 "$header" "$includedir/${header#include/}"
done

# shellcheck disable=SC2086 # a list of words
put_manual $MAN_PAGES
put 644 src/build/completion.bash "$completiondir/smithyd"

find conf -type f | while read -r sample; do
	put 644 "$sample" "$datadir/smithyd/$sample"
done
put_settings conf/smithyd.conf "$sysconfdir/smithyd/smithyd.conf"

if [ "$action" = uninstall ]; then
	for folder in "$includedir" "$datadir" "$sysconfdir"; do
		[ ! -d "$DESTDIR$folder/smithyd" ] || find "$DESTDIR$folder/smithyd" -type d -empty -delete
	done
fi
