"""What RFC 9110, HTTP Semantics, asks of an origin server. Each test names its section."""

import json
import os
import re
import time
import unittest
from email.utils import parsedate_to_datetime

import frames
from h2_test import Peer
from harness import http1_only, wait_until
from serving import ServingTest, descriptors_of, serve


def lasting_headers(response):
    """Those that do not change from one answer to the next, or with the framing."""
    changing = {"date", "x-request-id", "x-amzn-requestid", "transfer-encoding"}
    return [pair for pair in response.header_list if pair[0].lower() not in changing]


class SemanticsTest(ServingTest):
    plugin = "mirror"

    def setUp(self):
        self.connection = self.server.connect()
        self.addCleanup(self.connection.close)

    def request(self, *args, **options):
        return self.connection.request(*args, **options)

    def assert_nothing_follows(self):
        self.assertEqual(self.request("GET", "/a/thing?size=2").body, b"xx")

    def test_4_1_a_uri_of_8000_bytes_is_served(self):
        path = "/mirror/" + "a" * 8000
        self.assertEqual(self.request("GET", path).json()["path"], path)

    def test_5_1_a_header_may_have_any_token_as_its_name(self):
        name = "a!#$%&'*+-.^_`|~9"
        seen = self.request("GET", "/mirror/a", headers={name: "b"}).json()["headers"]
        self.assertIn(f"{name}: b\n", seen)

    def test_5_3_repeated_headers_keep_their_order(self):
        seen = self.request("GET", "/mirror/a", headers=[("a", 2), ("b", 0), ("a", 1)]).json()
        self.assertIn("a: 2\nb: 0\na: 1\n", seen["headers"])

    def test_5_4_headers_that_are_too_large_are_refused_and_not_dropped(self):
        headers = {f"a{number}": "x" * 1000 for number in range(70)}
        self.assert_refused(self.request("GET", "/mirror/a", headers=headers), 431)

    def test_5_5_a_value_with_a_nul_is_refused(self):
        self.assert_refused(self.request("GET", "/mirror/a", headers={"a": "b\0c"}), 400)

    def test_5_5_a_line_break_in_a_value_is_never_sent(self):
        response = self.request("GET", "/a/thing?name=a&value=b%0D%0Ac:%20d")
        self.assertEqual((response.status, response.headers.get("c")), (500, None))

    def test_6_6_1_every_answer_has_the_date_in_the_format_of_5_6_7(self):
        for target in ("/a/thing", "/nowhere", "/a/thing?status=304", "/a/thing?status=500"):
            date = self.request("GET", target).headers["date"]
            self.assertRegex(date, r"^\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d GMT$")
            self.assertLess(abs(parsedate_to_datetime(date).timestamp() - time.time()), 600)

    def test_7_1_an_asterisk_is_only_for_options_whatever_the_scheme_of_http_2(self):
        with Peer(self.server) as peer:
            fields = [(":method", "GET"), (":scheme", "a"), (":path", "*"), (":authority", "a")]
            peer.send(frames.headers(1, frames.block(fields), True))
            self.assert_refused(peer.answer(1), 400, "must start with")

    def test_7_2_a_valid_host_reaches_the_handler_unchanged(self):
        for host in ("A.example.:080", "a_b", "192.0.2.1", "[2001:db8::1]:8443", "caf%C3%A9"):
            seen = self.request("GET", "/mirror/a", headers={"host": host}).json()
            self.assertIn(f"host: {host}\n", seen["headers"])

    def test_7_2_an_invalid_host_gets_400(self):
        for host in ("user@a.x", "a.x:http", "a.x:1:2", ":80", "[::1", "[a.x]", "a%zz"):
            with self.subTest(host):
                response = self.server.request("GET", "/mirror/a", headers={"Host": host})
                self.assert_refused(response, 400, "host must be")

    def test_7_2_holds_for_authority_and_host_in_http_2(self):
        def answer_to(field):
            number = next(peer.numbers)
            fields = [(":method", "GET"), (":scheme", "http"), (":path", "/"), field]
            peer.send(frames.headers(number, frames.block(fields), True))
            return peer.answer(number)

        with Peer(self.server) as peer:
            for name in (":authority", "host"):
                self.assertEqual(answer_to((name, "a.x:1")).json()["host"], "a.x:1")
                self.assert_refused(answer_to((name, "user@a.x")), 400, "host must be")
            # A character that no authority can have makes the request malformed (RFC 9113, 8.1.1).
            self.assertEqual(answer_to((":authority", "a b/c@d")).reset, frames.PROTOCOL_ERROR)

    @http1_only("Upgrade")
    def test_7_8_an_upgrade_may_be_ignored(self):
        headers = {"Connection": "Upgrade", "Upgrade": "websocket"}
        self.assertEqual(self.request("POST", "/mirror", "hi", headers).json()["body"], "hi")
        self.assert_nothing_follows()

    def test_8_6_content_length_is_that_of_the_body_whatever_the_handler_says(self):
        for method in ("GET", "HEAD"):
            response = self.request(method, "/a/thing?size=3&length=7")
            self.assertEqual(response.headers["content-length"], "3")

    def test_8_6_head_on_its_own_route_has_no_length_unless_one_is_bound(self):
        for query, status, length in [("", 200, None), ("length=7", 200, "7"),
                                      ("length=0", 200, "0"), ("missing=true", 404, None),
                                      ("length=many", 400, None)]:
            response = self.request("HEAD", f"/own/thing?{query}")
            self.assertEqual((response.status, response.headers.get("content-length")),
                             (status, length))
            self.assertNotIn("transfer-encoding", response.headers)
        self.assert_nothing_follows()

    def test_9_1_a_method_is_case_sensitive(self):
        for method in ("get", "head"):
            self.assert_refused(self.request(method, "/a/thing"), 405)

    def test_9_3_2_head_gives_the_head_of_get(self):
        for target in ("/a/thing?size=100000&name=ETag", "/a/thing", "/a/thing?status=204",
                       "/a/thing?size=many", "/nowhere", "/mirror"):
            with self.subTest(target):
                head, get = self.request("HEAD", target), self.request("GET", target)
                self.assertEqual((head.status, lasting_headers(head)),
                                 (get.status, lasting_headers(get)))

    def test_9_3_2_the_handler_of_get_sees_head_and_may_give_only_the_length(self):
        self.assertEqual(self.request("HEAD", "/mirror/a").headers["x-method"], "HEAD")
        self.assertEqual(self.request("HEAD", "/a/thing?length=7").headers["content-length"], "7")

    def test_9_3_2_a_route_for_head_wins(self):
        self.assertEqual(self.request("HEAD", "/own/thing").headers["x-operation"], "Peek")
        self.assertEqual(self.request("GET", "/own/thing?size=1").body, b"x")

    def test_9_3_2_the_access_log_counts_no_bytes_that_are_not_sent(self):
        with serve("mirror", "--access-log", "json") as server:
            for method, target in [("GET", "/a/thing?size=5"), ("HEAD", "/a/thing?size=5"),
                                   ("HEAD", "/own/thing"), ("HEAD", "/nowhere")]:
                server.request(method, target)
        lines = map(json.loads, server.output.splitlines())
        self.assertEqual([(line["method"], line.get("operation"), line["bytes"]) for line in lines],
                         [("GET", "Fetch", 5), ("HEAD", "Fetch", 0), ("HEAD", "Peek", 0),
                          ("HEAD", None, 0)])

    def test_9_3_7_options_for_the_whole_server_is_answered(self):
        response = self.request("OPTIONS", "*")
        self.assertEqual((response.status, response.headers["content-length"]), (200, "0"))

    def test_10_1_1_100_continue_is_sent_without_waiting_for_the_body(self):
        for value in ("100-continue", "100-Continue", ", 100-continue ,100-continue"):
            self.connection.send_request("POST", "/mirror",
                                         headers={"Expect": value, "Content-Length": 2})
            self.assertEqual(self.connection.response().status, 100)
            self.connection.send("hi")
            self.assertEqual(self.connection.response().json()["body"], "hi")

    def test_10_1_1_a_refusal_takes_the_place_of_100_continue(self):
        headers = {"Expect": "100-continue", "Content-Length": 2}
        self.assert_refused(self.request("POST", "/nowhere", headers=headers), 404)

    def test_10_1_1_another_expectation_gets_417(self):
        headers = {"Expect": "100-continue, more"}
        self.assert_refused(self.request("POST", "/mirror", "hi", headers), 417)

    @http1_only("HTTP/1.0")
    def test_10_1_1_and_15_2_http_1_0_gets_no_100_continue(self):
        self.connection.send("POST /mirror HTTP/1.0\r\nExpect: 100-continue\r\n"
                             "Content-Length: 2\r\n\r\n")
        self.assertFalse(self.connection.is_readable(0.1))
        self.connection.send("hi")
        self.assertEqual(self.connection.response().status, 200)

    def test_15_3_5_and_15_3_6_and_15_4_5_some_statuses_have_no_content(self):
        for status, length in ((204, None), (205, "0"), (304, None)):
            response = self.request("GET", f"/a/thing?size=5&length=5&status={status}")
            self.assertEqual((response.status, response.headers.get("content-length")),
                             (status, length))
            self.assertNotIn("transfer-encoding", response.headers)
            self.assert_nothing_follows()

    def test_15_5_6_405_lists_the_methods_with_head_beside_get(self):
        for method, target, allowed in [("PUT", "/a/thing", "GET, HEAD"),
                                        ("TRACE", "/own/thing", "HEAD, GET"),
                                        ("HEAD", "/mirror", "POST")]:
            response = self.request(method, target)
            self.assertEqual((response.status, response.headers["allow"]), (405, allowed))


class HeadOfAStreamTest(ServingTest):
    """9.3.2: HEAD has no content, so nothing is read from a stream."""

    flags = ()

    def head(self, server, target):
        with server.connect() as connection:
            response = connection.request("HEAD", target)
            self.assertEqual(connection.request("GET", "/download?size=2").body, b"\0\1")
        self.assertEqual(response.status, 200)
        self.assertNotIn("transfer-encoding", response.headers)
        return response.headers.get("content-length")

    def test_a_handler_writes_nothing_and_its_call_ends_without_a_complaint(self):
        cases = [(f"size={1 << 40}&length={1 << 40}", str(1 << 40)), (f"size={1 << 40}", None),
                 ("size=0&length=5", "5"), ("size=0&length=5&how=early", "5")]
        if not self.flags:
            cases.append(("how=hold", None))
        with serve("pipes", *self.flags) as server:
            for count, (query, length) in enumerate(cases, 1):
                self.assertEqual(self.head(server, f"/download?{query}"), length)
                server.wait_for_log("ended after 0 bytes", count)
        self.assertNotRegex(server.log, "error|warning")

    def test_a_file_gives_its_length_and_is_closed(self):
        path = self.folder() / "file"
        path.write_bytes(bytes(12345))
        with serve("pipes", *self.flags) as server:
            before = descriptors_of(server)
            self.assertEqual(self.head(server, f"/download?file={path}"), "12345")
            wait_until(lambda: descriptors_of(server) <= before, "the file to be closed")

    def test_a_pipe_keeps_its_bytes(self):
        os.mkfifo(path := self.folder() / "pipe")
        pipe = os.open(path, os.O_RDWR | os.O_NONBLOCK)
        self.addCleanup(os.close, pipe)
        os.write(pipe, b"unread")
        with serve("pipes", *self.flags) as server:
            self.assertIsNone(self.head(server, f"/download?file={path}"))
        self.assertEqual(os.read(pipe, 100), b"unread")


class HeadOfABlockingStreamTest(HeadOfAStreamTest):
    flags = ("--set", "blocking=yes")


class HeadOfEventsTest(ServingTest):
    def test_9_3_2_no_event_is_sent_and_no_subscriber_stays(self):
        targets = ["/play?count=5", "/play?count=5&then=wait", "/play?then=wait",
                   "/blocking/play?count=5&then=wait", "/listen", "/listen?greeting=hello"]
        with serve("radio", "--access-log", "text") as server, server.connect() as connection:
            for target in targets:
                response = connection.request("HEAD", target)
                self.assertEqual((response.status, response.headers["content-type"]),
                                 (200, "text/event-stream"))
                self.assertNotIn("content-length", response.headers)
            wait_until(lambda: connection.request("GET", "/stats").json()
                       == {"calls": 0, "sent": 0}, "the calls to end")
        self.assertEqual(re.findall(r" HEAD \S+ 200 (\S+)", server.output), ["0"] * len(targets))
        self.assertNotRegex(server.log, "error|warning")


if __name__ == "__main__":
    unittest.main()
