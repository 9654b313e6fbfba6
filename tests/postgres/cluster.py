"""A scratch PostgreSQL cluster, which listens only on a Unix socket in a temporary folder."""

import os
import pwd
import secrets
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from harness import PATIENCE, wait_until


def find_programs():
    """The folder of the server's programs. pg_config names one even if only libpq is there."""
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    if shutil.which("pg_config"):
        named = subprocess.run(["pg_config", "--bindir"], capture_output=True, text=True)
        if named.returncode == 0:
            folders.insert(0, Path(named.stdout.strip()))
    for folder in folders:
        if (folder / "initdb").exists():
            return folder
    raise RuntimeError("the PostgreSQL server is missing; make deps-dev installs it")


class Cluster:
    """Leaving `with` stops the server and removes its files."""

    def __init__(self):
        self.programs = find_programs()
        self.password = secrets.token_hex(12)
        self.process = None

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="smithyd-pg-"))
        self.options = {"cwd": self.folder, "stdin": subprocess.DEVNULL}
        try:
            self._create()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def _create(self):
        (self.folder / "password").write_text(self.password)
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            user = pwd.getpwnam("nobody")
            self.options.update(user=user.pw_uid, group=user.pw_gid, extra_groups=[])
            for path in (self.folder, self.folder / "password"):
                os.chown(path, user.pw_uid, user.pw_gid)
        result = subprocess.run(
            [self.programs / "initdb", "--pgdata=data", "--username=tester", "--pwfile=password",
             "--auth=scram-sha-256", "--encoding=UTF8", "--no-locale", "--no-sync"],
            capture_output=True, text=True, **self.options)
        assert result.returncode == 0, result.stderr

    def start(self):
        """Returns once it accepts connections."""
        def is_ready():
            assert self.process.poll() is None, (self.folder / "log").read_text()
            return subprocess.run([self.programs / "pg_isready", "-q", "-d",
                                   self.address("postgres")]).returncode == 0

        # The service must not rely on the usual zone or style of dates.
        with open(self.folder / "log", "a") as log:
            self.process = subprocess.Popen(
                [self.programs / "postgres", "-D", "data", "-k", self.folder, "-p", "5432",
                 "-c", "listen_addresses=", "-c", "fsync=off", "-c", "timezone=Asia/Kolkata",
                 "-c", "datestyle=German"], stdout=log, stderr=log, **self.options)
        wait_until(is_ready, "PostgreSQL to start")

    def stop(self):
        """A fast shutdown, which disconnects the clients."""
        if self.process:
            self.process.send_signal(signal.SIGINT)
            self.process.wait(PATIENCE)
            self.process = None

    def address(self, database):
        return (f"host='{self.folder}' port=5432 dbname={database} user=tester "
                f"password={self.password}")

    def sql(self, database, statements):
        """Returns the rows as text, one a line."""
        result = subprocess.run(
            [self.programs / "psql", "-XqAt", "-d", self.address(database), "-c", statements],
            capture_output=True, text=True, timeout=PATIENCE)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()
