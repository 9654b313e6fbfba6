"""to_json, from_json and keep, and the frozen sample of stored JSON."""

import json
import unittest

from desk import act, serve_desk
from harness import ROOT, Server, build_plugin, run
from serving import ServingTest, flags_of

FROZEN = ROOT / "tests/abi/stored-json-1"
SAMPLE = (FROZEN / "sample.json").read_bytes().strip()
STRICTEST = ["--reject-nul", "--reject-unknown-members", "--max-depth", "1", "--max-arity", "1"]


class FormatTest(ServingTest):
    def shelf(self, *flags, old="", new=""):
        model = self.folder() / "model.smithy"
        text = (FROZEN / "model.smithy").read_text()
        self.assertIn(old, text)
        model.write_text(text.replace(old, new, 1))
        return Server("--model", model, "--plugin", build_plugin("shelf"), *flags)

    def reload(self, server, text=SAMPLE):
        return server.request("POST", "/put", text, {"X-Shape": "Everything"})

    def test_the_sample_is_what_is_written_under_any_setting(self):
        for flags in ([], ["--explicit-defaults", "--compat", "smithy4s"]):
            with self.subTest(flags), self.shelf(*flags) as server:
                response = server.request("POST", "/put", (FROZEN / "request.json").read_bytes(),
                                          {"X-Bound": "header"})
                self.assertEqual(response.body, SAMPLE)

    def test_the_sample_loads_whole_under_any_setting(self):
        for flags in ([], STRICTEST):
            with self.subTest(flags), self.shelf(*flags) as server:
                self.assertEqual(self.reload(server).body, SAMPLE)

    def test_the_protocol_makes_no_difference(self):
        with self.shelf() as server:
            rest = server.request("POST", "/put", json={
                "when": "1970-01-01T00:00:01.5Z", "on the wire": "a", "untagged": 1})
            rpc = server.request(
                "POST", "/", json={"when": 1.5, "renamed": "a", "untagged": {"number": 1}},
                headers={"X-Amz-Target": "Stored.Put",
                         "Content-Type": "application/x-amz-json-1.1"})
        self.assertEqual((rest.status, rest.body), (200, rpc.body))

    def test_the_sample_loads_after_the_model_has_changed(self):
        changes = [("    flag: Boolean\n", "    added: String\n    flag: Boolean\n", b"", b""),
                   ("    flag: Boolean\n", "    a: Long = 3\n    flag: Boolean\n",
                    b'{"flag"', b'{"a":3,"flag"'),
                   ("    tiny: Byte\n", "", b'"tiny":-128,', b""),
                   ("    open: Open\n", "", b'"open":{"known":"k","others":{"new":[true]}},', b""),
                   ("Integer = 7", "Integer = 70", b"", b""),
                   ('HEARTS = "hearts"', 'CLUBS = "clubs"\n    HEARTS = "hearts"', b"", b""),
                   ("    nothing: Unit\n", "    first: Long\n    nothing: Unit\n", b"", b""),
                   ("@alloy#untagged\n", "", b"", b""),
                   ("on the wire", "another name", b"", b"")]
        for old, new, before, after in changes:
            with self.subTest(new or old), self.shelf(old=old, new=new) as server:
                self.assertIn(before, SAMPLE)
                self.assertEqual(self.reload(server).body, SAMPLE.replace(before, after, 1))

    def test_order_and_spacing_do_not_matter(self):
        ordinary = {"flag": True, "text": "é", "defaulted": 1, "hidden": 2, "gaps": [None]}
        text = json.dumps(ordinary, sort_keys=True, indent=1).replace("\n", "\r\n")
        with self.shelf() as server:
            self.assertEqual(self.reload(server, "\ufeff" + text).json(), ordinary)


class TypedTest(ServingTest):
    plugin = "desk"
    flags = ("--check-memory", "--set", 'seed={"title": "first", "tags": ["a-b"]}')

    def test_a_value_is_stored_and_loaded(self):
        ticket = {"title": "é", "stars": 0, "tags": []}
        text = act(self.server, "store", ticket=ticket).json()["text"]
        self.assertEqual(text, '{"title":"é","stars":0,"tags":[]}')
        for how in ("load", "load-on-thread"):
            self.assertEqual(act(self.server, how, text=text).json(),
                             {"ticket": ticket, "text": "", "rows": []})

    def test_a_list_is_a_value_with_its_own_constraints(self):
        self.assertEqual(act(self.server, "list", text='[ "a" ]').json()["text"], '["a"]')
        self.assertEqual(act(self.server, "list", text='["a", "a"]').json(), {"rows": []})

    def test_text_that_does_not_fit_gives_its_reason_and_spoils_nothing(self):
        for text, reason in [
                ('{"stars": 6, "tags": ["A"]}', "'/stars' .*; .*'/tags/0' .*; .*'/title' .*null"),
                ('{"title": 1}', "^cannot read Ticket: at '/title': expected a string$"),
                ("{", "malformed JSON"), (None, "the text is absent")]:
            for how in ("load", "load-on-thread"):
                response = act(self.server, how, text=text)
                self.assertEqual((response.status, response.json().keys()), (200, {"text", "rows"}))
                self.assertRegex(response.json()["text"], reason)

    def test_null_is_the_absent_string(self):
        self.assertEqual(act(self.server, "store").json(), {"rows": []})

    def test_a_value_kept_at_start_up_is_an_answer(self):
        for _ in range(2):
            self.assertEqual(act(self.server, "seed").json()["ticket"],
                             {"title": "first", "tags": ["a-b"]})

    def test_a_value_that_cannot_be_written_spoils_the_call(self):
        self.assertEqual(act(self.server, "store-incomplete").status, 500)
        self.server.wait_for_log("cannot write Ticket: at '/title': a required member is not set")

    def test_releasing_what_was_not_kept_is_logged(self):
        self.assertEqual(act(self.server, "release-wrongly").status, 200)
        self.server.wait_for_log("smithyd_release was given what no `keep` function returned")

    def test_a_bad_seed_fails_the_start_up_with_its_reason(self):
        result = run("check", *flags_of("desk"), "--set", 'seed={"title": ""}')
        self.assertEqual(result.returncode, 1)
        self.assertIn("cannot read Ticket: Value with length 0 at '/title'", result.stderr)

    def test_a_stale_header_is_refused_before_any_handler_is_registered(self):
        model = self.changed_model("desk", "stars: Integer", "stars: Long")
        result = run("check", "--model", model, "--plugin", build_plugin("desk"),
                     "--set", 'seed={"title": "a"}')
        self.assertEqual(result.returncode, 1)
        self.assertIn("tests.desk#Ticket has changed since the plugin's header", result.stderr)

    def test_stored_text_counts_toward_the_call_s_memory(self):
        with serve_desk("--max-request-memory", "300k") as server:
            text = json.dumps({"title": "a" * 200_000})
            self.assertEqual(act(server, "load", text=text).status, 500)
            server.wait_for_log("past max-request-memory")


if __name__ == "__main__":
    unittest.main()
