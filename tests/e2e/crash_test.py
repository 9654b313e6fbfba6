"""A crash is logged with its operation, and the last good generation serves again."""

import os
import re
import resource
import signal
import time
import unittest
from pathlib import Path

from deployment import DeploymentTest, identity, is_running
from harness import PLUGIN_CFLAGS, SANITIZED, wait_until


class CrashTest(DeploymentTest):
    def server(self, *args, **options):
        return super().server(*args, crashes=True, **options)

    def crash(self, server, how="fault"):
        with self.assertRaises(ConnectionError):
            server.request("POST", f"/misbehave/{how}")

    def test_service_is_back_within_a_second(self):
        with self.server() as server:
            old = identity(server)["pid"]
            for _ in range(9):
                self.crash(server)
                crashed = time.monotonic()
                new = identity(server)["pid"]
                self.assertLess(time.monotonic() - crashed, 1)
                self.assertIn(f"process {old} crashed with SIGSEGV in operation Misbehave",
                              server.log)
                self.assertNotEqual(new, old)
                old = new

    def test_the_back_off_starts_at_nothing_and_is_capped(self):
        with self.server() as server:
            for _ in range(7):
                self.crash(server, "exit")
            identity(server)
        self.assertEqual(re.findall(r"restarting in (\d+) ms", server.log),
                         ["25", "50", "100", "200", "400", "400"])

    def test_each_kind_of_death_is_named(self):
        with self.server() as server:
            for how, words in [("abort", "SIGABRT in operation Misbehave"),
                               ("overflow", "SIGSEGV in operation Misbehave"),
                               ("exit", "exited with status 3")]:
                self.crash(server, how)
                server.wait_for_log(words)
            os.kill(identity(server)["pid"], signal.SIGKILL)
            server.wait_for_log("was killed")
            self.assertEqual(identity(server)["build"], 1)

    def test_a_restart_does_not_read_the_disk(self):
        with self.server() as server:
            for path in (self.config, self.model, self.plugin):
                path.write_text("nonsense")
            self.assertFalse(server.reload())
            self.crash(server)
            self.assertEqual(identity(server)["greeting"], "hello")

    def test_a_client_waits_while_the_start_up_fails(self):
        with self.server() as server:
            order = self.order("fail")
            self.crash(server, "exit")
            with server.connect() as connection:
                connection.send_request("GET", "/identity")
                server.wait_for_log("restart failed: .*ordered to fail")
                server.wait_for_log("restarting in 500 ms")
                order.unlink()
                self.assertEqual(connection.response().status, 200)

    def test_a_crash_during_a_reload(self):
        with self.server() as server:
            hold = self.order("hold")
            self.configure(greeting="new")
            server.signal(signal.SIGHUP)
            server.wait_for_log("holding")
            self.crash(server, "exit")
            server.wait_for_log("holding", 2)
            hold.unlink()
            server.wait_for_log("reloaded")
            wait_until(lambda: len(server.children()) == 1)
            self.assertEqual(identity(server)["greeting"], "new")

    @unittest.skipUnless("address" in str(PLUGIN_CFLAGS), "this build has no AddressSanitizer")
    def test_address_sanitizer_still_reports_the_place(self):
        with self.server() as server:
            self.crash(server)
            server.wait_for_log(r"SUMMARY: AddressSanitizer: SEGV .*lifecycle")

    @unittest.skipIf(SANITIZED, "a sanitizer reports the fault, and exits")
    def test_without_the_supervisor_the_signal_ends_the_process(self):
        with self.server("--no-supervisor") as server:
            self.crash(server)
            server.wait(-signal.SIGSEGV)
        self.assertIn("SIGSEGV in operation Misbehave", server.log)

    @unittest.skipIf(SANITIZED, "sanitizers turn core dumps off")
    def test_a_core_is_dumped(self):
        pattern = Path("/proc/sys/kernel/core_pattern").read_text()
        limit = resource.getrlimit(resource.RLIMIT_CORE)[1]
        if not pattern.startswith("core") or limit == 0:
            self.skipTest("cores do not go to the working folder here")
        with self.server(cwd=self.folder, preexec_fn=lambda: resource.setrlimit(
                resource.RLIMIT_CORE, (limit, limit))) as server:
            pid = identity(server)["pid"]
            self.crash(server)
            wait_until(lambda: not is_running(pid))
        self.assertEqual(len(list(self.folder.glob("core*"))), 1)
