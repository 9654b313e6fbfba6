"""The mistakes that authors of handlers make most often are loud, and say what to do."""

import contextlib
import json
import shutil
import signal
import unittest

from desk import act, serve_desk
from harness import PLUGIN_CFLAGS, SANITIZED, SMITHYD, Server, run
from serving import ServingTest, flags_of

STALE = "SIGSEGV in operation Act: it used the memory of a call that has ended .* `keep`"
HAS_ASAN = any("address" in flag for flag in PLUGIN_CFLAGS)


@contextlib.contextmanager
def crashing(*flags, **options):
    server = serve_desk(*flags, crashes=True, **options).start()
    try:
        yield server
    finally:
        server.kill()


class EndedCallTest(unittest.TestCase):
    def read_cached(self, server, name, text="Ada's secret"):
        act(server, "cache", text=text, headers={"X-Note": "Ada's note"})
        for _ in range(20):
            act(server, "", text="another client's")
        with self.assertRaises(ConnectionError):
            act(server, "read-cached", name=name)
        server.wait_for_log(STALE)

    def test_input_from_a_body_or_a_header_cannot_be_read_later(self):
        for name, text in (("text", "short"), ("text", "long" * 100_000), ("note", "")):
            with self.subTest(name), crashing("--check-memory") as server:
                self.read_cached(server, name, text)

    @unittest.skipUnless(HAS_ASAN, "smithyd is not built with AddressSanitizer")
    def test_address_sanitizer_reports_it_with_no_setting(self):
        with crashing(program=("env", "-u", "SMITHYD_CHECK_MEMORY", SMITHYD)) as server:
            self.read_cached(server, "text")
            server.wait_for_log("ERROR: AddressSanitizer")

    @unittest.skipUnless(shutil.which("valgrind") and not SANITIZED, "valgrind cannot run it")
    def test_valgrind_reports_it_with_no_setting(self):
        with crashing(program=("valgrind", "-q", SMITHYD)) as server:
            self.read_cached(server, "text")
            self.assertIn("Invalid read of size", server.log)


class CrashLineTest(unittest.TestCase):
    def test_a_forgotten_set_blocking_is_named_and_the_call_is_in_keys(self):
        with crashing("--log-format", "json") as server:
            self.assertEqual(act(server, "pool-state", "/block").text, "7")
            with self.assertRaises(ConnectionError):
                act(server, "pool-state")
            if not HAS_ASAN:  # whose check for null pointers comes first
                entry = json.loads(server.wait_for_log(r"^.*crashed.*$")[0])
                self.assertRegex(entry["message"], "in operation Act; it was given NULL as the "
                                 "state of worker 0, an event loop, .*smithyd_handler_set_blocking")
                self.assertEqual((entry["operation"], len(entry["request_id"])), ("Act", 32))

    def test_a_hook_of_the_start_up_is_named(self):
        for place, words in [("init", "the start-up"), ("start", "the `start` of smithyd_service"),
                             ("tick", "a function of smithyd_worker_every")]:
            result = run(*flags_of("desk"), "--no-supervisor", "--listen", "127.0.0.1:0",
                         "--set", f"crash={place}")
            self.assertRegex(result.stderr, rf"crashed with SIGABRT in {words}.* \(\S+desk.so\)")

    def test_a_hook_of_a_call_is_named(self):
        for place, how, words in [("hook", "fail", "operation Act, in the refusal hook"),
                                  ("end", "", "a clean-up of smithyd_call_on_end"),
                                  ("post", "post", "a function of smithyd_worker_post")]:
            with crashing("--set", f"crash={place}", "--set", "hook=yes") as server:
                with contextlib.suppress(ConnectionError):
                    act(server, how)
                server.wait_for_log(f"crashed with SIGABRT in {words}")

    def test_a_hook_of_the_end_is_named(self):
        for place, words in [
                ("drain", "the drain hook"), ("clean-up", "the clean-up of the state"),
                ("stop", "the `stop` of .*; it was given NULL as the state of worker 0, an event "
                         "loop, for which `start` set none$")]:
            server = Server(*flags_of("desk"), "--workers", "1", "--set", f"crash={place}",
                            crashes=True).start()
            server.signal(signal.SIGTERM)
            server.wait(1)
            server.wait_for_log(f"crashed with SIGABRT in {words}")


class OutputTest(ServingTest):
    plugin = "desk"

    def test_a_required_list_with_no_rows_is_empty(self):
        self.assertEqual(act(self.server, "").json(), {"rows": []})

    def test_a_pointer_to_a_dead_variable_is_named_and_not_sent(self):
        for member in ("ticket", "text"):
            self.assertEqual(act(self.server, f"dead-{member}").status, 500)
            self.server.wait_for_log(f"cannot send Result: at '/{member}': it points at a variable "
                                     "of a function that has returned")


class InputTest(ServingTest):
    def test_both_settings_reach_the_wire(self):
        hidden, misspelt = {"title": "\0hidden"}, {"title": "a", "stras": 1}
        with serve_desk() as lenient, \
                serve_desk("--reject-nul", "--reject-unknown-members") as strict:
            self.assertEqual([act(lenient, "", ticket=each).status for each in (hidden, misspelt)],
                             [200, 200])
            self.assert_refused(act(strict, "", ticket=hidden), 400, "'/ticket/title': a string")
            self.assert_refused(act(strict, "", ticket=misspelt), 400, "'/ticket/stras': there is")


if __name__ == "__main__":
    unittest.main()
