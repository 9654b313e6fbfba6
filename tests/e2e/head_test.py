"""Requests that are judged by their head, before their body is read."""

import re
import socket
import unittest
from contextlib import ExitStack

from harness import HTTP2, http1_only
from serving import MIB, ServingTest, memory_of, serve

JSON = {"Content-Type": "application/json"}
EXPECT = {"Expect": "100-continue"}
CHUNKED = {"Transfer-Encoding": "chunked"}
NOTE = b'{"text":"hi"}'
BEFORE_DECODE, BEFORE_HANDLER, AFTER_REPLY, BEFORE_BODY = range(4)

REFUSED = [
    (404, "POST", "/nowhere", {}),
    (405, "PUT", "/open", {}),
    (401, "POST", "/guarded", {}),
    (401, "POST", "/guarded", {"Authorization": "Bearer"}),
    (501, "POST", "/unhandled", {}),
    (406, "POST", "/open", {"Accept": "text/html"}),
    (415, "POST", "/open", {"Content-Type": "text/plain"}),
    (415, "POST", "/open", {"Content-Encoding": "gzip"}),
    # Of several faults, the same one wins as when the body is there.
    (401, "POST", "/guarded", {"Accept": "text/html", "Content-Type": "text/plain"}),
    (501, "POST", "/unhandled", {"Content-Type": "text/plain"}),
    (406, "POST", "/open", {"Accept": "text/html", "Content-Type": "text/plain"}),
]


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def send_head(connection, method, target, headers, length=len(NOTE)):
    framing = {} if "Transfer-Encoding" in headers else {"Content-Length": length}
    connection.send_request(method, target, headers={**JSON, **framing, **headers})


class HeadTest(ServingTest):
    plugin = "gate"

    def test_a_refusal_comes_in_place_of_100_continue(self):
        for status, method, target, headers in REFUSED + [(411, "POST", "/sized", CHUNKED)]:
            with self.subTest((status, headers)), self.server.connect() as connection:
                send_head(connection, method, target, {**headers, **EXPECT})
                self.assert_refused(connection.response(), status)
                self.assertTrue(connection.is_closed())

    def test_a_small_body_is_skipped_and_the_connection_kept(self):
        with self.server.connect() as connection:
            for status, method, target, headers in REFUSED:
                send_head(connection, method, target, headers)
                self.assert_refused(connection.response(), status)
                connection.send(NOTE)
                self.assert_refused(
                    connection.request(method, target, NOTE, {**JSON, **headers}), status)
            self.assertEqual(connection.request("POST", "/open", NOTE, JSON).body, NOTE)

    def test_a_client_that_sends_a_large_body_before_it_reads_gets_its_answer(self):
        for status, method, target, headers in REFUSED:
            with self.subTest((status, headers)), self.server.connect() as connection:
                response = connection.request(method, target, bytes(8 * MIB), {**JSON, **headers})
                self.assert_refused(response, status)
                self.assertEqual(connection.is_last(response), not HTTP2)
                self.assertTrue(connection.is_closed())

    def test_413_wins_over_the_others(self):
        for _, method, target, headers in REFUSED:
            with self.subTest(headers), self.server.connect() as connection:
                send_head(connection, method, target, {**headers, **EXPECT}, 8 * MIB + 1)
                self.assert_refused(connection.response(), 413, "max-body-size")

    def test_the_type_of_a_chunked_body_counts_only_if_it_is_not_empty(self):
        for headers in ({"Content-Type": "text/plain"}, {**JSON, "Content-Encoding": "gzip"}):
            for body, status in ((b"0\r\n\r\n", 200), (b"2\r\n{}\r\n0\r\n\r\n", 415)):
                response = self.server.request("POST", "/open", body, {**CHUNKED, **headers})
                self.assertEqual(response.status, status)

    def test_a_preflight_needs_no_body_either(self):
        with self.server.connect() as connection:
            send_head(connection, "OPTIONS", "/open", {
                "Origin": "https://a.example", "Access-Control-Request-Method": "POST"})
            self.assertIn("access-control-allow-methods", connection.response().headers)

    @http1_only("a malformed chunk")
    def test_a_refusal_is_recorded_once_with_its_operation(self):
        with serve("gate", "--access-log", "text") as server, server.connect() as connection:
            send_head(connection, "POST", "/guarded", {})
            connection.response()
            connection.send(NOTE)
            send_head(connection, "POST", "/open", CHUNKED)
            connection.send("x\r\n")
            connection.response()
        self.assertRegex(server.output, r"^.* 401 .* Guarded .*\n.* 400 .* Open .*\n$")

    def test_clients_with_no_token_or_a_wrong_one_hold_no_memory(self):
        with serve("gate", "--set", "head=yes") as server, ExitStack() as stack:
            before = memory_of(server)
            for headers in [{}, bearer("wrong")] * 15:
                connection = stack.enter_context(server.connect())
                send_head(connection, "POST", "/guarded", headers, 8 * MIB)
                connection.send(bytes(8 * MIB - 10))
                self.assert_refused(connection.response(), 401)
            self.assert_small_growth(server, before)


class PluginsSeeTheBodyTest(ServingTest):
    def assert_body_comes_first(self, server, target, headers, status):
        with server.connect() as connection:
            send_head(connection, "POST", target, {**headers, **EXPECT})
            self.assertEqual(connection.response().status, 100)
            connection.send(NOTE)
            self.assertEqual(connection.response().status, status)

    def test_an_authenticator_sees_it(self):
        for flags in ([], ["--set", "blocking=yes"]):
            with serve("gate", *flags) as server:
                self.assert_body_comes_first(server, "/guarded", bearer("wrong"), 401)
                self.assert_body_comes_first(server, "/guarded", bearer("later"), 200)
                self.assert_body_comes_first(
                    server, "/guarded", {**bearer("good"), "Accept": "text/html"}, 406)
            self.assertEqual(server.log.count(f"the authenticator sees {len(NOTE)}"), 3)

    def test_an_interceptor_sees_it_with_every_refusal_that_it_is_shown(self):
        shown = [row for row in REFUSED if row[0] not in (404, 405)]
        shown += [(403, "POST", "/guarded", bearer("banned"))]
        for stage in (BEFORE_DECODE, AFTER_REPLY):
            with serve("gate", "--set", f"intercept={stage}", "--set", "head=yes") as server:
                for status, _, target, headers in shown:
                    self.assert_body_comes_first(server, target, headers, status)
                with server.connect() as connection:
                    send_head(connection, "POST", "/nowhere", EXPECT)
                    self.assert_refused(connection.response(), 404)
            self.assertEqual(server.log.count("the interceptor sees"), len(shown))
            self.assertEqual(server.log.count(f"the interceptor sees {len(NOTE)}"), len(shown))

    def test_an_interceptor_before_the_handler_delays_no_refusal(self):
        with serve("gate", "--set", f"intercept={BEFORE_HANDLER}") as server:
            for status, method, target, headers in REFUSED:
                with server.connect() as connection:
                    send_head(connection, method, target, {**headers, **EXPECT})
                    self.assert_refused(connection.response(), status)

    def test_an_interceptor_before_the_body_runs_first_and_needs_none(self):
        flags = ("--set", f"intercept={BEFORE_BODY}", "--set", "blocking=yes")
        with serve("gate", *flags) as server:
            for headers, status in (({"X-Halt": "yes", **bearer("good")}, 429), ({}, 401)):
                with server.connect() as connection:
                    send_head(connection, "POST", "/guarded", {**headers, **EXPECT})
                    self.assert_refused(connection.response(), status)
            response = server.request("POST", "/guarded", NOTE, {**JSON, **bearer("good")})
            self.assertEqual(response.body, NOTE)
        self.assertEqual(re.findall(r"the (\w+) sees (-?\d+)", server.log), [
            *[("interceptor", "-1")] * 3, ("authenticator", "13"), ("handler", "13")])

    @http1_only("a malformed chunk")
    def test_no_interceptor_sees_a_request_whose_body_is_refused(self):
        with serve("gate", "--set", f"intercept={AFTER_REPLY}") as server:
            self.assert_refused(server.request("POST", "/open", b"x\r\n", CHUNKED), 400)
            with server.connect() as connection:
                send_head(connection, "POST", "/open", EXPECT)
                connection.response()
        self.assertNotIn("sees", server.log)


class HeadOnlyAuthenticatorTest(ServingTest):
    plugin = "gate"
    flags = ("--set", "head=yes")

    def test_a_wrong_token_costs_no_body(self):
        for headers, status in ((bearer("wrong"), 401), (bearer("banned"), 403),
                                ({**bearer("later"), "Content-Type": "text/plain"}, 415)):
            with self.subTest(headers), self.server.connect() as connection:
                send_head(connection, "POST", "/guarded", {**headers, **EXPECT})
                self.assert_refused(connection.response(), status)

    def test_a_good_token_lets_the_body_come(self):
        with self.server.connect() as connection:
            for token in ("good", "later"):
                send_head(connection, "POST", "/guarded", {**bearer(token), **EXPECT})
                self.assertEqual(connection.response().status, 100)
                connection.send(NOTE)
                self.assertEqual(connection.response().body, NOTE)

    def test_it_never_sees_the_body_and_the_handler_does(self):
        with serve("gate", *self.flags) as server:
            server.request("POST", "/guarded", NOTE, {**JSON, **bearer("good")})
        self.assertRegex(server.log, f"(?s)authenticator sees -1.*handler sees {len(NOTE)}")

    def test_the_call_ends_if_the_body_never_comes(self):
        with serve("gate", *self.flags, "--body-timeout", "200ms") as server:
            with server.connect() as connection:
                send_head(connection, "POST", "/guarded", bearer("later"))
                self.assert_refused(connection.response(), 408)
            with server.connect() as connection:
                send_head(connection, "POST", "/guarded", {**bearer("good"), **EXPECT})
                connection.response()
            server.wait_for_log("the call ended", 2)
        self.assertNotRegex(server.log, "handler sees|error")


class BlockingHeadOnlyAuthenticatorTest(HeadOnlyAuthenticatorTest):
    flags = HeadOnlyAuthenticatorTest.flags + ("--set", "blocking=yes")


class WaitingAuthenticatorTest(ServingTest):
    plugin = "gate"
    flags = ("--set", "head=yes")

    @http1_only("a client that closes one side")
    def test_a_client_that_has_closed_its_side_meanwhile_is_answered(self):
        for body, status in ((b"d\r\n" + NOTE + b"\r\n0\r\n\r\n", 200), (b"d\r\n{", 400)):
            with self.subTest(body), self.server.connect() as connection:
                connection.send_request("POST", "/guarded", body,
                                        {**JSON, **CHUNKED, **bearer("when-gone")})
                connection.socket.shutdown(socket.SHUT_WR)
                self.assertEqual(connection.response().status, status)

    def test_a_timer_may_answer_while_the_body_is_awaited(self):
        with serve("gate", *self.flags) as server, server.connect() as connection:
            send_head(connection, "POST", "/guarded", bearer("expiring"))
            self.assert_refused(connection.response(), 403, "expired")
            server.wait_for_log("the call ended")
            self.assertTrue(connection.is_closed())


if __name__ == "__main__":
    unittest.main()
