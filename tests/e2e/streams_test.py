"""Streaming blobs, with handlers on the event loop and in the pool."""

import base64
import gzip
import os
import socket
import unittest
import zlib
from concurrent.futures import ThreadPoolExecutor

from harness import format_request, http1_only, wait_until
from serving import MIB, ServingTest, descriptors_of, memory_of, send_until_stalled, serve

CHUNKED = {"Transfer-Encoding": "chunked"}
GZIP = {"Content-Encoding": "gzip"}
BLOCK = bytes(range(251)) * 4096  # Of what the plugin sends, a whole number of periods.
LARGE = 131 * len(BLOCK)  # Just over 128 MiB.


def pattern(size):
    return (BLOCK * (size // len(BLOCK) + 1))[:size]


def chunk(data):
    return b"%x\r\n%s\r\n" % (len(data), data)


def receipt(data, announced):
    return {"announced": announced, "length": len(data), "crc": zlib.crc32(data)}


class Scenarios:
    """What holds wherever the handlers run. Each test has a server, and one connection to it."""

    flags = ()

    def start(self, *flags):
        self.server = self.enterContext(serve("pipes", *self.flags, *flags))
        self.connection = self.enterContext(self.server.connect())
        return self.connection

    def enterContext(self, manager):  # Python has this from 3.11.
        self.addCleanup(manager.__exit__, None, None, None)
        return manager.__enter__()

    def begin_upload(self, target="/upload", length=None, **headers):
        framing = CHUNKED if length is None else {"Content-Length": length}
        self.connection.send_request("POST", target, headers={**framing, **headers})

    def assert_breaks_off(self, target, complaint):
        with self.server.connect() as connection, self.assertRaises(ConnectionError):
            connection.request("GET", target)
        self.server.wait_for_log(complaint)

    def test_uploads_of_any_size_arrive_whole_on_one_connection(self):
        self.start()
        for size in (0, 1, 131071, 131072, 131073, 3 * MIB):
            data = os.urandom(size)
            self.assertEqual(self.connection.request("POST", "/upload", data).json(),
                             receipt(data, size))
            chunks = (chunk(data) if data else b"") + chunk(b"")
            self.assertEqual(self.connection.request("POST", "/upload", chunks, CHUNKED).json(),
                             receipt(data, -1))

    def test_the_handler_has_a_piece_before_the_rest_is_sent(self):
        self.start()
        self.begin_upload(length=6)
        self.connection.send("abc")
        self.server.wait_for_log("first piece")
        self.connection.send("def")
        self.assertEqual(self.connection.response().json(), receipt(b"abcdef", 6))

    def test_100_continue_is_sent_only_if_the_handler_reads(self):
        self.start()
        self.begin_upload(length=2, Expect="100-continue")
        self.assertEqual(self.connection.response().status, 100)
        self.connection.send("ok")
        self.assertEqual(self.connection.response().status, 200)
        self.begin_upload("/upload?how=refuse", length=2, Expect="100-continue")
        self.assert_refused(self.connection.response(), 403, "keep it")
        self.assertTrue(self.connection.is_closed())

    def test_downloads_of_any_size_arrive_whole_on_one_connection(self):
        self.start()
        for size in (0, 1, 131071, 131072, 131073, 3 * MIB):
            for length in (size, -1):
                response = self.connection.request("GET", f"/download?size={size}&length={length}")
                self.assertEqual((response.headers.get("content-length"), response.is_chunked),
                                 (None, True) if length < 0 else (str(size), False))
                self.assertTrue(response.body == pattern(size), (size, length))
        self.assertNotIn("error", self.server.log)

    @http1_only("HTTP/1.0")
    def test_http_1_0_gets_an_unknown_length_by_a_closed_connection(self):
        self.start().send("GET /download?size=300000 HTTP/1.0\r\n\r\n")
        self.assertTrue(self.connection.response().body == pattern(300000))

    def test_a_small_output_may_be_written_before_the_reply(self):
        self.assertEqual(self.start().request("GET", "/download?size=99&how=early").body,
                         pattern(99))

    def test_an_echo_flows_both_ways_at_once(self):
        self.start()
        self.begin_upload("/echo")
        self.assertEqual(self.connection.read_head().status, 200)
        for piece in (b"one", b"two", b""):
            self.connection.send(chunk(piece))
            self.assertEqual(self.connection.read_chunk(), piece)
        for data in (b"", os.urandom(20 * MIB)):
            with ThreadPoolExecutor() as sender:
                sender.submit(self.connection.send, format_request("POST", "/echo", data))
                self.assertTrue(self.connection.response().body == data)

    def test_a_file_is_sent_with_its_length_and_closed(self):
        path = self.folder() / "file"
        path.write_bytes(pattern(MIB))
        self.start().request("GET", "/download")
        before = descriptors_of(self.server)
        response = self.connection.request("GET", f"/download/sized?file={path}")
        self.assertEqual(response.headers["content-length"], str(MIB))
        self.assertTrue(response.body == pattern(MIB))
        self.assertEqual(self.connection.request("GET", f"/download?file={path}&length=5").body,
                         pattern(5))
        self.assert_breaks_off(f"/download?file={path}&length={MIB + 1}", "it is shorter")
        self.assert_refused(self.connection.request("GET", f"/download?file={path}.not"), 500)
        wait_until(lambda: descriptors_of(self.server) == before)

    def begin_pipe(self):
        """Has the server send a named pipe, and returns the end to write to."""
        path = self.folder() / "pipe"
        os.mkfifo(path)
        pipe = self.enterContext(open(path, "r+b", buffering=0))
        self.start().send_request("GET", f"/download?file={path}")
        self.assertEqual(self.connection.read_head().status, 200)
        for piece in (b"one", b"two"):
            pipe.write(piece)
            self.assertEqual(self.connection.read_chunk(), piece)
        return pipe

    def test_a_pipe_is_sent_as_it_fills(self):
        self.begin_pipe().close()
        self.assertEqual(self.connection.read_chunk(), b"")

    def test_a_silent_pipe_is_closed_when_the_client_leaves(self):
        self.begin_pipe()
        self.connection.close()
        self.server.wait_for_log("ended after")

    def test_a_whole_body_is_within_max_body_size_and_a_stream_is_not(self):
        data = os.urandom(1024)
        self.start("--max-body-size", "1k")
        self.assertEqual(self.connection.request("POST", "/upload/whole", data).json(),
                         {"length": 1024, "crc": zlib.crc32(data)})
        self.assertEqual(self.connection.request("POST", "/upload", data * 2).status, 200)
        self.assert_refused(self.connection.request("POST", "/upload/whole", data * 2),
                            413, "max-body-size")

    def test_max_stream_size(self):
        self.start("--max-stream-size", "1k")
        self.assertEqual(self.connection.request("POST", "/upload", bytes(1024)).status, 200)
        self.assert_refused(self.server.request("POST", "/upload", bytes(1025)),
                            413, "max-stream-size")
        self.begin_upload()
        self.connection.send(chunk(bytes(1000)))
        self.server.wait_for_log("first piece", 2)
        self.connection.send(chunk(bytes(25)))
        self.assert_refused(self.connection.response(), 413, "max-stream-size")
        self.server.wait_for_log("(?s)the upload broke.*ended after 1000 bytes")

    def test_a_stalled_upload_gets_408(self):
        self.start("--body-timeout", "200ms")
        self.begin_upload(length=9)
        self.assert_refused(self.connection.response(), 408, "body-timeout")
        self.server.wait_for_log("(?s)the upload broke.*ended after 0 bytes")

    def test_requires_length_holds_both_ways(self):
        self.start()
        self.assertEqual(self.connection.request("POST", "/upload/sized", b"abc").json(),
                         receipt(b"abc", 3))
        self.assert_refused(self.server.request("POST", "/upload/sized", chunk(b""), CHUNKED),
                            411, "@requiresLength")
        self.assert_refused(self.connection.request("GET", f"/download/sized?size={MIB}"), 500)
        self.server.wait_for_log("(?s)@requiresLength demands.*the download broke")
        self.assertEqual(self.server.log.count("error"), 1)

    def test_the_client_sees_an_output_break_off(self):
        self.start()
        self.assert_breaks_off("/download?size=9&how=abort", "the download broke")
        self.assert_breaks_off("/download?size=9&length=10", "closed short of the length")
        self.assert_breaks_off("/download?size=9&length=8", "more was written")
        self.server.wait_for_log("ended after", 3)

    def test_the_call_ends_wherever_the_client_leaves(self):
        self.start()
        head = format_request("POST", "/upload", headers={"Content-Length": 9})
        for count, (request, awaited) in enumerate([
            (head, 0), (head + b"abc", 0), (head.replace(b"upload", b"echo") + b"abc", 1),
            (format_request("POST", "/upload", chunk(b"abc"), CHUNKED), 0),
            (format_request("GET", f"/download?size={1 << 40}"), 0),
            (format_request("GET", f"/download?size={1 << 40}"), MIB),
            (format_request("GET", "/download?file=/dev/zero"), MIB),
        ], 1):
            with self.subTest(request):
                with self.server.connect() as connection:
                    connection.send(request)
                    self.server.wait_for_log("began", count)
                    connection.read(awaited)
                self.server.wait_for_log("ended after", count)
        self.assertEqual(self.server.log.count("the upload broke"), 3)
        self.assertEqual(self.server.log.count("the download broke"), 2)

    @http1_only("a client that closes one side")
    def test_a_client_that_closes_its_side_after_an_upload_is_answered(self):
        data = os.urandom(MIB)
        self.start().send_request("POST", "/upload", data)
        self.connection.socket.shutdown(socket.SHUT_WR)
        self.assertEqual(self.connection.response().json(), receipt(data, MIB))

    def test_a_reader_that_stops_is_cut_off_and_the_handler_told(self):
        self.start("--write-timeout", "200ms").send_request("GET", f"/download?size={1 << 40}")
        self.server.wait_for_log(r"(?s)Download \[\S+\]: [^\n]*cut off: [^\n]*write-timeout"
                                 ".*the download broke.*ended after")

    def test_another_protocol_carries_the_blob_whole(self):
        def call(operation, members):
            return self.connection.request("POST", "/", json=members, headers={
                "X-Amz-Target": f"Pipes.{operation}", "Content-Type": "application/x-amz-json-1.1"})

        self.start()
        body = {"body": base64.b64encode(b"abc").decode()}
        self.assertEqual(call("Upload", body).json(), receipt(b"abc", 3))
        self.assertEqual(call("Upload", {}).json(), receipt(b"", 0))
        self.assertEqual(call("Echo", body).json(), body)
        self.assert_refused(call("Download", {"size": MIB}), 500)
        self.server.wait_for_log("(?s)only a raw payload can be a stream.*the download broke")

    def test_a_large_upload_takes_little_memory(self):
        self.start()
        before, crc = memory_of(self.server), 0
        self.begin_upload(length=LARGE)
        for _ in range(LARGE // len(BLOCK)):
            self.connection.send(BLOCK)
            crc = zlib.crc32(BLOCK, crc)
        self.assertEqual(self.connection.response().json(),
                         {"announced": LARGE, "length": LARGE, "crc": crc})
        self.assert_small_growth(self.server, before)

    def test_a_large_download_waits_for_its_reader_and_takes_little_memory(self):
        self.start()
        before = memory_of(self.server)
        self.connection.send_request("GET", f"/download?size={LARGE}&length={LARGE}")
        self.connection.read_head()
        for index in range(LARGE // len(BLOCK)):
            if index == 32:
                self.assertNotIn("ended after", self.server.log)
            self.assertTrue(self.connection.read(len(BLOCK)) == BLOCK)
        self.assert_small_growth(self.server, before)

    def send_gzip(self, target, packed, chunked):
        if chunked:
            packed = b"".join(chunk(packed[at:at + 50000]) for at in range(0, len(packed), 50000))
            return self.connection.request("POST", target, packed + chunk(b""), {**GZIP, **CHUNKED})
        return self.connection.request("POST", target, packed, GZIP)

    def test_a_compressed_upload_that_fits_max_body_size_is_whole(self):
        self.start()
        for data in (b"", b"a", os.urandom(MIB), bytes(8 * MIB)):
            for chunked in (False, True):
                self.assertEqual(self.send_gzip("/upload", gzip.compress(data), chunked).json(),
                                 receipt(data, len(data)))
        self.assertEqual(self.server.log.count("data is set"), 8)
        self.assertEqual(self.send_gzip("/upload", b"", True).json(), receipt(b"", 0))

    def test_a_compressed_upload_is_inflated_past_max_body_size(self):
        self.start()
        for data in (bytes(8 * MIB + 1), bytes(9_000_000), os.urandom(9_000_000)):
            packed = gzip.compress(data, 1)
            for chunked in (False, True):
                self.assertEqual(self.send_gzip("/upload", packed, chunked).json(),
                                 receipt(data, -1))

    def test_a_large_compressed_upload_takes_little_memory(self):
        self.start("--max-body-size", "1m")
        before, count = memory_of(self.server), LARGE // len(BLOCK)
        response = self.send_gzip("/upload", gzip.compress(BLOCK) * count, False)
        self.assertEqual(response.json(), receipt(BLOCK * count, -1))
        self.assert_small_growth(self.server, before)

    def test_a_compressed_piece_is_inflated_before_the_rest_is_sent(self):
        packer, data = zlib.compressobj(wbits=31), pattern(MIB)
        self.start("--max-body-size", "1k")
        self.begin_upload("/echo", **GZIP)
        self.connection.send(chunk(packer.compress(data) + packer.flush(zlib.Z_SYNC_FLUSH)))
        self.assertEqual(self.connection.read_head().status, 200)
        echoed = b""
        while len(echoed) < len(data):
            echoed += self.connection.read_chunk()
        self.assertTrue(echoed == data)
        self.connection.send(chunk(packer.flush()) + chunk(b""))
        self.assertEqual(self.connection.read_chunk(), b"")

    @http1_only("a client that closes one side")
    def test_a_client_that_closes_its_side_after_a_compressed_upload_is_answered(self):
        self.start("--max-body-size", "280")  # Which about half of them fit, as they are sent.
        for size in range(131072, 131072 * 3, 20000):
            with self.server.connect() as each:
                each.send_request("POST", "/upload", gzip.compress(bytes(size)), GZIP)
                each.socket.shutdown(socket.SHUT_WR)
                self.assertEqual(each.response().json(), receipt(bytes(size), -1))

    def test_max_stream_size_is_on_the_inflated_bytes(self):
        self.start("--max-stream-size", "1m")
        self.assertEqual(self.send_gzip("/upload", gzip.compress(bytes(MIB)), False).status, 200)
        self.assert_refused(self.send_gzip("/upload", gzip.compress(bytes(MIB + 1)), False),
                            413, f"inflates to more than {MIB} bytes (max-stream-size)")
        self.server.wait_for_log("(?s)the upload broke.*ended after")

    def test_a_damaged_compressed_upload_is_refused_and_never_ends_well(self):
        packed = gzip.compress(pattern(MIB))
        damaged = [packed[:-1], packed[:-8] + bytes(8), packed + b"more"]
        for limit in ("1k", "100k"):  # It is streamed as it comes, or once it has all come.
            self.start("--max-body-size", limit)
            for count, body in enumerate(damaged, 1):
                self.assert_refused(self.server.request("POST", "/upload", body, GZIP),
                                    400, "not whole gzip")
                self.server.wait_for_log("the upload broke", count)
            with self.assertRaises(ConnectionError):
                self.server.request("POST", "/echo", packed[:-1], GZIP)
            self.server.wait_for_log("Echo .*cut off: .*not whole gzip")
            self.server.wait_for_log("ended after", len(damaged) + 1)
        self.assert_refused(self.server.request("POST", "/upload", b"text", GZIP), 400, "gzip")

    def test_a_compressed_whole_body_is_within_max_body_size(self):
        self.start("--max-body-size", "1k")
        self.assertEqual(self.send_gzip("/upload/whole", gzip.compress(bytes(1024)), True).json(),
                         {"length": 1024, "crc": zlib.crc32(bytes(1024))})
        self.assert_refused(self.send_gzip("/upload/whole", gzip.compress(bytes(1025)), True),
                            413, "max-body-size")

    def test_an_interceptor_sees_a_compressed_upload_that_fits_max_body_size(self):
        self.start("--set", "intercept=yes", "--max-body-size", "200k")
        for data in (b"a", os.urandom(150_000), bytes(9_000_000), os.urandom(MIB)):
            packed = gzip.compress(data)
            for chunked in (False, True):
                self.assertEqual(self.send_gzip("/upload", packed, chunked).json(),
                                 receipt(data, len(data) if len(data) <= 204800 else -1))
                seen = self.server.log.rpartition("the body's crc is ")[2].partition(".")[0]
                self.assertEqual(int(seen), zlib.crc32(packed) if len(packed) <= 204800 else 0)


class LoopTest(Scenarios, ServingTest):
    def test_a_handler_that_does_not_read_holds_the_client_back(self):
        self.start("--handler-timeout", "2s")
        before = memory_of(self.server)
        self.begin_upload("/upload?how=hold", length=LARGE)
        self.assertLess(send_until_stalled(self.connection, BLOCK, LARGE), LARGE / 2)
        self.assert_small_growth(self.server, before)
        self.assert_refused(self.connection.response(), 504, "handler-timeout")
        self.server.wait_for_log("(?s)the upload broke.*ended after")

    def test_a_silent_handler_learns_that_the_client_has_left(self):
        self.start().send_request("GET", "/download?size=3&how=hold")
        self.connection.read_head()
        self.assertEqual(self.connection.read_chunk(), pattern(3))
        self.connection.close()
        self.server.wait_for_log("(?s)the download broke.*ended after 3 bytes")

    @http1_only("a client that closes one side")
    def test_a_504_breaks_an_output_though_the_client_had_closed_its_side(self):
        self.start("--handler-timeout", "200ms")
        self.connection.send_request("GET", f"/download?size={MIB}&how=mute")
        self.connection.socket.shutdown(socket.SHUT_WR)
        self.assert_refused(self.connection.response(), 504)
        self.server.wait_for_log("(?s)the download broke.*ended after")

    def test_an_output_that_falls_silent_is_cut_off_after_handler_timeout(self):
        self.start("--handler-timeout", "200ms")
        self.assert_breaks_off("/download?size=3&how=hold", "ended after 3 bytes")
        self.assertRegex(self.server.log,
                         r"warning: Download \[\S+\]: .*cut off: .*handler-timeout")


class BlockingTest(Scenarios, ServingTest):
    flags = ("--set", "blocking=yes", "--blocking-threads", "2")

    def test_filling_an_output_before_the_reply_does_not_hang(self):
        self.start()
        self.assert_breaks_off(f"/download?size={MIB}&how=early", "reply first")


if __name__ == "__main__":
    unittest.main()
