"""Events to and from the wire, by a Model of mock.py. A stream is a dict of one event a kind."""

import base64
import json

from events import checked, event, unpack_headers

WIDTHS = {"byte": "byte", "short": "short", "integer": "int", "intEnum": "int", "long": "long"}
RAW = ("blob", "string", "enum")


def to_header(kind, value):
    if kind == "timestamp":
        return "time", round(value * 1000)
    if kind in WIDTHS:
        return WIDTHS[kind], value
    return base64.b64decode(value) if kind == "blob" else value


def from_header(kind, header):
    """A header of the wrong type stays as it is, for the model's check to find."""
    if isinstance(header, tuple) and header[0] == WIDTHS.get(kind):
        return header[1]
    if isinstance(header, tuple) and (header[0], kind) == ("time", "timestamp"):
        return header[1] / 1000
    is_blob = isinstance(header, bytes) and kind == "blob"
    return base64.b64encode(header).decode() if is_blob else header


def write_event(model, name, member, value):
    headers, document, payload = {}, {}, None
    for key, item in value.items():
        part = model.members(member)[key]
        kind = model.target(part)["type"]
        if model.has(part, "eventHeader"):
            headers[key] = to_header(kind, model.from_example(part, item))
        elif not model.has(part, "eventPayload"):
            document[key] = item
        elif kind in RAW:
            payload = base64.b64decode(item) if kind == "blob" else item.encode()
        else:
            payload = item
    return event(name, document if payload is None else payload, **headers)


def write_frames(model, stream, events):
    """A kind that the union lacks is written with no members."""
    return b"".join(write_event(model, name, model.members(stream).get(name), value)
                    for name, value in events.items())


def split_frames(data, ends_in_error=False):
    """Each frame's name, headers and payload. All must be events, or all but the last."""
    while data:
        size = int.from_bytes(data[:4], "big")
        whole, data = data[:size], data[size:]
        assert whole[:12] == checked(whole[:8]) and whole == checked(whole[:-4]), "a checksum"
        end = 12 + int.from_bytes(whole[4:8], "big")
        headers = unpack_headers(whole[12:end])
        kind = "exception" if ends_in_error and not data else "event"
        assert headers[":message-type"] == kind, headers
        yield headers[f":{kind}-type"], headers, whole[end:-4]


def read_event(model, member, headers, payload):
    members = model.members(member)
    has_payload = any(model.has(part, "eventPayload") for part in members.values())
    value = json.loads(payload) if payload and not has_payload else {}
    for key, part in members.items():
        kind = model.target(part)["type"]
        if model.has(part, "eventHeader"):
            assert key not in value, f"{key} is in the payload"
            if key in headers:
                value[key] = from_header(kind, headers[key])
        elif model.has(part, "eventPayload") and payload:
            value[key] = (base64.b64encode(payload).decode() if kind == "blob"
                          else payload.decode() if kind in RAW else json.loads(payload))
    return value


def once_each(pairs):
    assert len(dict(pairs)) == len(pairs), "a kind of event is repeated"
    return dict(pairs)


def read_frames(model, stream, frames):
    return once_each([(name, read_event(model, model.members(stream)[name], headers, payload))
                      for name, headers, payload in frames])


def read_server_sent(text):
    assert text.endswith("\n\n"), "the last event is cut short"
    blocks = [dict(line.split(": ", 1) for line in block.split("\n"))
              for block in text[:-2].split("\n\n") if block != ":"]
    return once_each([(block["event"], json.loads(block["data"])) for block in blocks])
