"""TLS: handshakes, client certificates, and HTTP/1.1 under it."""

import contextlib
import json
import os
import signal
import socket
import ssl
import struct
import time
import zlib
from concurrent.futures import ThreadPoolExecutor

from harness import (BUILD, PATIENCE, PLUGINS, Connection, Server, compile_c, format_request,
                     wait_until)
from secure import (ADDRESS, TlsConnection, TlsSocket, badge, client, client_hello, credentials,
                    curl, files, issue_certificates, s_client, serve, subject_seen)
from serving import MIB, ServingTest, descriptors_of, flags_of, memory_of, reset

VERSIONS = (ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3)
ADA = r"CN=Ada \C3\85,O=Shop\, Inc.,C=SE"


def setUpModule():
    issue_certificates()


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
