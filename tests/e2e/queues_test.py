"""Calls that wait: for a thread of the pool, or under their handler's limit."""

import socket
import unittest
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from harness import HTTP2, wait_until
from serving import ServingTest, release, reset, serve

# Each has room for one call at a time: the flags, a call that fills it, and where to release that.
NARROW = [
    (["--blocking-threads", "1"], "/block/wait", "run"),
    (["--set", "limited=Block"], "/block/wait", "run"),
    (["--set", "limited=Run"], "/run/park", "block"),
]


def wait_for_queue(server, length):
    wait_until(lambda: server.metric("smithyd_blocking_queue_length") == length)


class QueueTest(ServingTest):
    def each_narrow(self, check, *flags):
        """Runs check(server, stack, target, let_go) while a first call has the only place."""
        for narrow, filler, way in NARROW:
            with self.subTest(narrow), serve("later", *narrow, *flags, admin=True) as server:
                with ExitStack() as stack:
                    stack.enter_context(server.connect()).send_request("POST", f"{filler}?name=1st")
                    server.wait_for_log("waiting for 1st")
                    check(server, stack, filler.rpartition("/")[0] + "/now",
                          lambda: release(server, "1st", way))

    def line_up(self, server, stack, target, count):
        connections = [stack.enter_context(server.connect()) for _ in range(count)]
        for index, connection in enumerate(connections):
            connection.send_request("POST", f"{target}?name=queued{index}")
            wait_for_queue(server, index + 1)
        return connections

    def test_calls_wait_and_go_on_in_their_order(self):
        def check(server, stack, target, let_go):
            connections = self.line_up(server, stack, target, 5)
            self.assertNotIn("ended", server.log)
            let_go()
            self.assertEqual([each.response().status for each in connections], [200] * 5)
            server.wait_for_log("(?s)" + ".*".join(f"ended queued{index}" for index in range(5)))
        self.each_narrow(check, "--workers", "1")

    def test_calls_whose_clients_have_reset_leave_the_queue_and_never_run(self):
        def check(server, stack, target, let_go):
            *leaving, staying = self.line_up(server, stack, target, 21)
            if not HTTP2:  # There the end of a request is the end of its stream.
                staying.socket.shutdown(socket.SHUT_WR)
            for connection in leaving:
                reset(connection)
            wait_for_queue(server, 1)
            server.wait_for_output(" 499 .* ClientClosedRequest ", 20)
            let_go()
            self.assertEqual(staying.response().json()["name"], "queued20")
            server.wait_for_log("ended queued20")
            self.assertEqual(server.log.count("ended queued"), 1)
        self.each_narrow(check, "--access-log", "text", "--workers", "2")

    def test_a_full_line_gives_503(self):
        def check(server, stack, target, let_go):
            self.line_up(server, stack, target, 2)
            response = server.request("POST", target)
            self.assert_refused(response, 503, "blocking-queue")
            self.assertEqual(response.headers["retry-after"], "1")
            let_go()
        self.each_narrow(check, "--blocking-queue", "2")

    def test_a_call_that_has_had_its_504_leaves_the_queue(self):
        def check(server, stack, target, let_go):
            self.assert_refused(server.request("POST", f"{target}?name=queued"), 504)
            wait_for_queue(server, 0)
            let_go()
            wait_until(lambda: server.request("POST", target).status == 200)
            self.assertNotIn("ended queued", server.log)
        self.each_narrow(check, "--handler-timeout", "300ms")

    def test_no_turn_is_lost_among_workers_and_clients_that_leave(self):
        def client(number):
            for turn in range(30):
                with server.connect() as connection:
                    connection.send_request("POST", f"/block/thread?name={number}")
                    if (number + turn) % 3:
                        self.assertEqual(connection.response().json()["name"], str(number))
                    else:
                        reset(connection)

        with serve("later", "--workers", "3", "--set", "limited=Block") as server:
            with ThreadPoolExecutor(8) as clients:
                list(clients.map(client, range(8)))
        self.assertNotIn("error", server.log)

    def test_slow_uploads_under_a_limit_delay_no_other_call(self):
        with serve("gate", "--blocking-threads", "4", "--set", "blocking=yes",
                   admin=True) as server, ExitStack() as stack:
            uploads = [stack.enter_context(server.connect()) for _ in range(4)]
            for connection in uploads:
                connection.send_request("POST", "/upload", headers={
                    "Authorization": "Bearer good", "Content-Length": 1})
            server.wait_for_log("uploading", 2)
            wait_for_queue(server, 2)
            for target in ("/upload", "/guarded"):
                self.assert_refused(
                    server.request("POST", target, headers={"Authorization": "Bearer wrong"}), 401)
            self.assertEqual(server.log.count("uploading"), 2)
            for connection in uploads:
                connection.send("x")
            self.assertEqual([each.response().status for each in uploads], [200] * 4)

    def test_a_request_with_no_credential_needs_no_thread(self):
        with serve("gate", "--blocking-threads", "1") as server, server.connect() as upload:
            upload.send_request("POST", "/upload", headers={
                "Authorization": "Bearer good", "Content-Length": 1})
            server.wait_for_log("uploading")
            self.assert_refused(server.request("POST", "/upload"), 401)


if __name__ == "__main__":
    unittest.main()
