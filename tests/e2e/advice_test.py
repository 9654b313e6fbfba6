"""Warnings about a service, as a user meets them, and the manual's tables of traits."""

import json
import re

from harness import ROOT, Server, run
from serving import ServingTest

MODEL = """$version: "2"
namespace t
@aws.protocols#restJson1 %s service S { operations: [A] }
@http(method: "POST", uri: "/a") operation A {
    input := {
        @range(min: 5, max: 9) count: Integer = 200
    }
}
"""
EFFECTS = {"Honoured": "HONOURED", "Followed by the tools": "FOR_TOOLS",
           "Left to the handler": "FOR_HANDLER", "Not checked": "UNCHECKED",
           "Not spoken": "UNSPOKEN", "Unknown": "UNKNOWN", "No effect on the server": "NONE"}


def traits_in_manual():
    """Each (effect, namespace, name), where "*" stands for the rest of a namespace."""
    page = (ROOT / "man/smithyd-models.7").read_text()
    section = page.partition("\n.Sh TRAITS\n")[2].partition("\n.Sh ")[0]
    return sorted((EFFECTS[part.partition("\n")[0]], space, name)
                  for part in section.split("\n.Ss ")[1:]
                  for space, names in re.findall(r"\.It Li (\S+)\n([^.]+)", part)
                  for name in (["*"] if names.startswith("Every ") else re.findall(r"\w+", names)))


def traits_in_code():
    code = (ROOT / "src/model/trait_effect.c").read_text()
    return sorted((effect, space, name)
                  for effect, space, names in re.findall(r'{EFFECT_(\w+),\s*"(.*?)",([^}]+)}', code)
                  for name in re.findall(r"[\w*]+", names.replace("NULL", "*")))


class AdviceTest(ServingTest):
    def write(self, text, name="m.smithy"):
        path = self.folder() / name
        path.write_text(text)
        return path

    def test_check_prints_the_warnings_and_succeeds(self):
        model = self.write(MODEL % "@acme#token")
        result = run("check", "--model", model)
        self.assertEqual(result.returncode, 0)
        first, second = result.stderr.splitlines()
        self.assertIn(f"warning: {model}:3:", first)
        self.assertIn("acme#token has no definition", first)
        self.assertIn(f"warning: {model}:6:32: t#AInput$count: its default breaks", second)

    def test_a_server_warns_once_and_serves(self):
        with Server("--model", self.write(MODEL % ""), "--mock") as server:
            self.assertEqual(server.request("POST", "/a").status, 200)
            self.assertEqual(server.log.count("its default breaks a constraint"), 1)

    def test_a_scheme_from_the_wrong_namespace_is_not_served(self):
        model = self.write(MODEL % '@aws.protocols#sigv4(name: "a")')
        for command in (["check"], ["--mock", "--listen", "127.0.0.1:0"]):
            result = run(*command, "--model", model)
            self.assertEqual(result.returncode, 1)
            self.assertIn("write aws.auth#sigv4", result.stderr)

    def check_json(self, service_traits, operation_traits):
        shapes = {"t#S": {"type": "service", "operations": [{"target": "t#A"}],
                          "traits": {"aws.protocols#awsJson1_0": {}, **service_traits}},
                  "t#A": {"type": "operation", "traits": operation_traits}}
        text = json.dumps({"smithy": "2.0", "shapes": shapes})
        return run("check", "--model", self.write(text, "m.json"))

    def test_a_scheme_in_the_wrong_case_is_refused_in_json_too(self):
        result = self.check_json({"aws.auth#sigV4": {"name": "a"}}, {})
        self.assertEqual(result.returncode, 1)
        self.assertIn("write aws.auth#sigv4", result.stderr)

    def test_a_misspelt_trait_is_reported_once(self):
        result = self.check_json({}, {"smithy.api#raedonly": {}})
        self.assertEqual(len(result.stderr.splitlines()), 1, result.stderr)
        self.assertIn("did you mean smithy.api#readonly?", result.stderr)

    def test_the_manual_has_the_table_of_the_code(self):
        rows = traits_in_manual()
        self.assertEqual(rows, traits_in_code())
        self.assertEqual({effect for effect, _, _ in rows}, set(EFFECTS.values()))
        self.assertEqual(len({row[1:] for row in rows}), len(rows))

    def test_what_the_manual_says_of_warnings_is_so(self):
        for effect, space, name in traits_in_manual():
            trait = f"{space}#{name.replace('*', 'somethingNew')}"
            with self.subTest(trait):
                if effect == "UNSPOKEN":
                    self.assertIn(f"its protocol {trait}", self.check_json({trait: {}}, {}).stderr)
                elif effect == "UNKNOWN" or (effect == "UNCHECKED" and space != "alloy"):
                    self.assertRegex(self.check_json({}, {trait: {}}).stderr,
                                     f"warning: .* does not (check|know the trait) {trait}")
                elif name == "*":
                    self.assertEqual(self.check_json({trait: {}}, {trait: {}}).stderr, "")

    def test_the_examples_get_no_warning_about_their_models(self):
        models = sorted(ROOT.glob("examples/*/model.*"))
        self.assertTrue(models)
        for model in models:
            result = run("check", "--model", model)
            self.assertEqual(result.returncode, 0)
            self.assertNotIn(str(model), result.stderr)
