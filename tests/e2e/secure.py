"""Certificates, clients and servers for the tests of TLS."""

import atexit
import contextlib
import functools
import ssl
import subprocess
import tempfile
from pathlib import Path

from certificates import DAY, Certificates
from harness import PATIENCE, Connection, Server, plugin_flags

ADDRESS = "tls:127.0.0.1:0"

_folder = tempfile.TemporaryDirectory()
atexit.register(_folder.cleanup)
files = Certificates(Path(_folder.name))


@functools.lru_cache(maxsize=None)
def issue_certificates():
    files.issue("root", "authority")
    files.issue("middle", "authority", "root")
    files.issue("first", "server", "root")
    files.issue("second", "server", "middle")
    files.issue("expired", "server", "root", start=-2 * DAY, end=-DAY)
    files.issue("ada", "client", "root", subject="/C=SE/O=Shop, Inc./CN=Ada \u00c5")
    files.issue("bob", "client", "middle")
    files.issue("stranger", "client")


def client(version=None, name=None, protocols=None):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.options &= ~ssl.OP_IGNORE_UNEXPECTED_EOF
    context.load_verify_locations(files["root.pem"])
    if version:
        context.minimum_version = context.maximum_version = version
    if name:
        context.load_cert_chain(files[f"{name}.pem"], files[f"{name}.key"])
    if protocols:
        context.set_alpn_protocols(protocols)
    return context


class TlsSocket:
    """TLS over a socket, `raw`, with control over what goes into each record and each write."""

    def __init__(self, raw, context, session):
        self.raw, self.incoming, self.outgoing = raw, ssl.MemoryBIO(), ssl.MemoryBIO()
        self.tls = context.wrap_bio(self.incoming, self.outgoing, server_hostname="localhost",
                                    session=session)

    def __getattr__(self, name):
        return getattr(self.raw, name)

    def flush(self):
        if self.outgoing.pending:
            self.raw.sendall(self.outgoing.read())

    def complete(self, function, *args):
        while True:
            try:
                return function(*args)
            except ssl.SSLWantReadError:
                self.flush()
                if data := self.raw.recv(1 << 16):
                    self.incoming.write(data)
                else:
                    self.incoming.write_eof()

    def sendall(self, data):
        self.tls.write(data)
        self.flush()

    def recv(self, size):
        """Empty after close_notify. Any other end raises an error."""
        try:
            return self.complete(self.tls.read, size)
        except ssl.SSLZeroReturnError:
            return b""

    def notify_close(self):
        with contextlib.suppress(ssl.SSLWantReadError):
            self.tls.unwrap()
        self.flush()


class TlsConnection(Connection):
    """In TLS 1.3, the end of the handshake goes out with the first request."""

    def __init__(self, address, context=None, session=None):
        super().__init__(address)
        self.socket = TlsSocket(self.socket, context or client(), session)
        self.tls = self.socket.tls
        try:
            self.socket.complete(self.tls.do_handshake)
        except OSError:
            self.close()
            raise

    def server_name(self):
        return self.tls.getpeercert()["subject"][0][0][1]


@functools.lru_cache(maxsize=None)
def badge():
    return plugin_flags("badge", "-lcrypto")


def credentials(name="first"):
    return ["--tls-certificate", files[f"{name}.pem"], "--tls-key", files[f"{name}.key"]]


def serve(plugin, *flags):
    return Server(*plugin, "--no-supervisor", "--workers", "1", "--log-level", "debug",
                  *credentials(), *flags, listen=ADDRESS)


def subject_seen(server, context=None):
    with TlsConnection(server.address, context) as connection:
        return connection.request("GET", "/show").json().get("subject")


def curl(server, *flags):
    return subprocess.run(
        ["curl", "-sS", "--noproxy", "*", "--cacert", files["root.pem"], "-w", " %{http_version}",
         *flags, f"https://127.0.0.1:{server.port}/show"],
        capture_output=True, text=True, timeout=PATIENCE, check=True).stdout


def s_client(server, *flags):
    return subprocess.Popen(["openssl", "s_client", "-connect", f"127.0.0.1:{server.port}", *flags],
                            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                            bufsize=0)


def client_hello():
    tls = TlsSocket(None, client(), None)
    with contextlib.suppress(ssl.SSLWantReadError):
        tls.tls.do_handshake()
    return tls.outgoing.read()
