"""HTTP/2's frames. Headers are written as literals, and read by libnghttp2's decoder."""

import ctypes
import struct
import weakref
from collections import namedtuple

PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
(DATA, HEADERS, PRIORITY, RST_STREAM, SETTINGS, PUSH_PROMISE, PING, GOAWAY, WINDOW_UPDATE,
 CONTINUATION) = range(10)
END_STREAM = ACK = 1
END_HEADERS, PADDED = 4, 8
NO_ERROR, PROTOCOL_ERROR, INTERNAL_ERROR, FLOW_CONTROL_ERROR = range(4)
REFUSED_STREAM, CANCEL, ENHANCE_YOUR_CALM = 7, 8, 11
MAX_CONCURRENT_STREAMS, INITIAL_WINDOW_SIZE = 3, 4
FRAME_SIZE, FIRST_WINDOW, LARGEST = 16384, 65535, (1 << 31) - 1

Frame = namedtuple("Frame", "type flags stream payload")


def frame(kind, flags=0, stream=0, payload=b""):
    return struct.pack(">IBI", len(payload) << 8 | kind, flags, stream) + payload


def settings(values):
    return frame(SETTINGS, payload=b"".join(struct.pack(">HI", *pair) for pair in values.items()))


def read_settings(payload):
    return dict(struct.iter_unpack(">HI", payload))


def window_update(stream, increment):
    return frame(WINDOW_UPDATE, 0, stream, struct.pack(">I", increment))


def rst_stream(stream, code=CANCEL):
    return frame(RST_STREAM, 0, stream, struct.pack(">I", code))


def words(payload):
    """The 32-bit numbers of an RST_STREAM, a WINDOW_UPDATE or a GOAWAY."""
    return struct.unpack_from(">II" if len(payload) >= 8 else ">I", payload)


def string(text):
    data = text if isinstance(text, bytes) else str(text).encode()
    if len(data) < 127:
        return bytes([len(data)]) + data
    length, rest = bytearray([127]), len(data) - 127
    while rest >= 128:
        length.append(rest & 127 | 128)
        rest >>= 7
    return bytes([*length, rest]) + data


def block(fields):
    return b"".join(b"\0" + string(name) + string(value) for name, value in fields)


def headers(stream, encoded, ends):
    """A HEADERS frame, and as many CONTINUATION frames as the block needs."""
    starts = range(0, len(encoded), FRAME_SIZE)
    return b"".join(
        frame(CONTINUATION if at else HEADERS,
              (END_STREAM if ends and not at else 0) | (END_HEADERS if at == starts[-1] else 0),
              stream, encoded[at:at + FRAME_SIZE]) for at in starts)


def take_frames(unread):
    """Takes the whole frames off the front of a bytearray."""
    taken, at = [], 0
    while len(unread) - at >= 9:
        size_and_type, flags, stream = struct.unpack_from(">IBI", unread, at)
        end = at + 9 + (size_and_type >> 8)
        if end > len(unread):
            break
        taken.append(Frame(size_and_type & 255, flags, stream, bytes(unread[at + 9:end])))
        at = end
    del unread[:at]
    return taken


class Field(ctypes.Structure):
    _fields_ = [("name", ctypes.c_void_p), ("value", ctypes.c_void_p),
                ("name_length", ctypes.c_size_t), ("value_length", ctypes.c_size_t),
                ("flags", ctypes.c_uint8)]


class Decoder:
    """Reads the header blocks of one connection, in their order."""

    library = ctypes.CDLL("libnghttp2.so.14")
    library.nghttp2_hd_inflate_hd2.restype = ctypes.c_ssize_t
    FINAL, EMIT = 1, 2

    def __init__(self):
        self.inflater = ctypes.c_void_p()
        assert self.library.nghttp2_hd_inflate_new(ctypes.byref(self.inflater)) == 0
        weakref.finalize(self, self.library.nghttp2_hd_inflate_del, self.inflater)

    def decode(self, encoded):
        """Pairs of bytes."""
        fields, field, flags = [], Field(), ctypes.c_int()
        while not flags.value & self.FINAL:
            count = self.library.nghttp2_hd_inflate_hd2(
                self.inflater, ctypes.byref(field), ctypes.byref(flags), encoded,
                ctypes.c_size_t(len(encoded)), 1)
            assert count >= 0, f"the header block is damaged: {count}"
            if flags.value & self.EMIT:
                fields.append((ctypes.string_at(field.name, field.name_length),
                               ctypes.string_at(field.value, field.value_length)))
            encoded = encoded[count:]
        self.library.nghttp2_hd_inflate_end_headers(self.inflater)
        return fields
