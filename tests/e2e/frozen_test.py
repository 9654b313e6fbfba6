"""What was written and built for 0.1.0 still works. See tests/abi/README."""

import re
import struct
import subprocess
import tempfile
import time
import unittest
from datetime import datetime, timezone
from pathlib import Path

from harness import CC, ROOT, Server, compile_c, run

FROZEN = ROOT / "tests/abi/0.1.0"
MODEL = FROZEN / "model.smithy"
TOKEN = {"Authorization": "Bearer sesame"}

PLAIN = {"flag": True, "tiny": -8, "small": 16, "number": -32, "large": 2**53 + 1, "single": 0.5,
         "real": 1e100, "when": "1970-01-01T00:01:00.000000007Z", "level": 9}
SCALARS = {"flag": False, "tiny": 1, "small": 2, "number": 3, "large": 2**33, "single": 0.25,
           "real": -6.5, "when": "1970-01-01T00:00:07Z"}
NULLABLE = {**SCALARS, "text": "abc", "bytes": "aGk=", "suit": "spades", "names": [],
            "point": {"x": 1, "y": 9}}
PLAIN_WORDS = "plain 1 -8 16 -32 9007199254740993 0.5 1e+100 60.000000007 high"


def generate(folder):
    result = run("gen", "--model", MODEL, "--prefix", "frozen", "-o", folder / "frozen.h")
    assert result.returncode == 0, result.stderr
    return folder / "frozen.h"


def names_in(*paths):
    """The identifiers in C files, apart from comments and strings."""
    text = re.sub(r'(?s)/\*.*?\*/|"(?:\\.|[^"\\])*"', " ", "".join(map(Path.read_text, paths)))
    return set(re.findall(r"[A-Za-z_]\w*", text))


class Scenarios:
    """What the plugin does, whichever headers it was built with."""

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        plugin = cls.build(Path(scratch.name))
        cls.server = Server("--model", MODEL, "--plugin", plugin, "--set", "state=shared",
                            "--workers", "1", "--blocking-threads", "1").start()
        cls.addClassCleanup(cls.server.stop)

    def call(self, path, body=None):
        return self.server.request("POST", path, json=body, headers=TOKEN)

    def describe(self, **members):
        response = self.call("/describe", {"plain": PLAIN, **members})
        self.assertEqual(response.status, 200, response)
        return response.json()["words"].split("\n")

    def test_it_reads_every_kind_of_value(self):
        words = self.describe(
            plain={**PLAIN, "text": "é", "bytes": "aGk=", "whole": 2**70, "exact": 0.125,
                   "document": [[]], "suit": "hearts", "colour": "teal", "point": "5-6"},
            optional=SCALARS, nullable=NULLABLE, default=0, SSEKeyARNs="a", foo_bar="b", fooBar="c",
            collections={
                "names": ["p", "q"], "gaps": [None, 4],
                "choices": [{"nothing": {}}, {"number": 7}, {"point": {"x": 1, "y": 2}}],
                "places": {"away": {"x": 0, "y": 0}, "home": {"x": 3, "y": 4}},
                "scores": {"spades": None, "hearts": 1.5},
                "tree": {"label": "root", "child": {"label": "leaf"}}})
        self.assertEqual(words, [
            f"{PLAIN_WORDS} é hi {2**70} 0.125 [[]] hearts teal (5,6)",
            "optional 0 1 2 3 8589934592 0.25 -6.5 7",
            "nullable 0 1 2 3 8589934592 0.25 -6.5 7 3 2 2 0 9",
            "collections p q null 4 nothing #7 (1,2) home=(3,4) spades null hearts 1.5 /root /leaf",
            "names 0 a b c"])

    def test_it_tells_absent_from_null_and_gets_defaults(self):
        self.assertEqual(self.describe(optional={}, nullable={}), [
            f"{PLAIN_WORDS} -  - - - - -", "optional" + " -" * 8, "nullable" + " -" * 13,
            "names 7 - - -"])
        self.assertEqual(self.describe(nullable=dict.fromkeys(NULLABLE))[1],
                         "nullable" + " null" * 13)

    def test_it_writes_every_kind_of_value(self):
        began = int(time.time())
        built = self.call("/build").json()
        now = datetime.strptime(built["optional"].pop("when")[:19], "%Y-%m-%dT%H:%M:%S")
        self.assertTrue(began <= now.replace(tzinfo=timezone.utc).timestamp() <= time.time(), now)
        point = {"x": 3, "y": 4}
        self.assertEqual(built, {
            "plain": {"flag": True, "tiny": -128, "small": 32767, "number": -2**31,
                      "large": 2**63 - 1, "single": 1.5, "real": -0.1,
                      "when": "1970-01-02T00:00:00.000000005Z", "level": 0, "bytes": "aGk=",
                      "whole": 2**64, "exact": 0.25, "document": [{}], "suit": "hearts",
                      "colour": "red", "point": "3-4"},
            "optional": {"flag": False},
            "nullable": {"flag": None, "text": "t", "point": point},
            "collections": {"names": ["a\0b", ""], "gaps": [None, 0],
                            "choices": [{"nothing": {}}, {"number": 5}, {"point": point}],
                            "places": {}, "scores": {"spades": 0.5},
                            "tree": {"child": {"label": "leaf"}}},
            "default": 8})

    def test_it_raises(self):
        missing, down = self.call("/refuse/12"), self.call("/refuse/503")
        self.assertEqual((missing.status, missing.json()), (404, {"message": "no", "code": 12}))
        self.assertEqual((down.status, down.headers["x-error-type"]), (503, "Unavailable"))

    def test_it_defers_and_has_its_states(self):
        self.assertEqual(self.call("/later").json(),
                         {"caller": "owner", "state": "shared", "workerState": "loop"})

    def test_it_intercepts_at_each_stage_and_logs(self):
        stages = [value for name, value in self.call("/ping").header_list if name == "X-Stage"]
        self.assertEqual(stages, ["0 0", "1 0", "1 200"])
        self.server.wait_for_log(r"warning: Ping \S+ pinged")

    def test_it_authenticates(self):
        wrong = self.server.request("POST", "/ping", headers={"Authorization": "Bearer other"})
        self.assertEqual(wrong.status, 401)

    def test_it_streams(self):
        response = self.server.request("POST", "/shout", b"abc" * 9000,
                                       {**TOKEN, "amz-sdk-request": "attempt=1"})
        self.assertEqual(response.headers["transfer-encoding"], "chunked")
        self.assertEqual(response.body, b"ABC" * 9000)

    def test_it_reflects(self):
        self.assertEqual(self.call("/mirror", {"x": 1, "y": 2}).json(), {"x": 2, "y": 1})


needs_64_bits = unittest.skipUnless(struct.calcsize("P") == 8, "frozen.h asserts 64-bit layouts")


@needs_64_bits
class OldBinaryTest(Scenarios, unittest.TestCase):
    @staticmethod
    def build(folder):
        """The frozen headers come first, and are the only ones read."""
        compiler = [*CC, f"-I{FROZEN}/include"]
        plugin = compile_c(FROZEN / "plugin.c", folder / "plugin.so", "-shared", "-fPIC",
                           "-MMD", "-MF", folder / "read", compiler=compiler)
        assert f"{ROOT}/include/" not in (folder / "read").read_text()
        return plugin


@needs_64_bits
class OldGeneratedHeaderTest(Scenarios, unittest.TestCase):
    @staticmethod
    def build(folder):
        return compile_c(FROZEN / "plugin.c", folder / "plugin.so", "-shared", "-fPIC", "-Werror")


class OldSourceTest(Scenarios, unittest.TestCase):
    @staticmethod
    def build(folder):
        generate(folder)
        (folder / "plugin.c").write_bytes((FROZEN / "plugin.c").read_bytes())
        return compile_c(folder / "plugin.c", folder / "plugin.so", "-shared", "-fPIC", "-Werror")


class NamesTest(unittest.TestCase):
    def test_gen_still_declares_every_name(self):
        with tempfile.TemporaryDirectory() as folder:
            current = names_in(generate(Path(folder)))
        frozen = {name for name in names_in(FROZEN / "frozen.h")
                  if name.lower().startswith("frozen_") and not name.startswith("frozen_abi_")}
        self.assertIn("FROZEN_SUIT_UNSET", frozen)
        self.assertEqual(frozen - current, set())

    def test_the_public_headers_still_have_every_name(self):
        frozen = {name for name in names_in(*FROZEN.glob("include/smithyd/*.h"))
                  if name.lower().startswith("smithyd_") and not name.endswith("_")}
        self.assertIn("SMITHYD_SOME", frozen)
        self.assertEqual(frozen - names_in(*ROOT.glob("include/smithyd/*.h")), set())

    def test_every_function_and_constant_is_what_it_was(self):
        """A second declaration compiles only if its type is the same."""
        text = "".join(path.read_text() for path in FROZEN.glob("include/smithyd/*.h"))
        text = re.sub(r"(?s)/\*.*?\*/", "", text)
        functions = re.findall(r"(?m)^SMITHYD_API [^;]*;", text)
        constants = re.findall(r"SMITHYD_\w+", " ".join(re.findall(r"enum \w* ?\{[^}]*\}", text)))
        self.assertGreater(len(functions), 90)
        self.assertIn("SMITHYD_KIND_UNION", constants)
        program = "\n".join([
            "#include <stdio.h>", "#include <smithyd/smithyd.h>", "#include <smithyd/jansson.h>",
            *functions, "int main(void) {",
            *(f'printf("{name} %d\\n", {name});' for name in constants), "}"])
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "names.c")
            source.write_text(program)
            then, now = (subprocess.check_output(
                [compile_c(source, Path(folder, "names"), compiler=[*CC, *flags])], text=True)
                for flags in ([f"-I{FROZEN}/include"], []))
        self.assertEqual(now, then)

    def test_every_command_still_has_its_own_flags(self):
        commands = {"serve": "--version", "new": "--help", "check": "--plugin", "ast": "--model",
                    "gen": "--prefix -o --output --stubs --service", "openapi": "--protocol",
                    "test": "-v --verbose --list --protocol"}
        for command, flags in commands.items():
            result = run(command, "--help")
            self.assertEqual(result.returncode, 0, command)
            self.assertEqual(set(flags.split()) - set(re.findall(r"-[\w-]+", result.stdout)), set())

    def test_every_key_is_still_a_flag(self):
        settings = (FROZEN / "smithyd.conf").read_text().partition("[plugin]")[0]
        keys = {"config", "set", *re.findall(r"(?m)^([a-z-]+) =", settings)}
        flags = set(re.findall(r"--(?:\[no-\]|no-)?([a-z-]+)", run("--help").stdout))
        self.assertEqual(keys - flags, set())


if __name__ == "__main__":
    unittest.main()
