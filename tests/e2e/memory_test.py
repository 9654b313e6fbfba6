"""max-memory: the bound on all requests and answers together."""

import gzip
import socket
import unittest
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from harness import SANITIZED, format_request, http1_only, spelled, wait_until
from serving import MIB, ServingTest, memory_of, reset, send_until_stalled, serve

JSON = {"Content-Type": "application/json"}
CHUNKED = {**JSON, "Transfer-Encoding": "chunked"}
# A sanitizer makes each byte many times dearer, so there the crowds and the budget are smaller.
BUDGET, CROWD = (80 * MIB, 20) if SANITIZED else (256 * MIB, 100)
SIZE = 8_000_000


def body_of(size):
    return b'{"text":"%s"}' % (b"a" * (size - 11))


def chunked(body):
    return b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body)


LARGE = body_of(SIZE)


def used(server):
    return server.metric("smithyd_memory_bytes")


class BudgetTest(ServingTest):
    @contextmanager
    def bounded(self, *flags):
        """A server that must keep its bound, and hold nothing once its clients have gone."""
        with serve("burden", "--workers", "2", "--max-memory", BUDGET, *flags,
                   admin=True) as server:
            with ExitStack() as stack:
                yield server, stack
            wait_until(lambda: used(server) == 0, "the memory to come back")
            if not SANITIZED:
                self.assertLessEqual(memory_of(server, "VmHWM"), BUDGET + 64 * MIB)
                wait_until(lambda: memory_of(server, "RssAnon") < 24 * MIB, "the process to shrink")

    def crowd(self, server, stack, count):
        connections = [stack.enter_context(server.connect(timeout=60)) for _ in range(count)]
        for connection in connections:
            stack.callback(lambda each=connection: each.socket.fileno() < 0 or reset(each))
        return connections

    def assert_short_of_memory(self, response):
        self.assert_refused(response, 503, "max-memory")
        self.assertEqual([value for name, value in response.header_list
                          if name == spelled("Retry-After")], ["1"])

    def assert_small_ones_are_served(self, server):
        for target in ("/loop", "/pool"):
            with server.connect() as connection:
                connection.send_request("POST", target, headers={
                    **JSON, "Content-Length": 100, "Expect": "100-continue"})
                self.assertEqual(connection.response().status, 100)
                connection.send(body_of(100))
                self.assertEqual(connection.response().body, body_of(100))
        self.assertEqual(server.request("POST", "/upload", b"small").json(), {"number": 5})

    def stall_uploads(self, server, stack, size, count):
        """Each client sends all but the last 10 bytes, as far as the server takes them."""
        start = format_request("POST", "/loop", body_of(size), JSON)[:-10]
        connections = self.crowd(server, stack, count)
        with ThreadPoolExecutor(50) as clients:
            list(clients.map(lambda each: send_until_stalled(each, start, len(start)), connections))
        return connections

    def test_uploads_that_stall_hold_up_only_large_requests(self):
        with self.bounded("--handler-timeout", "2s") as (server, stack):
            self.stall_uploads(server, stack, SIZE, CROWD)
            self.assert_small_ones_are_served(server)

            # Those that waited get 503, and what they had is free for more that stall.
            def is_full():
                with server.connect() as connection:
                    start = format_request("POST", "/loop", LARGE, JSON)[:-10]
                    connection.send(start)
                    if not connection.is_readable(0.1):
                        stack.enter_context(connection.socket.dup())
                        return False
                    self.assert_short_of_memory(connection.response())
                    return True
            wait_until(is_full)
            self.assert_small_ones_are_served(server)
            body = body_of(200_000)
            self.assertEqual(server.request("POST", "/loop", body, JSON).status, 200)
            self.assertEqual(server.request("POST", "/loop", chunked(body), CHUNKED).status, 200)

    def test_a_large_request_waits_for_memory_and_is_then_served(self):
        with self.bounded() as (server, stack), ThreadPoolExecutor() as client:
            stalled = self.stall_uploads(server, stack, SIZE, CROWD)
            answer = client.submit(server.request, "POST", "/loop", LARGE, JSON)
            self.assert_small_ones_are_served(server)
            for connection in stalled:
                reset(connection)
            self.assertTrue(answer.result().body == LARGE)

    def test_announcing_a_length_reserves_nothing(self):
        with self.bounded() as (server, stack):
            for connection in self.crowd(server, stack, 200):
                connection.send_request("POST", "/loop", b"{", {**JSON, "Content-Length": SIZE})
            self.assertTrue(server.request("POST", "/loop", LARGE, JSON).body == LARGE)
            wait_until(lambda: used(server) < 8 * MIB)

    def assert_all_are_served(self, count, target, body, headers, answer, *flags):
        request = format_request("POST", target, body, headers)

        def is_served(connection):
            connection.send(request)
            response = connection.response()
            return response.body == answer or response

        with self.bounded(*flags) as (server, stack), ThreadPoolExecutor(count) as clients:
            self.assertEqual(set(clients.map(is_served, self.crowd(server, stack, count))), {True})

    def test_honest_uploads_at_once_are_all_served(self):
        for target in ("/loop", "/pool?sleep=20"):
            with self.subTest(target):
                self.assert_all_are_served(CROWD, target, LARGE, JSON, LARGE)

    def test_honest_chunked_uploads_at_once_are_all_served(self):
        self.assert_all_are_served(CROWD, "/loop", chunked(LARGE), CHUNKED, LARGE)

    def test_many_middling_uploads_at_once_are_all_served(self):
        body = body_of(900_000)
        self.assert_all_are_served(4 * CROWD, "/pool?sleep=5", body, JSON, body)

    def assert_no_deadlock(self, count):
        request = format_request("POST", "/loop", b"{}".ljust(1_000_000), JSON)

        def status(connection):
            connection.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 65536)
            connection.send(request)
            return connection.response().status

        with self.bounded("--max-memory", "80m") as (server, stack):
            connections = self.crowd(server, stack, count)
            with ThreadPoolExecutor(len(connections)) as clients:
                self.assertEqual(set(clients.map(status, connections)), {200})

    @http1_only("in HTTP/2 each that waits holds its first window, and fewer may wait")
    def test_a_crowd_far_past_the_budget_does_not_deadlock(self):
        self.assert_no_deadlock(5 * CROWD)

    def test_a_crowd_past_the_budget_does_not_deadlock(self):
        self.assert_no_deadlock(2 * CROWD)

    def test_deferred_calls_wait_for_memory_too(self):
        target = f"/loop?pad={SIZE}&how=timer"
        with self.bounded() as (server, stack), ThreadPoolExecutor(CROWD) as clients:
            self.assertEqual(server.request("POST", target).status, 200)
            connections = self.crowd(server, stack, CROWD // 2)
            for connection in connections:
                connection.send_request("POST", target)
            wait_until(lambda: used(server) > BUDGET / 2)
            self.assertEqual(set(clients.map(lambda each: each.response().status, connections)),
                             {200})

    def test_one_odd_request_does_not_make_slow_calls_hoard_memory(self):
        with self.bounded() as (server, stack):
            odd = server.request("POST", f"/pool?pad={SIZE}", body_of(300_000), JSON)
            self.assertEqual(odd.status, 200)
            for connection in self.crowd(server, stack, 8):
                connection.send_request("POST", "/pool?sleep=3000", body_of(MIB), JSON)
            server.wait_for_log("sleeping", 8)
            wait_until(lambda: used(server) < 48 * MIB)
            self.assertEqual(
                server.metric('smithyd_requests_total{operation="InPool",status="200"}'), 1)

    def hold_answers(self, server, stack, request, count):
        """Clients that read only the head. Returns how many answers wait for them."""
        def status(connection):
            connection.send(request)
            head = connection.read_head()
            if head.status != 200:
                head.body = connection.read(int(head.headers["content-length"]))
                self.assert_short_of_memory(head)
            return head.status

        with ThreadPoolExecutor(count) as clients:
            return list(clients.map(status, self.crowd(server, stack, count))).count(200)

    def test_answers_that_are_not_read_hold_up_only_large_requests(self):
        for target, body, headers in [
                ("/loop", LARGE, JSON), (f"/loop?pad={SIZE}", b"", {}),
                (f"/pool?pad={SIZE}", b"", {}),
                ("/pool", gzip.compress(LARGE), {**JSON, "Content-Encoding": "gzip"})]:
            with self.subTest(target), self.bounded("--handler-timeout", "6s") as (server, stack):
                request = format_request("POST", target, body, headers)
                self.assertIn(self.hold_answers(server, stack, request, 60), range(1, 40))
                self.assert_small_ones_are_served(server)

    def test_an_answer_that_waits_keeps_only_its_own_bytes(self):
        with self.bounded() as (server, stack):
            request = format_request("POST", "/loop", LARGE, JSON)
            for _ in range(4):
                self.assertEqual(self.hold_answers(server, stack, request, 1), 1)
            wait_until(lambda: used(server) < 4 * (SIZE + 200_000))

    def test_a_call_waits_for_the_memory_that_the_last_of_its_operation_took(self):
        with self.bounded() as (server, stack), ThreadPoolExecutor() as client:
            request = format_request("POST", f"/loop?pad={SIZE}&sleep=1")
            holders = ExitStack()
            while used(server) < BUDGET - 2 * SIZE:
                self.assertEqual(self.hold_answers(server, holders, request, 1), 1)
            answer = client.submit(server.request, "POST", f"/loop?pad={SIZE}")
            self.assertEqual(server.request("POST", "/pool").status, 200)
            holders.close()
            self.assertEqual(len(answer.result().json()["text"]), SIZE)

    def test_what_a_pattern_takes_for_backtracking_counts_too(self):
        body = {"words": "a " * 1_000_000}
        with self.bounded() as (server, _), ThreadPoolExecutor(16) as clients:
            statuses = set(clients.map(
                lambda _: server.request("POST", "/pool", json=body).status, range(16)))
            self.assertLessEqual(statuses, {200, 503})
            self.assertEqual(server.request("POST", "/pool", json=body).status, 200)
        with serve("burden", "--max-memory", "1", "--max-body-size", "2m",
                   "--max-request-memory", "4m") as server:
            self.assert_short_of_memory(server.request("POST", "/pool", json=body))

    def test_small_requests_that_stall_leave_room_for_tiny_ones(self):
        with self.bounded("--max-memory", "2m", "--max-body-size", "256k",
                          "--max-request-memory", "1m",
                          "--handler-timeout", "4s") as (server, stack):
            connections = self.stall_uploads(server, stack, 90_000, 400)
            self.assert_small_ones_are_served(server)
            self.assertLess(used(server), 34 * MIB)
            refused = wait_until(lambda: [each for each in connections if each.is_readable(0)])
            self.assert_short_of_memory(refused[0].response())

    def test_streams_count_too(self):
        with self.bounded("--max-memory", "2m", "--max-body-size", "256k",
                          "--max-request-memory", "1m", "--handler-timeout", "1s",
                          "--workers", "1") as (server, stack):
            statuses = []
            for connection in self.crowd(server, stack, 100):
                connection.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
                if 503 not in statuses:
                    connection.send_request("GET", "/download")
                    statuses.append(connection.read_head().status)
            self.assertEqual(statuses[-2:], [200, 503])
            self.assert_small_ones_are_served(server)


class SettingTest(ServingTest):
    def limit_with(self, *flags):
        with serve("burden", *flags, admin=True) as server:
            return server.metric("smithyd_memory_limit_bytes") / MIB, server.log

    def test_it_is_never_less_than_one_request_may_use(self):
        limit, log = self.limit_with("--max-memory", "1m")
        self.assertEqual(limit, 80)
        self.assertRegex(log, "warning: max-memory is raised .* lower max-body-size")
        self.assertEqual(self.limit_with("--max-body-size", "1g")[0], 2112)

    def test_the_least_budget_serves_the_largest_request(self):
        body = body_of(8 * MIB)
        with serve("burden", "--max-memory", "1") as server:
            self.assertTrue(server.request("POST", "/loop", body, JSON).body == body)

    def test_a_given_limit_holds(self):
        limit, log = self.limit_with("--max-memory", "1g")
        self.assertEqual(limit, 1024)
        self.assertNotIn("max-memory", log)

    def test_an_answer_past_the_limit_gets_503_and_a_line_in_the_log(self):
        with serve("burden", "--max-memory", "80m") as server:
            self.assert_refused(server.request("POST", "/loop?pad=60000000"), 503, "max-memory")
            server.wait_for_log("error: OnLoop .*cannot send Result: .*max-memory")


if __name__ == "__main__":
    unittest.main()
