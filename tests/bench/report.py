"""What the benchmark prints: the machine, and figures beside their targets."""

import os
import platform
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from setting import CONNECTIONS, Setting

MIB = 1 << 20


@dataclass(frozen=True)
class Figure:
    """A measured value, with at most one kind of target."""

    label: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None
    under: float | None = None
    detail: str = ""
    decimals: int = 2

    def target(self) -> tuple[str, bool] | None:
        """The target in words, and whether it is met."""
        if self.at_most is not None:
            return f"<= {self.at_most:g}", self.value <= self.at_most
        if self.at_least is not None:
            return f">= {self.at_least:g}", self.value >= self.at_least
        if self.under is not None:
            return f"<  {self.under:g}", self.value < self.under
        return None

    def line(self) -> str:
        words, verdict = "", ""
        if target := self.target():
            words, verdict = target[0], "met" if target[1] else "MISSED"
        return (f"{self.label:<42}{self.value:>9.{self.decimals}f} {self.unit:<4}{words:<8}"
                f"{verdict:<7}{self.detail}").rstrip()


def first_line(*command: str | Path) -> str:
    try:
        output = subprocess.run(command, capture_output=True, text=True).stdout
    except FileNotFoundError:
        output = ""
    return output.partition("\n")[0] or "unknown"


def describe(setting: Setting) -> str:
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / (1 << 30)
    versions = [first_line(setting.smithyd, "--version")]
    versions += [f"{name} {first_line('pkg-config', '--modversion', name)}"
                 for name in ("libevent", "jansson", "libh2o-evloop")]
    fastify = first_line(setting.node, "-p", "require('fastify/package.json').version")
    versions += [f"Fastify {fastify} on Node.js {first_line(setting.node, '--version')}"]
    return "\n".join([
        f"{cpu[1] if cpu else platform.machine()}, {len(setting.cpus)} CPUs, {memory:.1f} GiB, "
        f"Linux {platform.release()}; load average {os.getloadavg()[0]:.2f}",
        ", ".join(versions),
        f"{setting.rounds} rounds of {setting.seconds} s after {setting.warm_up} s of warm-up, "
        f"{CONNECTIONS} connections; order is {len(setting.workloads['order'].body)} bytes, "
        f"batch {len(setting.workloads['batch'].body)}"])


def summary(figures: list[Figure]) -> str:
    targets = [(figure.label, target[1]) for figure in figures if (target := figure.target())]
    missed = [f"  missed: {label}" for label, met in targets if not met]
    return "\n".join([f"{len(targets) - len(missed)} of {len(targets)} targets met", *missed])
