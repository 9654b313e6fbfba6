"""A client that openapi-typescript types is promised only the members that answers have."""

import json
import tempfile
import unittest
from pathlib import Path

from harness import Server, model_path, run
from scripts import run_script

DEFAULTS = {"tries": 3, "format": "text/csv", "width": 80, "shard": 1, "epoch": 2}
EXAMPLE = '@examples([{title: "Defaults", input: {}, output: {all: [{}]}}])\n'
CONFIGURE = "operation Configure {"


class TypesTest(unittest.TestCase):
    maxDiff = None

    def faults(self, flags, statements):
        result = run("openapi", *flags)
        self.assertEqual(result.returncode, 0, result.stderr)
        faults = run_script("types.mjs", document=json.loads(result.stdout), statements=statements)
        self.assertEqual(faults["types"], [])
        return faults["statements"]

    def test_the_members_that_are_promised_are_those_that_are_sent(self):
        with tempfile.TemporaryDirectory() as folder:
            model = Path(folder, "depot.smithy")
            model.write_text(
                Path(model_path("depot")).read_text().replace(CONFIGURE, EXAMPLE + CONFIGURE))
            for flags, sent in [([], {"width", "epoch"}), (["--explicit-defaults"], set(DEFAULTS)),
                                (["--protocol", "restJson1"], {"tries", "format", "width"})]:
                with self.subTest(flags=flags):
                    self.check_promises(["--model", model, *flags], sent)

    def check_promises(self, flags, sent):
        with Server(*flags, "--mock") as server:
            answer = json.loads(server.request("POST", "/configure", "{}", headers={
                "Content-Type": "application/json"}).body)
        self.assertEqual(answer, {"all": [{name: DEFAULTS[name] for name in sent}]})
        whole, *members = self.faults(flags, [
            f'const answer: Schemas["ConfigureOutput"] = {json.dumps(answer)};',
            *(f'const value: {{}} | null = ({{}} as Schemas["Settings"]).{name};'
              for name in DEFAULTS)])
        self.assertIsNone(whole)
        self.assertEqual({name for name, fault in zip(DEFAULTS, members) if not fault}, sent)

    def test_the_types_of_the_museum_compile(self):
        self.assertEqual(self.faults(["--model", model_path("museum")], [
            'const id: operations["GetExhibit"]["parameters"]["path"] = {id: "vase-1"};']), [None])
