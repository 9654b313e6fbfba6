"""Runs smithyd for the end-to-end tests.

    with Server(*plugin_flags("hello"), "--workers", "2") as server:
        response = server.request("POST", "/greet", json={"name": "Ada"})
        assert (response.status, response.json()) == (200, {"message": "Hello, Ada"})

        with server.connect() as connection:
            connection.send(b"GET / HTTP/1.1\\r\\n\\r\\n")
            assert connection.response().status == 400
            assert connection.is_closed()

The environment names what is tested: SMITHYD, SMITHYD_BUILD, CC, CXX and PLUGIN_CFLAGS.
With SMITHYD_TEST_HTTP=2, connections speak HTTP/2 behind the same interface (see http2.py).
"""

import fcntl
import json as json_module
import os
import re
import select
import shlex
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import http2

ROOT = Path(__file__).resolve().parents[2]
PLUGINS = ROOT / "tests/e2e/plugins"
BUILD = (ROOT / os.environ.get("SMITHYD_BUILD", "build")).resolve()
SMITHYD = (ROOT / os.environ.get("SMITHYD", BUILD / "bin/smithyd")).resolve()
CC = shlex.split(os.environ.get("CC", "cc"))
CXX = shlex.split(os.environ.get("CXX", "c++"))
PLUGIN_CFLAGS = shlex.split(os.environ.get("PLUGIN_CFLAGS", ""))
SANITIZED = any(flag.startswith("-fsanitize=") for flag in PLUGIN_CFLAGS)
HTTP2 = os.environ.get("SMITHYD_TEST_HTTP") == "2"

# Seconds to wait for what should happen at once. Only a failing test waits this long.
PATIENCE = 20

SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|SUMMARY): \w+Sanitizer|: runtime error: ")


def http1_only(reason):
    """Marks a test of something that HTTP/2 does not have."""
    return unittest.skipIf(HTTP2, f"HTTP/1 only: {reason}")


def spelled(name):
    """A header's name as it comes: HTTP/2 has only lower case."""
    return name.lower() if HTTP2 else name


def wait_until(condition, what="the condition", timeout=PATIENCE):
    """Polls until condition() is true, and returns its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s for {what}"
        time.sleep(0.005)
    return value


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


def environment(extra=None):
    """Ours, less anything that would change a setting or speak to systemd."""
    kept = {name: value for name, value in os.environ.items()
            if not name.startswith(("SMITHYD_", "LISTEN_", "NOTIFY_SOCKET", "WATCHDOG_"))}
    if SANITIZED:
        # The sanitizer would turn it on, and then never see memory being used again.
        kept["SMITHYD_CHECK_MEMORY"] = "no"
    return {**kept, **{name: str(value) for name, value in (extra or {}).items()}}


def run(*args, env=None, **options):
    """Runs a command of smithyd to its end. The result has returncode, stdout and stderr."""
    options = {"stdout": subprocess.PIPE, "timeout": 3 * PATIENCE, **options}
    result = subprocess.run([SMITHYD, *map(str, args)], env=environment(env), encoding="utf-8",
                            errors="replace", stderr=subprocess.PIPE, **options)
    assert not SANITIZER_REPORT.search(result.stderr), result.stderr
    return result


def compile_c(source, output, *flags, compiler=CC):
    """Compiles against the public headers, with the flags that this build's plugins need."""
    command = [*compiler, "-D_GNU_SOURCE", "-Wall", "-Wextra", "-pthread", f"-I{ROOT}/include",
               *PLUGIN_CFLAGS, source, *flags, "-o", output]
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return output


def model_path(name):
    """plugins/NAME.smithy, or else plugins/NAME.json."""
    idl = PLUGINS / f"{name}.smithy"
    return idl if idl.exists() else idl.with_suffix(".json")


def build_plugin(name, *flags, variant=""):
    """Compiles plugins/NAME.c, which includes the generated "NAME.h", and returns the path.

    The flags go to the compiler. Give each different set of them its own variant.
    """
    folder = BUILD / "tests/plugins"
    folder.mkdir(parents=True, exist_ok=True)
    source, plugin = PLUGINS / f"{name}.c", folder / f"{name}{variant}.so"
    inputs = [SMITHYD, source, model_path(name), *PLUGINS.glob("*.h"),
              *ROOT.glob("include/smithyd/*.h")]
    with open(folder / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not plugin.exists() or any(
                path.stat().st_mtime >= plugin.stat().st_mtime for path in inputs):
            result = run("gen", "--model", model_path(name), "--prefix", name,
                         "-o", folder / f"{name}.h")
            assert result.returncode == 0, result.stderr
            compile_c(source, plugin, "-shared", "-fPIC", f"-I{folder}", *flags)
    return plugin


def plugin_flags(name, *flags):
    """The flags that serve a plugin of plugins/ with its model."""
    return ["--model", model_path(name), "--plugin", build_plugin(name, *flags)]


class Response:
    """A status, a body, and headers: `headers` by lower-case name, `header_list` as they came."""

    def __init__(self, head):
        self.head = head
        first, *lines = head.decode("latin-1").split("\r\n")[:-2]
        self.version, status, self.reason = first.split(" ", 2)
        self.status = int(status)
        self.header_list = [(name, value.strip(" \t"))
                            for name, value in (line.split(":", 1) for line in lines)]
        self.headers = {name.lower(): value for name, value in self.header_list}
        self.body = b""

    @property
    def is_chunked(self):
        """Whether the body comes in pieces, with no length announced."""
        if self.version == "HTTP/2":
            return "content-length" not in self.headers
        return self.headers.get("transfer-encoding") == "chunked"

    @property
    def text(self):
        return self.body.decode()

    def json(self):
        return json_module.loads(self.body)

    def __repr__(self):
        return f"<Response {self.head + self.body[:500]!r}>"


def format_request(method, target, body=None, headers=None, json=None):
    """A request's bytes. `headers` is a dict or a list of pairs; Host and the framing are added."""
    pairs = list(headers.items() if isinstance(headers, dict) else headers or [])
    given = {name.lower() for name, _ in pairs}
    usual = {"Host": "localhost"}
    if json is not None:
        body = json_module.dumps(json)
        usual["Content-Type"] = "application/json"
    if isinstance(body, str):
        body = body.encode()
    if body is not None and "transfer-encoding" not in given:
        usual["Content-Length"] = len(body)
    pairs = [pair for pair in usual.items() if pair[0].lower() not in given] + pairs
    lines = [f"{method} {target} HTTP/1.1", *(f"{name}: {value}" for name, value in pairs)]
    return "\r\n".join([*lines, "", ""]).encode() + (body or b"")


class Connection:
    """A raw connection to (host, port), or to the path of a Unix socket."""

    def __init__(self, address, timeout=PATIENCE, over_http2=HTTP2):
        if isinstance(address, tuple):
            self.socket = socket.create_connection(address, timeout)
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        else:
            self.socket = socket.socket(socket.AF_UNIX)
            self.socket.settimeout(timeout)
            try:
                self.socket.connect(str(address))
            except OSError:
                self.socket.close()
                raise
        self.unread = bytearray()
        self.http2 = http2.Client(self.socket) if over_http2 else None

    @property
    def wire(self):
        """What to send to and receive from."""
        return self.http2 or self.socket

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.socket.close()

    def send(self, data):
        self.wire.sendall(data.encode() if isinstance(data, str) else data)

    def send_request(self, *args, **options):
        """Takes what format_request takes."""
        self.send(format_request(*args, **options))

    def request(self, method, *args, **options):
        self.send_request(method, *args, **options)
        return self.response(method)

    def _receive(self):
        data = self.wire.recv(1 << 16)
        self.unread += data
        return bool(data)

    def _need_more(self):
        if not self._receive():
            raise ConnectionError(f"closed early, after {bytes(self.unread[:500])!r}")

    def read(self, count):
        while len(self.unread) < count:
            self._need_more()
        data = bytes(self.unread[:count])
        del self.unread[:count]
        return data

    def read_through(self, mark):
        while mark not in self.unread:
            self._need_more()
        return self.read(self.unread.index(mark) + len(mark))

    def read_to_end(self):
        while self._receive():
            pass
        return self.read(len(self.unread))

    def read_head(self):
        """The next response, without its body."""
        return Response(self.read_through(b"\r\n\r\n"))

    def read_chunk(self):
        """The next piece of a chunked body; empty at its end."""
        data = self.read(int(self.read_through(b"\r\n"), 16))
        assert self.read(2) == b"\r\n"
        return data

    def response(self, method="GET"):
        """The next response, which may be an interim one such as 100."""
        response = self.read_head()
        if method == "HEAD" or response.status < 200 or response.status in (204, 304):
            return response
        if response.is_chunked:
            response.body = b"".join(iter(self.read_chunk, b""))
        elif "content-length" in response.headers:
            response.body = self.read(int(response.headers["content-length"]))
        else:
            response.body = self.read_to_end()
        return response

    def is_readable(self, timeout):
        """Whether some of an answer, or the connection's end, comes within the time."""
        if self.http2:
            return self.http2.is_readable(timeout)
        poll = select.poll()
        poll.register(self.socket, select.POLLIN)
        return bool(poll.poll(timeout * 1000))

    def is_last(self, response):
        """Whether the server has said, with this response, that it will close the connection."""
        if self.http2:
            return bool(self.http2.goaways)
        return response.headers.get("connection") == "close"

    def is_closed(self, timeout=PATIENCE):
        """Whether the server closes its side within the time, having sent nothing more."""
        usual = self.socket.gettimeout()
        self.socket.settimeout(timeout)
        try:
            return not self.unread and not self._receive()
        except socket.timeout:
            return False
        finally:
            self.socket.settimeout(usual)


def request(address, *args, **options):
    """One request on a connection of its own."""
    with Connection(address) as connection:
        return connection.request(*args, **options)


def children_of(pid):
    """The ids of a process's children."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            if int(path.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(path.parent.name))
        except OSError:
            pass  # It has just ended.
    return sorted(found)


class Server:
    """A running smithyd. Leaving `with` stops it, and fails unless it ends cleanly.

    listen   its --listen, unless the arguments have one; None to give none
    admin    whether to open an admin port
    program  what to run in place of smithyd, as a list
    crashes  whether the test crashes it on purpose, which sanitizers report
    The other options go to subprocess.Popen.
    """

    def __init__(self, *args, listen="127.0.0.1:0", admin=False, env=None, program=(SMITHYD,),
                 crashes=False, **options):
        self.command = [*map(str, program), *map(str, args)]
        if listen and "--listen" not in self.command:
            self.command += ["--listen", listen]
        if admin:
            self.command += ["--admin-listen", "127.0.0.1:0"]
        self.env, self.crashes, self.options = environment(env), crashes, options
        self.process = None

    def start(self):
        """Returns once it serves. `address` is then (host, port), or a Unix socket's path."""
        self._output, self._log = tempfile.TemporaryFile("a+b"), tempfile.TemporaryFile("a+b")
        self._kept = {}
        options = {"stdin": subprocess.DEVNULL, "stdout": self._output, "stderr": self._log,
                   **self.options}
        self.process = subprocess.Popen(self.command, env=self.env, **options)
        self.pid = self.process.pid
        try:
            # The admin port's lines come first, so they are there by now.
            self.wait_for_log(r"(?<!admin )listening on ")
        except BaseException:
            self.kill()
            raise
        self.address = self.addresses()[0]
        self.admin_address = next(iter(self.addresses(admin=True)), None)
        if isinstance(self.address, tuple):
            self.host, self.port = self.address
        return self

    def __enter__(self):
        return self.start()

    def __exit__(self, failure, *_):
        if not failure:
            self.stop()
        elif not self._kept:
            self.kill()
            print(f"\nThe log of {shlex.join(self.command)}:\n{self.log[-8000:]}")

    def addresses(self, admin=False):
        """Every address that the log has announced so far."""
        lines = re.findall(r'(admin )?listening on (?:https?://\[?(\S+?)\]?:(\d+)(?![\w:.\]])'
                           r'|unix:([^"\n]+))', self.log)
        return [path or (host, int(port)) for kind, host, port, path in lines
                if bool(kind) == admin]

    def _read(self, file):
        if file in self._kept:
            return self._kept[file]
        size = os.fstat(file.fileno()).st_size
        return os.pread(file.fileno(), size, 0).decode(errors="replace")

    @property
    def log(self):
        """Standard error so far."""
        return self._read(self._log)

    @property
    def output(self):
        """Standard output so far: the access log."""
        return self._read(self._output)

    def _wait_for(self, file, pattern, count):
        def look():
            ended = self.process.poll() is not None
            matches = list(re.finditer(pattern, self._read(file), re.MULTILINE))
            assert len(matches) >= count or not ended, f"ended without {pattern!r}:\n{self.log}"
            return matches[count - 1:]
        return wait_until(look, repr(pattern))[0]

    def wait_for_log(self, pattern, count=1):
        """Waits for the count-th match of a regular expression, and returns it."""
        return self._wait_for(self._log, pattern, count)

    def wait_for_output(self, pattern, count=1):
        return self._wait_for(self._output, pattern, count)

    def connect(self, **options):
        return Connection(self.address, **options)

    def request(self, *args, **options):
        """Takes what format_request takes, and returns the Response."""
        return request(self.address, *args, **options)

    def admin_request(self, *args, **options):
        return request(self.admin_address, *args, **options)

    def metric(self, name):
        """The value of one series, such as 'smithyd_connections{worker="0"}'."""
        text = self.admin_request("GET", "/metrics").text
        return float(re.search(rf"^{re.escape(name)} (\S+)$", text, re.MULTILINE).group(1))

    def children(self):
        """The ids of the serving processes."""
        return children_of(self.pid)

    def signal(self, number):
        self.process.send_signal(number)

    def reload(self):
        """Sends SIGHUP, waits for the outcome, and says whether it succeeded."""
        outcome = r"info\W+(message\W+)?reloaded|(reload failed)"
        count = len(re.findall(outcome, self.log))
        self.signal(signal.SIGHUP)
        return not self.wait_for_log(outcome, count + 1).group(2)

    def kill(self):
        """Ends it at once, and checks nothing."""
        self.process.kill()
        self.process.wait()
        for file in (self._log, self._output):
            self._kept[file] = self._read(file)
            file.close()

    def wait(self, status=0):
        """Waits for it to end, and checks how it did."""
        try:
            self.process.wait(3 * PATIENCE)
        finally:
            self.kill()
        assert self.process.returncode == status, f"status {self.process.returncode}:\n{self.log}"
        assert self.crashes or not SANITIZER_REPORT.search(self.log), self.log

    def stop(self):
        """Sends SIGTERM and waits, unless the test has already seen to its end."""
        if not self._kept:
            self.signal(signal.SIGTERM)
            self.wait()
