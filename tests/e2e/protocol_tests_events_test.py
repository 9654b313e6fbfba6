"""`smithyd test` on event streams: right cases pass, and every change to one fails."""

import base64
import json
import struct
import unittest
import zlib

from protocol_tests_test import (ALLOY, AWS, CBOR, GONE, REST, RunnerCase, cbor, changed, member,
                                 operation, service)

RPC = AWS, "aws.protocols#awsJson1_1", "smithy.protocols#rpcv2Json", CBOR
VALIDATION = "smithy.framework#ValidationException"


def structure(**members):
    return {"type": "structure", "members": members}


def frame(headers, payload=b""):
    """A frame with string headers."""
    block = b"".join(bytes([len(name)]) + name.encode() + struct.pack(">BH", 7, len(value))
                     + value.encode() for name, value in headers.items())
    data = struct.pack(">II", 16 + len(block) + len(payload), len(block))
    data += struct.pack(">I", zlib.crc32(data)) + block + payload
    return data + struct.pack(">I", zlib.crc32(data))


def encoded(data):
    return base64.b64encode(data).decode()


def named(name, kind="event"):
    return {":message-type": {"string": kind}, f":{kind}-type": {"string": name}}


def case_of(*events, protocol=REST, **more):
    return {"id": "Case", "protocol": protocol, "events": list(events), **more}


def document(protocol, name, value):
    """A body with one short string."""
    if protocol != CBOR:
        return json.dumps({name: value})
    return cbor(b"\xa1" + b"".join(bytes([0x60 + len(text)]) + text.encode()
                                   for text in (name, value)))


HEADERS = {"flag": ("Boolean", "boolean", False, False), "tiny": ("Byte", "byte", -128, -128),
           "small": ("Short", "short", 300, 300), "whole": ("Integer", "integer", 1, 1),
           "big": ("Long", "long", 1 << 40, 1 << 40), "data": ("Blob", "blob", "YQ==", "a"),
           "when": ("Timestamp", "timestamp", "1970-01-01T00:00:01.5Z", 1.5)}
SAID = frame({":message-type": "event", ":event-type": "say"}, b'{"text": "hi"}')
SAY = {"params": {"say": {"text": "hi"}}}
MARK = {"params": {"mark": {name: row[3] for name, row in HEADERS.items()}},
        "headers": {**named("mark"), **{name: {row[1]: row[2]} for name, row in HEADERS.items()}}}
BUSY = {"params": {"busy": {"message": "later"}}, "headers": named("busy", "exception")}


class EventStreamTestsTest(RunnerCase):
    shapes = {
        **RunnerCase.shapes,
        "t#Shop": service(REST, ALLOY, *RPC),
        "t#Put": operation("/put", "t#Talk"),
        "t#Talk": structure(room=member("String", httpHeader="X-Room", pattern="^[a-z]+$"),
                            events=member("t#Events", httpPayload={})),
        "t#Events": {"type": "union", "traits": {"smithy.api#streaming": {}}, "members": {
            "say": member("t#Say"), "mark": member("t#Mark"), "busy": member("t#Busy"),
            "ping": member("Unit")}},
        "t#Say": structure(text=member("String", pattern="^[a-z]+$")),
        "t#Mark": structure(**{name: member(row[0], eventHeader={})
                               for name, row in HEADERS.items()}),
    }

    def test_request_bytes(self):
        case = case_of({"type": "request", **SAY, "bytes": encoded(SAID), "body": "ignored"})
        self.only_this_passes("events", case, [
            ("events/0/params/say/text", "ho", 'event at /say/text\n    - "ho"\n    + "hi"\n'),
            ("events/0/params", {"ping": {}}, "event at /ping"),
            ("events/0/params", {"shout": {}}, "params do not fit"),
            ("events/0/params", GONE, "read as say"),
            ("events/0/bytes", encoded(SAID[:-1] + b"?"), "checksum"),
            ("events/0/bytes", encoded(SAID[:-1]), "middle of a frame"),
            ("events/0/bytes", encoded(SAID * 2), "go on after"),
            ("events/0/bytes", "", "has no value"),
            ("events/0/bytes", "?", "must be base64"),
            ("expectation", {"failure": {}}, "there was none"),
        ])

    def test_request_headers(self):
        self.only_this_passes("events", case_of({"type": "request", **MARK}), [
            ("events/0/headers/flag/boolean", True, "event at /mark/flag"),
            ("events/0/headers/when/timestamp", 1.501, "event at /mark/when"),
            ("events/0/headers/data/blob", "Yg==", "event at /mark/data"),
            ("events/0/headers/data", {"string": "a"}, "refused with 400"),
            ("events/0/headers/big", GONE, "event at /mark/big"),
            ("events/0/headers/tiny/byte", 128, "a value that fits"),
            ("events/0/headers/tiny", {"float": 1}, "must have one type"),
        ])

    def test_response_headers(self):
        event = {"type": "response", **MARK, "body": "", "bytes": "ignored",
                 "requireHeaders": ["big"], "forbidHeaders": [":content-type"]}
        self.only_this_passes("events", case_of(event), [
            ("events/0/headers/flag/boolean", True, "header flag at /boolean"),
            ("events/0/headers/whole", {"long": 1}, "header whole at /long"),
            ("events/0/headers/when/timestamp", 1, "- 1000\n    + 1500"),
            ("events/0/headers/data/blob", "Yg==", "- 'b'\n    + 'a'"),
            ("events/0/headers/more", {"string": ""}, "+ (absent)"),
            ("events/0/params/mark/small", 3, "header small"),
            ("events/0/requireHeaders", ["Big"], "Big is required"),
            ("events/0/forbidHeaders", ["big"], "header big\n    - (absent)"),
            ("events/0/body", "{}", "  body\n"),
        ])

    def test_both_directions_in_every_protocol(self):
        for protocol in REST, ALLOY, *RPC:
            event = {**SAY, "body": document(protocol, "text", "hi")}
            other = document(protocol, "text", "ho")
            case = case_of({"type": "request", **event},
                           {"type": "response", "headers": named("say"), **event},
                           {"type": "request", "params": {"ping": {}}},
                           {"type": "response", "params": {"ping": {}}},
                           {"type": "response", **BUSY}, protocol=protocol)
            self.only_this_passes("events", case, [
                ("events/0/body", other, "(in event 1, of the request)"),
                ("events/1/body", other, "body at /text"),
                ("events/1/headers", named("ping"), "header :event-type"),
                ("events/4/headers", named("busy"), "header :message-type"),
                ("events/3/params", BUSY["params"], "has ended before it"),
            ])

    def test_accept_chooses_server_sent_events(self):
        case = case_of({"type": "response", **MARK, "forbidHeaders": ["big"],
                        "headers": named("mark"), "params": {"mark": {"big": 1}},
                        "body": '{"big": 1}'},
                       initialRequest={"method": "POST", "uri": "/put",
                                       "headers": {"Accept": "text/event-stream"}})
        self.only_this_passes("events", case, [("initialRequest/headers", {}, "header big")])

    def test_an_error_that_is_received(self):
        case = case_of({"type": "request", **BUSY}, expectation={"failure": {"errorId": "t#Busy"}})
        self.only_this_passes("events", case, [
            ("expectation/failure/errorId", "u#Busy", "u#Busy, and there was t#Busy"),
            ("expectation", {"success": {}}, "expects no failure"),
            ("expectation", GONE, "expects no failure"),
            ("events/0/body", '{"message": "never"}', "event at /busy/message"),
            ("events/0/headers", {}, "there was SerializationException"),
        ])

    def test_an_event_that_is_refused(self):
        case = case_of({"type": "request", "headers": named("say"), **SAY,
                        "body": '{"text": "HI"}'}, expectation={"failure": {"errorId": VALIDATION}})
        self.only_this_passes("events", case, [
            ("events/0/body", '{"text": "hi"}', "there was none"),
            ("events/0/body", '{"text": "ho"}', "event at /say/text"),
            ("events/0/body", "{", "there was SerializationException"),
            ("expectation", GONE, "refused with 400"),
        ])

    def test_an_error_that_the_model_lacks(self):
        case = case_of({"type": "response", "headers": {
            ":message-type": {"string": "error"}, ":error-code": {"string": "Odd"},
            ":error-message": {"string": "no"}}}, expectation={"failure": {}})
        self.only_this_passes("events", case, [
            ("events/0/headers/:message-type/string", "event", "header :message-type"),
            ("events/0/headers/:error-code", GONE, "needs params"),
            ("expectation/failure/errorId", "t#Busy", "there was Odd"),
        ])

    def test_initial_messages_in_http(self):
        case = case_of(
            initialRequest={"method": "POST", "uri": "/put", "headers": {"X-Room": "a"}},
            initialResponse={"code": 200, "headers": {"X-Room": "b"}, "body": ""},
            initialRequestParams={"room": "a"}, initialResponseParams={"room": "b"})
        self.only_this_passes("events", case, [
            ("initialRequestParams/room", "b", "input at /room"),
            ("initialRequest/uri", "/other", "routed to Other"),
            ("initialRequest/headers/X-Room", "A", "refused with 400"),
            ("initialRequest", GONE, "give the case an initialRequest"),
            ("initialResponseParams/room", "a", "header X-Room"),
            ("initialResponse/code", 201, "status"),
            ("initialResponse/body", "{}", "  body\n"),
        ])

    def test_a_request_that_is_refused(self):
        case = case_of({"type": "request", **SAY}, initialResponse={"code": 400},
                       initialRequest={"method": "POST", "uri": "/put", "headers": {"X-Room": "A"}},
                       expectation={"failure": {"errorId": VALIDATION}})
        self.only_this_passes("events", case, [
            ("initialResponse/code", 200, "status"),
            ("expectation/failure/errorId", "t#Busy", "there was ValidationException"),
            ("events/0/type", "response", "has ended before it"),
        ])

    def test_initial_messages_in_rpc(self):
        for protocol in RPC:
            uri = "/service/Shop/operation/Put" if "rpcv2" in protocol else "/"
            body, other = document(protocol, "room", "a"), document(protocol, "room", "b")
            request = {"method": "POST", "uri": uri, "body": body}
            case = case_of({"type": "request", **SAY}, protocol=protocol, initialRequest=request,
                           initialResponse={"code": 200, "body": body},
                           initialRequestParams={"room": "a"}, initialResponseParams={"room": "a"})
            self.passes("events", changed(case, "initialRequest", GONE))
            self.only_this_passes("events", case, [
                ("initialRequest/body", other, "input at /room"),
                ("initialResponse/body", other, "body at /room"),
            ])
            http = {"id": "Case", "protocol": protocol, **request, "code": 200,
                    "params": {"room": "a"}}
            for kind in "request", "response":
                self.only_this_passes(kind, http, [("body", other, "at /room")])

    def test_initial_messages_as_events(self):
        case = case_of(*({"type": kind, "headers": named(f"initial-{kind}"),
                          "body": '{"room": "a"}', "params": {"room": "a"}}
                         for kind in ("request", "response")),
                       {"type": "request", **SAY}, protocol=AWS)
        self.only_this_passes("events", case, [
            ("events/0/params/room", "b", "input at /room"),
            ("events/1/params/room", "b", "body at /room"),
            ("events/2/headers", named("initial-request"), "has no event"),
        ])

    def test_http_cases(self):
        case = {"id": "Case", "protocol": REST, "method": "POST", "uri": "/put", "code": 200,
                "headers": {"X-Room": "a", "Content-Type": "application/vnd.amazon.eventstream"},
                "params": {"room": "a"}}
        self.only_this_passes("request", case, [("params/room", "b", "input at /room"),
                                                ("body", "no frame", "refused with 400")])
        self.only_this_passes("response", case, [("protocol", ALLOY, "text/event-stream")])

    def test_a_case_that_asserts_nothing_fails(self):
        self.fails("events", case_of(), "no events and no initial message")
        self.fails("events", case_of({"type": "request", **SAY}), "no event stream", on="t#Other")

    def test_a_case_that_is_written_wrongly_stops_the_run(self):
        for path, value, words in [
            ("events", {}, '"events" must be a list'),
            ("events/0/type", "both", "must be request or response"),
            ("events/0/forbidHeaders", "a", 'in item 1 of "events", "forbidHeaders" must be'),
            ("expectation", {}, "either success or failure"),
            ("expectation", {"failure": {"errorId": 1}}, '"errorId" must be a string'),
            ("initialResponse", {}, '"code" must be'),
        ]:
            with self.subTest(path=path):
                case = changed(case_of({"type": "request", **SAY}), path, value)
                self.refused("events", [case], words)


if __name__ == "__main__":
    unittest.main()
