"""What one run of the benchmark works with, and how it starts each server."""

import os
from dataclasses import dataclass
from pathlib import Path

from process import Command, Server
from workloads import Workload, compact_json

SERVERS = ("smithyd", "h2o", "evhttp", "fastify")
VALIDATING_SERVERS = ("smithyd", "fastify")
CONNECTIONS = 64
DEFAULT_ARITY = 1024


@dataclass(frozen=True)
class Setting:
    smithyd: Path
    folder: Path  # where bench.mk builds
    node: str
    large_model: Path | None
    workloads: dict[str, Workload]
    chosen_workloads: list[str]
    chosen_servers: list[str]
    rounds: int
    seconds: int
    warm_up: int
    cpus: list[int]

    @property
    def server_cpu(self) -> set[int]:
        return {self.cpus[0]}

    @property
    def client_cpu(self) -> set[int]:
        return {self.cpus[-1]}

    def data(self, workload: Workload, ending: str) -> Path:
        return self.folder / "data" / f"{workload.name}.{ending}"

    def smithyd_command(self, model: Path, *flags: str | Path, workers: int = 1) -> Command:
        return [self.smithyd, "--model", model, "--listen", "127.0.0.1:0", "--workers", workers,
                *flags]

    def orders_command(self, workload: Workload, workers: int = 1) -> Command:
        arity = len(workload.answer.get("orders", []))
        flags = ["--max-arity", str(arity)] if arity > DEFAULT_ARITY else []
        return self.smithyd_command(self.data(workload, "model.json"), "--plugin",
                                    self.folder / "orders.so", *flags, workers=workers)

    def start(self, name: str, workload: Workload) -> Server:
        """One of SERVERS, on the servers' CPU, able to serve the workload."""
        peers = self.folder / "peers"
        commands: dict[str, Command] = {
            "smithyd": self.orders_command(workload),
            "h2o": [peers / "h2o", os.fsdecode(compact_json(self.workloads["small"].answer))],
            "evhttp": [peers / "evhttp"],
            "fastify": [self.node, Path(__file__).parent / "peers" / "fastify.cjs",
                        self.folder / "data" / "fastify.json"],
        }
        return Server(name, commands[name], self.server_cpu, {"NODE_ENV": "production"})
