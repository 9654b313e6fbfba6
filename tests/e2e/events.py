"""A client of event streams: Amazon's frames and server-sent events, on a raw connection."""

import json
import struct
import zlib

from harness import wait_until

AMAZON = "application/vnd.amazon.eventstream"
NUMBERS = {"byte": (2, ">b"), "short": (3, ">h"), "int": (4, ">i"), "long": (5, ">q"),
           "time": (8, ">q")}


def pack_header(name, value):
    """A value is a bool, bytes, a str, or a pair such as ("short", 3)."""
    head = bytes([len(name)]) + name.encode()
    if isinstance(value, bool):
        return head + bytes([not value])
    if isinstance(value, tuple):
        number, form = NUMBERS[value[0]]
        return head + bytes([number]) + struct.pack(form, value[1])
    data = value.encode() if isinstance(value, str) else value
    return head + struct.pack(">BH", 7 if isinstance(value, str) else 6, len(data)) + data


def checked(data):
    return data + struct.pack(">I", zlib.crc32(data))


def frame(headers, payload=b""):
    packed = b"".join(pack_header(*pair) for pair in headers.items())
    prelude = checked(struct.pack(">II", 16 + len(packed) + len(payload), len(packed)))
    return checked(prelude + packed + payload)


def event(kind, payload=b"", **headers):
    if not isinstance(payload, bytes):
        payload = json.dumps(payload).encode()
    return frame({":message-type": "event", ":event-type": kind, **headers}, payload)


def signed(inner):
    return frame({":date": ("time", 1700000000000), ":chunk-signature": bytes(32)}, inner)


def unpack_headers(data):
    headers, forms = {}, {number: (name, form) for name, (number, form) in NUMBERS.items()}
    while data:
        name, kind, data = data[1:1 + data[0]].decode(), data[1 + data[0]], data[2 + data[0]:]
        assert name not in headers
        if kind < 2:
            headers[name], size = kind == 0, 0
        elif kind in forms:
            size = struct.calcsize(forms[kind][1])
            headers[name] = (forms[kind][0], *struct.unpack(forms[kind][1], data[:size]))
        else:
            size = 2 + int.from_bytes(data[:2], "big")
            headers[name] = data[2:size].decode() if kind == 7 else data[2:size]
        data = data[size:]
    return headers


class Stream:
    """A request whose answer is read event by event. With `sends`, its body goes in pieces."""

    def __init__(self, server, method, target, headers=None, sends=False, **options):
        headers = dict(headers or {})
        if sends:
            headers = {"Transfer-Encoding": "chunked", "Content-Type": AMAZON, **headers}
        self.connection = server.connect()
        self.connection.send_request(method, target, headers=headers, **options)
        self.unread, self._head, self.ended = bytearray(), None, False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.connection.close()

    def send(self, data):
        """Empty data ends the request."""
        self.connection.send(b"%x\r\n%s\r\n" % (len(data), data))

    @property
    def head(self):
        self._head = self._head or self.connection.read_head()
        return self._head

    def _fill(self, is_enough):
        assert self.head.status == 200, self.head
        while not is_enough() and not self.ended:
            if "content-length" in self.head.headers:
                piece = self.connection.read(int(self.head.headers["content-length"]))
                self.ended = True
            else:
                piece = self.connection.read_chunk()
                self.ended = not piece
            self.unread += piece
        assert is_enough() or not self.unread, "the stream ends in the middle of an event"
        return is_enough()

    def _take(self, count):
        data = bytes(self.unread[:count])
        del self.unread[:count]
        return data

    def frame(self):
        """The next frame's headers and payload, or None at a clean end."""
        def size():
            return int.from_bytes(self.unread[:4], "big")
        if not self._fill(lambda: len(self.unread) >= max(size(), 16)):
            return None
        data = self._take(size())
        assert data[:12] == checked(data[:8]) and data == checked(data[:-4])
        end = 12 + int.from_bytes(data[4:8], "big")
        return unpack_headers(data[12:end]), data[end:-4]

    def frames(self):
        return list(iter(self.frame, None))

    def block(self):
        """The text of the next server-sent event or comment, or None at a clean end."""
        if not self._fill(lambda: b"\n\n" in self.unread):
            return None
        return self._take(self.unread.index(b"\n\n") + 2).decode()[:-2]

    def message(self):
        """The fields of the next server-sent event, with its data parsed; or None."""
        for block in iter(self.block, None):
            if block != ":":
                fields = dict(line.split(": ", 1) for line in block.split("\n"))
                return {**fields, "data": json.loads(fields["data"])}
        return None

    def messages(self):
        return list(iter(self.message, None))


def stats(server):
    return server.request("GET", "/stats").json()


def wait_for_calls(server, count):
    wait_until(lambda: stats(server)["calls"] == count, f"{count} calls with events")
