"""Many subscribers, in a process of their own so that two audiences fit a limit on descriptors."""

import multiprocessing
import re
import socket
from multiprocessing.connection import Connection

import client
from process import Failure, Server

# What Chromium's EventSource sends, with a session's cookie.
REQUEST = "\r\n".join([
    "GET /posts HTTP/1.1",
    "Host: feed.example.com",
    "Connection: keep-alive",
    'sec-ch-ua-platform: "Linux"',
    "Cache-Control: no-cache",
    "User-Agent: Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) "
    "Chrome/140.0.0.0 Safari/537.36",
    "Accept: text/event-stream",
    'sec-ch-ua: "Chromium";v="140", "Not=A?Brand";v="24", "Google Chrome";v="140"',
    "sec-ch-ua-mobile: ?0",
    "Sec-Fetch-Site: same-origin",
    "Sec-Fetch-Mode: cors",
    "Sec-Fetch-Dest: empty",
    "Referer: https://feed.example.com/",
    "Accept-Encoding: gzip, deflate, br, zstd",
    "Accept-Language: en-GB,en;q=0.9",
    f"Cookie: session={'0123456789abcdef' * 4}; theme=dark",
    "", ""]).encode()

ARRIVING_TOGETHER = 100
COMMENT_CHUNK = re.compile(rb"[0-9a-f]+\r\n:.*\n+\r\n")


def read_until(connection: socket.socket, ending: bytes) -> bytes:
    """Leaves out the comments that keep a stream alive."""
    received = b""
    while not (kept := COMMENT_CHUNK.sub(b"", received)).endswith(ending):
        if not (piece := connection.recv(4096)):
            raise Failure(f"a subscriber's connection closed after {received[:300]!r}")
        received += piece
    return kept


def subscribe(server: Server, count: int) -> list[socket.socket]:
    connections: list[socket.socket] = []
    while missing := count - len(connections):
        group = [client.connect(server) for _ in range(min(missing, ARRIVING_TOGETHER))]
        for connection in group:
            connection.sendall(REQUEST)
        for connection in group:
            if not (head := read_until(connection, b"\r\n\r\n")).startswith(b"HTTP/1.1 200 "):
                raise Failure(f"a subscriber was refused: {head[:300]!r}")
        connections += group
    return connections


def attend(server: Server, count: int, pipe: Connection) -> None:
    try:
        connections = subscribe(server, count)
        pipe.send(set())
        while pipe.recv():
            pipe.send({read_until(connection, b"\n\n\r\n") for connection in connections})
    except (Failure, OSError) as failure:
        pipe.send(failure)


class Audience:
    """All have subscribed once its `with` block begins. They read only when they are told to."""

    def __init__(self, server: Server, count: int) -> None:
        self.server = server
        self.pipe, self.other_end = multiprocessing.Pipe()
        self.process = multiprocessing.get_context("fork").Process(
            target=attend, args=(server, count, self.other_end), daemon=True)

    def __enter__(self) -> "Audience":
        self.process.start()
        self.other_end.close()
        self.await_reply()
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()

    def await_reply(self) -> set[bytes]:
        if isinstance(reply := self.pipe.recv(), Exception):
            raise Failure(f"{self.server.name}: {reply}")
        return reply

    def read_event(self) -> bytes:
        """The next event in its chunk, which every subscriber must have had byte for byte."""
        self.pipe.send(True)
        chunks = self.await_reply()
        if len(chunks) != 1:
            raise Failure(f"{self.server.name}: subscribers got different bytes: "
                          f"{sorted(chunks)[:2]}")
        return chunks.pop()
