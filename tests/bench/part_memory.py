"""Memory at rest, and while a body far larger than it streams through."""

import contextlib
import json
import resource
import socket
import time
from pathlib import Path
from typing import Iterator

import client
from process import Failure, Server
from report import MIB, Figure
from setting import Setting
from workloads import Workload

IDLE_CONNECTIONS = 4000
STREAM_SIZE = 1 << 30
PIECE = bytes(range(256)) * 1024
READER_BYTES_A_SECOND = 200 * MIB
READER_PAUSE_SECONDS = 1


def bytes_per_idle_connection(server: Server, workload: Workload) -> float:
    """Each connection has carried a request, so a buffer that it keeps is counted."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    before = server.memory("Anonymous")
    with contextlib.ExitStack() as stack:
        for _ in range(IDLE_CONNECTIONS):
            client.ask(stack.enter_context(client.connect(server)), workload)
        return (server.memory("Anonymous") - before) / IDLE_CONNECTIONS


def idle(setting: Setting) -> Iterator[Figure]:
    order = setting.workloads["order"]
    with setting.start("smithyd", order) as server:
        client.check(server, order)
        server.wait_until_idle()
        for kind in ("Rss", "Pss"):
            yield Figure(f"idle server: sum of {kind.upper()}", server.memory(kind) / MIB, "MiB",
                         under=8, detail=f"{len(server.pids())} processes")
        yield Figure("idle connection", bytes_per_idle_connection(server, order), "B",
                     at_most=1024, decimals=0, detail=f"mean of {IDLE_CONNECTIONS}")


def upload(connection: socket.socket, size: int) -> None:
    head = {"Content-Type": "application/octet-stream", "Content-Length": str(size)}
    pieces = size // len(PIECE)
    connection.sendall(Workload("upload", {}, "POST", "/upload", head).request())
    for _ in range(pieces):
        connection.sendall(PIECE)
    answer = json.loads(client.read_answer(connection))
    if answer != {"size": size, "sum": sum(PIECE) * pieces}:
        raise Failure(f"an upload of {size} bytes arrived as {answer}")


def download(connection: socket.socket, size: int) -> None:
    """Reads nothing at first, and then more slowly than the server can send."""
    connection.sendall(Workload("download", {}, "GET", f"/download/{size}").request())
    response = client.read_head(connection)
    start = time.monotonic() + READER_PAUSE_SECONDS
    received = 0
    while piece := response.read(len(PIECE)):
        if piece != b"x" * len(piece):
            raise Failure(f"the download has wrong bytes after {received}: {piece[:300]!r}")
        received += len(piece)
        time.sleep(max(0, start + received / READER_BYTES_A_SECOND - time.monotonic()))
    if received != size:
        raise Failure(f"a download of {size} bytes ended after {received}")


def streams(setting: Setting) -> Iterator[Figure]:
    command = setting.smithyd_command(Path(__file__).with_name("streams.smithy"), "--plugin",
                                      setting.folder / "streams.so")
    for label, transfer in (("upload", upload), ("download, slow reader", download)):
        with (Server("smithyd", command, setting.server_cpu) as server,
              client.connect(server) as connection):
            server.wait_until_idle()
            before, start = server.reset_peak_memory(), time.monotonic()
            transfer(connection, STREAM_SIZE)
            yield Figure(f"1 GiB {label}: added memory", (server.peak_memory() - before) / MIB,
                         "MiB", under=16, detail=f"in {time.monotonic() - start:.1f} s")
