#!/bin/sh
# Starts the server whose command line it is given, and checks its answers. Run it with: make test
set -eu

scratch=$(mktemp -d)
"$@" --listen "unix:$scratch/socket" 2>"$scratch/log" >&2 &
server=$!
trap 'kill $server 2>/dev/null || :; wait; rm -rf "$scratch"' EXIT
trap 'exit 1' INT TERM

fail() {
	echo "FAILED: $1" >&2
	cat "$scratch/log" >&2
	exit 1
}

# expect STATUS TEXT PATH [CURL-OPTION...] checks an answer's status, and that its body holds TEXT.
expect() {
	status=$1 text=$2 path=$3
	shift 3
	got=$(curl --silent --show-error --max-time 10 --noproxy '*' --unix-socket "$scratch/socket" \
		--output "$scratch/body" --write-out '%{http_code}' "$@" "http://localhost$path") ||
		fail "$path gave no answer"
	if [ "$got" != "$status" ] || ! grep -qF -- "$text" "$scratch/body"; then
		fail "$path gave $got $(cat "$scratch/body"), not $status with $text"
	fi
	echo "ok $status $path"
}

until grep -q 'listening on' "$scratch/log" 2>/dev/null; do
	kill -0 $server 2>/dev/null || fail 'the server did not start'
	sleep 0.1
done

expect 200 '{"message":"Hello, world!"}' /hello/world
expect 404 'nobody is not here' /hello/nobody
expect 400 '/name' /hello/a-name-that-is-far-too-long
