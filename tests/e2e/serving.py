"""What the tests of a running service share."""

import functools
import socket
import struct
import tempfile
import unittest
from pathlib import Path

from harness import SANITIZED, Server, model_path, plugin_flags

MIB = 1 << 20
LIBRARIES = {"store": ["-ljansson"], "later": ["-levent_pthreads", "-levent_core"],
             "pipes": ["-lz"]}


@functools.lru_cache(maxsize=None)
def flags_of(name):
    """The flags that serve a plugin of plugins/: --model M --plugin P."""
    return plugin_flags(name, *LIBRARIES.get(name, []))


def serve(name, *flags, **options):
    """A server of one process and, unless the flags say otherwise, one worker."""
    workers = [] if "--workers" in flags else ["--workers", "1"]
    return Server(*flags_of(name), "--no-supervisor", *workers, *flags, **options)


def memory_of(server, kind="VmRSS"):
    """In bytes: VmRSS is what it has now, and VmHWM the most that it has had."""
    status = Path(f"/proc/{server.pid}/status").read_text()
    return int(status.split(kind + ":")[1].split()[0]) * 1024


def descriptors_of(server):
    return len(list(Path(f"/proc/{server.pid}/fd").iterdir()))


def release(server, name, way="run"):
    """Lets a call of the plugin `later` go on."""
    assert server.request("POST", f"/{way}/release", headers={"X-Name": name}).status == 200


def reset(connection):
    connection.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    connection.close()


def send_until_stalled(connection, piece, most):
    """Sends a piece over and over until the server takes no more. Returns how much it took."""
    usual, sent = connection.socket.gettimeout(), 0
    connection.socket.settimeout(0.3)
    try:
        while sent < most:
            sent += connection.wire.send(memoryview(piece)[sent % len(piece):])
    except TimeoutError:
        pass
    connection.socket.settimeout(usual)
    return sent


class ServingTest(unittest.TestCase):
    """If `plugin` is set, the tests share `server`, which serves it with `flags`."""

    plugin = None
    flags = ()

    @classmethod
    def setUpClass(cls):
        if cls.plugin:
            cls.server = serve(cls.plugin, *cls.flags).start()
            cls.addClassCleanup(cls.server.stop)

    def folder(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        return Path(folder.name)

    def changed_model(self, name, old, new):
        """The path of a copy of a plugin's model, with one change."""
        text, path = model_path(name).read_text(), self.folder() / "changed.smithy"
        self.assertIn(old, text)
        path.write_text(text.replace(old, new, 1))
        return path

    def assert_refused(self, response, status, words=""):
        """Checks for an error whose message has the words."""
        self.assertEqual(response.status, status, response)
        self.assertIn(words, response.json()["message"])

    def assert_small_growth(self, server, before):
        """A sanitizer's own memory grows too, but by far less than these tests move."""
        self.assertLess(memory_of(server, "VmHWM") - before, (48 if SANITIZED else 16) * MIB)
