"""A server that we start, and what the kernel knows of it: sums over all of its processes."""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Iterator, Sequence

Command = Sequence[str | int | Path]
START_SECONDS = 60


class Failure(Exception):
    """Something went wrong that would make a figure meaningless."""


def run(command: Command, cpus: set[int]) -> str:
    """Runs a program to its end on these CPUs, and returns what it printed."""
    done = subprocess.run([*map(str, command)], capture_output=True, text=True,
                          preexec_fn=lambda: os.sched_setaffinity(0, cpus))
    if done.returncode:
        raise Failure(f"{command[0]} failed: {done.stderr or done.stdout}")
    return done.stdout


def stat_fields(pid: int) -> list[str]:
    """The fields of proc(5)'s stat, from the third on."""
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def with_descendants(root: int) -> list[int]:
    parents = {}
    for name in filter(str.isdigit, os.listdir("/proc")):
        with contextlib.suppress(OSError):
            parents[int(name)] = int(stat_fields(int(name))[1])
    family = [root]
    for member in family:
        family.extend(pid for pid, parent in parents.items() if parent == member)
    return family


class Server:
    """Runs from its creation until its `with` block ends. It must announce its own port."""

    def __init__(self, name: str, command: Command, cpus: set[int],
                 environment: dict[str, str] | None = None) -> None:
        inherited = {key: value for key, value in os.environ.items()
                     if not key.startswith("SMITHYD_")}
        self.name = name
        self.log = tempfile.NamedTemporaryFile(prefix="bench-", suffix=".log")
        self.started = time.monotonic()
        self.process = subprocess.Popen(
            [*map(str, command)], stdin=subprocess.DEVNULL, stdout=self.log, stderr=self.log,
            env=inherited | (environment or {}), preexec_fn=lambda: os.sched_setaffinity(0, cpus))
        try:
            self.port = self.wait_for_port()
        except BaseException:
            self.stop()
            raise
        self.family: list[int] = []

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def wait_for_port(self) -> int:
        while True:
            ended = self.process.poll() is not None
            said = Path(self.log.name).read_text(errors="replace")
            if found := re.search(r"listening on https?://127\.0\.0\.1:(\d+)\s", said):
                return int(found[1])
            if ended or time.monotonic() > self.started + START_SECONDS:
                raise Failure(f"{self.name} did not start:\n{said}")
            time.sleep(0.0005)

    def stop(self) -> None:
        if self.process.poll() is None:
            for pid in with_descendants(self.process.pid):
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        self.process.wait()
        self.log.close()

    def pids(self) -> list[int]:
        """Found once, so that a process that crashes and is replaced ends the benchmark."""
        self.family = self.family or with_descendants(self.process.pid)
        if self.process.poll() is not None or not all(
                os.path.exists(f"/proc/{pid}") for pid in self.family):
            raise Failure(f"a process of {self.name} ended:\n{Path(self.log.name).read_text()}")
        return self.family

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        for pid in self.pids():
            os.kill(pid, signal.SIGSTOP)
        try:
            yield
        finally:
            for pid in self.pids():
                os.kill(pid, signal.SIGCONT)

    def cpu_seconds(self) -> float:
        """User and system time of every thread, from the clocks of clock_getcpuclockid(3)."""
        return sum(time.clock_gettime(~pid << 3 | 2) for pid in self.pids())

    def wait_until_idle(self) -> None:
        """Lets it finish what a client left behind, but waits no more than two seconds."""
        for _ in range(100):
            before = self.cpu_seconds()
            time.sleep(0.02)
            if self.cpu_seconds() - before < 0.0005:
                return

    def page_faults(self) -> int:
        return sum(int(fields[7]) + int(fields[9]) for fields in map(stat_fields, self.pids()))

    def sum_bytes(self, file: str, key: str) -> int:
        lines = [line for pid in self.pids()
                 for line in Path(f"/proc/{pid}/{file}").read_text().splitlines()]
        return 1024 * sum(int(line.split()[1]) for line in lines if line.startswith(f"{key}:"))

    def memory(self, kind: str = "Rss") -> int:
        """Bytes of one kind in smaps: Rss, Pss or Anonymous."""
        return self.sum_bytes("smaps_rollup", kind)

    def peak_memory(self) -> int:
        return max(self.sum_bytes("status", "VmHWM"), self.memory())

    def reset_peak_memory(self) -> int:
        """Returns the resident bytes that the peak now starts from."""
        for pid in self.pids():
            Path(f"/proc/{pid}/clear_refs").write_text("5")
        return self.memory()
