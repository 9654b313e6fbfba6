"""Functions that other threads post to a worker, and the hook for when draining begins."""

import re
import signal
import unittest

from desk import act, serve_desk
from harness import Server
from serving import flags_of


class PostTest(unittest.TestCase):
    def test_posts_run_on_the_worker_in_order(self):
        with serve_desk() as server:
            self.assertEqual([act(server, "post").text for _ in range(2)], ["1000", "2000"])

    def test_a_thread_of_the_pool_takes_none(self):
        with serve_desk() as server:
            self.assertEqual([act(server, "post-here", path).text for path in ("/act", "/block")],
                             ["0", "1"])
            server.wait_for_log("smithyd_worker_post needs .* a worker with an event loop")

    def test_each_post_runs_or_fails_while_the_server_stops(self):
        with serve_desk() as server:
            act(server, "keep-posting")
        self.assertIn("a late post fails", server.log)
        ran, accepted = re.search(r"(\d+) of (\d+) posts have run", server.log).groups()
        self.assertEqual(ran, accepted)
        self.assertGreater(int(ran), 0)


class DrainTest(unittest.TestCase):
    def test_the_hook_ends_a_long_poll_on_a_reload_and_on_a_stop(self):
        with Server(*flags_of("desk"), "--workers", "3") as server:
            for count, number in enumerate((signal.SIGHUP, signal.SIGTERM), 1):
                with server.connect() as connection:
                    connection.send_request("POST", "/act", headers={"X-How": "poll"})
                    server.wait_for_log("polling", count)
                    server.signal(number)
                    response = connection.response()
                self.assertEqual((response.text, connection.is_last(response)), ("draining", True))
            server.wait()
        self.assertEqual(server.log.count("draining with its state"), 2)
        self.assertNotIn("error", server.log)


if __name__ == "__main__":
    unittest.main()
