"""TLS: handshakes, certificates and their files, and HTTP/1.1 under it."""

import contextlib
import functools
import json
import os
import signal
import socket
import ssl
import struct
import subprocess
import sys
import tempfile
import threading
import time
import unittest
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from certificates import DAY, Certificates
from h2_test import Peer
from harness import (BUILD, PATIENCE, PLUGINS, SMITHYD, Connection, Server, compile_c,
                     format_request, model_path, plugin_flags, run, wait_until)
from serving import MIB, ServingTest, descriptors_of, flags_of, memory_of, reset

VERSIONS = (ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3)
ADDRESS = "tls:127.0.0.1:0"
ADA = r"CN=Ada \C3\85,O=Shop\, Inc.,C=SE"
files = None


def setUpModule():
    global files
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    files = Certificates(Path(folder.name))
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


class SharedServerTest(ServingTest):
    @classmethod
    def share(cls, server):
        cls.server = server.start()
        cls.addClassCleanup(server.stop)

    def connect(self, *args, **options):
        connection = TlsConnection(self.server.address, *args, **options)
        self.addCleanup(connection.close)
        return connection


class HandshakeTest(SharedServerTest):
    @classmethod
    def setUpClass(cls):
        cls.share(serve(badge()))

    def test_both_versions_serve_and_resume(self):
        self.assertIn(f"listening on https://127.0.0.1:{self.server.port}\n", self.server.log)
        for version in VERSIONS:
            context = client(version)
            first = self.connect(context)
            for _ in range(3):
                self.assertEqual(first.request("GET", "/show").json(), {})
            self.assertEqual(first.tls.version(), version.name.replace("_", "."))
            self.assertTrue(self.connect(context, first.tls.session).tls.session_reused)

    def test_old_versions_and_ciphers_are_refused(self):
        for flags, alert, reason in [
            (["-tls1_1", "-cipher", "ALL:@SECLEVEL=0"], b"protocol version",
             "unsupported protocol"),
            (["-tls1_2", "-cipher", "ECDHE-ECDSA-AES128-SHA256"], b"handshake failure",
             "no shared cipher"),
        ]:
            with s_client(self.server, *flags) as program:
                self.assertIn(b"alert " + alert, program.communicate(timeout=PATIENCE)[0])
            self.server.wait_for_log(f"debug.* handshake with 127.0.0.1 failed: {reason}")

    def test_alpn_prefers_h2(self):
        for offered, chosen in [(["http/1.1", "h2"], "h2"), (["other", "http/1.1"], "http/1.1"),
                                (["http/1.0"], "http/1.0"), (None, None)]:
            self.assertEqual(self.connect(client(protocols=offered)).tls.selected_alpn_protocol(),
                             chosen)
        with self.assertRaisesRegex(ssl.SSLError, "no application protocol"):
            self.connect(client(protocols=["other"]))

    def test_only_alpn_chooses_h2(self):
        connection = self.connect()
        connection.send("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n")
        self.assertGreaterEqual(connection.response().status, 400)

    def test_curl_gets_an_answer_over_http_1(self):
        self.assertEqual(curl(self.server, "--http1.1"), "{} 1.1")

    def test_plain_text_is_told_to_use_https(self):
        for body in (None, bytes(MIB)):
            with self.server.connect() as connection:
                response = connection.request("POST", "/show", body)
                self.assertEqual(response.status, 400)
                self.assertIn("use https://", response.text)
                self.assertTrue(connection.is_closed())

    def test_a_handshake_and_a_record_may_come_a_byte_at_a_time(self):
        with self.server.connect() as connection:
            for byte in client_hello():
                connection.send(bytes([byte]))
            self.assertEqual(connection.read(1), b"\x16")
        connection = self.connect()
        connection.tls.write(format_request("GET", "/show"))
        for byte in connection.socket.outgoing.read():
            connection.socket.raw.send(bytes([byte]))
            time.sleep(0.0005)
        self.assertEqual(connection.response().status, 200)

    def test_a_key_update_is_taken_and_renegotiation_is_not(self):
        def talk(program, text, awaited):
            program.stdin.write(text)
            self.assertTrue(any(awaited in line for line in program.stdout), awaited)

        with s_client(self.server, "-tls1_3") as program:
            for _ in range(2):
                talk(program, b"K\n", b"KEYUPDATE")
                talk(program, format_request("GET", "/show"), b"200 OK")
        with s_client(self.server, "-tls1_2") as program:
            talk(program, b"R\n", b"no renegotiation")

    def test_a_damaged_record_ends_only_its_connection(self):
        good, bad = self.connect(), self.connect()
        self.assertEqual(bad.request("GET", "/show").status, 200)
        bad.socket.raw.sendall(b"\x17\x03\x03\x00\x20" + bytes(32))
        with self.assertRaisesRegex(ssl.SSLError, "bad record mac"):
            bad.response()
        self.assertEqual(good.request("GET", "/show").status, 200)


class LimitsTest(ServingTest):
    def test_a_handshake_has_head_timeout_however_it_trickles(self):
        with serve(badge(), "--head-timeout", "200ms") as server, server.connect() as silent, \
                server.connect() as slow:
            with contextlib.suppress(ConnectionError):
                for byte in client_hello()[:-1]:
                    slow.send(bytes([byte]))
                    if slow.is_closed(0.03):
                        break
                else:
                    self.fail("each byte renewed the timeout")
            self.assertTrue(silent.is_closed())
            server.wait_for_log("failed: it did not end within head-timeout", 2)

    def test_stalled_handshakes_are_limited_and_make_way(self):
        made_way = "it was slow while too many others were waiting"
        with serve(badge(), "--drain-timeout", "50ms") as server, contextlib.ExitStack() as stack:
            def stall(count):
                for _ in range(count):
                    stack.enter_context(server.connect()).send(b"\x16")

            stall(512 + 20)
            self.assertIsNone(subject_seen(server))
            server.wait_for_log(made_way, 21)
            stall(5)
            self.assertIsNone(subject_seen(server))
            server.wait_for_log(made_way, 26)
            server.stop()
            self.assertEqual(server.log.count(made_way), 26)

    def test_a_handshake_counts_for_max_connections(self):
        with serve(badge(), "--max-connections", "1") as server:
            before = descriptors_of(server)
            with server.connect():
                wait_until(lambda: descriptors_of(server) > before)
                with self.assertRaisesRegex(ssl.SSLError, "alert internal error"):
                    subject_seen(server)

            def is_served():
                with contextlib.suppress(ssl.SSLError):
                    return subject_seen(server) is None
            wait_until(is_served)

    def test_an_idle_connection_ends_with_close_notify(self):
        with serve(badge(), "--idle-timeout", "50ms") as server, \
                TlsConnection(server.address) as connection:
            connection.request("GET", "/show")
            self.assertTrue(connection.is_closed())

    def test_draining_serves_a_handshake_that_has_begun_and_ends_the_rest(self):
        flags = "--drain-idle-timeout", "300ms", "--drain-timeout", "800ms"
        with serve(badge(), *flags) as server, server.connect() as silent, \
                server.connect() as stalled, TlsConnection(server.address) as idle, \
                TlsConnection(server.address) as begun:
            stalled.send(client_hello()[:20])
            idle.request("GET", "/show")
            server.signal(signal.SIGTERM)
            self.assertTrue(idle.is_closed() and silent.is_closed())
            self.assertEqual(begun.request("GET", "/show").headers["connection"], "close")
            self.assertTrue(begun.is_closed() and stalled.is_closed())
            server.wait()
            self.assertIn("drain-timeout", server.log)


class ClientCertificateTest(SharedServerTest):
    @classmethod
    def setUpClass(cls):
        cls.share(serve(badge(), "--tls-client-ca", files["root.pem"]))

    def test_a_handler_reads_the_subject_after_resumption_too(self):
        for version in VERSIONS:
            context, session = client(version, "ada"), None
            for resumed in (False, True, True):
                connection = self.connect(context, session)
                connection.send(format_request("GET", "/show") * 2)
                for _ in range(2):
                    self.assertEqual(connection.response().json(), {"subject": ADA})
                self.assertEqual(connection.tls.session_reused, resumed)
                session = connection.tls.session

    def test_curl_gets_an_answer_and_its_subject_over_h2(self):
        body, _, version = curl(self.server, "--http2", "--cert", files["ada.pem"],
                                "--key", files["ada.key"]).rpartition(" ")
        self.assertEqual((json.loads(body), version), ({"subject": ADA}, "2"))

    def test_the_refusal_hook_reads_the_subject(self):
        for request in (format_request("GET", "/nowhere"), b"nonsense\r\n\r\n"):
            connection = self.connect(client(name="ada"))
            connection.send(request)
            self.assertEqual(connection.response().headers["x-subject"], ADA)

    def test_a_client_without_a_good_certificate_gets_an_alert(self):
        for name, reason in [(None, "peer did not return a certificate"),
                             ("stranger", "self-signed certificate"),
                             ("first", "(unsupported|unsuitable) certificate purpose")]:
            for version in VERSIONS:
                with self.assertRaisesRegex(ssl.SSLError, "alert"):
                    subject_seen(self.server, client(version, name))
            self.server.wait_for_log(f"failed: {reason}", 2)

    def test_a_ticket_does_not_outlast_its_certificate(self):
        files.issue("brief", "client", "root", end=2)
        ends, context = time.time() + 2, client(name="brief")
        first = self.connect(context)
        first.request("GET", "/show")
        time.sleep(max(0, int(ends) + 0.1 - time.time()))
        with self.assertRaisesRegex(ssl.SSLError, "certificate expired"):
            self.connect(context, first.tls.session).request("GET", "/show")

    def test_an_intermediate_authority_is_trusted_alone(self):
        with serve(badge(), "--tls-client-ca", files["middle.pem"], "--listen", ADDRESS,
                   "--listen", "127.0.0.1:0") as server:
            self.assertEqual(subject_seen(server, client(name="bob")), "CN=bob")
            with self.assertRaisesRegex(ssl.SSLError, "unknown ca"):
                subject_seen(server, client(name="ada"))
            server.wait_for_log("listening on http:")
            with Connection(server.addresses()[1]) as plain:
                self.assertEqual(plain.request("GET", "/show").json(), {})

    def test_a_deferred_call_hears_of_each_way_to_leave_and_keeps_the_subject(self):
        ways = [Connection.close, reset, lambda connection: connection.socket.notify_close()]
        count = 0
        for version in VERSIONS:
            for leave in ways:
                count += 1
                connection = self.connect(client(version, "ada"))
                connection.send_request("GET", "/wait")
                self.server.wait_for_log("waiting", count)
                leave(connection)
                self.server.wait_for_log("C=SE has left", count)
            count += 1
            connection = self.connect(client(version, "ada"))
            connection.tls.write(format_request("GET", "/wait"))
            connection.socket.notify_close()
            self.assertEqual(connection.response().status, 204)


def pattern(size):
    return (bytes(range(251)) * (size // 251 + 1))[:size]


class TransferTest(SharedServerTest):
    @classmethod
    def setUpClass(cls):
        cls.share(serve(flags_of("pipes")))

    def test_pipelined_requests_are_answered_in_order_in_any_records(self):
        requests = [format_request("GET", f"/download?size={size}") for size in range(300)]
        for records in (requests, [b"".join(requests)]):
            connection = self.connect()
            for record in records:
                connection.tls.write(record)
            connection.socket.flush()
            for size in range(len(requests)):
                self.assertEqual(connection.response().body, pattern(size))

    def test_uploads_of_any_size_arrive_whole(self):
        for version in VERSIONS:
            connection = self.connect(client(version))
            for target in ("/upload", "/upload/whole"):
                for size in (1, 16300, 16384, 16385, 65536, 70000, 131073, 5 * MIB):
                    data = os.urandom(size)
                    self.assertEqual(connection.request("POST", target, data).json()["crc"],
                                     zlib.crc32(data))

    def test_a_slow_reader_gets_all_of_a_download_and_then_close_notify(self):
        connection, size = self.connect(), 12 * MIB
        connection.send(f"GET /download?size={size} HTTP/1.0\r\n\r\n")
        connection.read_head()
        body = bytearray()
        while len(body) < size:
            time.sleep(0.02)
            body += connection.read(MIB)
        self.assertTrue(body == pattern(size))
        self.assertTrue(connection.is_closed())

    def test_a_client_that_does_not_read_costs_little_and_is_cut_off(self):
        with serve(flags_of("pipes"), "--write-timeout", "150ms") as server, \
                TlsConnection(server.address) as connection:
            before = memory_of(server)
            connection.send_request("GET", f"/download?size={1 << 40}")
            server.wait_for_log("within write-timeout")
            self.assert_small_growth(server, before)

    def test_a_file_is_encrypted_too(self):
        path, connection = self.folder() / "file", self.connect()
        path.write_bytes(os.urandom(3 * MIB))
        for _ in range(2):
            self.assertTrue(connection.request("GET", f"/download/sized?file={path}").body
                            == path.read_bytes())

    def test_an_echo_flows_both_ways_at_once(self):
        connection = self.connect()
        connection.send_request("POST", "/echo", headers={"Transfer-Encoding": "chunked"})
        self.assertEqual(connection.read_head().status, 200)
        for piece in (b"one", b"two", b""):
            connection.send(b"%x\r\n%s\r\n" % (len(piece), piece))
            self.assertEqual(connection.read_chunk(), piece)
        data = os.urandom(10 * MIB)
        connection.tls.write(format_request("POST", "/echo", data))
        with ThreadPoolExecutor() as sender:
            sender.submit(connection.socket.raw.sendall, connection.socket.outgoing.read())
            self.assertTrue(connection.response().body == data)

    def test_a_broken_answer_gets_no_close_notify(self):
        for version in ("1.1", "1.0"):
            connection = self.connect()
            connection.send(f"GET /download?size=9&how=abort HTTP/{version}\r\nHost: a\r\n\r\n")
            with self.assertRaises((ssl.SSLError, ConnectionResetError)):
                connection.read_to_end()

    def test_a_client_that_closes_its_side_gets_its_answer(self):
        for end in (TlsSocket.notify_close, lambda tls: tls.shutdown(socket.SHUT_WR)):
            connection = self.connect()
            connection.send_request("POST", "/upload", bytes(100000))
            end(connection.socket)
            self.assertEqual(connection.response().json()["length"], 100000)
            self.assertTrue(connection.is_closed())

    def test_an_upload_that_is_cut_short_breaks_though_nobody_reads_it(self):
        with serve(flags_of("pipes")) as server:
            for count, more in enumerate((b"", bytes(500)), 1):
                with TlsConnection(server.address) as connection:
                    connection.send_request("POST", "/upload?how=hold", b"abc",
                                            {"Content-Length": 1000})
                    server.wait_for_log("began", count)
                    connection.send(more)
                    connection.socket.notify_close()
                    connection.socket.shutdown(socket.SHUT_WR)
                    server.wait_for_log("ended after", count)

    def test_a_head_and_a_body_share_a_record(self):
        connection = self.connect(client(ssl.TLSVersion.TLSv1_2))
        connection.send_request("POST", "/", json={"body": "QUFB" * 2000}, headers={
            "Content-Type": "application/x-amz-json-1.1", "X-Amz-Target": "Pipes.Echo"})
        start = connection.socket.raw.recv(5, socket.MSG_PEEK)
        self.assertGreater(struct.unpack("!xxxH", start)[0], len(connection.response().body) + 50)

    def test_an_embedded_server_outlives_clients_that_leave(self):
        program = compile_c(PLUGINS / "host.c", self.folder() / "host", f"-L{BUILD}/lib",
                            f"-Wl,-rpath,{BUILD}/lib", "-lsmithyd")
        with Server(*flags_of("pipes"), *credentials(), "--workers", "2", listen=ADDRESS,
                    program=[program]) as server:
            for count in (1, 2, 3):
                with TlsConnection(server.address) as connection:
                    connection.send_request("GET", f"/download?size={1 << 40}")
                server.wait_for_log("ended after", count)
            with TlsConnection(server.address) as connection:
                self.assertEqual(connection.request("GET", "/download?size=9").body, pattern(9))


class ReloadTest(ServingTest):
    def test_a_draining_server_lets_an_h2_client_close_first(self):
        with serve(flags_of("pipes"), "--drain-idle-timeout", "1m") as server:
            with Peer(server, tls=client(protocols=["h2"])) as peer:
                peer.request("GET", "/download")
                server.signal(signal.SIGTERM)
                peer.until(lambda: len(peer.goaways) == 2)
                peer.socket.settimeout(0.3)
                self.assertRaises(TimeoutError, peer.socket.recv, 1)
            server.wait()

    def setUp(self):
        self.pem = self.folder() / "site.pem"
        self.config = self.pem.with_name("smithyd.conf")
        self.install("first.pem", "first.key")
        self.listen_on(ADDRESS)

    def install(self, *names):
        self.pem.with_suffix(".new").write_bytes(files.join(*names))
        self.pem.with_suffix(".new").rename(self.pem)

    def listen_on(self, *addresses):
        self.config.write_text(f"listen = {', '.join(addresses)}\ntls-certificate = site.pem\n")

    def supervise(self, *flags, **options):
        return Server(*badge(), "--workers", "2", "--config", self.config, *flags, listen=None,
                      **options)

    def name_of(self, server, context=None):
        with TlsConnection(server.address, context) as connection:
            self.assertEqual(connection.request("GET", "/show").status, 200)
            return connection.server_name()

    def test_a_new_certificate_loses_no_request(self):
        seen, done = [], threading.Event()

        def load(server):
            context = client()
            while not done.is_set():
                seen.append(self.name_of(server, context))

        with self.supervise() as server, ThreadPoolExecutor() as pool:
            loads = [pool.submit(load, server) for _ in range(3)]
            try:
                for name, *chain in (["second", "middle.pem"], ["first"]) * 2:
                    self.install(f"{name}.pem", *chain, f"{name}.key")
                    self.assertTrue(server.reload())
                    seen.clear()
                    wait_until(lambda: seen.count(name) >= 10 or any(one.done() for one in loads))
            finally:
                done.set()
            for one in loads:
                one.result()
            self.assertIn("first", seen)

    def test_a_bad_file_fails_a_reload_and_not_a_restart(self):
        with self.supervise() as server:
            self.install("second.pem", "first.key")
            self.assertFalse(server.reload())
            self.assertIn(f"{self.pem}: the key does not match", server.log)
            self.pem.unlink()
            os.mkfifo(self.pem)
            self.assertFalse(server.reload())
            self.assertEqual(self.name_of(server), "first")
            os.kill(server.children()[0], signal.SIGKILL)
            server.wait_for_log("restarted")
            self.assertEqual(self.name_of(server), "first")

    def test_watch_notices_a_new_certificate(self):
        with self.supervise("--watch") as server:
            self.install("second.pem", "middle.pem", "second.key")
            server.wait_for_log("reloaded")
            wait_until(lambda: self.name_of(server) == "second")

    def test_an_address_may_lose_and_gain_tls(self):
        with self.supervise() as server:
            self.listen_on("127.0.0.1:0")
            self.assertTrue(server.reload())
            wait_until(lambda: len(server.children()) == 1)
            self.assertEqual(server.request("GET", "/show").status, 200)
            self.listen_on(ADDRESS)
            self.assertTrue(server.reload())
            wait_until(lambda: len(server.children()) == 1)
            self.assertEqual(self.name_of(server), "first")
            self.assertEqual(server.addresses(), [server.address] * 3)
            self.listen_on("127.0.0.1:0", ADDRESS)
            self.assertTrue(server.reload())
            self.assertNotEqual(server.addresses()[-1], server.address)
            self.assertEqual(self.name_of(server), "first")

    def test_a_socket_from_systemd_speaks_what_listen_does(self):
        activate = ("import os, sys; os.dup2(int(sys.argv[1]), 3); "
                    "os.environ['LISTEN_PID'] = str(os.getpid()); "
                    "os.execv(sys.argv[2], sys.argv[2:])")
        with socket.create_server(("127.0.0.1", 0)) as held, self.supervise(
                program=(sys.executable, "-c", activate, held.fileno(), SMITHYD),
                pass_fds=[held.fileno()], env={"LISTEN_FDS": 1}) as server:
            self.assertEqual(server.address, held.getsockname())
            self.assertTrue(server.reload())
            self.listen_on(ADDRESS, "127.0.0.1:0")
            self.assertFalse(server.reload())
            self.assertIn("must all be of one kind", server.log)
            self.assertEqual(self.name_of(server), "first")


class FilesTest(ServingTest):
    def check(self, *flags, listen=ADDRESS, command="check", **options):
        return run(command, "--model", model_path("badge"), "--mock", "--listen", listen, *flags,
                   cwd=files.folder, stdin=subprocess.DEVNULL, **options)

    def assert_fails(self, result, words):
        self.assertNotEqual(result.returncode, 0)
        self.assertIn(words, result.stderr)

    def test_a_bad_file_is_named_with_its_fault(self):
        files.issue("early", "server", "root", start=DAY)
        files.issue("edwards", "server", "root", key="ed25519")
        files.issue("weak", "server", "root", key="rsa:512")
        files.openssl("x509", "-in", "first.pem", "-outform", "DER", "-out", "first.der")
        files.openssl("pkey", "-in", "first.key", "-outform", "DER", "-out", "key.der")
        for name, *form in (["locked.key"], ["old.key", "-traditional"]):
            files.openssl("pkey", "-in", "first.key", "-aes128", "-passout", "pass:secret", *form,
                          "-out", name)
        files["empty"].touch()
        files["words"].write_text("a certificate\n")
        files["cut.pem"].write_bytes(files.join("second.pem", "middle.pem")[:-100])
        files["cut.key"].write_bytes(files.join("first.key")[:-60])
        for setting, name, fault in [
            ("certificate", "missing", "cannot read the file: No such file"),
            ("certificate", ".", "cannot read the file: Is a directory"),
            ("certificate", "words", "the file is not PEM"),
            ("certificate", "first.der", "the file is DER"),
            ("certificate", "first.key", "the file has no certificate"),
            ("certificate", "cut.pem", "certificate 2 is damaged"),
            ("certificate", "expired.pem", "the certificate expired on 2"),
            ("certificate", "early.pem", "the certificate is not valid until 2"),
            ("certificate", "weak.pem", "certificate 1 cannot be used: ee key too small"),
            ("key", "missing", "cannot read the file"),
            ("key", "key.der", "the file is DER"),
            ("key", "first.pem", "the file has no private key"),
            ("key", "cut.key", "the key is damaged"),
            ("key", "locked.key", "the key is encrypted"),
            ("key", "old.key", "the key is encrypted"),
            ("key", "second.key", "the key does not match the first certificate in /"),
            ("key", "edwards.key", "the key does not match"),
            ("client-ca", "empty", "the file is empty"),
            ("client-ca", "root.key", "the file has no certificate"),
            ("client-ca", "expired.pem", "the certificate expired"),
        ]:
            with self.subTest(setting=setting, name=name):
                self.assert_fails(self.check(*credentials(), f"--tls-{setting}", name),
                                  f"tls-{setting}: {name}: {fault}")

    def test_start_up_names_it_too(self):
        for mode in ("--supervisor", "--no-supervisor"):
            self.assert_fails(self.check(mode, *credentials("expired"), command="serve"),
                              "expired.pem: the certificate expired")

    def test_settings_that_do_not_fit_together_are_refused(self):
        self.assert_fails(self.check(), "there is no certificate; set tls-certificate")
        self.assert_fails(self.check("--tls-certificate", "first.pem"), "add it, or set tls-key")
        self.assert_fails(self.check("--admin-listen", ADDRESS), "only listen takes a tls: address")
        self.assert_fails(self.check(listen="tls:8443"), "such as tls:127.0.0.1:8443")

    def test_what_may_be_a_mistake_gets_a_warning(self):
        files.issue("soon", "server", "root", end=3 * DAY)
        files["stale.pem"].write_bytes(files.join("first.pem", "expired.pem"))
        for result, words in [
            (self.check(*credentials("soon")), "soon.pem: the certificate expires soon"),
            (self.check(*credentials(), "--tls-certificate", "stale.pem"), "certificate 2 expired"),
            (self.check(*credentials(), "--tls-client-ca", "stale.pem"), "certificate 2 expired"),
            (self.check(*credentials(), listen="127.0.0.1:0"), "tls-certificate is not used"),
        ]:
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertRegex(result.stderr, f"warning: .*{words}")
        self.assertNotIn("certificate", self.check(*credentials()).stderr)

    def test_one_file_may_have_it_all_as_windows_writes_it(self):
        path = self.folder() / "all.pem"
        path.write_bytes(b"".join(b"\xef\xbb\xbf" + files.join(name).replace(b"\n", b"\r\n")
                                  for name in ("second.key", "second.pem", "middle.pem")))
        with Server(*badge(), "--tls-certificate", path, listen=ADDRESS) as server, \
                TlsConnection(server.address) as connection:
            self.assertEqual(connection.server_name(), "second")

    def test_without_a_tls_address_openssl_reads_no_configuration(self):
        path = self.folder() / "openssl.cnf"
        os.mkfifo(path)  # Opening it would never return.
        with Server("--model", model_path("badge"), "--mock", *credentials(),
                    env={"OPENSSL_CONF": path}) as server:
            self.assertEqual(server.request("GET", "/show").status, 200)


if __name__ == "__main__":
    unittest.main()
