"""What RFC 9112, HTTP/1.1, asks of an origin server. Each test names its section."""

import socket
import unittest

from harness import http1_only
from serving import ServingTest, serve

GET = "GET /mirror/a HTTP/1.1\r\nHost: x\r\n"
POST = "POST /mirror HTTP/1.1\r\nHost: x\r\n"
CHUNKED = POST + "Transfer-Encoding: chunked\r\n\r\n"
NEXT = "GET /mirror/next HTTP/1.1\r\nHost: x\r\n\r\n"


@http1_only("its own syntax")
class SyntaxTest(ServingTest):
    plugin = "mirror"

    def served(self, message):
        """The JSON of the answer, after which the connection must serve another request."""
        with self.server.connect() as connection:
            connection.send(message + NEXT)
            response = connection.response()
            self.assertEqual(response.status, 200, (message, response))
            self.assertEqual(connection.response().json()["path"], "/mirror/next")
        return response.json()

    def assert_last(self, status, *messages):
        """Each gets this status, and the request that follows it is not served."""
        for message in messages:
            with self.subTest(message[:200]), self.server.connect() as connection:
                connection.send(message + NEXT)
                response = connection.response()
                self.assertEqual((response.status, response.headers.get("connection")),
                                 (status, "close"))
                self.assertTrue(connection.is_closed())

    def test_2_2_an_empty_line_before_a_request_is_ignored(self):
        self.assertEqual(self.served(f"\r\n{GET}\r\n")["path"], "/mirror/a")

    def test_2_2_a_bare_cr_or_lf_is_refused(self):
        self.assert_last(400, GET + "A: b\rC: d\r\n\r\n", GET + "A: b\nC: d\r\n\r\n", GET + "\n")

    def test_2_2_white_space_before_the_first_header_is_refused(self):
        self.assert_last(400, "GET /mirror/a HTTP/1.1\r\n A: b\r\nHost: x\r\n\r\n")

    def test_2_3_a_later_minor_version_is_served_and_another_major_one_is_not(self):
        self.assertEqual(self.served(GET.replace("1.1", "1.9") + "\r\n")["path"], "/mirror/a")
        self.assert_last(505, GET.replace("1.1", "3.0") + "\r\n")
        self.assert_last(400, GET.replace("HTTP", "http") + "\r\n")

    def test_3_a_target_that_is_too_long_gets_414(self):
        self.assert_last(414, f"GET /{'a' * 70000} HTTP/1.1\r\nHost: x\r\n\r\n")

    def test_3_2_white_space_in_a_target_is_refused(self):
        self.assert_last(400, *(f"GET /mirror/a{space}b HTTP/1.1\r\nHost: x\r\n\r\n"
                                for space in " \t\r"))

    def test_3_2_a_missing_repeated_or_invalid_host_gets_400(self):
        self.assert_last(400, "GET /mirror/a HTTP/1.1\r\n\r\n", GET + "Host: x\r\n\r\n",
                         "GET /mirror/a HTTP/1.1\r\nHost: a b/c@d\r\n\r\n",
                         "GET /mirror/a HTTP/1.0\r\nHost: a b/c@d\r\n\r\n",
                         "GET http://a.x/ HTTP/1.1\r\nHost: a b/c@d\r\n\r\n")

    def test_3_2_an_empty_host_is_valid(self):
        self.assertEqual(self.served("GET /mirror/a HTTP/1.1\r\nHost:\r\n\r\n")["headers"],
                         "Host: \n")

    def test_3_2_2_an_absolute_target_decides_the_host(self):
        for start, host in [("http://a.x/ HTTP/1.1\r\nHost: b.x", "a.x"),
                            ("HTTP://A.x:81?q HTTP/1.1\r\nHost: b.x", "A.x:81"),
                            ("http://a.x HTTP/1.0\r\nConnection: keep-alive", "a.x")]:
            self.assertEqual(self.served(f"GET {start}\r\n\r\n"),
                             {"operation": "Near", "host": host})
        self.assertEqual(self.served("GET / HTTP/1.1\r\nHost: b.x\r\n\r\n")["operation"], "Far")

    def test_3_2_2_the_handler_sees_one_host_and_the_rest_as_it_was_sent(self):
        self.assertEqual(
            self.served("GET http://a.x/mirror/%2F?b=%41 HTTP/1.1\r\nA: b\r\nhost: b.x\r\n\r\n"),
            {"method": "GET", "path": "/mirror/%2F", "query": "b=%41",
             "headers": "A: b\nhost: a.x\n"})

    def test_3_2_2_a_target_with_no_host_or_with_a_user_is_refused(self):
        self.assert_last(400, *(f"GET {target} HTTP/1.1\r\nHost: b.x\r\n\r\n" for target in
                                ("http:///", "http://:80/", "http://b.x@a.x/", "ftp://a.x/")))

    def test_3_2_3_and_3_2_4_the_other_forms_belong_to_their_methods(self):
        self.assert_last(400, *(f"{start} HTTP/1.1\r\nHost: x\r\n\r\n"
                                for start in ("GET *", "GET a.x:80", "CONNECT a.x:80")))

    def test_4_a_status_with_no_reason_keeps_its_space(self):
        head = self.server.request("GET", "/a/thing?status=299").head
        self.assertTrue(head.startswith(b"HTTP/1.1 299 \r\n"), head)

    def test_5_1_white_space_before_a_colon_is_refused(self):
        self.assert_last(400, GET + "A : b\r\n\r\n", GET + "A\t: b\r\n\r\n",
                         POST + "Transfer-Encoding : chunked\r\n\r\n0\r\n\r\n",
                         POST + "Content-Length : 0\r\n\r\n", GET + "Connection : close\r\n\r\n")

    def test_5_1_white_space_around_a_value_is_no_part_of_it(self):
        self.assertEqual(self.served(GET + "A:\t b\tc \t\r\n\r\n")["headers"], "Host: x\nA: b\tc\n")
        for framing in ("Content-Length:\t 2 \r\n\r\nhi",
                        "Transfer-Encoding:\t chunked \t\r\n\r\n2\r\nhi\r\n0\r\n\r\n"):
            self.assertEqual(self.served(POST + framing)["body"], "hi")

    def test_5_2_a_folded_header_is_refused(self):
        self.assert_last(400, GET + "A: b\r\n c\r\n\r\n",
                         POST + "Transfer-Encoding:\r\n\tchunked\r\n\r\n0\r\n\r\n")

    def test_6_a_body_is_framed_alike_for_every_method(self):
        message = f"{GET}Content-Length: {len(NEXT)}\r\n\r\n{NEXT}"
        self.assertEqual(self.served(message.replace("next", "body"))["path"], "/mirror/a")

    def test_6_1_an_unknown_coding_gets_501(self):
        self.assert_last(501, POST + "Transfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n")

    def test_6_1_a_coding_beside_a_length_or_in_http_1_0_is_refused(self):
        self.assert_last(400, CHUNKED[:-2] + "Content-Length: 5\r\n\r\n0\r\n\r\n",
                         POST + "Content-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n",
                         CHUNKED.replace("1.1", "1.0\r\nConnection: keep-alive") + "0\r\n\r\n")

    def test_6_1_an_answer_to_http_1_0_is_never_chunked(self):
        with serve("pipes") as server, server.connect() as connection:
            connection.send("GET /download?size=3 HTTP/1.0\r\nConnection: keep-alive\r\n\r\n")
            response = connection.response()
        self.assertEqual((response.is_chunked, response.body), (False, b"\0\1\2"))

    def test_6_3_codings_that_do_not_plainly_end_in_one_chunked_get_400(self):
        self.assert_last(400, *(
            f"{POST}Transfer-Encoding: {codings}\r\n\r\n0\r\n\r\n" for codings in
            ("gzip", "identity", "", "chunked, gzip", "chunked, chunked", "chunked;a=b", "chunked,",
             ", chunked", "xchunked", "chunked\r\nTransfer-Encoding: identity")))

    def test_6_3_an_invalid_length_gets_400(self):
        self.assert_last(400, *(
            f"{POST}Content-Length: {length}\r\n\r\nhi" for length in
            ("", "+2", "-2", "0x2", "2.0", "2 2", "2, 3", "2\r\nContent-Length: 3",
             (1 << 63) + 2, (1 << 64) + 2)))

    def test_6_3_a_request_with_no_framing_has_no_body(self):
        self.assertFalse(self.served(POST + "\r\n").get("body"))

    def test_6_3_a_refusal_of_head_has_no_body_either(self):
        with self.server.connect() as connection:
            connection.send("HEAD /mirror/a HTTP/1.1\r\n\r\n")
            self.assertEqual(connection.response("HEAD").status, 400)
            self.assertTrue(connection.is_closed())

    def test_7_the_name_of_a_coding_has_no_case(self):
        message = CHUNKED.replace("chunked", "CHUNKED") + "00A\r\n0123456789\r\n000\r\n\r\n"
        self.assertEqual(self.served(message)["body"], "0123456789")

    def test_7_1_a_chunk_size_does_not_overflow(self):
        self.assert_last(400, f"{CHUNKED}{(1 << 64) + 2:x}\r\nhi\r\n0\r\n\r\n")
        self.assert_last(413, f"{CHUNKED}{(1 << 32) + 2:x}\r\nhi\r\n0\r\n\r\n")

    def test_7_1_1_extensions_are_ignored_with_their_white_space(self):
        for extension in (";a", " ; a = b", '\t;\ta\t=\t"b; \\""\t;c'):
            message = f"{CHUNKED}2{extension}\r\nhi\r\n0{extension}\r\n\r\n"
            self.assertEqual(self.served(message)["body"], "hi")

    def test_7_1_1_a_chunk_line_outside_the_grammar_is_refused(self):
        self.assert_last(400, *(f"{CHUNKED}{line}\r\nhi\r\n0\r\n\r\n" for line in
                                ("2 ", " 2", "0 2", "2;", "2;a\nb", '2;a="\r\n"', "2;a=b c")))

    def test_7_1_1_extensions_are_bounded(self):
        self.assert_last(431, f"{CHUNKED}2{' ' * 70000};a\r\nhi\r\n0\r\n\r\n")

    def test_7_1_2_trailers_are_not_merged_into_the_headers(self):
        seen = self.served(CHUNKED + "2\r\nhi\r\n0\r\nHost: y\r\nConnection: close\r\n\r\n")
        self.assertEqual(seen["headers"], "Host: x\nTransfer-Encoding: chunked\n")

    def test_8_an_incomplete_request_reaches_no_handler(self):
        for message in (GET, POST + "Content-Length: 3\r\n\r\nhi", CHUNKED + "2\r\nhi\r\n"):
            with self.subTest(message), self.server.connect() as connection:
                connection.send(message)
                connection.socket.shutdown(socket.SHUT_WR)
                self.assert_refused(connection.response(), 400, "ended before")

    def test_9_3_http_1_0_persists_only_if_it_asks_to(self):
        old = "GET /mirror/a HTTP/1.0\r\n"
        self.assertEqual(self.served(old + "Connection: a,\tKeep-Alive\t\r\n\r\n")["method"], "GET")
        self.assert_last(200, old + "\r\n", old + "Connection: keep-alive, close\r\n\r\n")

    def test_9_3_only_the_option_close_ends_a_connection(self):
        for header in ("Connection: closed", "Connection: a-close,", "Connection:", "X: close"):
            self.assertEqual(self.served(f"{GET}{header}\r\n\r\n")["method"], "GET")

    def test_9_6_close_in_any_form_ends_the_connection_and_the_pipeline(self):
        self.assert_last(200, *(
            f"{GET}Connection:{options}\r\n\r\n" for options in
            ("close", " close\t", "\tCLOSE", " TE,\tclose\t, a", ",,close,", " keep-alive, close",
             " close\r\nConnection: keep-alive", " upgrade\t,close\r\nUpgrade: a")))

    def test_9_6_a_client_that_is_still_sending_can_read_its_answer(self):
        self.assert_last(413, f"{POST}Content-Length: {1 << 30}\r\n\r\n{'x' * (4 << 20)}")


if __name__ == "__main__":
    unittest.main()
