"""As much CBOR as the workloads need, since Python's standard library has none."""

import io
import struct
from datetime import datetime, timezone
from typing import Any

UNSIGNED, NEGATIVE, BYTES, TEXT, ARRAY, MAP, TAG, SIMPLE = range(8)
EPOCH_TAG = 1
INDEFINITE = 31
SIMPLE_VALUES = {20: False, 21: True, 22: None}
FLOAT_FORMATS = {25: ">e", 26: ">f", 27: ">d"}
BREAK = object()


def head(major: int, argument: int) -> bytes:
    if argument < 24:
        return bytes([major << 5 | argument])
    power = next(power for power in range(4) if argument < 1 << (8 << power))
    return bytes([major << 5 | 24 + power]) + argument.to_bytes(1 << power, "big")


def encode(value: Any) -> bytes:
    if isinstance(value, bool):
        return head(SIMPLE, 20 + value)
    if isinstance(value, int):
        return head(UNSIGNED, value) if value >= 0 else head(NEGATIVE, -1 - value)
    if isinstance(value, float):
        return b"\xfb" + struct.pack(">d", value)
    if isinstance(value, datetime):
        return head(TAG, EPOCH_TAG) + encode(value.timestamp())
    if isinstance(value, str):
        return head(TEXT, len(value.encode())) + value.encode()
    if isinstance(value, list):
        return head(ARRAY, len(value)) + b"".join(map(encode, value))
    return head(MAP, len(value)) + b"".join(encode(key) + encode(value[key]) for key in value)


def read_items(source: io.BytesIO, count: int | None) -> list[Any]:
    if count is None:
        return list(iter(lambda: read(source), BREAK))
    return [read(source) for _ in range(count)]


def read(source: io.BytesIO) -> Any:
    major, detail = divmod(source.read(1)[0], 32)
    following = source.read(1 << (detail - 24)) if 24 <= detail < 28 else b""
    argument = int.from_bytes(following, "big") if following else detail
    if major == SIMPLE and detail in FLOAT_FORMATS:
        return struct.unpack(FLOAT_FORMATS[detail], following)[0]
    if major == SIMPLE:
        return BREAK if detail == INDEFINITE else SIMPLE_VALUES[detail]
    if major in (UNSIGNED, NEGATIVE):
        return argument if major == UNSIGNED else -1 - argument
    if major == TEXT and detail != INDEFINITE:
        return source.read(argument).decode()
    if major == ARRAY:
        return read_items(source, None if detail == INDEFINITE else argument)
    if major == MAP:
        items = read_items(source, None if detail == INDEFINITE else 2 * argument)
        return dict(zip(items[::2], items[1::2], strict=True))
    if major == TAG and argument == EPOCH_TAG:
        return datetime.fromtimestamp(read(source), timezone.utc)
    raise ValueError(f"no workload has a CBOR item of type {major} with {argument}")


def decode(data: bytes) -> Any:
    source = io.BytesIO(data)
    value = read(source)
    if source.read(1):
        raise ValueError("bytes follow the CBOR item")
    return value
