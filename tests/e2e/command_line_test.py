"""The command line: help, exit status, messages, check and ast."""

import json
import os
import re
import tempfile
import unittest
from pathlib import Path

from harness import ROOT, Server, build_plugin, model_path, plugin_flags, run

COMMANDS = ["serve", "new", "gen", "check", "test", "ast", "openapi"]
MODEL = ["--model", model_path("lifecycle")]

SEVERAL_PROTOCOLS = """$version: "2"
namespace test
@aws.protocols#restJson1
@aws.protocols#awsJson1_0
@smithy.protocols#rpcv2Cbor
service Clock { operations: [Read, Follow] }
@readonly @http(method: "GET", uri: "/time?now")
operation Read {}
@http(method: "POST", uri: "/ticks")
operation Follow { output := { @httpPayload ticks: Ticks } }
@streaming union Ticks { tick: Tick }
structure Tick {}
"""


class UsageTest(unittest.TestCase):
    def test_no_arguments_give_a_short_usage(self):
        result = run()
        self.assertEqual((result.returncode, result.stdout), (2, ""))
        self.assertEqual(re.findall(r"^  (\w+) ", result.stderr, re.MULTILINE), COMMANDS)

    def test_the_version(self):
        self.assertRegex(run("--version").stdout, r"^smithyd \d+\.\d+\.\d+\n$")

    def test_each_command_has_help_that_fits_a_terminal(self):
        for command in [[], *([name] for name in COMMANDS)]:
            result = run(*command, "--help")
            self.assertEqual((result.returncode, result.stderr), (0, ""))
            self.assertTrue(result.stdout.startswith(" ".join(["Usage: smithyd", *command])))
            self.assertLessEqual(max(map(len, result.stdout.splitlines())), 80)
            self.assertEqual(run("help", *command).stdout, result.stdout)

    def test_help_lists_only_what_a_command_takes(self):
        self.assertEqual(re.findall(r"^  (?:-\w, )?--([\w-]+)", run("gen", "-h").stdout, re.M),
                         ["prefix", "output", "stubs", "config", "model", "service", "protocol",
                          "help", "version"])

    def test_wrong_usage_exits_2_and_says_what_to_do(self):
        for args, words in [
            (["chekc"], "did you mean check?"),
            (["shop.smithy"], "to serve a model, use --model"),
            (["--modle", "a"], "did you mean --model?"),
            (["--port", "80"], "did you mean --listen?"),
            (["--no-supervisr"], "did you mean --no-supervisor?"),
            (["--no-workers"], "there is no option --no-workers\n"),
            (["gen", "--prefx=a"], "did you mean --prefix?"),
            (["-x"], "there is no option -x"),
            (["--model"], "--model needs a value"),
            (["--model", "--mock"], "--model needs a value"),
            (["gen", "-o"], "-o needs a value"),
            (["gen", "--stubs=no"], "--stubs takes no value"),
            (["--workers=many"], '--workers: "many" is not a whole number'),
            (["ast", "--listen", ":1"], "ast does not take --listen"),
            (["--model", "a", "b"], "each file needs its own --model"),
            (["--model", "a", "check"], "a command comes first"),
            (["check"], "there is no model"),
            (["new"], "new needs a folder"),
        ]:
            with self.subTest(args):
                result = run(*args)
                self.assertEqual((result.returncode, result.stdout), (2, ""))
                self.assertIn(words, result.stderr)
                self.assertIn("--help", result.stderr)

    def test_a_failure_exits_1(self):
        for args, env, words in [
            (["--model", "missing.json"], {}, "missing.json"),
            (["--config", "missing.conf"], {}, "missing.conf"),
            (["check", *MODEL, "--plugin", "missing.so"], {}, "missing.so"),
            (["check", *MODEL], {"SMITHYD_WORKERS": "0"}, "SMITHYD_WORKERS"),
        ]:
            with self.subTest(args):
                result = run(*args, env=env)
                self.assertEqual((result.returncode, result.stdout), (1, ""))
                self.assertRegex(result.stderr, f"^smithyd: error: .*{words}")

    def test_output_that_cannot_be_written_is_a_failure(self):
        reading, writing = os.pipe()
        os.close(reading)
        with open("/dev/full", "w") as full, open(writing, "w") as closed:
            for args in (["--help"], *([name, *MODEL] for name in ("ast", "check", "gen"))):
                for output, words in [(full, "No space left"), (closed, "Broken pipe")]:
                    result = run(*args, stdout=output)
                    self.assertEqual(result.returncode, 1, args)
                    self.assertIn(words, result.stderr)


class CommandTest(unittest.TestCase):
    def test_check_names_the_plugin_of_each_route(self):
        plugin = build_plugin("lifecycle")
        result = run("check", *MODEL, "--plugin", plugin.name, cwd=plugin.parent)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("\n  GET    /identity             Identify   lifecycle.so\n", result.stdout)
        self.assertIn("cleaned up", result.stderr)

    def test_check_lists_each_protocol(self):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "clock.smithy").write_text(SEVERAL_PROTOCOLS)
            plain, mocked = (re.sub(" +", " ", run("check", "--model", folder, flag).stdout)
                             for flag in ("--no-mock", "--mock"))
        for line in ["service test#Clock", "protocol aws.protocols#restJson1",
                     " GET /time?now Read no handler", " POST /ticks Follow no handler",
                     " POST / X-Amz-Target: Clock.Read Read no handler",
                     " POST /service/Clock/operation/Read Read no handler"]:
            self.assertIn(line, plain.splitlines())
        self.assertIn(" GET /time?now Read mock", mocked.splitlines())

    def test_ast_prints_the_model_that_the_environment_names(self):
        result = run("ast", env={"SMITHYD_MODEL": model_path("lifecycle")})
        self.assertEqual(json.loads(result.stdout)["shapes"]["test.lifecycle#Echo"]["type"],
                         "operation")

    def test_serving_no_handlers_suggests_some(self):
        with Server(*MODEL) as server:
            self.assertRegex(server.log, "warning: .*--plugin.*--mock")
            self.assertEqual(server.request("GET", "/identity").status, 501)

    def test_a_handler_that_was_not_registered_is_named(self):
        with Server(*plugin_flags("store")) as server:
            self.assertRegex(server.log, r"warning: Twin has no handler.*: 3\).*plugin_init")

    def test_a_plugin_that_does_not_load_gets_the_advice_that_fits(self):
        unlinked = build_plugin("lifecycle", "-Dsmithyd_defer=elsewhere", variant="-unlinked")
        for plugin, advice in [(unlinked, "elsewhere\n.*the -l flag"), (__file__, "cc -shared")]:
            result = run("check", *MODEL, "--plugin", plugin)
            self.assertEqual(result.returncode, 1)
            self.assertRegex(result.stderr, advice)

    def test_a_plugin_reads_its_values_from_variables_and_flags(self):
        for flags, greeting in [([], "a variable"), (["--set", "greeting=a=flag"], "a=flag")]:
            with Server(*plugin_flags("lifecycle"), *flags,
                        env={"SMITHYD_PLUGIN_GREETING": "a variable"}) as server:
                self.assertEqual(server.request("GET", "/identity").json()["greeting"], greeting)

    def test_the_manual_names_each_command(self):
        manual = (ROOT / "man/smithyd.8").read_text()
        self.assertEqual(re.findall(r"^\.It Cm (\w+)$", manual, re.MULTILINE), COMMANDS)


class SettingsDocumentsTest(unittest.TestCase):
    """--help is made from the table of settings. The manual and the samples must agree with it."""

    def setUp(self):
        options = run("serve", "--help").stdout.split("Options:")[1].split("\n  -h,")[0]
        self.table = {re.match(r"[\w-]+", entry)[0]: "".join(re.findall(r"\[(.*)\]$", entry))
                      for entry in options.split("\n  --")[1:]}
        self.assertEqual(self.table["max-body-size"], "8m")
        self.sample = (ROOT / "conf/smithyd.conf").read_text().split("\n[plugin]")[0]

    def test_the_manual_has_each_setting_and_its_default(self):
        manual = (ROOT / "man/smithyd.conf.5").read_text()
        self.assertEqual(dict(re.findall(r"^\.It Cm (\S+).*?(?: Pq (\S+))?$", manual, re.M)),
                         self.table)

    def test_the_sample_has_each_setting_and_its_default(self):
        defaults = dict(re.findall(r"^#([\w-]+) = (.*)$", self.sample, re.MULTILINE))
        examples = dict.fromkeys(re.findall(r"^# ([\w-]+) = ", self.sample, re.MULTILINE), "")
        self.assertEqual({"config": "", "set": "", **examples, **defaults}, self.table)

    def test_the_sample_changes_only_reject_nul(self):
        self.assertEqual(re.findall(r"(?m)^[^#\n].*", self.sample), ["reject-nul = yes"])

    def test_each_line_of_the_sample_is_accepted(self):
        shown = "\n".join(re.findall(r"(?m)^# ?([a-z-]+ = .*)", self.sample))
        for text in (self.sample, shown):
            result = run("ast", "--config", "/dev/stdin", *MODEL, input=text)
            self.assertEqual((result.returncode, result.stderr), (0, ""))

    def test_the_flags_of_the_kubernetes_manifest_are_accepted(self):
        flags = re.findall(r"- (--\S+)", (ROOT / "conf/kubernetes.yaml").read_text())
        result = run("check", *flags, "--model=", "--plugin=", *MODEL)
        self.assertEqual(result.returncode, 0, result.stderr)
