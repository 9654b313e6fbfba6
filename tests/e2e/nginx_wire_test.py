"""What works with smithyd alone works through conf/nginx.conf, and arrives unchanged."""

import gzip
import unittest
from contextlib import ExitStack
from itertools import accumulate
from types import SimpleNamespace
from urllib.parse import urlencode

import frames
import wire_test
from h2_test import Peer
from harness import format_request, http1_only
from nginx import needs_nginx, shipped_nginx
from serving import ServingTest, serve

ADVISED = ("--trusted-proxy", "127.0.0.1", "--max-head-size", "65k")
HEAD_SIZE = 64 << 10
GZIP = {"Accept-Encoding": "gzip"}
CHUNKED = {"Transfer-Encoding": "chunked"}


def chunk(data):
    return b"%x\r\n%s\r\n" % (len(data), data)


def headers_seen(reflection):
    pairs = (line.split(": ", 1) for line in reflection["headers"].splitlines())
    return {name.lower(): value for name, value in pairs}


@needs_nginx
@http1_only("nginx speaks HTTP/1.1 to smithyd")
class BehindNginx(ServingTest):
    flags = ADVISED

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        stack = ExitStack()
        cls.addClassCleanup(stack.close)
        cls.front = stack.enter_context(shipped_nginx(cls.server.port))


class WireTest(BehindNginx, wire_test.WireTest):
    # nginx serves a request with no version as HTTP/0.9, and passes it on as HTTP/1.1.
    bad_framing = {name: data for name, data in wire_test.BAD_FRAMING.items()
                   if name != "no version"}

    def connect(self):
        return self.front.connect()

    @unittest.skip("TLS cannot close one side, and nginx takes that for leaving")
    def test_a_client_that_closes_its_side_is_still_answered(self):
        super().test_a_client_that_closes_its_side_is_still_answered()

    def assert_bad_framing(self, response):
        """The words are nginx's own."""
        self.assertEqual(response.status, 400)


class RequestTest(BehindNginx):
    plugin = "mirror"

    def seen(self, *args, **options):
        response = self.front.request(*args, **options)
        self.assertEqual(response.status, 200, response)
        return response.json()

    def seen_of(self, message):
        with self.front.connect() as connection:
            connection.send(message)
            return connection.response().json()

    def seen_over_http_2(self, target, *fields):
        address = SimpleNamespace(address=("127.0.0.1", self.front.port))
        with Peer(address, tls=self.front.tls("h2")) as peer:
            start = [(":method", "GET"), (":scheme", "https"), (":path", target)]
            peer.send(frames.headers(1, frames.block([*start, *fields]), True))
            return peer.answer(1).json()

    def test_a_header_may_have_any_token_as_its_name(self):
        sent = {"x-meta-file.name": "a", "a_b": "b", "!#$%&'*+-.^_`|~": "c", "empty": ""}
        for seen in (self.seen("GET", "/mirror/a", headers=sent),
                     self.seen_over_http_2("/mirror/a", (":authority", "a"), *sent.items())):
            self.assertLessEqual(sent.items(), headers_seen(seen).items())

    def test_any_head_within_the_default_limit_passes(self):
        room = HEAD_SIZE - len(format_request("GET", "/mirror/a?"))
        for query in ("q" * 20_000, "q" * room):
            self.assertEqual(self.seen("GET", f"/mirror/a?{query}")["query"], query)
        for sent in ({"a": "x" * (room - 5)}, {"a": "x" * 33_000, "b": "x" * 32_000},
                     {f"a{number}": "x" * 100 for number in range(590)}):
            seen = self.seen("GET", "/mirror/a?", headers=sent)
            self.assertLessEqual(sent.items(), headers_seen(seen).items())
        seen = self.seen_over_http_2(f"/mirror/a?{'q' * 60_000}", (":authority", "a"))
        self.assertEqual(seen["query"], "q" * 60_000)

    def test_the_host_arrives_byte_for_byte(self):
        for host in ("API.Example.com.:8443", "localhost:443", "[::1]:8443", "a"):
            for seen in (self.seen("GET", "/mirror/a", headers={"Host": host}),
                         self.seen_over_http_2("/mirror/a", (":authority", host)),
                         self.seen_over_http_2("/mirror/a", ("host", host))):
                self.assertEqual(headers_seen(seen)["host"], host)

    def test_a_missing_host_becomes_the_name_of_the_site(self):
        seen = self.seen_of("GET /mirror/a HTTP/1.0\r\n\r\n")
        self.assertEqual(headers_seen(seen)["host"], "api.example.com")

    def test_an_absolute_target_decides_the_host(self):
        self.assertEqual(self.seen("GET", "https://A.x:81/", headers={"Host": "b.x"}),
                         {"operation": "Near", "host": "A.x:81"})

    def test_the_path_and_the_query_arrive_unchanged(self):
        path, query = "/mirror//a/./b/../%2e%2F%7e+;c=é/", "b=%2f+&a&&b=?/é="
        for headers in ({}, {"x-amz-checksum-mode": "ENABLED"}):
            seen = self.seen("GET", f"{path}?{query}", headers=headers)
            self.assertEqual((seen["path"], seen["query"]), (path, query))

    def test_headers_that_clients_sign_arrive_unchanged(self):
        for body in ("", "hi"):
            sent = {"content-length": str(len(body)), "accept-encoding": "identity,  br;q=0",
                    "content-type": "Text/Plain;  a=b", "user-agent": "a", "range": "bytes=0-",
                    "if-none-match": '"a"', "authorization": "AWS4-HMAC-SHA256 a=b,  c=d"}
            for method, target in (("POST", "/mirror"), ("PUT", "/files/mirror")):
                seen = headers_seen(self.seen(method, target, body, sent))
                self.assertLessEqual(sent.items(), seen.items())

    def test_headers_about_the_connection_do_not_arrive(self):
        sent = {"connection": "keep-alive", "expect": "100-continue", "keep-alive": "timeout=5",
                "te": "trailers", "upgrade": "a"}
        with self.front.connect() as connection:
            self.assertEqual(connection.request("POST", "/mirror", "hi", sent).status, 100)
            self.assertEqual(sent.keys() & headers_seen(connection.response().json()), set())

    def test_a_body_that_nginx_has_whole_loses_its_chunks_and_gains_a_length(self):
        """Even where nothing is buffered, if it comes with its head. No setting prevents that."""
        for method, target in (("POST", "/mirror"), ("PUT", "/files/mirror")):
            seen = headers_seen(self.seen(method, target, chunk(b"hi") + chunk(b""), CHUNKED))
            self.assertEqual((seen.get("transfer-encoding"), seen["content-length"]), (None, "2"))

    def test_nginx_rejects_some_requests_itself(self):
        for method, target, status in [("TRACE", "/mirror/a", 405), ("OPTIONS", "*", 400),
                                       ("get", "/mirror/a", 400), ("GET", "/mirror/%00", 400),
                                       ("GET", "/mirror/../..", 400)]:
            response = self.front.request(method, target)
            self.assertEqual((response.status, response.headers["content-type"]),
                             (status, "text/html"))

    def test_an_aws_chunked_body_is_passed_on_as_it_comes(self):
        sent = {"transfer-encoding": "chunked", "content-encoding": "aws-chunked",
                "x-amz-content-sha256": "STREAMING-UNSIGNED-PAYLOAD-TRAILER",
                "x-amz-decoded-content-length": "4", "x-amz-trailer": "x-amz-checksum-crc32"}
        count = self.server.log.count("a piece was poured")
        with self.front.connect() as connection:
            connection.send_request("PUT", "/files/mirror", chunk(b"4\r\npear\r\n"), sent)
            self.server.wait_for_log("a piece was poured", count + 1)
            connection.send(chunk(b"0\r\nx-amz-checksum-crc32:xoo8vQ==\r\n\r\n") + chunk(b""))
            seen = connection.response().json()
        self.assertLessEqual(sent.items(), headers_seen(seen).items())
        self.assertIn("pear", seen["body"])


class AnswerTest(BehindNginx):
    plugin = "mirror"

    def fetch(self, headers=None, method="GET", folder="a", **order):
        return self.front.request(method, f"/{folder}/thing?{urlencode(order)}", headers=headers)

    def test_a_large_head_passes(self):
        for folder in ("a", "files"):
            for size in (5000, 127 << 10):
                response = self.fetch(folder=folder, name="x-meta-a.b", times=size, size=300_000)
                self.assertEqual((response.status, len(response.body)), (200, 300_000))
                self.assertEqual(response.headers["x-meta-a.b"], "x" * size)

    def test_headers_that_nginx_also_writes_arrive_as_the_handler_set_them(self):
        date = "Sun, 02 Jan 2000 20:34:56 GMT"
        for name, value in (("Server", "mine"), ("Location", "/b")):
            headers = self.fetch(name=name, value=value, date=date).header_list
            self.assertEqual(sorted(pair for pair in headers if pair[0] in (name, "Date")),
                             [("Date", date), (name, value)])

    def test_the_answers_of_every_protocol_are_compressed(self):
        for kind in ("json", "x-amz-json-1.0", "x-amz-json-1.1", "cbor"):
            response = self.fetch({**GZIP, "Via": "1.1 cdn"}, size=5000, type=f"application/{kind}")
            self.assertEqual((response.headers["content-encoding"], response.headers["vary"]),
                             ("gzip", "Accept-Encoding"))
            self.assertEqual(gzip.decompress(response.body), b"x" * 5000)

    def test_compression_makes_an_etag_weak(self):
        for method, headers, tag in (("GET", GZIP, 'W/"1"'), ("GET", {}, '"1"'),
                                     ("HEAD", GZIP, 'W/"1"')):
            response = self.fetch(headers, method, size=5000, type="application/json", name="ETag",
                                  value='"1"')
            self.assertEqual(response.headers["etag"], tag)

    def test_compression_removes_an_etag_that_has_no_quotes(self):
        response = self.fetch(GZIP, size=5000, type="application/json", name="ETag", value="1")
        self.assertEqual((response.headers["content-encoding"], response.headers.get("etag")),
                         ("gzip", None))

    def test_an_answer_whose_checksum_may_be_validated_is_not_compressed(self):
        for headers, options in [({"x-amz-checksum-mode": "ENABLED"}, {}),
                                 ({}, {"X-Amz-Checksum-Mode": "ENABLED"}),
                                 ({"User-Agent": "aws-sdk-go-v2/1.30.0 os/linux"}, {}),
                                 ({"User-Agent": "Boto3/1.26.27 Botocore/1.29.27"}, {}),
                                 ({}, {"folder": "files"})]:
            response = self.fetch({**GZIP, **headers}, size=5000, type="application/json",
                                  **options)
            self.assertEqual(response.body, b"x" * 5000, (headers, options))

    def test_small_answers_and_other_blobs_are_not_compressed(self):
        self.assertEqual(self.fetch(GZIP, size=500, type="application/json").body, b"x" * 500)
        self.assertEqual(self.fetch(GZIP, size=5000).body, b"x" * 5000)


@needs_nginx
@http1_only("nginx speaks HTTP/1.1 to smithyd")
class EventsTest(ServingTest):
    def test_an_event_is_neither_compressed_nor_held_back(self):
        for protocol in ("simpleRestJson", "restJson1"):
            with (serve("radio", "--protocol", protocol) as server,
                  shipped_nginx(server.port) as front, front.connect() as connection):
                connection.send_request("GET", "/play?count=1&size=2000&then=wait", headers=GZIP)
                self.assertNotIn("content-encoding", connection.read_head().headers)
                # The stream stays open, and its opening comment may come in a chunk of its own.
                chunks = iter(connection.read_chunk, b"")
                self.assertTrue(any(b"x" * 2000 in body for body in accumulate(chunks)))


if __name__ == "__main__":
    unittest.main()
