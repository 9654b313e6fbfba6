"""What a new user reads first is true: smithyd-tutorial(7) and the README."""

import contextlib
import os
import re
import shlex
import signal
import subprocess
import tempfile
import textwrap
import time
import unittest
from pathlib import Path

from harness import BUILD, PATIENCE, PLUGIN_CFLAGS, ROOT, SMITHYD, Server, environment, wait_until
from nginx import NGINX, free_port, running_nginx


def displays(page):
    """Each display of a page as (verb, arguments, text), by the comment above it."""
    for above, text in re.findall(r"(?m)^(.*)\n\.Bd .*\n((?s:.*?))^\.Ed$", page):
        assert above.startswith('.\\" '), f"no comment says what to do with:\n{text}"
        _, verb, *arguments = above.split(" ", 3)
        yield verb, arguments, text.replace("\\&", "").replace("\\e", "\\")


def commands(text):
    """Each command of a display, with the output that is shown for it."""
    return re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", text)


def is_as_shown(output, shown):
    """In what is shown, "..." stands for any text."""
    return re.fullmatch(".*".join(map(re.escape, shown.strip().split("..."))), output.strip(), re.S)


class TutorialTest(unittest.TestCase):
    """The page's ports become free ones, and its default address comes from the environment."""

    def setUp(self):
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)
        self.top = self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.ports = {shown: free_port() for shown in ("8000", "8080", "9090")}
        address = f"127.0.0.1:{self.ports['8080']}"
        self.env = environment({"PATH": f"{SMITHYD.parent}:{os.environ['PATH']}", "no_proxy": "*",
                                "LISTEN": address, "SMITHYD_LISTEN": address,
                                "LDFLAGS": shlex.join(PLUGIN_CFLAGS)})
        self.server = None
        self.stack.callback(self.press_control_c)

    def press_control_c(self):
        if self.server and self.server.poll() is None:
            os.killpg(self.server.pid, signal.SIGINT)
            self.server.wait(PATIENCE)

    def shell(self, command):
        return subprocess.run(command, shell=True, cwd=self.folder, env=self.env, text=True,
                              capture_output=True, timeout=3 * PATIENCE)

    def do_serve(self, text):
        def listens():
            self.assertIsNone(self.server.poll(), log.read_text())
            return re.search(r"(?<!admin )listening on", log.read_text())

        self.press_control_c()
        log = self.top / "log"
        with open(log, "w") as output:
            self.server = subprocess.Popen(
                ["bash", "-c", " && ".join(command for command, _ in commands(text))],
                cwd=self.folder, env=self.env, stdout=output, stderr=output, start_new_session=True)
        wait_until(listens, "the server", 3 * PATIENCE)

    def do_run(self, text):
        for command, shown in commands(text):
            if command.startswith("cd "):
                self.folder /= command[3:]
            elif command.startswith("curl "):
                self.await_answer(command, shown)
            else:
                result = self.shell(command)
                self.assertEqual((result.returncode, result.stdout + result.stderr), (0, shown))

    def await_answer(self, command, shown):
        """The server takes a moment to reload."""
        deadline = time.monotonic() + PATIENCE
        while not is_as_shown(output := self.shell(command).stdout, shown):
            self.assertLess(time.monotonic(), deadline, f"{command} gave {output}, not {shown}")
            time.sleep(0.05)

    def do_append(self, text, name):
        with open(self.folder / name, "a") as file:
            file.write("\n" + text)

    def do_replace(self, text, name, pattern):
        changed, count = re.subn(pattern, lambda _: text, (self.folder / name).read_text())
        self.assertEqual(count, 1, pattern)
        (self.folder / name).write_text(changed)

    def do_nginx(self, text):
        if not NGINX:
            self.skipTest("nginx is not installed")
        self.stack.enter_context(running_nginx(self.top, text, self.ports["8000"]))

    def test_every_step(self):
        page = re.sub(rf"(?<=:)({'|'.join(self.ports)})\b", lambda port: str(self.ports[port[0]]),
                      (ROOT / "man/smithyd-tutorial.7").read_text())
        steps = list(displays(page))
        self.assertEqual(len(steps), page.count("\n.Bd "))
        for verb, arguments, text in steps:
            getattr(self, f"do_{verb}")(text, *arguments)


class ReadmeTest(unittest.TestCase):
    readme = (ROOT / "README").read_text()
    example = ROOT / "examples/hello"

    def display_after(self, words):
        found = re.search(rf"(?m)^{words}.*:\n\n((?:    .*\n|\n)+)", self.readme)
        return textwrap.dedent(found[1]).strip() + "\n"

    def test_the_code_is_the_examples(self):
        for words, name in [("A model", "model.smithy"), ("Its handler", "handlers.c")]:
            self.assertIn(self.display_after(words),
                          (self.example / name).read_text().expandtabs(4))

    def test_the_request_gets_its_answer(self):
        [(command, shown)] = commands(self.display_after("A request"))
        with Server("--model", self.example / "model.smithy",
                    "--plugin", BUILD / "examples/hello/handlers.so") as server:
            answer = server.request("GET", command.removeprefix("curl localhost:8080"))
        self.assertEqual(answer.text, shown.strip())

    def test_the_table_has_every_page(self):
        listed = re.findall(r"(?m)^    (\S+)\((\d)\)  ", self.readme)
        self.assertCountEqual(map(".".join, listed), os.listdir(ROOT / "man"))
