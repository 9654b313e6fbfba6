"""Single requests on a connection that stays open, and the checking of answers by value."""

import http.client
import socket
from typing import Any

from process import Failure, Server
from workloads import Workload

TIMEOUT_SECONDS = 60


def connect(server: Server) -> socket.socket:
    connection = socket.create_connection(("127.0.0.1", server.port), TIMEOUT_SECONDS)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def read_head(connection: socket.socket) -> http.client.HTTPResponse:
    response = http.client.HTTPResponse(connection)
    response.begin()
    return response


def read_answer(connection: socket.socket, status: int = 200) -> bytes:
    response = read_head(connection)
    body = response.read()
    if response.status != status:
        raise Failure(f"expected status {status}, but got {response.status}: {body[:300]!r}")
    return body


def ask(connection: socket.socket, workload: Workload, status: int = 200) -> bytes:
    connection.sendall(workload.request())
    return read_answer(connection, status)


def same(left: Any, right: Any) -> bool:
    """As ==, but that true is not 1."""
    if isinstance(left, dict) and isinstance(right, dict):
        return left.keys() == right.keys() and all(same(left[key], right[key]) for key in left)
    if isinstance(left, list) and isinstance(right, list):
        return len(left) == len(right) and all(map(same, left, right))
    return left == right and isinstance(left, bool) == isinstance(right, bool)


def check(server: Server, workload: Workload, validates: bool = False) -> None:
    """The answer has the right value; a server that validates also refuses a broken request."""
    with connect(server) as connection:
        try:
            body = ask(connection, workload)
            if not same(workload.decode(body), workload.answer):
                raise Failure(f"the answer has the wrong value: {body[:300]!r}")
            if validates:
                ask(connection, workload.broken(), 400)
        except (Failure, ValueError) as failure:
            raise Failure(f"{server.name}, {workload.name}: {failure}") from failure


def answer_length(server: Server, workload: Workload) -> int:
    """The bytes of a whole answer, with its head."""
    with connect(server) as connection:
        connection.sendall(workload.request())
        head, blank_line, _ = connection.recv(4096, socket.MSG_PEEK).partition(b"\r\n\r\n")
        return len(head + blank_line + read_answer(connection))
