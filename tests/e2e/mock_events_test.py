"""--mock for operations with event streams."""

import json
import signal
import tempfile
import unittest
from pathlib import Path

from events import AMAZON, Stream, event, signed
from harness import Server, model_path

TICKER = ["--model", model_path("ticker"), "--mock"]
AWS = {"X-Amz-User-Agent": "test"}
QUOTE = event("quote", {"Price": 3}, sequence=("long", 1))
CHEAP = event("quote", {"Price": 2}, sequence=("long", 1))
SEVERAL = [("quote", {"sequence": 1, "Price": 4}), ("bell", {}),
           ("quote", {"sequence": 2, "Price": 5})]
KINDS = ["quote", "chart", "bell"]


def pairs(stream):
    return [(message["event"], message["data"]) for message in stream.messages()]


def kinds(frames):
    return [headers[":event-type"] for headers, _ in frames]


class TickerTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.server = Server(*TICKER, "--check-memory").start()
        cls.addClassCleanup(cls.server.stop)

    def follow(self, symbol):
        with Stream(self.server, "GET", f"/follow/{symbol}") as stream:
            return pairs(stream)

    def trade(self, server=None, **headers):
        """A duplex call that has had all its events, and has sent none."""
        stream = Stream(server or self.server, "POST", "/trade", {**AWS, **headers}, sends=True)
        self.addCleanup(stream.connection.close)
        self.assertEqual(kinds(stream.frame() for _ in KINDS), KINDS)
        return stream

    def test_a_required_stream_is_nothing_to_warn_of(self):
        self.assertIn("MOCK of 4 of the 4", self.server.log)
        self.assertNotIn("$events", self.server.log)

    def test_an_example_has_a_list_of_events_or_one(self):
        self.assertEqual(self.follow("TEA"), SEVERAL)
        self.assertEqual(self.follow("JAM"), [("chart", {"image": "AAE="})])
        self.assertEqual(self.follow("ICE"), [])

    def test_otherwise_the_events_are_those_of_the_first_example_that_has_some(self):
        self.assertEqual(self.follow("plain"), SEVERAL)
        self.assertEqual(self.follow("other"), SEVERAL)

    def test_an_error_event_ends_the_stream(self):
        self.assertEqual(self.follow("ALE"),
                         [("bell", {}), ("exception:halted", {"message": "too lively"})])

    def test_an_error_example_is_an_ordinary_error(self):
        self.assertEqual(self.server.request("GET", "/follow/GIN").status, 404)
        with Stream(self.server, "POST", "/trade", {"X-Venue": "moon"}, sends=True) as stream:
            self.assertEqual(stream.head.status, 404)

    def test_frames_have_their_headers_and_payloads(self):
        with Stream(self.server, "GET", "/follow/TEA", AWS) as stream:
            headers, payload = stream.frames()[2]
            self.assertEqual((headers["sequence"], payload), (("long", 2), b'{"Price":5}'))
            self.assertEqual(stream.head.headers["x-venue"], "north")

    def test_duplex_sends_first_mirrors_headers_and_ends_with_the_input(self):
        for ending in (b"", signed(b"")):
            stream = self.trade(**{"X-Venue": "east"})
            self.assertEqual(stream.head.headers["x-venue"], "east")
            for data in [QUOTE * 2000, signed(QUOTE), ending]:
                stream.send(data)
            self.assertEqual(stream.frames(), [])

    def test_duplex_refuses_a_bad_event_after_its_own_have_gone(self):
        stream = self.trade()
        stream.send(QUOTE + CHEAP)
        (headers, _), = stream.frames()
        self.assertEqual(headers[":error-code"], "ValidationException")
        self.assertIn("/quote/price", headers[":error-message"])

    def test_an_error_from_the_client_ends_its_input(self):
        stream = self.trade()
        stream.send(event("halted", {"message": "enough"}))
        self.assertEqual(stream.frames(), [])

    def test_a_drain_does_not_wait_for_a_duplex_client(self):
        with Server(*TICKER, "--drain-timeout", "1h") as server:
            self.trade(server).connection.close()
            stream = self.trade(server)
            server.signal(signal.SIGTERM)
            self.assertEqual(stream.frames(), [])
            stream.connection.close()
            server.wait()

    def test_an_input_stream_is_read_to_its_end_before_the_answer(self):
        def report(body):
            return self.server.request("POST", "/report", body,
                                       {"X-Venue": "north", "Content-Type": AMAZON})

        self.assertEqual(report(b"").json(), {"receipt": 7})
        self.assertEqual(report(QUOTE * 5000).json(), {"receipt": 7})
        refusal = report(QUOTE * 5000 + CHEAP)
        self.assertEqual((refusal.status, refusal.json()["fieldList"][0]["path"]),
                         (400, "/quote/price"))

    def test_a_made_up_content_type_follows_raw_streams(self):
        response = self.server.request("GET", "/history")
        self.assertEqual((response.headers["content-type"], response.json()),
                         ("application/json", "YSxi"))
        with Server(*TICKER, "--raw-streams") as server:
            response = server.request("GET", "/history")
            self.assertEqual((response.headers["content-type"], response.body),
                             ("text/csv", b"a,b"))


class ProtocolTest(unittest.TestCase):
    def test_one_event_of_each_kind_but_errors_in_every_protocol(self):
        radio = ["note", "tagged", "bytes", "text", "wrapped", "ping"]
        rpc = "/service/Radio/operation/Echo"
        with Server("--model", model_path("radio"), "--mock") as server:
            for target, headers in [
                    ("/echo", AWS),
                    *(("/", {"X-Amz-Target": "Radio.Echo",
                             "Content-Type": f"application/x-amz-json-{version}"})
                      for version in ("1.0", "1.1")),
                    *((rpc, {"Smithy-Protocol": f"rpc-v2-{form}"}) for form in ("cbor", "json"))]:
                with self.subTest(headers), Stream(server, "POST", target, headers,
                                                   sends=True) as stream:
                    stream.send(event("ping"))
                    stream.send(b"")
                    self.assertEqual(kinds(stream.frames()),
                                     ["initial-response"] * (target != "/echo") + radio)
            for headers in ({}, {**AWS, "Accept": "text/event-stream"}):
                with Stream(server, "GET", "/play", headers) as stream:
                    self.assertEqual([name for name, _ in pairs(stream)], radio)


class OddModelTest(unittest.TestCase):
    def serve(self, shapes, events=None, more=""):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        model = Path(folder.name, "model.smithy")
        example = {"title": "Odd", "output": {"events": events}}
        model.write_text(f"""$version: "2"
            namespace test
            @aws.protocols#restJson1 service Test {{ operations: [Act] }}
            @http(method: "POST", uri: "/") @examples({json.dumps([example] if events else [])})
            operation Act {{
                input := {{ {more} }}
                output := {{ @httpPayload events: Events, {more} }}
            }}
            {shapes}
        """)
        return Server("--model", model, "--mock")

    def test_a_long_example_waits_for_its_client(self):
        events = [{"page": {"text": f"{number:1000}"}} for number in range(3000)]
        with self.serve("@streaming union Events { page: Page }\nstructure Page { text: String }",
                        events) as server:
            with Stream(server, "POST", "/") as leaver:
                leaver.frame()
            with Stream(server, "POST", "/") as stream:
                self.assertEqual([int(json.loads(body)["text"]) for _, body in stream.frames()],
                                 list(range(3000)))

    def test_what_a_frame_cannot_hold_is_left_out(self):
        with self.serve("""
            @streaming union Events { must: Must, may: May, never: Never }
            structure Must { @required @eventHeader @length(min: 40000) text: String }
            structure May { @eventHeader @length(min: 40000) text: String, count: Integer }
            structure Never { @required @pattern("^[]$") text: String }
        """) as server, Stream(server, "POST", "/") as stream:
            (headers, payload), = stream.frames()
            self.assertEqual((headers[":event-type"], payload), ("may", b'{"count":1}'))
            self.assertRegex(server.log, r"leaves out the event test#Events\$must: .*32767")
            self.assertIn("leaves out the event test#Events$never", server.log)

    def test_a_faulty_example_is_mended(self):
        events = [{"page": {"number": 0}}, {"leaf": {}}, 3, {"page": None}, {"torn": {}},
                  {"page": {"number": 9}}]
        with self.serve("""
            @streaming union Events { page: Page, torn: Torn }
            structure Page { @required @range(min: 5) number: Integer }
            @error("server") structure Torn {}
        """, events) as server, Stream(server, "POST", "/") as stream:
            self.assertEqual([payload for _, payload in stream.frames()],
                             [b'{"number":5}', b"{}"])
            for words in ("Page$number", "event 2: it must be", "event 3: ",
                          "event 4: page is null", "event 5 is an error"):
                self.assertIn(words, server.log)

    def test_a_required_content_type_is_that_of_the_events(self):
        with self.serve("@streaming union Events { ping: Unit }",
                        more='@required @httpHeader("Content-Type") type: String') as server:
            response = server.request("POST", "/", headers={"Content-Type": "text/plain"})
            self.assertEqual(response.headers["content-type"], AMAZON)
