"""CPU time for downloading a regular file from examples/files, beside nginx's with sendfile."""

import contextlib
import random
import shutil
import socket
import statistics
import tempfile
import time
from pathlib import Path
from typing import Iterator

import client
from process import START_SECONDS, Failure, Server
from report import MIB, Figure
from setting import Setting
from workloads import Workload

# By a file's size in MiB. The small one shows what a request costs besides its bytes.
MOST_TIMES_NGINX = {64: 1.2, 1: None}
TURN_SECONDS = 0.2
PIECE_SIZE = 256 * 1024

MODEL = Path(__file__).resolve().parents[2] / "examples/files/model.smithy"
NGINX_CONF = """
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
    access_log off;
    sendfile on;
    tcp_nopush %s;
    keepalive_requests 1000000;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    server {
        listen 127.0.0.1:%d;
        root .;
    }
}
"""


def start_nginx(setting: Setting, folder: Path, nopush: str) -> Server:
    """nginx can neither pick a port nor announce it, so both are done for it."""
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not program:
        raise Failure("nginx is missing; make deps-dev installs it")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    conf = folder / f"nopush-{nopush}.conf"
    conf.write_text(NGINX_CONF % (nopush, port))
    script = f'echo "listening on http://127.0.0.1:{port}" && exec "$@"'
    return Server("nginx", ["sh", "-c", script, "sh", program, "-p", folder, "-c", conf,
                            "-e", "stderr"], setting.server_cpu)


def wait_until_listening(server: Server) -> None:
    while server.pids() and time.monotonic() < server.started + START_SECONDS:
        with contextlib.suppress(ConnectionRefusedError), client.connect(server):
            return
        time.sleep(0.01)
    raise Failure(f"{server.name} does not listen")


def fetch(connection: socket.socket, name: str, content: bytes) -> bool:
    """Says whether the file came, byte for byte."""
    connection.sendall(Workload("download", {}, "GET", f"/files/{name}").request())
    response = client.read_head(connection)
    room, received = memoryview(bytearray(PIECE_SIZE)), 0
    while count := response.readinto(room):
        if not content.startswith(room[:count], received):
            return False
        received += count
    return response.status == 200 and received == len(content)


def take_turn(server: Server, name: str, content: bytes) -> float:
    """The server's CPU seconds for one download."""
    count, before, end = 0, server.cpu_seconds(), time.monotonic() + TURN_SECONDS
    with client.connect(server) as connection:
        while not count or time.monotonic() < end:
            if not fetch(connection, name, content):
                raise Failure(f"{server.name}: what came for {name} is not the file")
            count += 1
    server.wait_until_idle()
    return (server.cpu_seconds() - before) / count


def compare(setting: Setting, servers: list[Server], name: str, content: bytes) -> list[float]:
    """The median cost of each server. Turns are short, so that both meet the same noise."""
    costs: dict[Server, list[float]] = {server: [] for server in servers}
    for server in servers:
        take_turn(server, name, content)
    for _ in range(setting.rounds * setting.seconds):
        for server in servers:
            costs[server].append(take_turn(server, name, content))
        servers = servers[1:] + servers[:1]  # no server is always first
    return [statistics.median(turns) for turns in costs.values()]


def download(setting: Setting) -> Iterator[Figure]:
    plugin = setting.folder.parent / "examples/files/handlers.so"
    with contextlib.ExitStack() as stack:
        files = Path(stack.enter_context(tempfile.TemporaryDirectory()), "files")
        files.mkdir()
        command = setting.smithyd_command(MODEL, "--plugin", plugin, "--set", f"folder={files}")
        servers = [stack.enter_context(Server("smithyd", command, setting.server_cpu))]
        # Which of these is cheaper depends on the file's size, and that one counts.
        for nopush in ("on", "off"):
            servers.append(stack.enter_context(start_nginx(setting, files.parent, nopush)))
            wait_until_listening(servers[-1])
        for size, most in MOST_TIMES_NGINX.items():
            name, content = f"{size}.bin", random.Random(size).randbytes(size * MIB)
            (files / name).write_bytes(content)
            ours, *others = compare(setting, servers, name, content)
            theirs = min(others)
            yield Figure(f"{size} MiB file: smithyd / nginx", ours / theirs, "x", at_most=most,
                         detail=f"{ours * 1e6:.0f} / {theirs * 1e6:.0f} us")
