"""Workers, deferred calls, timers and the blocking pool."""

import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from harness import format_request, run, wait_until
from serving import ServingTest, flags_of, release, reset, serve


class WorkerTest(ServingTest):
    def test_connections_are_spread_evenly_and_each_worker_has_its_state(self):
        with serve("later", "--workers", "3", "--blocking-threads", "1") as server:
            with ExitStack() as stack:
                connections = [stack.enter_context(server.connect()) for _ in range(12)]
                answers = [each.request("POST", "/run/now").json() for each in connections]
        self.assertEqual(sorted((answer["worker"], answer["count"]) for answer in answers),
                         [(worker, count) for worker in range(3) for count in range(1, 5)])
        for worker, calls in enumerate([4, 4, 4, 0]):
            self.assertIn(f"worker {worker} stops after {calls} calls", server.log)

    def test_a_worker_that_cannot_start_fails_the_start_and_stops_the_others(self):
        for failing in (1, 3):
            with self.subTest(failing):
                result = run(*flags_of("later"), "--listen", "127.0.0.1:0", "--workers", "2",
                             "--set", f"failing={failing}")
                self.assertEqual(result.returncode, 1)
                self.assertIn(f"its start-up of worker {failing} failed", result.stderr)
                self.assertEqual(result.stderr.count("stops after 0 calls"), failing)

    def test_a_worker_says_why_it_cannot_start_whatever_it_returns(self):
        for how, stopped in (("1 aloud", 1), ("1 aloud unchecked", 2)):
            with self.subTest(how):
                result = run(*flags_of("later"), "--listen", "127.0.0.1:0", "--workers", "2",
                             "--set", f"failing={how}")
                self.assertEqual(result.returncode, 1)
                self.assertIn("its start-up of worker 1 failed: no socket for 1", result.stderr)
                self.assertEqual(result.stderr.count("stops after 0 calls"), stopped)

    def test_what_is_set_up_after_the_start_is_logged_and_changes_nothing(self):
        with serve("later") as server:
            self.assertEqual(server.request("POST", "/run/set-up").json()["count"], 0)
            self.assertTrue(server.request("POST", "/run/now").json()["hasLoop"])
        self.assertEqual(server.log.count("can be set up only in smithyd_plugin_init"), 2)
        self.assertIn("error: failing late", server.log)


class DeferTest(ServingTest):
    plugin = "later"
    flags = ("--blocking-threads", "2", "--max-request-memory", "1m")

    def test_any_thread_may_reply_even_before_the_handler_returns(self):
        for target in ["/run/thread", "/run/early", "/block/thread", "/block/early"]:
            with self.subTest(target):
                self.assertEqual(self.server.request("POST", target + "?name=x").json(),
                                 {"name": "x", "worker": 0, "hasLoop": True, "count": 0})

    def test_a_deferred_call_does_not_hold_up_its_worker(self):
        with self.server.connect() as connection:
            connection.send_request("POST", "/run/park?name=patient")
            self.server.wait_for_log("waiting for patient")
            release(self.server, "patient")
            self.assertEqual(connection.response().json()["name"], "patient")
        self.server.wait_for_log("(?s)patient is there.*ended patient")

    def test_a_reply_is_safe_after_the_client_has_gone(self):
        for target, name in [("/run/park", "deferred"), ("/block/wait", "blocked")]:
            with self.subTest(target):
                connection = self.server.connect()
                connection.send_request("POST", f"{target}?name={name}")
                self.server.wait_for_log(f"waiting for {name}")
                reset(connection)
                # The one worker has seen the reset once it has answered a later request.
                self.server.request("POST", "/run/now")
                self.assertNotIn(f"ended {name}", self.server.log)
                release(self.server, name)
                self.server.wait_for_log(f"(?s){name} is gone.*ended {name}")

    def test_a_handler_learns_that_its_client_has_gone(self):
        for count, leave in enumerate([reset, lambda connection: connection.close()], 1):
            connection = self.server.connect()
            connection.send_request("POST", f"/run/gone?name=leaver{count}")
            self.server.wait_for_log("watching", count)
            self.assertNotIn(f"leaver{count}", self.server.log)
            leave(connection)
            self.server.wait_for_log(f"(?s)too late for leaver{count}.*ended leaver{count}")

    def test_a_timer_runs_after_its_delay_and_not_after_the_answer(self):
        began = time.monotonic()
        self.assertEqual(self.server.request("POST", "/run/timer?name=a").status, 200)
        self.assertGreater(time.monotonic() - began, 0.06)
        self.server.request("POST", "/run/timer?name=b")
        self.assertIn("first timer for a", self.server.log)
        self.assertNotIn("second timer", self.server.log)

    def test_timers_do_not_use_up_the_memory_of_a_long_call(self):
        self.assertEqual(self.server.request("POST", "/run/timers").json()["count"], 20000)

    def test_a_worker_ticks_until_it_says_stop(self):
        wait_until(lambda: self.server.request("POST", "/run/ticks").json()["count"] >= 3)
        self.server.request("POST", "/run/timer")
        self.assertEqual(self.server.request("POST", "/run/ticks").json()["count"], 3)

    def test_a_library_may_use_the_event_base(self):
        self.assertEqual(self.server.request("POST", "/run/event?name=e").json()["name"], "e")

    def test_a_blocking_handler_runs_in_the_pool(self):
        answer = self.server.request("POST", "/block/now").json()
        self.assertIn((answer["worker"], answer["hasLoop"]), [(1, False), (2, False)])

    def test_a_timer_in_the_pool_is_a_loud_mistake(self):
        self.assert_refused(self.server.request("POST", "/block/timer"), 500)
        self.server.wait_for_log("smithyd_call_after works only on the thread of the call's event")

    def test_pipelined_answers_keep_their_order(self):
        targets = ["/run/timer", "/run/now", "/block/now", "/run/thread", "/run/now", "/run/event"]
        with self.server.connect() as connection:
            connection.send(b"".join(format_request("POST", f"{target}?name={index}")
                                     for index, target in enumerate(targets)))
            self.assertEqual([connection.response().json()["name"] for _ in targets],
                             list("012345"))


class OverloadTest(ServingTest):
    def test_a_full_queue_gives_503_with_retry_after(self):
        with serve("later", "--blocking-threads", "1", "--blocking-queue", "1",
                   admin=True) as server, server.connect() as running, server.connect() as queued:
            running.send_request("POST", "/block/wait?name=slow")
            server.wait_for_log("waiting for slow")
            queued.send_request("POST", "/block/now")
            wait_until(lambda: "\nsmithyd_blocking_queue_length 1\n"
                       in server.admin_request("GET", "/metrics").text)
            response = server.request("POST", "/block/now")
            self.assert_refused(response, 503, "blocking-queue")
            self.assertEqual(response.headers["retry-after"], "1")
            release(server, "slow")
            self.assertEqual([running.response().status, queued.response().status], [200, 200])
            self.assertEqual(server.request("POST", "/block/now").status, 200)

    def test_a_call_that_is_not_answered_gives_504_and_its_late_reply_is_dropped(self):
        with serve("later", "--handler-timeout", "200ms") as server, server.connect() as connection:
            self.assert_refused(connection.request("POST", "/run/park?name=late"),
                                504, "handler-timeout")
            server.wait_for_log(r"error: Run \[\w+\]: .*handler-timeout")
            release(server, "late")
            server.wait_for_log("(?s)late is gone.*ended late")
            self.assertEqual(connection.request("POST", "/run/now?name=b").json()["name"], "b")

    def test_work_that_waited_past_its_504_is_not_done(self):
        with serve("later", "--handler-timeout", "700ms", "--blocking-threads", "1") as server:
            self.assert_refused(server.request("POST", "/block/wait?name=slow"), 504)
            server.wait_for_log("waiting for slow")
            self.assert_refused(server.request("POST", "/block/now?name=queued"), 504)
            release(server, "slow")
        self.assertIn("ended slow", server.log)
        self.assertNotIn("ended queued", server.log)

    def test_many_clients_each_get_their_own_answers(self):
        targets = ["/run/now", "/run/thread", "/block/now", "/block/thread", "/run/event"]

        def client(number):
            for turn in range(25):
                name, target = f"{number}-{turn}", targets[turn % len(targets)]
                with server.connect() as connection:
                    connection.send_request("POST", f"{target}?name={name}")
                    if (number + turn) % 4 == 0:
                        reset(connection)
                    else:
                        self.assertEqual(connection.response().json()["name"], name)

        with serve("later", "--workers", "3", "--blocking-threads", "3") as server:
            with ThreadPoolExecutor(8) as clients:
                list(clients.map(client, range(8)))
        self.assertNotIn("error", server.log)


if __name__ == "__main__":
    unittest.main()
