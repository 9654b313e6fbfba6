"""What the subscribers of examples/feed cost: memory while idle, and CPU time for an event."""

import contextlib
import itertools
import json
import re
import resource
import socket
import statistics
from pathlib import Path
from typing import Callable, Iterator

import client
from audience import REQUEST, Audience
from process import Failure, Server
from report import Figure
from setting import Setting
from workloads import Workload, compact_json

SUBSCRIBERS = 10000
MOST_BYTES_EACH = 4096
MOST_TIMES_WRITES = 1.5
EVENTS_A_ROUND = 4

MODEL = Path(__file__).resolve().parents[2] / "examples/feed/model.smithy"
EVENT_CHUNK = re.compile(rb"([0-9a-f]+)\r\n(event: post\nid: .+\ndata: (.+)\n\n)\r\n")
post_numbers = itertools.count()


def allow_descriptors(count: int) -> None:
    """For this process, and those that it starts."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if most < count:
        raise Failure(f"it needs {count} descriptors, but `ulimit -Hn` is {most}")
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def deliver(audience: Audience, publish: Callable[[socket.socket], None]) -> tuple[float, bytes]:
    """The server's CPU seconds from the request until it is idle, and what the subscribers got."""
    server = audience.server
    before = server.cpu_seconds()
    with client.connect(server) as connection:
        publish(connection)
    server.wait_until_idle()
    chunk = audience.read_event()
    return server.cpu_seconds() - before, chunk


def post(audience: Audience) -> tuple[float, bytes]:
    text = f"Post {next(post_numbers):04}: the ferry to the islands leaves at noon from pier two."
    request = Workload("post", {}, "POST", "/posts", {"Content-Type": "application/json"},
                       compact_json({"text": text}))
    cost, chunk = deliver(audience, lambda connection: client.ask(connection, request, 204))
    found = EVENT_CHUNK.fullmatch(chunk)
    if not found or int(found[1], 16) != len(found[2]) or json.loads(found[3])["text"] != text:
        raise Failure(f"smithyd: {text!r} arrived as {chunk!r}")
    return cost, chunk


def write(audience: Audience, chunk: bytes) -> float:
    def publish(connection: socket.socket) -> None:
        connection.sendall(chunk)
        connection.shutdown(socket.SHUT_WR)
        connection.recv(1)

    cost, received = deliver(audience, publish)
    if received != chunk:
        raise Failure(f"writes: {chunk!r} arrived as {received!r}")
    return cost


def memory_figure(label: str, server: Server, before: int) -> Figure:
    server.wait_until_idle()
    return Figure(label, (server.memory() - before) / SUBSCRIBERS, "B", at_most=MOST_BYTES_EACH,
                  decimals=0, detail=f"mean of {SUBSCRIBERS}, with heads of {len(REQUEST)} bytes")


def events(setting: Setting) -> Iterator[Figure]:
    allow_descriptors(SUBSCRIBERS + 2000)
    plugin = setting.folder.parent / "examples/feed/handlers.so"
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(Server(
            "smithyd", setting.smithyd_command(MODEL, "--plugin", plugin), setting.server_cpu))
        server.wait_until_idle()
        before = server.memory()
        ours = stack.enter_context(Audience(server, SUBSCRIBERS))
        yield memory_figure("idle subscriber", server, before)
        _, chunk = post(ours)
        yield memory_figure("idle subscriber, after an event", server, before)

        peer = stack.enter_context(Server(
            "writes", [setting.folder / "peers" / "writes", SUBSCRIBERS], setting.server_cpu))
        theirs = stack.enter_context(Audience(peer, SUBSCRIBERS))
        write(theirs, chunk)
        costs, floors = [], []
        for _ in range(setting.rounds * EVENTS_A_ROUND):
            cost, chunk = post(ours)
            costs.append(cost)
            floors.append(write(theirs, chunk))
        cost, floor = statistics.median(costs), statistics.median(floors)
        yield Figure(f"an event to {SUBSCRIBERS} / the writes alone", cost / floor, "x",
                     at_most=MOST_TIMES_WRITES,
                     detail=f"{cost * 1e3:.1f} / {floor * 1e3:.1f} ms, {len(chunk)} bytes each")
