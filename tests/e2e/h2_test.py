"""HTTP/2 in raw frames: its bounds, its timeouts and its way of draining; and real clients."""

import itertools
import json
import os
import select
import shutil
import signal
import socket
import subprocess
import time
import unittest
import zlib
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import frames
from frames import (ACK, CONTINUATION, DATA, END_HEADERS, END_STREAM, ENHANCE_YOUR_CALM,
                    FIRST_WINDOW, FRAME_SIZE, GOAWAY, HEADERS, INTERNAL_ERROR, LARGEST, NO_ERROR,
                    PING, REFUSED_STREAM, RST_STREAM, SETTINGS, WINDOW_UPDATE, frame)
from harness import PATIENCE, wait_until
from serving import MIB, ServingTest, memory_of, release, serve

JSON = [("content-type", "application/json")]
ENDLESS = f"/download?size={1 << 40}"


class Answer:
    """What has come on one stream."""

    def __init__(self):
        self.status = self.reset = None
        self.headers, self.body, self.ended, self.granted = {}, bytearray(), False, 0

    def json(self):
        return json.loads(self.body)

    def __repr__(self):
        return f"<Answer {self.status} {bytes(self.body[:300])!r}, reset {self.reset}>"


def head(method, path, fields=()):
    return frames.block([(":method", method), (":scheme", "http"), (":path", path),
                         (":authority", "localhost"), *fields])


class Peer:
    """A client that sends what it is told to. It acknowledges SETTINGS, and PING if it `echoes`."""

    def __init__(self, server, window=LARGEST, echoes=True, tls=None):
        self.socket = socket.create_connection(server.address, PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="localhost")
        self.decoder, self.unread, self.echoes = frames.Decoder(), bytearray(), echoes
        self.answers, self.numbers = defaultdict(Answer), itertools.count(1, 2)
        self.goaways, self.pings, self.settings = [], [], {}
        self.echoed, self.closed = 0, False
        self.send(frames.PREFACE + frames.settings({frames.INITIAL_WINDOW_SIZE: window})
                  + frames.window_update(0, LARGEST - FIRST_WINDOW))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, data):
        self.socket.sendall(data)

    def begin(self, method, path, fields=(), ends=True):
        """Opens a stream, and returns its number."""
        number = next(self.numbers)
        self.send(frames.headers(number, head(method, path, fields), ends))
        return number

    def send_data(self, number, data):
        self.send(b"".join(frame(DATA, 0, number, data[at:at + FRAME_SIZE])
                           for at in range(0, len(data), FRAME_SIZE)))

    def handle(self, each):
        answer = self.answers[each.stream]
        if each.type == HEADERS:
            answer.headers = {name.decode(): value.decode()
                              for name, value in self.decoder.decode(each.payload)}
            answer.status = int(answer.headers[":status"])
        elif each.type == DATA:
            answer.body += each.payload
        elif each.type == RST_STREAM and answer.reset is None:
            answer.reset, = frames.words(each.payload)
        elif each.type == WINDOW_UPDATE:
            answer.granted += frames.words(each.payload)[0]
        elif each.type == GOAWAY:
            self.goaways.append(frames.words(each.payload))
        elif each.type == SETTINGS and not each.flags & ACK:
            self.settings.update(frames.read_settings(each.payload))
            self.acknowledge(SETTINGS, b"")
        elif each.type == PING and each.flags & ACK:
            self.echoed += 1
        elif each.type == PING:
            self.pings.append(each.payload)
            if self.echoes:
                self.acknowledge(PING, each.payload)
        answer.ended |= each.type in (HEADERS, DATA) and bool(each.flags & END_STREAM)

    def acknowledge(self, kind, payload):
        with suppress(ConnectionError):  # The server may have said its last.
            self.send(frame(kind, ACK, 0, payload))

    def receive(self):
        data = self.socket.recv(1 << 18)
        self.closed = not data
        self.unread += data
        for each in frames.take_frames(self.unread):
            self.handle(each)

    def until(self, condition):
        while not condition():
            assert not self.closed, f"closed early, after {self.goaways}"
            self.receive()

    def answer(self, number):
        answer = self.answers[number]
        self.until(lambda: answer.ended or answer.reset is not None)
        return answer

    def request(self, *args):
        return self.answer(self.begin(*args))

    def settle(self):
        """Waits until the server has acted on all that was sent. An echo overtakes other frames."""
        for _ in range(2):
            before = self.echoed
            self.send(frame(PING, payload=bytes(8)))
            self.until(lambda: self.echoed > before)

    def trickle(self, data, condition):
        """Sends the data every 20 ms until the condition holds."""
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline and not self.closed
            if select.select([self.socket], [], [], 0.02)[0]:
                self.receive()
            else:
                self.send(data)

    def last_words(self):
        """Reads to an orderly end, and returns the last GOAWAY's code."""
        self.until(lambda: self.closed)
        return self.goaways[-1][1]


class RequestTest(ServingTest):
    plugin = "store"
    flags = ("--max-head-size", "2k")

    def test_it_shares_a_port_with_http_1(self):
        with Peer(self.server) as peer:
            answer = peer.request("GET", "/describe")
            self.assertEqual(self.server.request("GET", "/describe").status, 200)
        self.assertEqual(answer.json()["operation"], "Describe")
        self.assertEqual(answer.headers["content-length"], str(len(answer.body)))
        self.assertRegex(answer.headers["date"], "GMT$")
        self.assertEqual(peer.settings[frames.MAX_CONCURRENT_STREAMS], 100)

    def test_a_bad_head_costs_only_its_stream(self):
        with Peer(self.server) as peer:
            for status, words, fields in [
                    (431, "max-head-size (2048 bytes)", [("a", "a" * 40000)]),
                    (431, "max-head-size", [("cookie", "a=b")] * 500),
                    (417, "100-continue", [("expect", "more")]),
                    (400, ":authority", [("host", "other")]),
                    (400, "malformed", [("a", "b\r\nc: d")])]:
                self.assert_refused(peer.request("GET", "/describe", fields), status, words)
            for fields in ([("connection", "close")], [("Upper", "case")]):
                self.assertEqual(peer.request("GET", "/describe", fields).reset,
                                 frames.PROTOCOL_ERROR)
            number = next(peer.numbers)
            peer.send(frames.headers(
                number, frames.block([(":method", "CONNECT"), (":authority", "a:1")]), False))
            self.assert_refused(peer.answer(number), 400, "CONNECT")
            self.assertEqual(peer.request("GET", "/describe").status, 200)

    def test_a_body_must_have_its_announced_length(self):
        with Peer(self.server) as peer:
            for length in (1, 3):
                number = peer.begin("POST", "/echo", [*JSON, ("content-length", length)], False)
                peer.send(frame(DATA, END_STREAM, number, b"{}"))
                self.assertEqual(peer.answer(number).reset, frames.PROTOCOL_ERROR)

    def test_an_early_answer_is_reset_only_once_the_client_has_read_it(self):
        with Peer(self.server, echoes=False) as peer:
            answer = peer.answer(peer.begin("POST", "/nowhere", ends=False))
            peer.settle()
            self.assertEqual((answer.status, answer.reset), (404, None))
            peer.acknowledge(PING, peer.pings[0])
            peer.settle()
            self.assertEqual(answer.reset, NO_ERROR)


class FloodTest(ServingTest):
    def test_continuation_frames_are_bounded(self):
        with serve("store") as server:
            for payload in (b"", frames.block([("a", "a" * 16000)])):
                with Peer(server) as peer:
                    peer.send(frame(HEADERS, 0, 1, head("GET", "/describe"))
                              + frame(CONTINUATION, 0, 1, payload) * 40)
                    self.assertEqual(peer.last_words(), ENHANCE_YOUR_CALM)

    def test_a_large_head_may_take_as_many_frames_as_it_needs(self):
        with serve("store", "--max-head-size", "512k") as server, Peer(server) as peer:
            fields = [(f"a{index}", "a" * 16000) for index in range(30)]
            self.assertEqual(peer.request("GET", "/nowhere", fields).status, 404)

    def test_what_a_block_decodes_to_is_bounded(self):
        indexed = b"\x40" + frames.string("a") + frames.string("a" * 4000)
        with serve("store") as server, Peer(server) as peer:
            peer.send(frames.headers(1, head("GET", "/describe") + indexed + b"\xbe" * 9000, True))
            self.assertEqual(peer.last_words(), ENHANCE_YOUR_CALM)

    def test_rapid_resets_end_the_connection_whoever_sends_them(self):
        request = head("POST", "/run/now")
        for ending in (frames.rst_stream, lambda number: frames.window_update(number, LARGEST)):
            with serve("later") as server, Peer(server) as peer:
                for _ in range(40):
                    if not peer.goaways:
                        peer.send(b"".join(frames.headers(number, request, False) + ending(number)
                                           for number in itertools.islice(peer.numbers, 50)))
                        with suppress(AssertionError):  # It may close at any point.
                            peer.settle()
                self.assertNotEqual(peer.last_words(), NO_ERROR)
                self.assertEqual(server.request("POST", "/run/now").status, 200)

    def test_streams_past_the_limit_are_refused(self):
        with serve("store") as server, Peer(server) as peer:
            numbers = [peer.begin("POST", "/echo", JSON, False) for _ in range(101)]
            self.assertEqual(peer.answer(numbers.pop()).reset, REFUSED_STREAM)
            peer.send(b"".join(frame(DATA, END_STREAM, number, b"{}") for number in numbers))
            self.assertEqual({peer.answer(number).status for number in numbers}, {200})

    def test_a_new_connection_has_time_for_a_request_when_memory_is_short(self):
        flags = ["--max-memory", "4m", "--max-body-size", "1m", "--max-request-memory", "1m"]
        with serve("pipes", *flags, admin=True) as server, ExitStack() as stack:
            for _ in range(12):
                peer = stack.enter_context(Peer(server))
                for _ in range(100):
                    number = peer.begin("POST", "/upload/whole", [("content-length", "200000")],
                                        False)
                    peer.send_data(number, bytes(16000))
                peer.settle()
            self.assertGreater(server.metric("smithyd_memory_bytes"), 19 * MIB)
            with Peer(server) as late:
                late.settle()
                late.settle()
                self.assertEqual(late.request("POST", "/upload/whole").status, 200)

    def test_calls_that_were_reset_count_until_they_end(self):
        with serve("later") as server, Peer(server) as peer:
            numbers = [peer.begin("POST", f"/run/park?name={name}")
                       for name in ["one"] + ["rest"] * 99]
            server.wait_for_log("waiting for ", 100)
            peer.send(b"".join(map(frames.rst_stream, numbers)))
            peer.settle()
            self.assertEqual(peer.request("POST", "/run/now").reset, REFUSED_STREAM)
            release(server, "one")
            wait_until(lambda: peer.request("POST", "/run/now").status == 200)
            release(server, "rest")

    def test_a_client_that_never_reads_cannot_grow_memory(self):
        request = head("GET", "/describe")
        env = {"ASAN_OPTIONS": "quarantine_size_mb=4"}  # Or it would keep all that is freed.
        for flood in (lambda _: frame(PING, payload=bytes(8)), lambda _: frame(SETTINGS),
                      lambda number: frames.headers(number, request, True)):
            with serve("store", env=env) as server, Peer(server) as peer:
                before = memory_of(server)
                peer.socket.settimeout(0.3)
                with suppress(TimeoutError, ConnectionError):
                    for _ in range(20_000):
                        peer.send(b"".join(map(flood, itertools.islice(peer.numbers, 500))))
                    # Only a server that has ended the session takes it all, to discard it.
                    self.assertNotEqual(peer.last_words(), NO_ERROR)
                self.assert_small_growth(server, before)
                self.assertEqual(server.request("GET", "/describe").status, 200)


class FlowTest(ServingTest):
    def test_a_body_that_is_not_read_stalls_only_itself(self):
        with serve("pipes") as server, Peer(server) as peer:
            held = [peer.begin("POST", "/upload?how=hold", ends=False) for _ in range(20)]
            sent = dict.fromkeys(held, 0)

            def fill_windows():
                """Says whether they stay shut."""
                peer.settle()
                rooms = {each: FIRST_WINDOW + peer.answers[each].granted - sent[each]
                         for each in held}
                for number, room in rooms.items():
                    peer.send_data(number, bytes(room))
                    sent[number] += room
                return not any(rooms.values())

            wait_until(fill_windows)
            self.assertLess(max(sent.values()), MIB / 2)
            read = peer.begin("POST", "/upload", ends=False)
            peer.send_data(read, bytes(FIRST_WINDOW))
            peer.until(lambda: peer.answers[read].granted)
            peer.send(frame(DATA, END_STREAM, read, b"a"))
            self.assertEqual(peer.answer(read).json()["length"], FIRST_WINDOW + 1)
            peer.send_data(held[0], bytes(MIB // 2))
            peer.until(lambda: peer.goaways or peer.answers[held[0]].reset)
            self.assertEqual(peer.answers[held[0]].reset or peer.goaways[0][1],
                             frames.FLOW_CONTROL_ERROR)

    def test_an_endless_download_does_not_hold_up_another(self):
        with serve("pipes") as server, Peer(server) as peer:
            endless = peer.begin("GET", ENDLESS)
            peer.until(lambda: peer.answers[endless].body)
            self.assertEqual(len(peer.request("GET", "/download?size=300000").body), 300000)
            peer.send(frames.rst_stream(endless))
            server.wait_for_log("the download broke")

    def test_a_broken_answer_is_reset_behind_its_head(self):
        with serve("pipes") as server, Peer(server) as peer:
            answer = peer.request("GET", "/download?size=9&how=abort")
            self.assertEqual((answer.status, answer.ended, answer.reset),
                             (200, False, INTERNAL_ERROR))

    def test_max_memory_holds_with_many_streams_on_many_connections(self):
        with serve("burden", "--max-memory", "2m", "--max-body-size", "256k",
                   "--max-request-memory", "1m", admin=True) as server:
            with ExitStack() as stack:
                peers = [stack.enter_context(Peer(server)) for _ in range(30)]
                for peer in peers:  # 90 MB in all, before any of them has read the settings.
                    for _ in range(50):
                        peer.send_data(peer.begin("POST", "/loop", JSON, False), bytes(60_000))
                for peer in peers:
                    with suppress(AssertionError):  # One with no stream left is told to go.
                        peer.settle()
                self.assertIn(server.metric("smithyd_memory_bytes") // MIB, range(2, 40))
                self.assertIn(503, {each.status for peer in peers
                                    for each in peer.answers.values()})
            wait_until(lambda: server.metric("smithyd_memory_bytes") == 0)


class TimeTest(ServingTest):
    def test_head_timeout_holds_for_the_preface(self):
        with serve("store", "--head-timeout", "200ms") as server:
            for start in (frames.PREFACE[:-2], frames.PREFACE):
                with server.connect(over_http2=False) as connection:
                    connection.send(start)
                    last = frames.take_frames(bytearray(connection.read_to_end()))[-1]
                    self.assertEqual(last.type, GOAWAY)

    def test_trickling_does_not_stretch_head_timeout(self):
        with serve("store", "--head-timeout", "200ms") as server, Peer(server) as peer:
            peer.until(lambda: peer.settings)
            start = head("GET", "/describe", [("a", "a" * 9000)])
            peer.send(frame(HEADERS, END_HEADERS, 1, start)[:-8000])
            peer.echoes = False
            peer.trickle(b"a", lambda: peer.answers[1].ended)
            self.assert_refused(peer.answers[1], 408, "head-timeout")
            self.assertEqual(peer.last_words(), NO_ERROR)

    def test_empty_frames_do_not_stretch_body_timeout(self):
        with serve("store", "--body-timeout", "200ms") as server, Peer(server) as peer:
            number = peer.begin("POST", "/echo", JSON, False)
            peer.trickle(frame(DATA, 0, number), lambda: peer.answers[number].ended)
            self.assert_refused(peer.answers[number], 408, "body-timeout")
            self.assertEqual(peer.request("GET", "/describe").status, 200)

    def test_frames_with_no_stream_do_not_stretch_idle_timeout(self):
        with serve("store", "--idle-timeout", "200ms") as server, Peer(server) as peer:
            peer.request("GET", "/describe")
            peer.trickle(frame(PING, payload=bytes(8)) + frame(SETTINGS), lambda: peer.goaways)
            self.assertEqual(peer.last_words(), NO_ERROR)

    def test_write_timeout_resets_a_stream_that_its_window_holds_back(self):
        with serve("pipes", "--write-timeout", "200ms") as server, Peer(server, 0) as peer:
            numbers = [peer.begin("GET", target) for target in (ENDLESS, "/nowhere", "/download")]
            peer.trickle(frames.window_update(numbers[0], 1),
                         lambda: all(peer.answers[number].reset for number in numbers))
            server.wait_for_log("(?s)cut off: [^\n]*write-timeout.*the download broke")
            self.assertEqual(peer.goaways, [])

    def test_write_timeout_closes_a_socket_that_does_not_drain(self):
        with serve("pipes", "--write-timeout", "200ms") as server, Peer(server) as peer:
            number = peer.begin("GET", ENDLESS)
            server.wait_for_log("(?s)cut off: [^\n]*write-timeout.*the download broke")
            with suppress(ConnectionResetError):
                peer.until(lambda: peer.closed)
            self.assertFalse(peer.answers[number].ended)


class DrainTest(ServingTest):
    def test_a_request_that_crosses_the_first_goaway_is_served(self):
        with serve("store", "--drain-idle-timeout", "1m", "--access-log", "text") as server:
            with Peer(server, echoes=False) as peer:
                peer.request("GET", "/describe")
                server.signal(signal.SIGTERM)
                peer.until(lambda: peer.goaways and peer.pings)
                crossing = peer.begin("POST", "/echo", JSON, False)
                late = next(peer.numbers)
                peer.send(frame(PING, ACK, 0, peer.pings[0])
                          + frames.headers(late, head("GET", "/describe"), True))
                peer.settle()
                self.assertEqual(peer.goaways, [(LARGEST, NO_ERROR), (crossing, NO_ERROR)])
                peer.send(frame(DATA, END_STREAM, crossing, b"{}"))
                self.assertEqual(peer.last_words(), NO_ERROR)
            server.wait()
        self.assertEqual((peer.answers[crossing].status, peer.answers[late].status), (200, None))
        self.assertEqual(server.output.count("GET /describe"), 1)

    def test_a_client_that_says_nothing_has_drain_idle_timeout(self):
        with serve("store", "--drain-idle-timeout", "200ms", "--drain-timeout", "1h") as server:
            with Peer(server, echoes=False) as peer:
                number = peer.begin("GET", "/describe")
                peer.answer(number)
                server.stop()
                peer.last_words()
        self.assertEqual((peer.goaways[0], peer.goaways[-1]),
                         ((LARGEST, NO_ERROR), (number, NO_ERROR)))

    def test_no_accepted_request_is_lost_under_load(self):
        def load(peer):
            numbers = []
            while not peer.goaways:
                numbers += [peer.begin("POST", f"/{way}") for way in ("block/now", "run/timer") * 8]
                peer.answer(numbers[-12])
                peer.until(lambda: sum(not peer.answers[each].ended for each in numbers) < 32)
            peer.last_words()
            peer.socket.close()
            return {peer.answers[each].ended and peer.answers[each].status for each in numbers}

        with serve("later", "--workers", "2", "--access-log", "text",
                   "--drain-idle-timeout", "1m") as server, ThreadPoolExecutor(4) as clients:
            peers = [Peer(server) for _ in range(4)]
            for peer in peers:
                peer.settle()
            outcomes = clients.map(load, peers)
            server.wait_for_output(" 200 ", 300)
            server.stop()
            self.assertEqual([*outcomes], [{200}] * 4)


class RealClientTest(ServingTest):
    plugin = "pipes"
    DATA = os.urandom(5 * MIB)

    def run_client(self, *command, target):
        if not shutil.which(command[0]):
            self.skipTest(f"{command[0]} is not installed")
        folder = self.folder()
        (folder / "body").write_bytes(self.DATA)
        result = subprocess.run([*command, f"http://127.0.0.1:{self.server.port}{target}"],
                                cwd=folder, capture_output=True, timeout=PATIENCE)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def check(self, *command):
        for target in ("/upload", "/upload/whole"):
            self.assertEqual(json.loads(self.run_client(*command, target=target))["crc"],
                             zlib.crc32(self.DATA))
        self.assertTrue(self.run_client(*command, target="/echo") == self.DATA)
        self.assertIn(b"keep it", self.run_client(*command, target="/upload?how=refuse"))

    def test_curl(self):
        self.check("curl", "-q", "-sS", "--noproxy", "*", "--http2-prior-knowledge",
                   "--data-binary", "@body", "-H", "Content-Type: application/octet-stream")

    def test_nghttp(self):
        self.check("nghttp", "--data", "body")

    def test_node(self):
        self.check("node", "-e", """
            const url = new URL(process.argv[1]), session = require("http2").connect(url.origin);
            const stream = session.request({":method": "POST", ":path": url.pathname + url.search});
            stream.on("data", data => process.stdout.write(data)).on("end", () => session.close());
            stream.end(require("fs").readFileSync("body"));""")


if __name__ == "__main__":
    unittest.main()
