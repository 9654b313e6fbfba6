"""Runs the end-to-end tests over HTTP/2: all the files that match a pattern, but those below."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatch
from pathlib import Path

FOLDER = Path(__file__).parent

# What these test does not depend on the version of HTTP, or they choose their own.
EXCLUDED = {
    "command_line", "cookbook", "descriptors", "docs", "examples", "frozen", "gen", "h2", "manual",
    "mock", "new", "nginx", "openapi", "protocol_tests", "protocol_tests_events", "storing", "tls",
    "tls_files", "traps", "tutorial", "wire",
}

# Most of a file's time is spent waiting for timeouts.
FILES_AT_ONCE = 3
LONGEST = "memory_test.py"


def passes(name, flags):
    result = subprocess.run(
        [sys.executable, "-m", "unittest", "discover", *flags, "-s", FOLDER, "-p", name],
        env={**os.environ, "SMITHYD_TEST_HTTP": "2"}, stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT, text=True, errors="replace")
    is_brief = not result.returncode and not flags
    summary = " ".join(filter(None, result.stdout.splitlines()[-3:]))
    print(f"{name}: {summary if is_brief else result.stdout}\n", end="", flush=True)
    return not result.returncode


def main(pattern, *flags):
    names = [path.name for path in sorted(FOLDER.iterdir())
             if fnmatch(path.name, pattern) and path.stem.removesuffix("_test") not in EXCLUDED]
    if not names:
        sys.exit(f"no file that runs over HTTP/2 matches {pattern}")
    names.sort(key=lambda name: name != LONGEST)
    with ThreadPoolExecutor(FILES_AT_ONCE) as pool:
        outcomes = [*pool.map(lambda name: passes(name, flags), names)]
    if failed := [name for name, passed in zip(names, outcomes) if not passed]:
        sys.exit(f"failed over HTTP/2: {', '.join(failed)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
