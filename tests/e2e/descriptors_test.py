"""A low limit on descriptors turns clients away, and leaves the admin port and handlers room."""

import re
import resource
import subprocess
import unittest
from contextlib import ExitStack

from harness import BUILD, PATIENCE, ROOT, Connection, Server, environment, wait_until
from serving import ServingTest, flags_of

LOWERED = r"warning: max-connections is lowered from 16384 to (\d+): the limit on descriptors is "


def limit_to(count):
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (count, count))


def serve(limit, *flags, **options):
    return Server(*flags_of("greedy"), "--workers", "1", "--head-timeout", "5m", *flags,
                  admin=True, preexec_fn=limit_to(limit), **options)


def hoard(connection, count):
    return connection.request("POST", f"/hoard/{count}").json()["held"]


class DescriptorsTest(ServingTest):
    def check_crowd(self, server, limit, files):
        """Returns the number of connections that fit."""
        fit = int(server.wait_for_log(LOWERED + f"{limit},").group(1))
        with ExitStack() as stack:
            crowd = [stack.enter_context(server.connect()) for _ in range(limit + 44)]
            for connection in crowd[fit:]:
                self.assert_refused(connection.response(), 503, "max-connections")
            self.assert_refused(server.request("POST", "/say/0"), 503, "max-connections")
            self.assertEqual(server.admin_request("GET", "/healthz").status, 200)
            self.assertEqual(server.metric("smithyd_connections_refused_total"),
                             len(crowd) - fit + 1)
            for connection in crowd[:fit]:
                self.assertEqual(hoard(connection, files), files)
            hoard(crowd[0], 0)
        wait_until(lambda: server.request("POST", "/say/0").status == 200)
        self.assertNotIn("cannot accept", server.log)
        return fit

    def test_a_crowd_past_the_limit_gets_503(self):
        for flags in ([], ["--no-supervisor"]):
            with self.subTest(flags), serve(256, *flags) as server:
                self.assertGreater(self.check_crowd(server, 256, files=24), 160)

    def test_a_small_limit_leaves_half_for_clients(self):
        with serve(64) as server:
            self.assertGreaterEqual(self.check_crowd(server, 64, files=4), 32)

    def test_what_a_plugin_opens_as_it_starts_is_counted(self):
        with serve(256, env={"SMITHYD_PLUGIN_FILES": 150}) as server:
            self.assertLess(self.check_crowd(server, 256, files=8), 106)

    def test_a_setting_that_fits_is_left_alone(self):
        with serve(256, "--max-connections", "100") as server, ExitStack() as stack:
            crowd = [stack.enter_context(server.connect()) for _ in range(101)]
            self.assertEqual(crowd[99].request("POST", "/say/0").status, 200)
            self.assertEqual(crowd[100].response().status, 503)
        self.assertNotIn("lowered", server.log)

    def test_a_crowd_on_the_admin_port_leaves_clients_their_share(self):
        with serve(256) as server, ExitStack() as stack:
            fit = int(server.wait_for_log(LOWERED).group(1))
            probes = [stack.enter_context(Connection(server.admin_address)) for _ in range(200)]
            self.assertTrue(probes[-1].is_closed())
            crowd = [stack.enter_context(server.connect()) for _ in range(fit)]
            self.assertEqual(crowd[-1].request("POST", "/say/0").status, 200)

    def test_a_handler_that_takes_every_descriptor(self):
        with serve(256) as server, server.connect() as hoarder:
            self.assertLess(hoard(hoarder, 1000), 256)
            for _ in range(10):
                self.assertEqual(server.admin_request("GET", "/healthz").status, 200)
            with ExitStack() as stack:
                for connection in [stack.enter_context(server.connect()) for _ in range(20)]:
                    self.assert_refused(connection.response(), 503, "run out of descriptors")
            self.assertEqual(server.metric("smithyd_connections_refused_total"), 20)
            self.assertIn("cannot accept connections for now: Too many open files", server.log)
            hoard(hoarder, 0)
            self.assertEqual(server.request("POST", "/say/0").status, 200)

    def test_an_embedded_server_fits_too(self):
        command = [BUILD / "examples/embed/embed", ROOT / "examples/embed/model.json",
                   "127.0.0.1:0"]
        with subprocess.Popen(command, env=environment(), text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE, preexec_fn=limit_to(512)) as program:
            try:
                address = ("127.0.0.1", int(program.stdout.readline().rpartition(":")[2]))
                with ExitStack() as stack:
                    crowd = [stack.enter_context(Connection(address)) for _ in range(550)]
                    self.assert_refused(crowd[-1].response(), 503, "max-connections")
                    self.assertEqual(crowd[0].request("POST", "/total", json={}).status, 200)
            finally:
                program.terminate()
            log = program.communicate(timeout=PATIENCE)[1]
        self.assertEqual(program.returncode, 0, log)
        self.assertTrue(re.search(LOWERED + "512,", log), log)


if __name__ == "__main__":
    unittest.main()
