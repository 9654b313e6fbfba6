"""Holds the IDL reader against the reference implementation's files, through `smithyd ast`."""
import argparse
import decimal
import functools
import json
import pathlib
import re
import subprocess
import sys

# Built in with documentation of our own, so `smithyd ast` leaves them out for the IDL.
BUILT_IN = ("alloy#", "smithy.framework#")


class Failure(Exception):
    pass


def run(smithyd, paths):
    models = [word for path in paths for word in ("--model", str(path))]
    return subprocess.run([smithyd, "ast", *models], capture_output=True, encoding="utf-8",
                          timeout=60)


def parse(text):
    return json.loads(text, parse_float=decimal.Decimal)


def ast(smithyd, paths):
    result = run(smithyd, paths)
    if result.returncode != 0:
        raise Failure(f"exit status {result.returncode}: {result.stderr}")
    return parse(result.stdout)


def compare(actual, expected, path=""):
    """Numbers count by value, and the order of keys only among members."""
    if isinstance(actual, dict) and isinstance(expected, dict):
        if actual.keys() != expected.keys():
            raise Failure(f"{path}: only one side has {sorted(actual.keys() ^ expected.keys())}")
        if re.fullmatch(r"/shapes/[^/]+/members", path) and list(actual) != list(expected):
            raise Failure(f"{path}: the order is {list(actual)}, not {list(expected)}")
        for key in actual:
            compare(actual[key], expected[key], f"{path}/{key}")
    elif isinstance(actual, list) and isinstance(expected, list) and len(actual) == len(expected):
        for index, pair in enumerate(zip(actual, expected)):
            compare(*pair, f"{path}/{index}")
    elif actual != expected or isinstance(actual, bool) != isinstance(expected, bool):
        raise Failure(f"{path}: {actual!r:.200} is not {expected!r:.200}")


def check_pair(smithyd, shared, path):
    compare(ast(smithyd, [shared, path]), ast(smithyd, [shared, path.with_suffix(".json")]))


def check_refusal(smithyd, path):
    result = run(smithyd, [path])
    if result.returncode != 1:
        raise Failure(f"exit status {result.returncode}, not 1")
    if not re.search(re.escape(path.name) + r":\d+:\d+: ", result.stderr):
        raise Failure(f"the message gives no place: {result.stderr}")


def check_sources(smithyd, source, libraries, assembled):
    """The source must give the shapes of the file that the reference implementation made.

    That file holds only as much of the libraries as the source uses.
    """
    def shapes(model, left_out):
        return {"shapes": {name: shape for name, shape in model["shapes"].items()
                           if not name.startswith(BUILT_IN) and name not in left_out}}

    expected = parse(assembled.read_text("utf-8"))
    offered = ast(smithyd, libraries)["shapes"].keys() if libraries else set()
    unused = offered - expected["shapes"].keys()
    compare(shapes(ast(smithyd, [source, *libraries]), unused), shapes(expected, ()))


def cases(smithyd, root):
    idl = root / "conformance/idl"
    for folder, check in (
            ("valid", functools.partial(check_pair, smithyd, idl / "valid/__shared.json")),
            ("invalid", functools.partial(check_refusal, smithyd))):
        paths = sorted((idl / folder).rglob("*.smithy"))
        if not paths:
            sys.exit(f"{idl / folder} holds no .smithy files")
        for path in paths:
            yield path.relative_to(root), functools.partial(check, path)
    for source, libraries, assembled in (
            (idl / "suites/restJson1", sorted(idl.glob("suites/*.smithy")),
             "conformance/restJson1.json"),
            (idl / "suites/simpleRestJson", [], "conformance/simpleRestJson.json"),
            (root / "bench/orders.smithy", [], "bench/orders.json")):
        yield assembled, functools.partial(check_sources, smithyd, source, libraries,
                                           root / assembled)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--smithyd", required=True, help="the program")
    parser.add_argument("--suites", required=True, type=pathlib.Path,
                        help="the folder that holds conformance/ and bench/")
    options = parser.parse_args()
    passed = failed = 0
    for name, check in cases(options.smithyd, options.suites):
        try:
            check()
            passed += 1
        except Failure as failure:
            print(f"FAIL {name}: {failure}")
            failed += 1
    print(f"idl: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
