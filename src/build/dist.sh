#!/bin/sh
# dist.sh CONFIGURE TARBALL: packs the sources, with the configure script made from them.
set -eu
export LC_ALL=C

configure=$1
tarball=$2
name=$(basename "$tarball" .tar.gz)

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$stage/$name" "$(dirname "$tarball")"

if [ -e .git ]; then
	git ls-files -z >"$stage/files"
	changed=$(git log -1 --format=%ct)
else
	find . \( -path ./build -o -name node_modules -o -name __pycache__ \) -prune -o \
		! -type d -print0 >"$stage/files"
	changed=$(stat -c %Y configure.ac)
fi
xargs -0 cp -P --parents -t "$stage/$name" <"$stage/files"
install "$configure" "$stage/$name/configure"

# One time for every file: the tarball is reproducible, and configure is not older than its source.
tar -C "$stage" --sort=name --mtime="@${SOURCE_DATE_EPOCH:-$changed}" --owner=0 --group=0 \
	--numeric-owner --mode=u+w,go=rX -I 'gzip -9n' -cf "$tarball" "$name"
