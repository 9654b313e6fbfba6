"""CPU time for a small request over HTTP/2, beside h2o's."""

import math
import re
from functools import partial
from typing import Iterator, Sequence

import load
from process import Failure, Server, run
from report import Figure
from setting import CONNECTIONS, Setting
from workloads import Workload

MOST_TIMES_H2O = {1: 1.3, 16: 2.7}  # by the streams of a connection
SERVERS = ("smithyd", "h2o")


def take_h2load_turn(scheme: str, flags: Sequence[str], setting: Setting, server: Server,
                     workload: Workload, seconds: int) -> load.Turn:
    """With the first two arguments bound, this is for load.compare. h2load gives no percentile."""
    headers = {":method": workload.method} | workload.headers
    body = ["--data", str(setting.data(workload, "body"))] if workload.body else []
    command = ["h2load", "--threads", "1", "--clients", str(CONNECTIONS),
               "--duration", str(seconds), *flags, *body,
               *(f"--header={name}: {value}" for name, value in headers.items()),
               f"{scheme}://127.0.0.1:{server.port}{workload.target}"]
    before = server.cpu_seconds()
    output = run(command, setting.client_cpu)
    cpu_seconds = server.cpu_seconds() - before
    server.wait_until_idle()

    counts = re.search(r"([1-9]\d*) succeeded, 0 failed, 0 errored, 0 timeout\n"
                       r"status codes: \d+ 2xx, 0 3xx, 0 4xx, 0 5xx", output)
    if not counts:
        raise Failure(f"{server.name}, {workload.name}: h2load saw errors, or no answer:\n{output}")
    return load.Turn(cpu_seconds * 1e6 / int(counts[1]), int(counts[1]) / seconds, math.nan)


def http2(setting: Setting) -> Iterator[Figure]:
    entrants = [(server, setting.workloads["small"]) for server in SERVERS]
    figures = []
    print(f"{'':<28}{'CPU us':>9}{'spread':>8}{'req/s':>9}")
    for streams, most in MOST_TIMES_H2O.items():
        label = f"h2, {streams} stream{'s' * (streams > 1)}"
        turn = partial(take_h2load_turn, "http", ["--max-concurrent-streams", str(streams)])
        ours, theirs = results = load.compare(setting, entrants, turn)
        for server, result in zip(SERVERS, results):
            print(f"{label:<18}{server:<10}{result.cpu_us:>9.2f}{result.spread:>8.0%}"
                  f"{result.rate:>9.0f}")
        figures.append(Figure(f"small, {label}: smithyd / h2o", ours.cpu_us / theirs.cpu_us, "x",
                              at_most=most))
    print()
    yield from figures
