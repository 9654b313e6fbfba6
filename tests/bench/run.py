"""Runs the benchmark, or some of it. `make bench` builds what it needs, and passes BENCH_ARGS."""

import argparse
import http.client
import os
import signal
import sys
from pathlib import Path
from typing import Callable, Iterable

import part_costs
import part_download
import part_events
import part_http2
import part_memory
import part_scaling
import part_speed
import part_steady
import part_tls
import report
import workloads
from process import Failure
from setting import Setting

PARTS = {part.__name__: part for part in (
    part_speed.speed, part_steady.steady, part_scaling.routing, part_scaling.growth,
    part_memory.idle, part_scaling.startup, part_scaling.workers, part_memory.streams,
    part_costs.costs, part_http2.http2, part_tls.tls, part_events.events, part_download.download)}


def add_subset(parser: argparse.ArgumentParser, flag: str, names: Iterable[str], use: str) -> None:
    known = list(names)

    def subset(text: str) -> list[str]:
        if unknown := set(text.split(",")) - set(known):
            raise argparse.ArgumentTypeError(f"{min(unknown)!r} is not one of {','.join(known)}")
        return [name for name in known if name in text.split(",")]

    parser.add_argument(flag, type=subset, default=known, metavar="A,B",
                        help=f"{use}: {', '.join(known)}")


def at_least(least: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"give {least} or more")
        return int(text)

    return number


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add_subset(parser, "--parts", PARTS, "what to measure")
    add_subset(parser, "--servers", part_speed.ROWS, "the rows of speed")
    add_subset(parser, "--workloads", part_speed.MOST_TIMES_H2O, "for speed and steady")
    parser.add_argument("--rounds", type=at_least(1), default=5, help="default 5")
    parser.add_argument("--seconds", type=at_least(1), default=2, help="of a turn; default 2")
    parser.add_argument("--warm-up", type=at_least(0), default=3, help="in seconds; default 3")
    parser.add_argument("--smithyd", type=Path, required=True, help="the program")
    parser.add_argument("--folder", type=Path, required=True, help="where bench.mk has built")
    parser.add_argument("--node", default="node")
    parser.add_argument("--large-model", type=Path, help="an awsJson1_1 model, for startup")
    return parser.parse_args()


def run_parts(options: argparse.Namespace) -> None:
    cpus = sorted(os.sched_getaffinity(0))
    if len(cpus) < 2:
        raise Failure("it needs two CPUs: one for the server and one for the client")
    setting = Setting(
        smithyd=options.smithyd, folder=options.folder, node=options.node,
        large_model=options.large_model, workloads=workloads.load_all(options.folder / "data"),
        chosen_workloads=options.workloads, chosen_servers=options.servers,
        rounds=options.rounds, seconds=options.seconds, warm_up=options.warm_up, cpus=cpus)
    os.sched_setaffinity(0, setting.client_cpu)

    print(report.describe(setting), end="\n\n")
    figures = []
    for name in options.parts:
        for figure in PARTS[name](setting):
            figures.append(figure)
            print(figure.line(), flush=True)
        print(flush=True)
    print(report.summary(figures))


def main() -> None:
    # As an exception, the signal stops the servers on its way out.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        run_parts(parse_options())
    except (Failure, OSError, http.client.HTTPException) as failure:
        sys.exit(f"bench: {failure}")
    except KeyboardInterrupt:
        sys.exit("bench: interrupted")


if __name__ == "__main__":
    main()
