"""How the cost grows: with more operations, a larger body, a large model and a second worker."""

import re
import statistics
import time
from pathlib import Path
from typing import Iterator

import client
import load
from process import Server, run
from report import MIB, Figure
from setting import Setting
from workloads import GROWTH, MANY_OPERATIONS, Workload

ROUTING_REPEATS = 1_000_000


def routing_ns(setting: Setting, workload: Workload) -> float:
    output = run([setting.folder / "codec", setting.folder / "data", workload.name,
                  ROUTING_REPEATS, "route"], setting.server_cpu)
    return float(re.findall(r"^route +([\d.]+) ns", output, re.MULTILINE)[0])


def routing(setting: Setting) -> Iterator[Figure]:
    pair = setting.workloads["small"], setting.workloads["small-routes"]
    few, many = load.compare(setting, [("smithyd", workload) for workload in pair])
    yield Figure(f"small: {MANY_OPERATIONS} operations / 3", many.cpu_us / few.cpu_us, "x",
                 at_most=1.05, detail=f"{many.cpu_us:.2f} / {few.cpu_us:.2f} us")

    rounds = [[routing_ns(setting, workload) for workload in pair] for _ in range(setting.rounds)]
    few_ns, many_ns = map(statistics.median, zip(*rounds))
    yield Figure("the same, the router alone", many_ns / few_ns, "x",
                 detail=f"{many_ns:.0f} / {few_ns:.0f} ns")


def request_memory(setting: Setting, workload: Workload) -> int:
    """The peak that one request adds to a new server, whose code a small order has paged in."""
    with setting.start("smithyd", workload) as server:
        client.check(server, setting.workloads["order"])
        before = server.reset_peak_memory()
        client.check(server, workload)
        return server.peak_memory() - before


def growth(setting: Setting) -> Iterator[Figure]:
    pair = setting.workloads["batch"], setting.workloads["batch-large"]
    usual, large = load.compare(setting, [("smithyd", workload) for workload in pair])
    yield Figure(f"batch x {GROWTH}: time", large.cpu_us / usual.cpu_us, "x", at_most=11,
                 detail=f"{large.cpu_us:.0f} / {usual.cpu_us:.0f} us")

    rounds = [[request_memory(setting, workload) for workload in pair]
              for _ in range(setting.rounds)]
    usual_bytes, large_bytes = map(statistics.median, zip(*rounds))
    yield Figure(f"batch x {GROWTH}: memory", large_bytes / usual_bytes, "x", at_most=11,
                 detail=f"{large_bytes / MIB:.2f} / {usual_bytes / MIB:.2f} MiB")


def seconds_to_serve(setting: Setting, model: Path) -> float:
    """From before the fork until a request for an unknown operation has been answered."""
    probe = Workload("probe", {}, "POST", "/", {"Content-Type": "application/x-amz-json-1.1",
                                                "X-Amz-Target": "No.Such"}, b"{}")
    command = setting.smithyd_command(model, "--auth", "none")
    with Server("smithyd", command, setting.server_cpu) as server:
        with client.connect(server) as connection:
            client.ask(connection, probe, 404)
        return time.monotonic() - server.started


def startup(setting: Setting) -> Iterator[Figure]:
    if not (model := setting.large_model):
        print("start-up: not measured; BENCH_LARGE_MODEL=FILE names a large model in JSON")
        return
    parse = [setting.folder / "peers" / "jansson", model]
    rounds = [(seconds_to_serve(setting, model), float(run(parse, setting.server_cpu)))
              for _ in range(2 * setting.rounds)]
    ready, parsed = map(statistics.median, zip(*rounds))
    yield Figure("ready to serve / jansson's parse", ready / parsed, "x", at_most=2,
                 detail=f"{ready * 1e3:.0f} / {parsed * 1e3:.0f} ms, {model.name}")


def pipelined_rate(setting: Setting, server: Server, workload: Workload) -> float:
    command = [setting.folder / "pipeline", server.port, setting.data(workload, "http"),
               client.answer_length(server, workload), setting.seconds]
    answered = int(run(command, setting.client_cpu))
    server.wait_until_idle()
    return answered / setting.seconds


def workers(setting: Setting) -> Iterator[Figure]:
    small = setting.workloads["small"]
    with (Server("one worker", setting.orders_command(small), setting.server_cpu) as one,
          Server("two workers", setting.orders_command(small, 2), set(setting.cpus[:2])) as two):
        for server in (one, two):
            client.check(server, small, validates=True)
        rounds = [[pipelined_rate(setting, server, small) for server in (one, two)]
                  for _ in range(1 + setting.rounds)]
    one_rate, two_rate = map(statistics.median, zip(*rounds[1:]))  # the first is the warm-up
    shared = "; the client shares a CPU" if len(setting.cpus) < 3 else ""
    yield Figure("small, pipelined: two workers / one", two_rate / one_rate, "x",
                 detail=f"{two_rate:.0f} / {one_rate:.0f} req/s{shared}")
