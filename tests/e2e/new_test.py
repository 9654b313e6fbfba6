"""smithyd new: the project builds, serves and passes its test, wherever smithyd is."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import (BUILD, PATIENCE, PLUGIN_CFLAGS, ROOT, SMITHYD, environment, request, run,
                     wait_until)


class NewTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name).resolve()

    def new(self, name, program=SMITHYD, env=None):
        subprocess.run([program, "new", name], cwd=self.folder, env=environment(env), check=True,
                       stdout=subprocess.DEVNULL)
        return self.folder / name

    def make(self, project, *args, env=None):
        variables = environment({"LDFLAGS": shlex.join(PLUGIN_CFLAGS), **(env or {})})
        variables.pop("SMITHYD", None)
        return subprocess.run(["make", "-C", project, *args], env=variables, text=True,
                              capture_output=True, timeout=3 * PATIENCE)

    def assert_passes(self, project, env=None):
        result = self.make(project, "test", env=env)
        self.assertEqual((result.returncode, result.stderr), (0, ""), result.stdout)
        self.assertIn("ok 200 /hello/world", result.stdout)

    def install(self, name):
        prefix = self.folder / name
        shutil.copytree(ROOT / "include", prefix / "include")
        shutil.copytree(BUILD / "lib", prefix / "lib", symlinks=True)
        (prefix / "bin").mkdir()
        return Path(shutil.copy(SMITHYD, prefix / "bin"))

    def test_make_test_passes_and_can_fail(self):
        project = self.new("demo")
        self.assertEqual(sorted(os.listdir(project)), [
            ".gitignore", "Makefile", "README", "handlers.c", "model.smithy", "smithyd.conf",
            "test.c"])
        self.assert_passes(project)
        handlers = project / "handlers.c"
        handlers.write_text(handlers.read_text().replace("Hello, ", "Bye, "))
        result = self.make(project, "-B", "test")
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("Bye, world", result.stderr)

    def test_make_test_catches_input_that_outlives_its_call(self):
        project = self.new("demo")
        handlers = project / "handlers.c"
        handlers.write_text(handlers.read_text().replace("""{
\tif (""", """{
\tstatic demo_greet_input cached;
\tif (cached.name.data)
\t\tsmithyd_log(call, SMITHYD_LOG_INFO, "%c", *cached.name.data);
\tcached = *in;
\tif (""", 1))
        result = self.make(project, "test")
        self.assertNotEqual(result.returncode, 0)
        self.assertRegex(result.stderr, "in operation Greet: .* call that has ended .*`keep`")

    def test_make_run_serves(self):
        project, log = self.new("demo"), self.folder / "log"
        with open(log, "w") as output:
            make = subprocess.Popen(["make", "-C", project, "run", "LISTEN=127.0.0.1:0"],
                                    env=environment(), stdout=output, stderr=output,
                                    start_new_session=True)
        try:
            found = wait_until(lambda: re.search(r"listening on \S+:(\d+)\D", log.read_text()))
            address = ("127.0.0.1", int(found[1]))
            self.assertEqual(request(address, "GET", "/hello/Ada").json(),
                             {"message": "Hello, Ada!"})
            self.assertIn("reject-nul", request(address, "GET", "/hello/%00Ada").text)
            self.assertIn(request(address, "GET", "/docs").status, (200, 301, 302, 307, 308))
            self.assertIn("curl http://127.0.0.1:0/hello/world", log.read_text())
        finally:
            os.killpg(make.pid, signal.SIGINT)
            make.wait(PATIENCE)

    def test_a_prefix_that_nothing_knows(self):
        program = self.install("it's my $prefix #1")
        project = self.new("demo", program)
        for of_the_checkout in (ROOT / "include", BUILD):
            self.assertNotIn(str(of_the_checkout), (project / "Makefile").read_text())
        self.assert_passes(project)

    def test_a_program_on_the_path_is_named_plainly(self):
        env = {"PATH": f"{self.install('prefix').parent}:{os.environ['PATH']}"}
        project = self.new("demo", "smithyd", env)
        self.assertIn("SMITHYD ?= smithyd\n", (project / "Makefile").read_text())
        self.assert_passes(project, env)

    def test_any_name_of_a_folder_builds(self):
        for name, prefix in [("My Shop-2.0", "my_shop_2_0"), ("2048", "app"), ("café", "app"),
                             ("+++", "app"), ("smithyd-demo", "app"), ("pthread", "app"),
                             ("string", "string"), ("greet/", "greet"), ("int", "int")]:
            with self.subTest(name):
                project = self.new(name)
                self.assertIn(f"\t{prefix}_on_greet(", (project / "handlers.c").read_text())
                result = self.make(project)
                self.assertEqual((result.returncode, result.stderr), (0, ""))

    def test_only_an_empty_folder_is_used(self):
        (self.folder / ".hidden").write_text("mine")
        for target, cause in [(self.folder, "is not empty"),
                              (self.folder / ".hidden", "Not a directory")]:
            result = run("new", target)
            self.assertEqual(result.returncode, 1)
            self.assertIn(cause, result.stderr)
        self.assertEqual(os.listdir(self.folder), [".hidden"])
        (self.folder / "empty").mkdir()
        self.assertEqual(run("new", ".", cwd=self.folder / "empty").returncode, 0)
        self.assertIn("service EmptyService", (self.folder / "empty/model.smithy").read_text())
