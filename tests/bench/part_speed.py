"""The headline: CPU time for a request, beside the peers' and in CBOR."""

from typing import Iterator

import load
from report import MIB, Figure
from setting import SERVERS, Setting
from workloads import Workload

MOST_TIMES_H2O = {"small": 1.10, "order": 1.30, "batch": 3.5}
LEAST_FASTIFY_TIMES = {"batch": 10}
CBOR = "cbor"
ROWS = (*SERVERS, CBOR)


def entrants(setting: Setting, name: str) -> dict[str, tuple[str, Workload]]:
    rows = {server: (server, setting.workloads[name]) for server in SERVERS}
    if in_cbor := setting.workloads.get(f"{name}-cbor"):
        rows[CBOR] = ("smithyd", in_cbor)
    return {row: entrant for row, entrant in rows.items() if row in setting.chosen_servers}


def ratios(name: str, cost: dict[str, float]) -> Iterator[Figure]:
    if "smithyd" not in cost:
        return
    if "h2o" in cost:
        yield Figure(f"{name}: smithyd / h2o", cost["smithyd"] / cost["h2o"], "x",
                     at_most=MOST_TIMES_H2O[name])
    if "evhttp" in cost:
        yield Figure(f"{name}: evhttp / smithyd", cost["evhttp"] / cost["smithyd"], "x")
    if "fastify" in cost:
        yield Figure(f"{name}: fastify / smithyd", cost["fastify"] / cost["smithyd"], "x",
                     at_least=LEAST_FASTIFY_TIMES.get(name))
    if CBOR in cost:
        yield Figure(f"{name}: CBOR / JSON", cost[CBOR] / cost["smithyd"], "x", at_most=1)


def speed(setting: Setting) -> Iterator[Figure]:
    figures: list[Figure] = []
    print(f"{'':<20}{'CPU us':>9}{'spread':>8}{'req/s':>9}{'p99 ms':>9}{'RSS MiB':>9}"
          f"{'PSS MiB':>9}")
    for name in setting.chosen_workloads:
        rows = entrants(setting, name)
        results = dict(zip(rows, load.compare(setting, list(rows.values()))))
        for row, result in results.items():
            label = "smithyd, CBOR" if row == CBOR else row
            print(f"{name:<6}{label:<14}{result.cpu_us:>9.2f}{result.spread:>8.0%}"
                  f"{result.rate:>9.0f}{result.p99_ms:>9.2f}{result.rss / MIB:>9.1f}"
                  f"{result.pss / MIB:>9.1f}")
        figures += ratios(name, {row: result.cpu_us for row, result in results.items()})
    print()
    yield from figures
