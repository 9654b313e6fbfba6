"""Timed load from wrk, with the servers taking turns."""

import contextlib
import json
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import client
from process import Failure, Server, run
from setting import CONNECTIONS, VALIDATING_SERVERS, Setting
from workloads import Workload


@dataclass(frozen=True)
class Turn:
    cpu_us: float  # of the server, for one request
    rate: float  # requests a second
    p99_ms: float


@dataclass(frozen=True)
class Result(Turn):
    """The medians of a server's turns."""

    spread: float  # from the least cpu_us to the greatest, as a part of the median
    rss: int
    pss: int


def take_turn(setting: Setting, server: Server, workload: Workload, seconds: int) -> Turn:
    command = ["wrk", "--threads", "1", "--connections", str(CONNECTIONS),
               "--duration", f"{seconds}s", "--timeout", "30s",
               "--script", str(Path(__file__).with_name("wrk.lua")),
               f"http://127.0.0.1:{server.port}{workload.target}", "--",
               workload.method, str(setting.data(workload, "body")),
               *(word for header in workload.headers.items() for word in header)]
    before = server.cpu_seconds()
    output = run(command, setting.client_cpu)
    cpu_seconds = server.cpu_seconds() - before
    server.wait_until_idle()

    counts = json.loads(output.splitlines()[-1])
    if counts["bad_statuses"] or counts["errors"] or not counts["requests"]:
        raise Failure(f"{server.name}, {workload.name}: wrk saw errors, or no answer:\n{output}")
    return Turn(cpu_seconds * 1e6 / counts["requests"],
                counts["requests"] * 1e6 / counts["duration_us"], counts["p99_us"] / 1e3)


def summarise(server: Server, turns: list[Turn]) -> Result:
    costs = [turn.cpu_us for turn in turns]
    cost = statistics.median(costs)
    return Result(cost, statistics.median(turn.rate for turn in turns),
                  statistics.median(turn.p99_ms for turn in turns),
                  (max(costs) - min(costs)) / cost, server.memory("Rss"), server.memory("Pss"))


def compare(setting: Setting, entrants: list[tuple[str, Workload]],
            turn: Callable[[Setting, Server, Workload, int], Turn] = take_turn) -> list[Result]:
    """Starts, checks and warms up each named server, then times them all in each round."""
    with contextlib.ExitStack() as stack:
        running: list[tuple[Server, Workload, list[Turn]]] = []
        for name, workload in entrants:
            server = stack.enter_context(setting.start(name, workload))
            client.check(server, workload, name in VALIDATING_SERVERS)
            if setting.warm_up:
                turn(setting, server, workload, setting.warm_up)
            running.append((server, workload, []))
        for _ in range(setting.rounds):
            for server, workload, turns in running:
                turns.append(turn(setting, server, workload, setting.seconds))
            running.append(running.pop(0))  # no server is always first
        for server, workload, _ in running:
            client.check(server, workload)
        results = {(server.name, workload.name): summarise(server, turns)
                   for server, workload, turns in running}
    return [results[name, workload.name] for name, workload in entrants]
