"""Limits and timeouts, and clients that would take more than their share."""

import os
import resource
import time
import unittest
from contextlib import ExitStack
from pathlib import Path

from harness import HTTP2, PATIENCE, format_request, http1_only, wait_until
from serving import MIB, ServingTest, descriptors_of, memory_of, send_until_stalled, serve

POST = b"POST /echo HTTP/1.1\r\nHost: x\r\n"


class SizeTest(ServingTest):
    plugin = "store"
    flags = ("--max-head-size", "2k", "--max-body-size", "100k", "--max-depth", "8",
             "--max-arity", "40000", "--max-request-memory", "256k")

    def test_max_head_size(self):
        self.assertEqual(self.server.request("GET", "/describe?" + "a" * 1900).status, 200)
        self.assert_refused(self.server.request("GET", "/describe?" + "a" * 2100),
                            414, "max-head-size")
        self.assert_refused(self.server.request("GET", "/describe", headers={"A": "a" * 2100}),
                            431, "max-head-size")

    def test_max_body_size_is_answered_before_the_body_is_sent(self):
        self.assertEqual(self.server.request("POST", "/echo", "{}".ljust(102400)).status, 200)
        chunk = bytes(0x19001) if HTTP2 else b""  # There no size is announced before the data.
        for rest in [b"Content-Length: 102401\r\n\r\n",
                     b"Content-Length: 102401\r\nExpect: 100-continue\r\n\r\n",
                     b"Transfer-Encoding: chunked\r\n\r\n19001\r\n" + chunk]:
            with self.subTest(rest), self.server.connect() as connection:
                connection.send(POST + rest)
                self.assert_refused(connection.response(), 413, "max-body-size")
                self.assertTrue(connection.is_closed())

    def test_max_depth(self):
        self.assert_refused(
            self.server.request("POST", "/annotate", '{"note":%s}' % ("[" * 9 + "]" * 9)),
            400, "max-depth")

    def test_max_arity(self):
        self.assert_refused(
            self.server.request("POST", "/annotate", '{"note":[%s0]}' % ("0," * 40000)),
            400, "max-arity")

    def test_max_request_memory_for_input(self):
        self.assert_refused(
            self.server.request("PUT", "/items/pen", '{"tags":[%s""]}' % ('"",' * 30000)),
            413, "max-request-memory")

    def test_max_request_memory_for_a_handler(self):
        self.assertEqual(self.server.request("GET", "/describe?allocate=100000").status, 200)
        self.assert_refused(self.server.request("GET", "/describe?allocate=300000"), 500)
        self.server.wait_for_log("Describe .*max-request-memory")


class TextTest(ServingTest):
    plugin = "store"
    flags = ("--access-log", "text")

    def test_text_cannot_split_or_reframe_a_response(self):
        for query in ["header=A&value=b%0d%0aX-Forged:+yes", "header=A&value=b%0aX-Forged:+yes",
                      "header=A&value=b%00", "header=A:+b%0d%0aX-Forged&value=yes", "header=A",
                      "header=content-length&value=0", "header=Transfer-Encoding&value=chunked"]:
            with self.subTest(query):
                response = self.server.request("GET", f"/describe?{query}")
                self.assert_refused(response, 500)
                self.assertNotIn(b"X-Forged", response.head)

    def test_text_cannot_forge_a_log_line(self):
        self.server.request("GET", "/describe?say=a%0d%0aforged%1b[2J")
        self.server.wait_for_log("done with a.*forged")
        self.assertNotRegex(self.server.log, "(?m)^forged|[\r\x1b]")
        with self.server.connect() as connection:
            connection.send(b"GET /\xff\xc2\x85%0aforged HTTP/1.1\r\nHost: x\r\n\r\n")
            connection.response()
        self.assertRegex(self.server.wait_for_output("^.*forged.*$").group(), "^[ -~]+$")


class TimeTest(ServingTest):
    plugin = "store"
    flags = ("--head-timeout", "500ms", "--body-timeout", "500ms", "--idle-timeout", "500ms",
             "--write-timeout", "500ms")

    def trickle(self, start):
        """Sends a space at a time, each well within the timeout, until there is an answer."""
        deadline = time.monotonic() + PATIENCE
        with self.server.connect() as connection:
            connection.send(start)
            while not connection.is_readable(0.02):
                self.assertLess(time.monotonic(), deadline)
                connection.send(b" ")
            return connection.response()

    @http1_only("a head as text; h2_test.py trickles frames")
    def test_trickling_does_not_stretch_head_timeout(self):
        self.assert_refused(self.trickle(POST + b"X-Slow: a"), 408, "head-timeout")

    def test_trickling_does_not_stretch_body_timeout(self):
        self.assert_refused(self.trickle(POST + b"Content-Length: 9999\r\n\r\n"),
                            408, "body-timeout")

    def test_silent_and_idle_connections_are_closed(self):
        with self.server.connect() as silent, self.server.connect() as idle:
            self.assertEqual(idle.request("GET", "/describe").status, 200)
            self.assertTrue(silent.is_closed() and idle.is_closed())

    @http1_only("pipelining; h2_test.py has such a client")
    def test_a_client_that_does_not_read_is_cut_off(self):
        request = format_request("POST", "/echo", json={"text": "a" * 100_000})
        with self.server.connect() as connection, self.assertRaises(ConnectionError):
            for _ in range(10_000):
                connection.send(request)


def processor_seconds(server):
    fields = Path(f"/proc/{server.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class CrowdTest(ServingTest):
    def test_max_connections(self):
        with serve("store", "--max-connections", "2", admin=True) as server:
            with server.connect() as first, server.connect() as second:
                # It is turned away before it has shown which version it speaks.
                with server.connect(over_http2=False) as third:
                    response = third.request("GET", "/describe")
                self.assert_refused(response, 503, "max-connections")
                self.assertEqual(response.headers["retry-after"], "1")
                self.assertIn("\nsmithyd_connections_refused_total 1\n",
                              server.admin_request("GET", "/metrics").text)
                for connection in (first, second):
                    self.assertEqual(connection.request("GET", "/describe").status, 200)
            wait_until(lambda: server.request("GET", "/describe").status == 200)

    def test_running_out_of_descriptors_does_not_spin(self):
        with serve("store") as server:
            # A sanitizer may need descriptors of its own as the process ends.
            usual = resource.prlimit(server.pid, resource.RLIMIT_NOFILE)
            resource.prlimit(server.pid, resource.RLIMIT_NOFILE,
                             (descriptors_of(server) + 4, usual[1]))
            with ExitStack() as stack:
                connections = [stack.enter_context(server.connect()) for _ in range(12)]
                server.wait_for_log("cannot accept connections for now: .*ulimit -n")
                before = processor_seconds(server)
                time.sleep(0.6)  # The time over which it is measured.
                self.assertLess(processor_seconds(server) - before, 0.1)
                for connection in connections:
                    self.assertEqual(connection.request("GET", "/describe").status, 200)
                    connection.close()
            resource.prlimit(server.pid, resource.RLIMIT_NOFILE, usual)
        self.assertEqual(server.log.count("cannot accept"), 1)

    @http1_only("pipelining; h2_test.py has such a client")
    def test_a_client_that_pipelines_and_never_reads_cannot_grow_memory(self):
        requests = format_request("POST", "/echo", json={"text": "a" * 2000}) * 100
        with serve("store") as server, server.connect() as connection:
            before = memory_of(server)
            self.assertLess(send_until_stalled(connection, requests, 256 * MIB), 256 * MIB)
            self.assert_small_growth(server, before)
            self.assertEqual(server.request("GET", "/describe").status, 200)

    def test_requests_are_answered_among_10000_idle_and_500_trickling_connections(self):
        usual = resource.getrlimit(resource.RLIMIT_NOFILE)
        if usual[1] < 11_000:
            self.skipTest("the hard limit on descriptors is under 11,000")
        resource.setrlimit(resource.RLIMIT_NOFILE, (usual[1], usual[1]))
        self.addCleanup(resource.setrlimit, resource.RLIMIT_NOFILE, usual)
        with serve("store", "--workers", "2", "--head-timeout", "5m") as server:
            with ExitStack() as stack:
                connections = []
                for _ in range(21):
                    connections += [stack.enter_context(server.connect()) for _ in range(500)]
                    # This also keeps the crowd from outrunning the socket's backlog.
                    self.assertEqual(server.request("GET", "/describe").status, 200)
                self.assertGreater(descriptors_of(server), 10_500)
                for piece in [POST, b"Content-", b"Length: 2\r\n", b"\r\n", b"{", b"}"]:
                    for connection in connections[:500]:
                        connection.send(piece)
                    self.assertEqual(server.request("GET", "/describe").status, 200)
                self.assertEqual({each.response().status for each in connections[:500]}, {200})
                self.assertEqual(connections[500].request("GET", "/describe").status, 200)


if __name__ == "__main__":
    unittest.main()
