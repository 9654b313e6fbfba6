"""The soak's clients. Each takes a connection and a random source, and checks its answers."""

import gzip
import json
import time

from harness import format_request
from serving import reset

JSON = {"Content-Type": "application/json"}
CHUNKED = {"Transfer-Encoding": "chunked"}


def expect(response, status, body=None):
    """Says whether the connection is still open."""
    assert response.status == status, f"not {status}: {response}"
    assert body is None or response.json() == body, f"the wrong body: {response}"
    return response.headers.get("connection") != "close"


def load(random, size=None):
    """A body that no other request has."""
    size = random.randrange(2000) if size is None else size
    return {"text": f"{random.random()}é".ljust(size, "x"), "number": random.randrange(1 << 30)}


def target(random):
    return random.choice(["/loop", "/pool", "/loop?how=timer"])


def echo(connection, random):
    for _ in range(40):
        body = load(random)
        if not expect(connection.request("POST", target(random), json=body), 200, body):
            return


def pipeline(connection, random):
    bodies = [load(random) for _ in range(30)]
    connection.send(b"".join(format_request("POST", target(random), json=each) for each in bodies))
    for body in bodies:
        if not expect(connection.response(), 200, body):
            return


def large(connection, random):
    body = load(random, random.randrange(100_000, 6_000_000))
    expect(connection.request("POST", target(random), json=body), 200, body)


def compressed(connection, random):
    body = load(random, random.randrange(300_000))
    expect(connection.request("POST", target(random), gzip.compress(json.dumps(body).encode(), 1),
                              {**JSON, "Content-Encoding": "gzip"}), 200, body)


def upload(connection, random):
    size = random.randrange(1, 2_000_000)
    chunks = b"%x\r\n%s\r\n0\r\n\r\n" % (size, bytes(size))
    expect(connection.request("POST", "/upload", chunks, CHUNKED), 200, {"number": size})


def invalid(connection, random):
    for _ in range(20):
        status, method, path, body, headers = random.choice([
            (404, "POST", "/nowhere", bytes(random.randrange(100_000)), JSON),
            (405, "PUT", "/loop", b"{}", JSON),
            (400, "POST", target(random), b'{"number":-1}', JSON),
            (400, "POST", target(random), b'{"text":"\xff"}', JSON),
            (400, "POST", target(random), b"{}", {**JSON, "Content-Encoding": "gzip"}),
            (400, "POST", target(random), b"2\r\n{}XX", {**JSON, **CHUNKED}),
            (413, "POST", target(random), None, {**JSON, "Content-Length": 1 << 30}),
            (415, "POST", target(random), b"{}", {"Content-Type": "text/plain"}),
        ])
        if not expect(connection.request(method, path, body, headers), status):
            return


def slow_sender(connection, random):
    body = load(random)
    request = format_request("POST", target(random), json=body)
    step = len(request) // 8 + 1
    for at in range(0, len(request), step):
        connection.send(request[at:at + step])
        time.sleep(0.02)
    expect(connection.response(), 200, body)


def slow_reader(connection, random):
    pad = random.randrange(4_000_000, 8_000_000)
    connection.send_request("POST", f"/pool?pad={pad}")
    time.sleep(0.2)
    expect(connection.response(), 200, {"text": "p" * pad})


def vanish(connection, random):
    request = random.choice([
        format_request("POST", target(random), json=load(random, 500_000)),
        format_request("POST", "/pool?sleep=20&pad=3000000"),
        format_request("POST", "/upload", bytes(500_000)),
        format_request("GET", "/download"),
    ])
    connection.send(request[:random.choice([len(request), random.randrange(len(request))])])
    time.sleep(random.random() / 100)
    if random.random() < 0.5:
        reset(connection)


# With how often each is chosen.
CLIENTS = {echo: 8, pipeline: 8, invalid: 6, vanish: 6, compressed: 2, upload: 2, large: 1,
           slow_sender: 1, slow_reader: 1}
