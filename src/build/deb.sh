#!/bin/sh
# deb.sh ROOT VERSION FOLDER: packs a tree installed under ROOT as a Debian package in FOLDER.
set -eu
umask 022

root=$1
version=$2
architecture=$(dpkg --print-architecture)
package=$3/smithyd_${version}_$architecture.deb

compress_manual() {
	find "$root/usr/share/man" -type f -exec gzip -9n {} +
	find "$root/usr/share/man" -type l | while read -r link; do
		ln -s "$(readlink "$link").gz" "$link.gz"
		rm "$link"
	done
}

# dpkg-shlibdeps runs only in a folder that has a debian/control.
library_depends() (
	cd "$root/.."
	mkdir -p debian
	echo 'Source: smithyd' >debian/control
	dpkg-shlibdeps -O "$@" >debian/substvars
	sed -n 's/^shlibs:Depends=//p' debian/substvars
)

set -- "$root/usr/bin/smithyd" "$root"/usr/lib/*/"libsmithyd.so.$version"
strip --strip-unneeded "$@"
strip --strip-debug "$root"/usr/lib/*/libsmithyd.a
chmod 644 "$2"
compress_manual
install -D -m 644 README "$root/usr/share/doc/smithyd/README"

mkdir "$root/DEBIAN"
depends=$(library_depends "$@")
sed -e "s/@version@/$version/" -e "s/@architecture@/$architecture/" -e "s/@depends@/$depends/" \
	-e "s/@size@/$(du -sk "$root" | cut -f1)/" src/build/deb-control.in >"$root/DEBIAN/control"
(cd "$root" && find etc -type f -printf '/%p\n') >"$root/DEBIAN/conffiles"
echo 'activate-noawait ldconfig' >"$root/DEBIAN/triggers"

dpkg-deb --root-owner-group --build "$root" "$package"
