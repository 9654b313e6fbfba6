"""Runs `smithyd test` on the official protocol suites, and demands that every server case passes.

It also checks that the suites' IDL sources hold the same cases as their JSON, and that
testParameters expand as they do in the reference implementation.
"""

import argparse
import json
import re
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from pathlib import Path

SERVER_CASES = {
    "simpleRestJson": 43,
    "awsJson1_0": 49,
    "awsJson1_1": 103,
    "restJson1": 962,
    "rpcv2Cbor": 64,
    "rpcv2Json": 68,
}

# Cases on an operation that no service has. The runner must name these, and no others.
UNREACHED = {"restJson1": ["AcceptHeaderStarRequestTest", "AcceptHeaderStarStarRequestTest"]}

# What each suite's sources need, under conformance/idl/suites/.
SOURCES = {
    "simpleRestJson": ["simpleRestJson"],
    "restJson1": ["restJson1", "shared-types.smithy"],
}


class Failure(Exception):
    """What a check found wrong."""


def smithyd_test(smithyd, models, *flags):
    command = [smithyd, "test", *flags, *(f"--model={model}" for model in models)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600)


def check_passes(smithyd, models, name):
    count, unreached = SERVER_CASES[name], UNREACHED.get(name, [])
    expected = "".join(rf"SKIP {case} .*\n  no service has .*\n" for case in unreached)
    expected += f"{len(unreached)} skipped\n" if unreached else ""
    result = smithyd_test(smithyd, models)
    if result.returncode or not re.fullmatch(f"{expected}{count} passed, 0 failed\n",
                                             result.stdout):
        raise Failure(f"{count} cases should pass:\n{result.stdout}{result.stderr}")
    return f"{count} cases pass"


def list_cases(smithyd, models):
    """Each case by its shape, kind and id."""
    result = smithyd_test(smithyd, models, "--list")
    if result.returncode:
        raise Failure(result.stderr)
    rows = [json.loads(line, parse_float=Decimal) for line in result.stdout.split("\n")[:-1]]
    names = [(row["shape"], row["kind"], row["case"]["id"]) for row in rows]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise Failure(f"listed twice: {repeated}")
    return {name: row["case"] for name, row in zip(names, rows)}


def check_same(ours, theirs):
    differences = [f"{name}:\n  - {theirs.get(name)}\n  + {ours.get(name)}"
                   for name in sorted(ours.keys() | theirs.keys())
                   if ours.get(name) != theirs.get(name)]
    if differences or not ours:
        raise Failure("\n".join(differences) or "no cases")
    return f"{len(ours)} cases are the same"


def check_sources(smithyd, sources, suite):
    return check_same(list_cases(smithyd, sources), list_cases(smithyd, [suite]))


def check_expansion(smithyd, suite, reference):
    theirs = {(shape, "malformed", case["id"]): case
              for shape, cases in json.loads(reference.read_text("utf-8")).items()
              for case in cases}
    ours = {name: {part: case[part] for part in ("id", "protocol", "request", "response")}
            for name, case in list_cases(smithyd, [suite]).items() if name[1] == "malformed"}
    return check_same(ours, theirs)


def checks(smithyd, folder):
    """Each is a name, a function and its arguments."""
    for name in SERVER_CASES:
        yield name, check_passes, smithyd, [folder / f"{name}.json"], name
    for name, paths in SOURCES.items():
        sources = [folder / "idl/suites" / path for path in paths]
        yield f"{name} from IDL", check_passes, smithyd, sources, name
        yield f"{name}, IDL against JSON", check_sources, smithyd, sources, folder / f"{name}.json"
    yield ("testParameters against the reference", check_expansion, smithyd,
           folder / "restJson1.json", folder / "restJson1-malformed-expanded.json")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--smithyd", required=True, help="the program")
    parser.add_argument("--suites", required=True, type=Path,
                        help="the folder that holds conformance/")
    options = parser.parse_args()
    passed = failed = 0
    for name, check, *arguments in checks(options.smithyd, options.suites / "conformance"):
        try:
            print(f"{name}: {check(*arguments)}")
            passed += 1
        except Failure as failure:
            print(f"FAIL {name}\n" + re.sub(r"(?m)^", "  ", str(failure).rstrip()))
            failed += 1
    print(f"suites: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
