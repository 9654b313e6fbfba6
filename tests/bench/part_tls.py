"""CPU time for a small request over TLS, beside h2o's, in both versions of HTTP."""

import contextlib
import os
import re
import ssl
import statistics
import tempfile
from pathlib import Path
from typing import Iterator

import client
from process import Failure, Server, run
from report import Figure
from setting import CONNECTIONS, Setting
from workloads import Workload, compact_json

MOST_TIMES_H2O = 1.2
CIPHER = "TLS_AES_128_GCM_SHA256"

# By the name that ALPN gives each: what it is called, and h2load's flags.
PROTOCOLS = {"http/1.1": ("HTTP/1.1", ["--h1"]), "h2": ("HTTP/2", [])}


def make_certificate(setting: Setting, folder: Path) -> tuple[Path, Path]:
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-noenc", "-subj", "/CN=localhost",
         "-addext", "subjectAltName=DNS:localhost", "-out", certificate, "-keyout", key],
        setting.client_cpu)
    return certificate, key


def check(server: Server, workload: Workload, certificate: Path) -> None:
    context = ssl.create_default_context(cafile=certificate)
    with context.wrap_socket(client.connect(server), server_hostname="localhost") as connection:
        if not client.same(workload.decode(client.ask(connection, workload)), workload.answer):
            raise Failure(f"{server.name}: the answer over TLS has the wrong value")


def take_turn(setting: Setting, server: Server, workload: Workload, protocol: str,
              seconds: int) -> float:
    """The server's microseconds of CPU for one request."""
    command = ["h2load", *PROTOCOLS[protocol][1], "--clients", str(CONNECTIONS),
               "--max-concurrent-streams", "1", "--duration", str(seconds),
               "--tls13-ciphers", CIPHER,
               *(f"--header={name}: {value}" for name, value in workload.headers.items()),
               f"https://127.0.0.1:{server.port}{workload.target}"]
    before = server.cpu_seconds()
    output = run(command, setting.client_cpu)
    cpu_seconds = server.cpu_seconds() - before
    server.wait_until_idle()

    answered = re.search(r" ([1-9]\d*) succeeded, 0 failed, 0 errored", output)
    agreed = f"Cipher: {CIPHER}\n" in output and f"Application protocol: {protocol}\n" in output
    if not answered or not agreed:
        raise Failure(f"{server.name}: h2load saw errors, or not {protocol} with {CIPHER}:\n"
                      f"{output[-2000:]}")
    return cpu_seconds * 1e6 / int(answered[1])


def compare(setting: Setting, servers: list[Server], workload: Workload,
            protocol: str) -> dict[str, float]:
    """The median cost of each server, by its name."""
    costs: dict[str, list[float]] = {server.name: [] for server in servers}
    for server in servers if setting.warm_up else []:
        take_turn(setting, server, workload, protocol, setting.warm_up)
    for _ in range(setting.rounds):
        for server in servers:
            costs[server.name].append(
                take_turn(setting, server, workload, protocol, setting.seconds))
        servers = servers[::-1]  # no server is always first
    return {name: statistics.median(turns) for name, turns in costs.items()}


def tls(setting: Setting) -> Iterator[Figure]:
    small = setting.workloads["small"]
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        certificate, key = make_certificate(setting, Path(folder))
        commands = {
            "smithyd": [*setting.orders_command(small), "--listen=", "--listen", "tls:127.0.0.1:0",
                        "--tls-certificate", certificate, "--tls-key", key],
            "h2o": [setting.folder / "peers" / "h2o", os.fsdecode(compact_json(small.answer)),
                    certificate, key],
        }
        servers = [stack.enter_context(Server(name, command, setting.server_cpu))
                   for name, command in commands.items()]
        for server in servers:
            check(server, small, certificate)
        for protocol, (title, _) in PROTOCOLS.items():
            cost = compare(setting, servers, small, protocol)
            yield Figure(f"small, {title} over TLS: smithyd / h2o", cost["smithyd"] / cost["h2o"],
                         "x", at_most=MOST_TIMES_H2O,
                         detail=f"{cost['smithyd']:.2f} and {cost['h2o']:.2f} us")
