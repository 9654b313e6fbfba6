"""Input that could cost far more than its size, each beside a harmless input of the same size."""

import resource
import statistics
import tempfile
from pathlib import Path
from typing import Any, Iterator

import client
from process import Server, run
from report import MIB, Figure
from setting import Setting
from workloads import JSON_HEADERS, Workload, compact_json

SENTENCES = 1000
UNIONS = 300_000
NODES = 280_000
DEPTH = 60
FEW_MEMBERS = 3000
MANY_MEMBERS = 30_000


def start(setting: Setting) -> Server:
    command = setting.smithyd_command(Path(__file__).with_name("costs.smithy"), "--mock",
                                      "--max-arity", str(UNIONS))
    return Server("smithyd", command, setting.server_cpu)


def request(**members: Any) -> Workload:
    return Workload("costs", {}, "POST", "/take", JSON_HEADERS, compact_json(members))


def cpu_ms(setting: Setting, *cases: tuple[Workload, int]) -> list[float]:
    """The median for each request, which must get its status. The first round is the warm-up."""
    with start(setting) as server, client.connect(server) as connection:
        def once(workload: Workload, status: int) -> float:
            before = server.cpu_seconds()
            client.ask(connection, workload, status)
            server.wait_until_idle()
            return (server.cpu_seconds() - before) * 1e3

        rounds = [[once(*case) for case in cases] for _ in range(1 + setting.rounds)]
    return [statistics.median(times) for times in zip(*rounds[1:])]


def patterns(setting: Setting) -> Figure:
    sentence = ("word " * 200).strip()
    valid, invalid = cpu_ms(setting, (request(sentences=[sentence] * SENTENCES), 200),
                            (request(sentences=[sentence + "."] * SENTENCES), 400))
    return Figure(f"{SENTENCES} sentences that fail a pattern", invalid, "ms", under=100,
                  decimals=1, detail=f"{valid:.1f} ms when valid")


def added_memory(setting: Setting, workload: Workload) -> int:
    with start(setting) as server, client.connect(server) as connection:
        client.ask(connection, request(unions=[{"b": 1}]))
        before = server.reset_peak_memory()
        client.ask(connection, workload)
        return server.peak_memory() - before


def unions(setting: Setting) -> Figure:
    items = [{"b": 1234}] * UNIONS
    plain, untagged = (added_memory(setting, workload) - len(workload.body)
                       for workload in (request(structures=items), request(unions=items)))
    return Figure(f"{UNIONS} untagged unions: memory", untagged / MIB, "MiB", at_most=14,
                  detail=f"{plain / MIB:.1f} MiB as plain structures")


def unique_items(setting: Setting) -> Figure:
    nested = nodes = [{"id": number} for number in range(NODES)]
    for _ in range(DEPTH - 1):
        nested = [{"nodes": nested}, {}]
    flat, deep = cpu_ms(setting, (request(nodes=nodes), 200), (request(nodes=nested), 200))
    return Figure(f"@uniqueItems {DEPTH} deep / flat", deep / flat, "x", at_most=3,
                  detail=f"{deep:.1f} / {flat:.1f} ms")


def gen_ms(setting: Setting, members: int) -> float:
    def children_ms() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return (usage.ru_utime + usage.ru_stime) * 1e3

    lines = ['$version: "2"', "namespace wide", "service Wide { operations: [Take] }",
             "operation Take { input := {",
             *(f"member{number}: String" for number in range(members)), "} }"]
    times = []
    with tempfile.TemporaryDirectory(prefix="bench-") as folder:
        model = Path(folder) / "wide.smithy"
        model.write_text("\n".join(lines) + "\n")
        for _ in range(setting.rounds):
            before = children_ms()
            run([setting.smithyd, "gen", "--model", model], setting.server_cpu)
            times.append(children_ms() - before)
    return statistics.median(times)


def generation(setting: Setting) -> Figure:
    few, many = gen_ms(setting, FEW_MEMBERS), gen_ms(setting, MANY_MEMBERS)
    return Figure(f"gen: {MANY_MEMBERS} members / {FEW_MEMBERS}", many / few, "x", at_most=12,
                  detail=f"{many:.0f} / {few:.0f} ms")


def costs(setting: Setting) -> Iterator[Figure]:
    for measure in (patterns, unions, unique_items, generation):
        yield measure(setting)
