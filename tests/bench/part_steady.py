"""What a request costs in steady state: system calls, allocations and page faults.

The connections are opened and warmed first, so that only the requests are counted.
"""

import collections
import contextlib
import re
import socket
import sys
import tempfile
from pathlib import Path
from typing import Callable, Iterator

import client
from process import Failure, Server
from report import Figure
from setting import CONNECTIONS, Setting
from workloads import Workload

WARM_PASSES = 8
COUNTED_PASSES = 16
REQUESTS = COUNTED_PASSES * CONNECTIONS
CALL_KINDS = {
    "reads": (("read", "readv", "recvfrom", "recvmsg"), 1),
    "writes": (("write", "writev", "sendto", "sendmsg"), 1),
    "epoll_ctl": (("epoll_ctl",), 0),
}


def make_pass(connections: list[socket.socket], workload: Workload,
              while_sending: contextlib.AbstractContextManager[None]) -> None:
    """Sends a request on every connection, and then reads the answers."""
    request = workload.request()
    with while_sending:
        for connection in connections:
            connection.sendall(request)
    for connection in connections:
        client.read_answer(connection)


def around_requests(server: Server, workload: Workload,
                    gauge: Callable[[], int]) -> tuple[int, int]:
    """A gauge's readings before and after REQUESTS requests."""
    client.check(server, workload)
    with contextlib.ExitStack() as stack:
        connections = [stack.enter_context(client.connect(server)) for _ in range(CONNECTIONS)]
        # libevent's array of events grows the first time that it fills. Pausing the server makes
        # all the connections ready at once, so that this happens now and not at some later time.
        for _ in range(WARM_PASSES):
            make_pass(connections, workload, server.paused())
        server.wait_until_idle()
        before = gauge()
        for _ in range(COUNTED_PASSES):
            make_pass(connections, workload, contextlib.nullcontext())
        server.wait_until_idle()
        return before, gauge()


def per_request(workload: Workload, what: str, count: int, at_most: int | None) -> Figure:
    return Figure(f"{workload.name}: {what} a request", count / REQUESTS, at_most=at_most,
                  detail=f"{count} in {REQUESTS}", decimals=3)


def count_system_calls(setting: Setting, workload: Workload) -> collections.Counter[str]:
    with tempfile.NamedTemporaryFile(prefix="bench-") as file:
        trace = Path(file.name)
        command = ["strace", "-f", "-e", "raw=all", "-o", trace, *setting.orders_command(workload)]
        with Server("smithyd under strace", command, setting.server_cpu) as server:
            start, end = around_requests(server, workload, lambda: trace.stat().st_size)
        calls = re.findall(r"^\d+ +(\w+)\(", trace.read_bytes()[start:end].decode(), re.MULTILINE)
    if len(calls) < REQUESTS:
        raise Failure(f"strace saw only {len(calls)} system calls in {REQUESTS} requests")
    return collections.Counter(calls)


def system_calls(setting: Setting, workload: Workload) -> Iterator[Figure]:
    calls = count_system_calls(setting, workload)
    for kind, (names, most) in CALL_KINDS.items():
        yield per_request(workload, kind, sum(calls.pop(name, 0) for name in names), most)
    yield Figure(f"{workload.name}: other system calls a request", calls.total() / REQUESTS,
                 detail=", ".join(f"{count} {name}" for name, count in calls.most_common()),
                 decimals=3)


def allocations(setting: Setting, workload: Workload) -> Figure:
    with tempfile.NamedTemporaryFile(prefix="bench-") as file:
        total = Path(file.name)
        total.write_bytes(bytes(8))
        environment = {"LD_PRELOAD": str((setting.folder / "malloc_count.so").resolve()),
                       "MALLOC_COUNT_FILE": file.name}
        with Server("smithyd", setting.orders_command(workload), setting.server_cpu,
                    environment) as server:
            before, after = around_requests(
                server, workload, lambda: int.from_bytes(total.read_bytes(), sys.byteorder))
    if not before:
        raise Failure("malloc_count.so counted nothing, even at start-up; it needs glibc's malloc")
    return per_request(workload, "mallocs", after - before, None if workload.name == "batch" else 0)


def page_faults(setting: Setting, workload: Workload) -> Figure:
    with setting.start("smithyd", workload) as server:
        before, after = around_requests(server, workload, server.page_faults)
    return per_request(workload, "page faults", after - before, 0)


def steady(setting: Setting) -> Iterator[Figure]:
    for name in setting.chosen_workloads:
        workload = setting.workloads[name]
        if name == "batch":
            yield page_faults(setting, workload)
        else:
            yield from system_calls(setting, workload)
        yield allocations(setting, workload)
