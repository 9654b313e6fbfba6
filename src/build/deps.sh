#!/bin/sh
# deps.sh base|dev|bench: installs what is missing of a set, or lists it where there is no apt.
#
# It asks whether each thing works, not whether its package is installed, so one that came from
# elsewhere is left alone.
set -eu
PATH=$PATH:/usr/sbin:/sbin

packages=
listing=

# need PACKAGE WHAT TEST...
need() {
	package=$1 what=$2
	shift 2
	"$@" >/dev/null 2>&1 && return
	packages="$packages $package"
	listing="$listing$(printf '\n  %-20s %s' "$package" "$what")"
}

tool() {
	need "$1" "the program ${2:-$1}" command -v "${2:-$1}"
}

library() {
	need "$1" "the library and headers of $2" pkg-config --exists "$2"
}

has_libc_headers() {
	echo '#include <stdio.h>' | cc -E -
}

has_llhttp() {
	pkg-config --exists libllhttp || [ -f /usr/share/llhttp/llhttp.c ]
}

has_clang_runtime() {
	resources=$(clang -print-resource-dir) || return
	find "$resources/lib/" -name 'libclang_rt.fuzzer*' | grep .
}

has_boto3() {
	python3 -c 'import boto3' || /usr/bin/python3 -c 'import boto3'
}

# Debian keeps the server's programs out of PATH.
has_postgresql() {
	for folder in "$(pg_config --bindir)" /usr/lib/postgresql/*/bin; do
		[ ! -x "$folder/initdb" ] || return 0
	done
	return 1
}

# To build, and for make run and make check.
need_base() {
	tool gcc cc
	tool g++
	need libc6-dev 'the headers of the C library' has_libc_headers
	tool binutils objcopy
	[ -f configure ] || tool autoconf
	tool pkg-config
	library libevent-dev libevent_core
	need node-llhttp 'the library and headers of llhttp' has_llhttp
	library libjansson-dev jansson
	library libpcre2-dev libpcre2-8
	library zlib1g-dev zlib
	library libinih-dev inih
	library libnghttp2-dev libnghttp2
	library libsqlite3-dev sqlite3
	library libssl-dev openssl
	library libxxhash-dev libxxhash
	library check check
	tool python3
	tool curl
	tool openssl
	tool nginx-light nginx
}

# The benchmark's peers: lint compiles the one on h2o, and interop also needs Node.js.
need_peers() {
	library libh2o-evloop-dev libh2o-evloop
	tool nodejs node
	tool npm
}

need_dev() {
	tool clang
	tool clang-format
	tool clang-tidy
	need libclang-rt-dev "clang's sanitizers and libFuzzer" has_clang_runtime
	tool shellcheck
	tool flake8
	tool mandoc
	[ ! -f /etc/debian_version ] || tool dpkg-dev dpkg-shlibdeps
	need python3-boto3 'the AWS SDK for Python' has_boto3
	tool chromium
	tool nghttp2-client nghttp
	library libpq-dev libpq
	need postgresql 'the PostgreSQL server' has_postgresql
	need_peers
}

need_bench() {
	tool wrk
	tool nghttp2-client h2load
	tool strace
	tool nginx-light nginx
	need_peers
}

give_up() {
	printf "%s Install these, given by their Debian package's name:%s\n" "$1" "$listing" >&2
	exit 1
}

as_root() {
	if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

install_packages() {
	echo "Installing$packages"
	as_root apt-get -qq update || echo 'apt-get update failed; trying the lists that apt has.' >&2
	# shellcheck disable=SC2086 # a list of words
	as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends \
		--no-remove $packages
}

# Debian starts a server when it is installed. The tests start their own, and nobody has asked for
# one on port 80 or 5432.
turn_off() {
	as_root invoke-rc.d --quiet "$1" stop || echo "Could not stop the $1 service." >&2
	as_root update-rc.d "$1" disable
	echo "$1 is installed for the tests, with its system service turned off."
}

need_base
[ "$1" = base ] || "need_$1"
[ -n "$packages" ] || exit 0

command -v apt-get >/dev/null || give_up 'This system has no apt-get.'
[ "$(id -u)" -eq 0 ] || command -v sudo >/dev/null || give_up 'You are not root, and have no sudo.'

install_packages
for package in $packages; do
	case $package in
	nginx-light) turn_off nginx ;;
	postgresql) turn_off postgresql ;;
	esac
done
