"""Threads that never come back, and what the probes, the supervisor and systemd make of them."""

import ctypes
import os
import select
import signal
import socket
import time
import unittest
from contextlib import ExitStack
from pathlib import Path

from harness import PATIENCE, Server, wait_until
from serving import ServingTest, flags_of, release, serve

FOREVER = 3_600_000
QUICK = ("--handler-timeout", "1s")
NOTICED = 2.5  # Seconds within which a silence is noticed under those flags.
PTRACE_SEIZE = 0x4206


def probes(server):
    return [server.admin_request("GET", path).status for path in ("/healthz", "/readyz")]


def supervised(*flags, **options):
    return Server(*flags_of("burden"), *QUICK, "--drain-timeout", "10m", *flags, admin=True,
                  **options)


def hang(server, stack, target):
    """Sends a call that sleeps, and returns its connection and its id once it does."""
    count = server.log.count("sleeping")
    connection = stack.enter_context(server.connect())
    connection.send_request("POST", target)
    return connection, server.wait_for_log(r"\[(\w+)\]: sleeping", count + 1)[1]


class ProbeTest(ServingTest):
    def test_a_stuck_loop_is_named_and_fails_the_probes_until_it_turns_again(self):
        with serve("later", *QUICK, "--workers", "2", admin=True) as server:
            with server.connect() as connection:
                self.assertEqual(probes(server), [200, 200])
                connection.send_request("POST", "/run/wait?name=hung")
                call = server.wait_for_log(r"\[(\w+)\]: waiting for hung")[1]
                server.wait_for_log(rf"error: worker 0 is stuck in Run \[{call}\]: its event loop")
                wait_until(lambda: probes(server) == [503, 503])
                self.assertEqual(server.admin_request("GET", "/healthz").text,
                                 "an event loop is stuck\n")
                with ExitStack() as stack:
                    for _ in range(5):
                        answer = stack.enter_context(server.connect()).request("POST", "/run/now")
                        self.assertEqual(answer.json()["worker"], 1)
                release(server, "hung")
                wait_until(lambda: probes(server) == [200, 200])
        self.assertEqual(server.log.count("is stuck"), 1)
        self.assertIn("info: worker 0 is running again", server.log)

    def test_a_pool_is_stuck_only_when_all_its_threads_are(self):
        with serve("later", *QUICK, "--blocking-threads", "2", admin=True) as server:
            self.assert_refused(server.request("POST", "/block/wait?name=hung"), 504)
            time.sleep(NOTICED - 1)
            self.assertEqual(probes(server), [200, 200])
            self.assert_refused(server.request("POST", "/block/wait?name=hung"), 504)
            wait_until(lambda: probes(server) == [503, 503])
            server.wait_for_log(r"worker [12] is stuck in Block \[\w+\]: every thread", 2)
            release(server, "hung")
            wait_until(lambda: probes(server) == [200, 200])

    def test_idle_threads_and_slow_uploads_are_not_stuck(self):
        with serve("burden", *QUICK, "--blocking-threads", "1") as server:
            with server.connect() as connection:
                connection.send_request("POST", "/upload", b"a", {"Content-Length": 2})
                time.sleep(NOTICED)
                connection.send("b")
                self.assertEqual(connection.response().json(), {"number": 2})
        self.assertNotIn("stuck", server.log)

    def test_a_loop_that_is_only_busy_is_not_stuck(self):
        with serve("burden", *QUICK) as server, server.connect() as connection:
            connection.send(b"POST /loop?sleep=100 HTTP/1.1\r\nHost: x\r\n\r\n" * 25)
            self.assertEqual({connection.response().status for _ in range(25)}, {200})
        self.assertNotIn("stuck", server.log)

    def test_with_no_handler_timeout_nothing_is_stuck(self):
        with serve("burden", "--handler-timeout", "0") as server:
            self.assertEqual(server.request("POST", "/loop?sleep=2000").status, 200)
        self.assertNotIn("stuck", server.log)

    def test_time_in_which_the_process_is_stopped_does_not_count(self):
        with serve("later", "--handler-timeout", "2s", "--workers", "2", admin=True) as server:
            with server.connect() as connection:
                connection.send_request("POST", "/run/wait?name=paused")
                server.wait_for_log("waiting for paused")
                server.signal(signal.SIGSTOP)
                time.sleep(3.5)
                server.signal(signal.SIGCONT)
                self.assertEqual(probes(server), [200, 200])
                release(server, "paused")
                self.assertEqual(connection.response().status, 200)
        self.assertNotIn("stuck", server.log)

    def test_time_under_a_debugger_does_not_count(self):
        libc = ctypes.CDLL(None, use_errno=True)
        with serve("burden", *QUICK) as server:
            if libc.ptrace(PTRACE_SEIZE, server.pid, None, None) != 0:
                self.skipTest(f"ptrace is not allowed: {os.strerror(ctypes.get_errno())}")
            status = server.request("POST", f"/loop?sleep={int(NOTICED * 1000)}").status
            log = server.log
            server.kill()
        self.assertEqual(status, 200)
        self.assertNotIn("stuck", log)


class ReplacementTest(ServingTest):
    def assert_replaced(self, server, old):
        new = int(server.wait_for_log(r"restarted; process (\d+) serves now")[1])
        self.assertIn(f"warning: process {old} is stuck, and is being replaced", server.log)
        self.assertEqual(server.request("POST", "/pool").status, 200)
        self.assertEqual(probes(server), [200, 200])
        return new

    def test_a_process_with_a_stuck_loop_is_replaced_and_its_other_workers_drain(self):
        for target in (f"/loop?sleep={FOREVER}", f"/loop?sleep={FOREVER}&how=timer"):
            with self.subTest(target), supervised("--workers", "2") as server, ExitStack() as stack:
                [old] = server.children()
                hung, call = hang(server, stack, target)
                healthy = stack.enter_context(server.connect())
                healthy.send_request("POST", "/upload", b"a", {"Content-Length": 2})
                new = self.assert_replaced(server, old)
                self.assertIn(f"is stuck in OnLoop [{call}]", server.log)
                healthy.send("b")
                self.assertEqual(healthy.response().json(), {"number": 2})
                healthy.close()
                self.assertTrue(hung.is_closed())
                wait_until(lambda: server.children() == [new])

    def test_a_process_with_a_stuck_pool_is_replaced(self):
        with supervised("--workers", "1", "--blocking-threads", "2") as server:
            [old] = server.children()
            with ExitStack() as stack:
                for connection, _ in [hang(server, stack, f"/pool?sleep={FOREVER}") for _ in "12"]:
                    self.assert_refused(connection.response(), 504)
            new = self.assert_replaced(server, old)
            wait_until(lambda: server.children() == [new])

    def test_a_stop_does_not_wait_for_a_stuck_loop(self):
        with ExitStack() as stack, serve("burden", *QUICK, "--drain-timeout", "10m") as server:
            hang(server, stack, f"/loop?sleep={FOREVER}")
        self.assertIn("a handler has not answered its call", server.log)


class WatchdogTest(ServingTest):
    def setUp(self):
        self.systemd = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(self.systemd.close)
        path = Path(self.folder(), "notify")
        self.systemd.bind(str(path))
        self.env = {"NOTIFY_SOCKET": path, "WATCHDOG_USEC": 300_000}

    def is_fed(self, within=PATIENCE):
        """Whether a new notice comes in time."""
        while select.select([self.systemd], [], [], 0)[0]:
            self.systemd.recv(100)
        while select.select([self.systemd], [], [], within)[0]:
            if self.systemd.recv(100) == b"WATCHDOG=1":
                return True
        return False

    def test_the_supervisor_feeds_it_while_it_replaces_a_stuck_process(self):
        with supervised("--workers", "1", env=self.env) as server, ExitStack() as stack:
            self.assertTrue(self.is_fed() and self.is_fed())
            hang(server, stack, f"/loop?sleep={FOREVER}")
            server.wait_for_log("is stuck in")
            self.assertTrue(self.is_fed())

    def test_with_no_supervisor_it_starves_while_a_thread_is_stuck(self):
        with serve("later", *QUICK, "--workers", "2", admin=True, env=self.env) as server:
            with server.connect() as connection:
                self.assertTrue(self.is_fed())
                connection.send_request("POST", "/run/wait?name=hung")
                wait_until(lambda: probes(server) == [503, 503])
                self.assertFalse(self.is_fed(0.7) and self.is_fed(0.7))
                release(server, "hung")
                self.assertTrue(self.is_fed())

    def test_the_watchdog_of_another_process_is_left_alone(self):
        with supervised(env={**self.env, "WATCHDOG_PID": os.getpid()}):
            self.assertFalse(self.is_fed(0.5))


if __name__ == "__main__":
    unittest.main()
