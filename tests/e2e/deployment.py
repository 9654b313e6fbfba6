"""What the tests of processes share: a folder with a deployed service, and a steady load."""

import resource
import shutil
import tempfile
import threading
import unittest
from pathlib import Path

from harness import Server, build_plugin, model_path, wait_until


def forbid_cores():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def is_running(pid):
    """Whether any thread of the process is left, and with it the process's sockets."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False
    return "State:\tZ" not in status or "Threads:\t1\n" not in status


def second_build():
    return build_plugin("lifecycle", "-DBUILD=2", variant="2")


def identity(server):
    response = server.request("GET", "/identity")
    assert response.status == 200, response
    return response.json()


class DeploymentTest(unittest.TestCase):
    """Each test has its own copy of the lifecycle model and plugin, and a settings file."""

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="smithyd-"))
        self.addCleanup(shutil.rmtree, self.folder)
        (self.folder / "model").mkdir()
        self.model = Path(shutil.copy(model_path("lifecycle"), self.folder / "model"))
        self.plugin = Path(shutil.copy(build_plugin("lifecycle"), self.folder))
        self.config = self.folder / "smithyd.conf"
        self.configure()

    def configure(self, *lines, listen="127.0.0.1:0", greeting="hello"):
        self.config.write_text("\n".join([
            "model = model", "plugin = lifecycle.so", f"listen = {listen}", "workers = 2", *lines,
            "[plugin]", f"greeting = {greeting}", f"orders = {self.folder}", ""]))

    def server(self, *args, **options):
        options = {"listen": None, "preexec_fn": forbid_cores, **options}
        return Server("--config", self.config, *args, **options)

    def order(self, what):
        """Has the plugin "fail", "fault" or "hold" whenever it starts, until the file is gone."""
        (self.folder / what).touch()
        return self.folder / what

    def edit_model(self, old, new):
        self.model.write_text(self.model.read_text().replace(old, new))

    def begin_wait(self, server, milliseconds):
        """A connection whose call has reached its handler, and will be answered after a time."""
        count = server.log.count("waiting")
        connection = server.connect()
        self.addCleanup(connection.close)
        connection.send_request("POST", f"/wait/{milliseconds}")
        server.wait_for_log("waiting", count + 1)
        return connection


class Load:
    """Threads that each POST on a connection from connect(), one request at a time, until `with`
    ends. It then fails unless every answer was the right one."""

    def __init__(self, connect, keep_alive=True, threads=4):
        self.connect, self.keep_alive = connect, keep_alive
        self.answers, self.failures = [], []
        self.ending = threading.Event()
        self.threads = [threading.Thread(target=self.work) for _ in range(threads)]

    def converse(self, connection):
        while not self.ending.wait(0.001):
            text = str(len(self.answers))
            response = connection.request("POST", "/echo/load", json={"text": text})
            assert response.status == 200 and response.json()["text"] == text, response
            self.answers.append(text)
            if not self.keep_alive or connection.is_last(response):
                return

    def work(self):
        try:
            while not self.ending.is_set():
                with self.connect() as connection:
                    self.converse(connection)
        except (AssertionError, OSError) as failure:
            self.failures.append(failure)

    def advance(self, count=20):
        """Waits for more answers."""
        goal = len(self.answers) + count
        wait_until(lambda: self.failures or len(self.answers) >= goal, "the load to advance")
        assert not self.failures, self.failures

    def __enter__(self):
        for thread in self.threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self.ending.set()
        for thread in self.threads:
            thread.join()
        assert not self.failures, self.failures
