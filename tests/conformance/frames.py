"""Gives another implementation's frames to the event reader, through `smithyd test`.

Their headers name no event, so the reader refuses every one in the end, and what it says shows
whether it got past the framing. To check their values, the same headers and payload are put in a
frame that does name an event, whose members have the names of those headers.
"""

import argparse
import base64
import json
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

PROTOCOL = "aws.protocols#restJson1"
UNNAMED = "a frame's :message-type must be"
CUT_OFF = "a header runs past the end"
WRONG_SUM = "a frame's checksum is wrong"

# No Smithy type holds a UUID, so that header is only stepped over.
HEADERS = {"true": ("Boolean", True), "false": ("Boolean", False), "byte": ("Byte", 50),
           "short": ("Short", 20000), "int": ("Integer", 500000), "long": ("Long", 50000000000),
           "bytes": ("Blob", "some bytes"), "str": ("String", "some str"),
           "time": ("Timestamp", 5000000)}

VALUES = {
    "valid_empty_payload": {"payload": ""},
    "valid_no_headers": {"payload": "another test payload"},
    "valid_with_all_headers_and_payload": {
        "payload": "some payload", **{name: value for name, (_, value) in HEADERS.items()}},
}

FAULTS = {
    "invalid_headers_length": "too short for its headers",
    "invalid_message_checksum": WRONG_SUM,
    "invalid_prelude_checksum": "the checksum of a frame's prelude is wrong",
}

# These have a wrong checksum too, which hides the fault that they are named for.
HIDDEN_FAULTS = {
    "invalid_header_name_length": CUT_OFF,
    "invalid_header_name_length_too_long": CUT_OFF,
    "invalid_header_string_length_cut_off": CUT_OFF,
    "invalid_header_string_value_length": CUT_OFF,
    "invalid_header_value_type": "a header has an unknown type",
}


class Failure(Exception):
    """What a check found wrong."""


def member(target, trait):
    return {"target": target, "traits": {f"smithy.api#{trait}": {}}}


def model(data, params):
    event = {"type": "request", "bytes": base64.b64encode(data).decode(),
             "params": {"all": params}}
    return {"smithy": "2.0", "shapes": {
        "t#Service": {"type": "service", "operations": [{"target": "t#Send"}],
                      "traits": {PROTOCOL: {}}},
        "t#Send": {"type": "operation", "input": {"target": "t#Input"}, "traits": {
            "smithy.api#http": {"method": "POST", "uri": "/"},
            "smithy.test#eventStreamTests": [
                {"id": "Frame", "protocol": PROTOCOL, "events": [event]}]}},
        "t#Input": {"type": "structure", "members": {"events": member("t#Events", "httpPayload")}},
        "t#Events": {"type": "union", "members": {"all": {"target": "t#All"}},
                     "traits": {"smithy.api#streaming": {}}},
        "t#All": {"type": "structure", "members": {
            "payload": member("smithy.api#Blob", "eventPayload"),
            **{name: member(f"smithy.api#{target}", "eventHeader")
               for name, (target, _) in HEADERS.items()}}},
    }}


def demand(smithyd, data, words, params=None):
    """What `smithyd test` prints about a frame must have these words."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.json")
        path.write_text(json.dumps(model(data, params or {})))
        result = subprocess.run([smithyd, "test", f"--model={path}"], capture_output=True,
                                encoding="utf-8", timeout=60)
    if words not in result.stdout:
        raise Failure(f'"{words}" is not in:\n{result.stdout}{result.stderr}')


def summed(data):
    return data + struct.pack(">I", zlib.crc32(data))


def with_name(data):
    total, headers = struct.unpack_from(">II", data)
    more = b"\x0d:message-type\x07\x00\x05event\x0b:event-type\x07\x00\x03all"
    prelude = summed(struct.pack(">II", total + len(more), headers + len(more)))
    return summed(prelude + data[12:12 + headers] + more + data[12 + headers:-4])


def check(smithyd, name, data):
    if name in VALUES:
        demand(smithyd, data, UNNAMED)
        demand(smithyd, with_name(data), "1 passed, 0 failed", VALUES[name])
    elif name in FAULTS:
        demand(smithyd, data, FAULTS[name])
    elif name in HIDDEN_FAULTS:
        demand(smithyd, data, WRONG_SUM)
        demand(smithyd, summed(data[:int.from_bytes(data[:4], "big") - 4]), HIDDEN_FAULTS[name])
    else:
        raise Failure("this script does not know what to expect of it")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--smithyd", required=True, help="the program")
    parser.add_argument("--suites", required=True, type=Path, help="the folder that holds events/")
    options = parser.parse_args()
    folder = options.suites / "events/frames"
    passed = failed = 0
    for name in sorted({*VALUES, *FAULTS, *HIDDEN_FAULTS, *(p.name for p in folder.glob("*"))}):
        try:
            check(options.smithyd, name, (folder / name).read_bytes())
            passed += 1
        except (Failure, OSError) as failure:
            print(f"FAIL {name}: {failure}")
            failed += 1
    print(f"frames: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
