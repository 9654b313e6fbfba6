"""Checks that real models load, and that their headers and the suites' compile cleanly."""

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

INCLUDE = Path(__file__).resolve().parents[2] / "include"
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only", f"-I{INCLUDE}"]
COMPILERS = [[*shlex.split(os.environ.get("CC") or "cc"), "-x", "c", "-std=c11"],
             [*shlex.split(os.environ.get("CXX") or "c++"), "-x", "c++", "-std=c++17"]]


def services_in(folder):
    """Each service of each JSON AST model in the folder, as (path, id)."""
    for path in sorted(folder.glob("*.json")):
        document = json.loads(path.read_bytes())
        shapes = document.get("shapes", {}) if isinstance(document, dict) else {}
        for name, shape in shapes.items():
            if shape["type"] == "service" and "smithy.api#mixin" not in shape.get("traits", {}):
                yield path, name


def first_failure(commands):
    """What the first command that fails says, or None."""
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith("SMITHYD_")}
    for command in commands:
        result = subprocess.run(command, capture_output=True, env=environment, encoding="utf-8",
                                errors="replace")
        if result.returncode:
            return f"{shlex.join(map(str, command))}\n{result.stderr[:2000]}"
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--smithyd", required=True)
    parser.add_argument("--suites", required=True, type=Path)
    options = parser.parse_args()

    passed = failed = 0
    with tempfile.TemporaryDirectory() as scratch:
        header = Path(scratch) / "service.h"
        for folder in ("models", "events/models", "conformance"):
            services = list(services_in(options.suites / folder))
            if not services:
                sys.exit(f"{options.suites / folder} holds no service")
            for path, service in services:
                model = ["--model", path, "--service", service]
                commands = [[options.smithyd, "check", *model]] if "models" in folder else []
                commands.append([options.smithyd, "gen", *model, "-o", header])
                commands += [[*compiler, *STRICT, header] for compiler in COMPILERS]
                if failure := first_failure(commands):
                    print(f"FAILED {service}: {failure}")
                    failed += 1
                else:
                    passed += 1
    print(f"models: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
