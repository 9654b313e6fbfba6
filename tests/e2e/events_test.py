"""Event streams in Amazon's framing, in each direction and each protocol."""

import contextlib
import json
import random
import signal
import struct
import time
import unittest
from pathlib import Path

from events import AMAZON, Stream, checked, event, frame, signed, stats, wait_for_calls
from harness import Server, wait_until
from serving import MIB, ServingTest, flags_of, memory_of, reset, send_until_stalled, serve

AWS = {"X-Amz-User-Agent": "test"}
PING = event("ping")
PONG = ({":message-type": "event", ":event-type": "ping", ":content-type": "application/json"},
        b"{}")
WAYS = ("", "/blocking")


def duplex(server, way="", **headers):
    return Stream(server, "POST", f"{way}/echo", {**AWS, **headers}, sends=True)


def error(code, message):
    return {":message-type": "error", ":error-code": code, ":error-message": message}, b""


INTERNAL = error("InternalFailure", "the server could not answer; its log says why")

BAD_FRAMES = [
    (b"\0" * 16, "checksum of a frame's prelude"),
    (PING[:-1] + bytes([PING[-1] ^ 1]), "a frame's checksum"),
    (checked(struct.pack(">II", 15, 0)), "too short"),
    (checked(struct.pack(">II", 200000, 131073)), "131072"),
    (checked(struct.pack(">II", 16 + 25165825, 0)), "25165824"),
    (frame({":event-type": "ping"}), ":message-type"),
    (frame({":message-type": "event", ":event-type": b"ping"}), ":event-type"),
    (frame({":message-type": "exception", ":exception-type": "ping"}), 'no error "ping"'),
    (frame({":message-type": "error", ":error-code": "Tired"}), '"Tired"'),
    (event("unheard"), 'Events has no event "unheard"'),
    (event("initial-request"), 'no event "initial-request"'),
    (event("note", b"{"), "/note"),
    (event("note", {"Words": "a"}, number="1"), "another type"),
    (event("tagged", tiny=("int", 128)), "/tagged/tiny"),
    (event("tagged", at=("time", 1 << 62)), "years"),
    (event("text", b"\xff"), "UTF-8"),
    (signed(PING[:-1]), "length"),
    (signed(signed(PING)), ":message-type"),
]
INVALID_EVENTS = [
    (event("note", {}), "/note/words"),
    (event("note", {"Words": "a"}, number=("int", -1)), "/note/number"),
    (event("tagged", word="A"), "/tagged/word"),
    (event("tagged", band="LW"), "/tagged/band"),
    (event("text", b"x" * 21), "/text/data"),
    (event("wrapped", {}), "/wrapped/label"),
]


class DuplexTest(ServingTest):
    plugin = "radio"

    def tearDown(self):
        wait_for_calls(self.server, 0)

    def test_each_kind_of_event_comes_back_as_it_went(self):
        tags = {"flag": False, "tiny": ("byte", -128), "small": ("short", -2), "raw": b"\0\xff",
                "large": ("long", 1 << 62), "word": "", "at": ("time", -1), "band": "FM"}
        cases = [("tagged", b"", None, tags),
                 ("note", b'{"Words":"a","at":1.5}', "application/json", {"number": ("int", 7)}),
                 ("bytes", bytes(range(256)), "application/octet-stream", {}),
                 ("bytes", b"", "application/octet-stream", {}),
                 ("text", "é\n".encode(), "text/markdown", {}),
                 ("wrapped", b'{"value":1}', "application/json", {"label": "a"}),
                 ("wrapped", b"", None, {"label": "b"})]
        for way in WAYS:
            with self.subTest(way), duplex(self.server, way, **{"X-Title": "news"}) as stream:
                self.assertEqual(stream.head.headers["content-type"], AMAZON)
                self.assertEqual(stream.head.headers["x-title"], "news")
                for kind, payload, media_type, headers in cases:
                    stream.send(event(kind, payload, **headers))
                    typed = {":content-type": media_type} if media_type else {}
                    self.assertEqual(stream.frame(), (
                        {":message-type": "event", ":event-type": kind, **headers, **typed},
                        payload))
                stream.send(b"")
                self.assertIsNone(stream.frame())

    def test_frames_may_be_cut_anywhere(self):
        chance = random.Random(1)
        payloads = [chance.randbytes(chance.choice([0, 9, 300, 40000])) for _ in range(12)]
        data = b"".join(signed(event("bytes", payload)) for payload in payloads)
        for way in WAYS:
            with self.subTest(way), duplex(self.server, way) as stream:
                at = 0
                while at < len(data):
                    size = chance.choice([1, 5, 13, 5000])
                    stream.send(data[at:at + size])
                    at += size
                # An empty signed frame ends the events, though the body goes on.
                stream.send(signed(b""))
                self.assertEqual([payload for _, payload in stream.frames()], payloads)

    def test_a_body_may_come_whole_or_be_empty(self):
        for count in (0, 3):
            response = self.server.request("POST", "/count", PING * count, {"Content-Type": AMAZON})
            self.assertEqual(response.json(), {"count": count})

    def test_a_bad_frame_ends_its_own_stream_and_no_other(self):
        cases = [*((*case, "SerializationException") for case in BAD_FRAMES),
                 *((*case, "ValidationException") for case in INVALID_EVENTS),
                 (checked(struct.pack(">II", 9 * MIB, 0)), "max-body-size",
                  "PayloadTooLargeException")]
        with duplex(self.server) as bystander:
            for index, (data, words, code) in enumerate(cases):
                with self.subTest(words), duplex(self.server, WAYS[index % 2]) as stream:
                    stream.send(PING + data + PING)
                    first, (headers, _) = stream.frames()
                    self.assertEqual((first, headers[":error-code"]), (PONG, code))
                    self.assertIn(words, headers[":error-message"])
            bystander.send(PING)
            self.assertEqual(bystander.frame(), PONG)

    def test_before_the_answer_a_refusal_takes_its_place(self):
        for data, words in [*BAD_FRAMES, *INVALID_EVENTS, (PING[:-1], "middle of a frame")]:
            with self.subTest(words):
                response = self.server.request("POST", "/count", PING + data, AWS)
                self.assert_refused(response, 400, words)
                self.assertEqual([name.lower() for name, _ in response.header_list]
                                 .count("content-type"), 1)
        response = self.server.request("POST", "/count", event("note", {}), AWS)
        self.assertEqual(response.json()["fieldList"][0]["path"], "/note/words")

    def test_a_modelled_error_is_the_last_event_in_either_direction(self):
        off_air = {":message-type": "exception", ":exception-type": "offAir",
                   ":content-type": "application/json"}, b'{"message":"bye"}'
        with duplex(self.server) as stream:
            stream.send(frame(*off_air) + PING)
            self.assertEqual(stream.frames(), [off_air])
        response = self.server.request("POST", "/count", frame(*off_air) + PING)
        self.assertEqual(response.json(), {"count": 1})

    def test_media_types_are_judged_by_the_head(self):
        self.assert_refused(self.server.request(
            "POST", "/count", PING, {**AWS, "Content-Type": "text/plain"}), 415, AMAZON)
        self.assert_refused(self.server.request(
            "POST", "/count", PING, {"Content-Encoding": "gzip"}), 415, "gzip")
        self.assert_refused(self.server.request(
            "GET", "/play", headers={**AWS, "Accept": "text/html"}), 406, AMAZON)

    def test_a_client_that_does_not_read_is_not_read_from(self):
        data = event("bytes", bytes(60000))
        for way in WAYS:
            with self.subTest(way), duplex(self.server, way) as stream:
                before = memory_of(self.server, "VmHWM")
                sent = send_until_stalled(stream.connection, b"%x\r\n%s\r\n" % (len(data), data),
                                          200 * MIB)
                self.assertLess(sent, 50 * MIB)
                self.assert_small_growth(self.server, before)

    def test_a_call_ends_when_its_client_goes(self):
        for way in WAYS:
            with duplex(self.server, way) as stream:
                stream.send(PING + PING[:20])
                stream.frame()
                reset(stream.connection)


class OutputTest(ServingTest):
    plugin = "radio"

    def play(self, query, way=""):
        with Stream(self.server, "GET", f"{way}/play?{query}", AWS) as stream:
            return stream.frames()

    def test_events_wait_for_the_client_and_none_is_lost(self):
        for way in WAYS:
            before = stats(self.server)["sent"]
            with Stream(self.server, "GET", f"{way}/play?count=1000&size=50000", AWS) as stream:
                wait_until(lambda: stats(self.server)["sent"] > before)
                time.sleep(0.2)
                self.assertLess(stats(self.server)["sent"] - before, 500)
                self.assertEqual([headers["number"][1] for headers, _ in stream.frames()],
                                 list(range(1000)))

    def test_each_way_to_fail_ends_the_stream_with_an_error(self):
        endings = {"abort": INTERNAL, "fail": INTERNAL, "unset": INTERNAL, "inject": INTERNAL,
                   "late": INTERNAL, "reject": error("ThrottlingException", "slow\ndown")}
        for way in WAYS:
            for then, ending in endings.items():
                with self.subTest(then, way=way):
                    self.assertEqual(self.play(f"count=2&then={then}", way)[2:], [ending])
        self.server.wait_for_log("cannot send an event of Events: .*/note/words.*not set")
        self.server.wait_for_log("cannot send an event of Events: its id must be")
        self.server.wait_for_log("raised OffAir after replying with events")
        self.assertNotIn("answered twice", self.server.log)

    def test_a_payload_past_the_specifications_limit_is_not_sent(self):
        self.assertEqual(self.play("count=1&size=25165820"), [INTERNAL])
        self.server.wait_for_log("payload may have at most 25165824 bytes")

    def test_an_output_with_no_stream_has_no_events(self):
        self.assertEqual(self.play("then=nothing"), [])

    def test_a_quiet_handler_hears_that_its_client_has_gone(self):
        for way in WAYS:
            with Stream(self.server, "GET", f"{way}/play?count=1&then=wait", AWS) as stream:
                stream.frame()
            wait_for_calls(self.server, 0)


class RpcTest(ServingTest):
    plugin = "radio"

    def rpc(self, protocol, operation, **options):
        if protocol.startswith("rpc"):
            target, headers = f"/service/Radio/operation/{operation}", {
                "Smithy-Protocol": protocol, "Accept": AMAZON}
            if not options.get("sends"):
                headers["Content-Type"] = "application/" + protocol[-4:]
        else:
            target, headers = "/", {"X-Amz-Target": f"Radio.{operation}",
                                    "Content-Type": f"application/x-amz-json-{protocol}"}
        return Stream(self.server, "POST", target, headers, **options)

    def test_initial_messages_carry_the_other_members(self):
        texts = ("application/json", b'{"title":"a"}', b'{"words":"b"}')
        cbor = ("application/cbor", b"\xbfetitleaa\xff", b"\xbfewordsab\xff")
        protocols = {"1.0": texts, "1.1": texts, "rpc-v2-json": texts, "rpc-v2-cbor": cbor}
        for protocol, (media_type, initial, note) in protocols.items():
            for operation in ("Echo", "EchoBlocking"):
                with self.subTest(protocol), self.rpc(protocol, operation, sends=True) as stream:
                    data = signed(event("initial-request", initial))
                    stream.send(data[:30])
                    time.sleep(0.02)
                    stream.send(data[30:] + signed(event("note", note)))
                    stream.send(b"")
                    common = {":message-type": "event", ":content-type": media_type}
                    self.assertEqual(stream.frames(), [
                        ({**common, ":event-type": "initial-response"}, initial),
                        ({**common, ":event-type": "note"}, note)])
                    self.assertEqual(stream.head.headers["content-type"], AMAZON)

    def test_an_initial_request_may_be_left_out_or_be_needless(self):
        with self.rpc("1.1", "Echo", sends=True) as stream:
            stream.send(PING)
            self.assertEqual([stream.frame()[1], stream.frame()], [b"{}", PONG])
        with self.rpc("1.1", "Count", body=event("initial-request", {}) + PING) as stream:
            self.assertEqual(stream.connection.response().json(), {"count": 1})

    def test_a_bad_initial_request_never_reaches_the_handler(self):
        cases = [(event("initial-request", {"title": "x" * 11}), "/title"),
                 (event("initial-request", {"events": {"ping": {}}}), "come as frames"),
                 (b"\0" * 12, "checksum"), (PING[:20], "middle of a frame")]
        for data, words in cases:
            with self.subTest(words), self.rpc("1.1", "Echo", body=data) as stream:
                self.assert_refused(stream.connection.response(), 400, words)

    def test_an_initial_response_is_always_sent(self):
        with self.rpc("1.1", "Play", body=json.dumps({"then": "nothing"})) as stream:
            self.assertEqual([payload for _, payload in stream.frames()], [b'{"title":"silence"}'])
        with self.rpc("1.0", "Listen", body=json.dumps({"greeting": "hi"})) as stream:
            self.assertEqual([stream.frame()[1], stream.frame()[1]], [b"{}", b'{"words":"hi"}'])


class TimeTest(ServingTest):
    def test_a_quiet_stream_is_no_stuck_handler(self):
        flags = ["--handler-timeout", "200ms", "--body-timeout", "200ms", "--idle-timeout", "200ms",
                 "--blocking-threads", "2"]
        with Server(*flags_of("radio"), *flags, admin=True) as server, \
                duplex(server) as first, duplex(server, "/blocking") as second, \
                Stream(server, "GET", "/blocking/play?then=wait", AWS) as third, \
                Stream(server, "POST", "/count", sends=True) as fourth:
            self.assertEqual(third.head.status, 200)
            time.sleep(1)
            self.assertEqual(server.admin_request("GET", "/healthz").status, 200)
            for stream in (first, second, fourth):
                stream.send(PING)
                stream.send(b"")
            self.assertEqual([first.frames(), second.frames()], [[PONG], [PONG]])
            self.assertEqual(fourth.connection.response().json(), {"count": 1})
            self.assertNotIn("stuck", server.log)

    def test_a_frame_that_has_begun_must_come_in_time(self):
        late = error("RequestTimeoutException", "a frame did not come within body-timeout")
        with serve("radio", "--body-timeout", "200ms") as server:
            for way in WAYS:
                with duplex(server, way) as stream:
                    stream.send(PING[:20])
                    self.assertEqual(stream.frames(), [late])
            with Stream(server, "POST", "/", {"X-Amz-Target": "Radio.Echo"}, sends=True) as stream:
                self.assert_refused(stream.connection.response(), 408, "body-timeout")

    def test_a_handler_is_stuck_if_it_hangs_after_its_events(self):
        with serve("radio", "--handler-timeout", "200ms", "--blocking-threads", "1") as server:
            with Stream(server, "GET", "/blocking/play?then=hang", AWS) as stream:
                self.assertEqual(stream.frames(), [])
            server.wait_for_log("stuck in PlayBlocking")

    def test_a_call_that_has_its_initial_request_waits_no_longer_than_others(self):
        with serve("radio", "--handler-timeout", "200ms", "--set", "single=yes") as server, \
                duplex(server) as first:
            self.assertEqual(first.head.status, 200)
            with Stream(server, "POST", "/", {"X-Amz-Target": "Radio.Echo"}, sends=True) as second:
                second.send(event("initial-request", {}))
                self.assert_refused(second.connection.response(), 504, "handler-timeout")

    def test_no_thread_waits_for_an_initial_request(self):
        with serve("radio", "--blocking-threads", "1", "--set", "intercept=yes") as server, \
                Stream(server, "POST", "/", {"X-Amz-Target": "Radio.EchoBlocking",
                                             "Expect": "100-continue"}, sends=True) as stream:
            self.assertEqual(stream.connection.read_head().status, 100)
            self.assertEqual(server.request("POST", "/broadcast").status, 200)
            stream.send(PING)
            self.assertEqual([stream.frame()[1], stream.frame()], [b"{}", PONG])

    def test_a_client_that_leaves_behind_unread_events_is_noticed(self):
        with serve("radio", "--handler-timeout", "200ms") as server:
            with Stream(server, "POST", "/chat", {**AWS, "X-Title": "deaf"}, body=PING) as stream:
                self.assertEqual(stream.head.status, 200)
            wait_for_calls(server, 0)

    def test_quiet_inputs_leave_the_memory_for_small_requests(self):
        flags = ["--max-memory", "4m", "--max-body-size", "1m", "--max-request-memory", "1m"]
        with serve("radio", *flags) as server, contextlib.ExitStack() as stack:
            streams = [stack.enter_context(Stream(server, "POST", "/echo",
                                                  {**AWS, "Content-Length": 200000}))
                       for _ in range(200)]
            self.assertEqual({stream.head.status for stream in streams}, {200, 503})
            self.assertEqual(server.request("POST", "/broadcast?size=20000").status, 200)

    def test_the_system_probes_a_quiet_client(self):
        with serve("radio") as server, duplex(server) as stream:
            self.assertEqual(stream.head.status, 200)
            ports = [f":{port:04X}" for _, port in (stream.connection.socket.getpeername(),
                                                    stream.connection.socket.getsockname())]

            def timers():
                rows = map(str.split, Path("/proc/net/tcp").read_text().splitlines())
                return [row[5][:2] for row in rows if [row[1][-5:], row[2][-5:]] == ports]
            wait_until(lambda: timers() == ["02"], "a keep-alive timer")

    def test_draining_ends_endless_streams_and_lets_others_finish(self):
        server = serve("radio").start()
        self.addCleanup(server.kill)
        with duplex(server) as finite, Stream(server, "GET", "/play?then=wait", AWS) as first, \
                Stream(server, "GET", "/blocking/play?then=wait", AWS) as second:
            wait_for_calls(server, 3)
            server.signal(signal.SIGTERM)
            self.assertEqual([first.frames(), second.frames()], [[], []])
            finite.send(PING)
            finite.send(b"")
            self.assertEqual(finite.frames(), [PONG])
        server.wait()
        self.assertNotIn("drain-timeout", server.log)


if __name__ == "__main__":
    unittest.main()
