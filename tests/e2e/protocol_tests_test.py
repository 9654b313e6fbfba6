"""`smithyd test`, on a model of our own: right cases pass, and every change to one fails."""

import base64
import copy
import json
import tempfile
import unittest
from pathlib import Path

from harness import run

REST, ALLOY = "aws.protocols#restJson1", "alloy#simpleRestJson"
AWS, CBOR = "aws.protocols#awsJson1_0", "smithy.protocols#rpcv2Cbor"
TRAITS = {"request": "smithy.test#httpRequestTests", "response": "smithy.test#httpResponseTests",
          "malformed": "smithy.test#httpMalformedRequestTests",
          "events": "smithy.test#eventStreamTests"}
GONE = object()


def member(target, **traits):
    return {"target": target if "#" in target else f"smithy.api#{target}",
            "traits": {f"smithy.api#{name}": value for name, value in traits.items()}}


def operation(uri, shape, **traits):
    return {"type": "operation", "input": {"target": shape}, "output": {"target": shape},
            "errors": [{"target": "t#Busy"}],
            "traits": {"smithy.api#http": {"method": "POST", "uri": uri},
                       **{f"smithy.api#{name}": value for name, value in traits.items()}}}


def service(*protocols):
    return {"type": "service", "traits": {protocol: {} for protocol in protocols},
            "operations": [{"target": f"t#{name}"} for name in ("Put", "Other", "Upload")]}


SHAPES = {
    "t#Shop": service(REST, ALLOY, AWS, CBOR),
    "t#Put": operation("/put", "t#Item", requestCompression={"encodings": ["gzip"]}),
    "t#Other": operation("/other", "t#Item"),
    "t#Upload": operation("/upload", "t#File"),
    "t#Item": {"type": "structure", "members": {
        "note": member("String", httpHeader="X-Note"),
        "flags": member("t#Words", httpQuery="flag"),
        "words": member("t#Words"),
        "name": member("String", pattern="^[a-z]+$"),
        "count": member("Long"),
        "size": member("Integer", default=7),
        "ratio": member("Double"),
        "exact": member("BigDecimal"),
        "data": member("Blob"),
        "when": member("Timestamp"),
        "extra": member("Document"),
        "loose": member("t#Loose"),
        "ranked": member("t#Ranked", jsonName="Ranked"),
    }},
    "t#File": {"type": "structure", "members": {
        "bytes": member("Blob", httpPayload={}),
        "type": member("String", httpHeader="Content-Type"),
    }},
    "t#Words": {"type": "list", "member": member("String")},
    "t#Loose": {"type": "map", "key": member("String"), "value": member("Integer")},
    "t#Ranked": {"type": "map", "key": member("String"), "value": member("Integer"),
                 "traits": {"alloy#preserveKeyOrder": {}}},
    "t#Busy": {"type": "structure", "members": {"message": member("String")},
               "traits": {"smithy.api#error": "server", "smithy.api#httpError": 503}},
}


def cbor(data):
    return base64.b64encode(data).decode()


def changed(case, path, value):
    """A copy of a case with another value, or GONE, at a path such as "params/count"."""
    case = part = copy.deepcopy(case)
    *parents, last = path.split("/")
    for name in parents:
        part = part[int(name) if isinstance(part, list) else name]
    if value is GONE:
        del part[last]
    else:
        part[last] = value
    return case


REQUEST = {
    "id": "Case", "protocol": REST, "method": "POST", "uri": "/put",
    "queryParams": ["flag=a b"], "headers": {"X-Note": "hi"},
    "body": '{"count": 9007199254740993, "data": "YQ==", "when": 1.5, "words": [],'
            ' "extra": {"b": 1.0, "a": [null]}, "loose": {"b": 1, "a": 2}}',
    "params": {"note": "hi", "flags": ["a b"], "count": 9007199254740993, "data": "a", "when": 1.5,
               "words": [], "extra": {"a": [None], "b": 1}, "loose": {"a": 2, "b": 1}},
}
RESPONSE = {
    "id": "Case", "protocol": REST, "code": 200,
    "headers": {"x-note": "hi", "Content-Type": "application/json"},
    "requireHeaders": ["Content-Length"], "forbidHeaders": ["X-Other"],
    "body": '{ "size": 7.0, "name": "a", "count": 9007199254740993, "words": ["x", "y"] }',
    "params": {"note": "hi", "name": "a", "count": 9007199254740993, "words": ["x", "y"]},
}
FAULT = "Value at '/name' failed to satisfy constraint: " \
        "Member must satisfy regular expression pattern: ^[a-z]+$$"
MALFORMED = {
    "id": "Case", "protocol": REST, "testParameters": {"name": ["A"], "type": ["Validation"]},
    "request": {"method": "POST", "uri": "/put", "body": '{"name": $name:S}',
                "headers": {"Content-Type": "application/json"}},
    "response": {
        "code": 400, "headers": {"X-Amzn-Errortype": "$type:LException"},
        "body": {"mediaType": "application/json", "assertion": {"contents": json.dumps({
            "fieldList": [{"path": "/name", "message": FAULT}],
            "message": f"1 validation error detected. {FAULT}"})}}},
}
CBOR_BODY = b"\xbf\x64size\x07\x64data\x41a\x64when\xc1\x02\x65ratio\xf9\x3e\x00\xff"
CBOR_CASE = {
    "id": "Case", "protocol": CBOR, "method": "POST", "uri": "/service/Shop/operation/Put",
    "code": 200, "body": cbor(CBOR_BODY), "params": {"data": "a", "when": 2, "ratio": 1.5},
}


class RunnerCase(unittest.TestCase):
    shapes = SHAPES

    def smithyd_test(self, kind, cases, *flags, on="t#Put", shapes=None):
        model = copy.deepcopy({**self.shapes, **(shapes or {})})
        model[on]["traits"][TRAITS[kind]] = cases
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.json")
            path.write_text(json.dumps({"smithy": "2.0", "shapes": model}))
            return run("test", "--model", path, *flags)

    def passes(self, kind, case, *flags, count=1, **options):
        result = self.smithyd_test(kind, [case], *flags, **options)
        self.assertEqual((result.stdout, result.returncode), (f"{count} passed, 0 failed\n", 0),
                         result.stderr)

    def fails(self, kind, case, words, **options):
        result = self.smithyd_test(kind, [case], **options)
        self.assertEqual(result.returncode, 1, result.stdout)
        self.assertRegex(result.stdout, r"(?s)^FAIL Case.*\n0 passed, 1 failed\n$", result.stderr)
        self.assertIn(words, result.stdout)

    def only_this_passes(self, kind, case, changes, **options):
        self.passes(kind, case, **options)
        for path, value, words in changes:
            with self.subTest(path=path, value=value):
                self.fails(kind, changed(case, path, value), words, **options)

    def refused(self, kind, cases, words, *flags):
        result = self.smithyd_test(kind, cases, *flags)
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertIn(words, result.stderr)


class ProtocolTestsTest(RunnerCase):
    def test_request(self):
        self.only_this_passes("request", REQUEST, [
            ("params/count", 9007199254740992,
             "  input at /count\n    - 9007199254740992\n    + 9007199254740993\n"),
            ("params/note", GONE, 'input at /note\n    - (absent)\n    + "hi"'),
            ("params/name", "a", 'input at /name\n    - "a"\n    + (absent)'),
            ("params/size", 8, "input at /size"),
            ("params/data", "b", "input at /data"),
            ("params/when", 1.500000001, "input at /when"),
            ("params/flags", [], "input at /flags"),
            ("params/words", GONE, "input at /words"),
            ("params/extra/a", [False], "input at /extra/a/0"),
            ("params/loose/a", 3, "input at /loose/a"),
            ("params/count", "many", "params do not fit the model"),
            ("headers/X-Note", "Hi", "input at /note"),
            ("headers/X-Note", "hi\r\nX-More: 1", "no client can send"),
            ("queryParams", ["flag=a"], "input at /flags/0"),
            ("body", "{}", "input at /count"),
            ("body", "{", "refused with 400"),
            ("uri", "/other", "routed to Other"),
            ("method", "PUT", "refused with 405"),
            ("headers/Content-Type", "text/plain", "refused with 415"),
            ("forbidHeaders", ["content-type"], "refused with 415"),
            ("appliesTo", "server", "refused with 415"),
        ])

    def test_response(self):
        self.only_this_passes("response", RESPONSE, [
            ("code", 201, "  status\n    - 201\n    + 200\n"),
            ("headers/x-note", "Hi", 'header x-note\n    - "Hi"\n    + "hi"'),
            ("headers/X-Other", "", 'header X-Other\n    - ""\n    + (absent)'),
            ("forbidHeaders", ["X-NOTE"], "header X-NOTE\n    - (absent)"),
            ("requireHeaders", ["X-Other"], "X-Other is required"),
            ("params/count", 9007199254740992, "body at /count"),
            ("params/name", GONE, "body at /name"),
            ("params/ratio", 1, "body at /ratio"),
            ("params/words", ["y", "x"], "body at /words/0"),
            ("params/words", ["x"], 'body at /words\n    - ["x", "y"]\n    + ["x"]'),
            ("body", RESPONSE["body"].replace("7.0", '"7"'), "body at /size"),
            ("body", RESPONSE["body"].replace("7.0", "7.0000000000000000001"), "body at /size"),
            ("body", "", "  body\n"),
            ("body", "{", "the case's body cannot be read"),
            ("bodyMediaType", "text/plain", "  body\n"),
        ])

    def test_error(self):
        case = {"id": "Case", "protocol": AWS, "code": 503, "params": {"message": "later"},
                "headers": {"X-Amzn-Requestid": "mine"},
                "body": '{"__type": "t#Busy", "message": "later"}'}
        self.only_this_passes("response", case, [
            ("code", 500, "status"),
            ("params/message", "never", "body at /message"),
        ], on="t#Busy")

    def test_only_awsJson1_1_answers_with_the_target(self):
        case = {"id": "Case", "protocol": "aws.protocols#awsJson1_1", "code": 200,
                "headers": {"X-Amz-Target": "Shop.Put"}}
        self.only_this_passes("response", case, [("protocol", AWS, "+ (absent)")],
                              shapes={"t#Shop": service(AWS, case["protocol"])})

    def test_malformed(self):
        self.only_this_passes("malformed", MALFORMED, [
            ("testParameters/name", ["a"], "accepted, as a call of Put"),
            ("testParameters/type", ["Other"], "header X-Amzn-Errortype"),
            ("response/code", 422, "status"),
            ("response/body/assertion/contents", '{"message": "no"}', "body at /message"),
            ("response/body/assertion", {}, "needs contents or messageRegex"),
            ("request/headers", {}, "- 400\n    + 415"),
        ])

    def test_message_regex(self):
        case = changed(MALFORMED, "response/body/assertion", {"messageRegex": r"\d validation"})
        self.only_this_passes("malformed", case, [
            ("response/body/assertion/messageRegex", "^validation", "does not match"),
            ("response/body/assertion/messageRegex", "(", "messageRegex is wrong"),
        ])

    def test_what_the_http_parser_refuses_is_a_refusal(self):
        self.passes("malformed", {"id": "Case", "protocol": REST, "response": {"code": 400},
                                  "request": {"method": "POST", "uri": "/put it"}})

    def test_dollars_with_no_parameters(self):
        case = changed(changed(MALFORMED, "testParameters", GONE), "response/headers", {})
        case["request"]["body"] = '{"name": "$"}'
        path = "response/body/assertion/contents"
        contents = case["response"]["body"]["assertion"]["contents"]
        self.passes("malformed", changed(case, path, contents.replace("$$", "$")))
        self.only_this_passes("malformed", case, [(path, contents.replace("$$", ""), "body at")])
        self.fails("malformed", changed(MALFORMED, path, contents.replace("$", "$$")), "body at")

    def test_cbor_request(self):
        self.only_this_passes("request", CBOR_CASE, [
            ("params/ratio", 1.25, "input at /ratio"),
            ("body", cbor(CBOR_BODY.replace(b"\x41a", b"\x41b")), "input at /data"),
            ("body", "{}", "CBOR in base64"),
        ])

    def test_cbor_response(self):
        def body(old, new):
            return "body", cbor(CBOR_BODY.replace(old, new))

        self.only_this_passes("response", CBOR_CASE, [
            ("code", 204, "status"),
            ("headers", {"smithy-protocol": "rpc-v2-json"}, "header smithy-protocol"),
            ("params/ratio", 1.25, "body at /ratio"),
            (*body(b"\x41a", b"\x61a"), "body at /data\n    - \"a\"\n    + 'a'"),
            (*body(b"\xc1\x02", b"\x02"), "body at /when\n    - 2\n    + 1(2)"),
            (*body(b"\xc1\x02", b"\xc2\x02"), "body at /when"),
            (*body(b"\xc1\x02", b"\xc1\x03"), "body at /when"),
            (*body(b"\xff", b"\xff\x00"), "bytes follow the value"),
        ])

    def test_cbor_malformed(self):
        case = {"id": "Case", "protocol": CBOR,
                "request": {"method": "POST", "uri": CBOR_CASE["uri"],
                            "body": cbor(b"\xa1\x64name\x61A"),
                            "headers": {"smithy-protocol": "rpc-v2-cbor",
                                        "Content-Type": "application/cbor"}},
                "response": {"code": 400, "body": {"mediaType": "application/cbor",
                                                   "assertion": {"messageRegex": "/name"}}}}
        self.only_this_passes("malformed", case, [
            ("request/body", cbor(b"\xa1\x64name\x61a"), "accepted"),
            ("response/body/assertion/messageRegex", "/size", "does not match"),
            ("response/body/assertion", {"contents": cbor(b"\xa0")}, "body at /message"),
        ])

    def test_a_cbor_refusal_is_shown_as_text(self):
        request = {"method": "POST", "uri": CBOR_CASE["uri"], "body": cbor(b"\xa1\x64name\x61A"),
                   "headers": {"smithy-protocol": "rpc-v2-cbor",
                               "Content-Type": "application/cbor"}}
        text = '{"__type": "smithy.framework#ValidationException", "message": "1 validation error'
        self.fails("request", {**CBOR_CASE, **request}, f"refused with 400: {text}")
        self.fails("malformed", {"id": "Case", "protocol": CBOR, "request": request,
                                 "response": {"code": 404}}, f"the response's body is {text}")

    def test_key_order_matters_only_where_it_is_preserved(self):
        case = {"id": "Case", "protocol": ALLOY, "method": "POST", "uri": "/put", "code": 200,
                "body": '{"Ranked": {"b": 1, "a": 2}, "loose": {"b": 1, "a": 2}}',
                "params": {"loose": {"a": 2, "b": 1}, "ranked": {"b": 1, "a": 2}}}
        for kind in ("request", "response"):
            self.only_this_passes(kind, case, [
                ("params/ranked", {"a": 2, "b": 1}, "the order of keys matters")])

    def test_keys_that_are_structures(self):
        shapes = {
            "t#Loose": {"type": "map", "key": member("t#Key"), "value": member("Integer")},
            "t#Key": {"type": "string", "traits": {
                "alloy#structurePattern": {"pattern": "n-{n}", "target": "t#Parts"}}},
            "t#Parts": {"type": "structure", "members": {"n": member("Integer", required={})}},
        }
        case = {"id": "Case", "protocol": ALLOY, "method": "POST", "uri": "/put",
                "body": '{"loose": {"n-1": 0, "n-2": 0}}',
                "params": {"loose": {"n-2": 0, "n-1": 0}}}
        self.only_this_passes("request", case, [
            ("params/loose", {"n-2": 0, "n-3": 0}, 'input at /loose/{"n": 3}')], shapes=shapes)

    def test_raw_payloads_are_compared_by_bytes(self):
        case = {"id": "Case", "protocol": REST, "code": 200, "body": "{ }",
                "params": {"bytes": "{ }"}}
        self.only_this_passes("response", case, [("body", "{}", "- '{}'\n    + '{ }'")],
                              on="t#Upload")

    def test_a_client_supplies_the_target_the_body_and_its_compression(self):
        case = {"id": "Case", "protocol": AWS, "method": "POST", "uri": "/",
                "headers": {"Content-Encoding": "gzip"}, "params": {"name": "a", "note": "b"}}
        self.only_this_passes("request", case, [
            ("headers/X-Amz-Target", "Shop.Other", "routed to Other"),
            ("body", '{"name": "a"}', "input at /note"),
            ("params/name", "A", "refused with 400"),
        ])

    def test_a_client_supplies_a_raw_payload(self):
        self.passes("request", {"id": "Case", "protocol": REST, "method": "POST", "uri": "/upload",
                                "headers": {"Content-Type": "a/b"},
                                "params": {"bytes": "abc", "type": "a/b"}}, on="t#Upload")

    def test_empty_is_absent_outside_the_body(self):
        case = {"id": "Case", "protocol": REST, "method": "POST", "uri": "/put", "body": "",
                "params": {"flags": []}}
        self.only_this_passes("request", case, [
            ("params/words", [], "input at /words"),
            ("params/note", "", "input at /note"),
        ])
        self.passes("request", {**case, "uri": "/upload", "params": {"bytes": ""}}, on="t#Upload")

    def test_expansion(self):
        case = changed(MALFORMED, "testParameters", {"name": ['"\\', "$x:L"], "type": ["a", "b"]})
        listed = self.smithyd_test("malformed", [case], "--list").stdout.splitlines()
        cases = [json.loads(line)["case"] for line in listed]
        self.assertEqual(
            [(one["id"], one["request"]["body"], *one["response"]["headers"].values())
             for one in cases],
            [("Case_case0", r'{"name": "\"\\"}', "aException"),
             ("Case_case1", '{"name": "$x:L"}', "bException")])

    def test_every_case_is_counted_but_those_for_clients(self):
        result = self.smithyd_test("response", [
            {**RESPONSE, "id": "Wrong", "code": 201}, RESPONSE,
            {**RESPONSE, "code": 201, "appliesTo": "client"}], "--verbose")
        self.assertEqual(result.stdout, "FAIL Wrong (response case of t#Put)\n"
                                        "  status\n    - 201\n    + 200\n"
                                        "ok Case (response case of t#Put)\n"
                                        "1 passed, 1 failed\n")

    def test_a_shared_case_runs_once_in_a_service_of_its_protocol(self):
        shapes = {"t#Shop": service(AWS), "t#Stall": service(REST), "t#Store": service(REST)}
        self.passes("request", REQUEST, shapes=shapes)
        self.passes("request", REQUEST, "--service", "Store", shapes=shapes)
        result = self.smithyd_test("request", [REQUEST], "--service", "Shop", shapes=shapes)
        self.assertIn("no protocol tests", result.stderr)

    def test_a_case_that_cannot_run_fails(self):
        xml = {**REQUEST, "protocol": "aws.protocols#restXml"}
        self.fails("request", xml, "does not speak aws.protocols#restXml")
        self.fails("request", REQUEST, "does not have the trait", shapes={"t#Shop": service(AWS)})
        result = self.smithyd_test("request", [xml, REQUEST], "--protocol", "restJson1")
        self.assertEqual(result.stdout, "1 passed, 0 failed\n")

    def test_what_nothing_runs_is_named_and_counted(self):
        def marked(shape, trait, value):
            return {**shape, "traits": {**shape.get("traits", {}), trait: value}}

        cases = [{**REQUEST, "id": "Lost"}, {**REQUEST, "appliesTo": "client"}]
        requests, responses = TRAITS["request"], TRAITS["response"]
        for name, shape, trait, value, reason in [
            ("t#Alone", operation("/alone", "t#Item"), requests, cases, "no service has"),
            ("t#Unused", SHAPES["t#Busy"], responses, cases, "no service has"),
            ("t#Busy", SHAPES["t#Busy"], requests, cases, "the trait belongs on"),
            ("t#Other", SHAPES["t#Other"], "smithy.test#smokeTests", [{"id": "Lost"}], "smithyd"),
            ("t#Shop", SHAPES["t#Shop"], "smithy.test#newTests", {"id": "Lost"}, "smithyd"),
        ]:
            for flags in [], ["--service", "Shop"], ["--protocol", "restJson1"]:
                with self.subTest(name=name, flags=flags):
                    result = self.smithyd_test("request", [REQUEST], *flags,
                                               shapes={name: marked(shape, trait, value)})
                    self.assertRegex(result.stdout,
                                     rf"^SKIP Lost \({trait} case of {name}\)\n  {reason}.*\n"
                                     r"1 skipped\n1 passed, 0 failed\n$", result.stderr)
                    self.assertEqual(result.returncode, 0)

    def test_skipped_cases_alone_are_no_pass(self):
        shapes = {"t#Alone": operation("/alone", "t#Item")}
        result = self.smithyd_test("request", [REQUEST], on="t#Alone", shapes=shapes)
        self.assertEqual(result.returncode, 1)
        self.assertIn("1 skipped\n0 passed, 0 failed\n", result.stdout)

    def test_the_cases_of_a_mixin_run_where_they_are_inherited(self):
        shapes = {"t#Base": {"type": "operation", "traits": {"smithy.api#mixin": {}}},
                  "t#Put": {**SHAPES["t#Put"], "mixins": [{"target": "t#Base"}]}}
        self.passes("request", REQUEST, on="t#Base", shapes=shapes)

    def test_ignored_vendor_params_are_named_and_counted(self):
        self.passes("request", {**REQUEST, "vendorParams": {}})
        result = self.smithyd_test("request", [{**REQUEST, "vendorParams": {"a": 1}}])
        self.assertRegex(result.stdout, r"^PARTLY Case .*\n.*vendorParams\n"
                                        r"1 partly checked\n1 passed, 0 failed\n$")

    def test_error_code_params(self):
        case = {"id": "Case", "protocol": AWS, "code": 503,
                "vendorParamsShape": "aws.protocoltests.config#ErrorCodeParams",
                "vendorParams": {"code": "Busy", "type": "Receiver"}}
        self.only_this_passes("response", case, [
            ("vendorParams/code", "Idle", 'the code "Busy"'),
            ("vendorParams/type", "Sender", 'the type "Receiver"'),
        ], on="t#Busy", shapes={"t#Shop": service(AWS, "aws.protocols#awsQueryCompatible")})

    def test_raw_streams(self):
        shapes = {"t#Flow": {"type": "blob", "traits": {"smithy.api#streaming": {}}},
                  "t#File": {"type": "structure", "members": {
                      "bytes": member("t#Flow", httpPayload={}, required={})}}}
        case = {"id": "Case", "protocol": ALLOY, "method": "POST", "uri": "/upload",
                "params": {"bytes": "abc"}}
        for flags in [], ["--raw-streams"]:
            self.passes("request", case, *flags, on="t#Upload", shapes=shapes)

    def test_no_cases_is_no_pass(self):
        self.refused("request", [], "no protocol tests")
        self.refused("request", [{**REQUEST, "appliesTo": "client"}], "no protocol tests")
        self.refused("request", [REQUEST], "no protocol tests", "--protocol", "awsJson1_0")

    def test_a_case_that_is_written_wrongly_stops_the_run(self):
        for kind, case, path, value, words in [
            ("request", REQUEST, "uri", GONE, '"uri" must be a string'),
            ("malformed", MALFORMED, "request/body", {}, '"body" must be a string'),
            ("malformed", MALFORMED, "response/headers/a", 1, '"headers" must be a map of'),
            ("malformed", MALFORMED, "response/code", "400", 'in "response", "code" must be'),
            ("malformed", MALFORMED, "testParameters/type", ["a", "b"], "of one length"),
            ("malformed", MALFORMED, "request/uri", "/$other:L", '"$other" is not one of'),
            ("malformed", MALFORMED, "request/uri", "/$", "write $$"),
        ]:
            with self.subTest(path=path, value=value):
                self.refused(kind, [changed(case, path, value)], words)
                self.refused(kind, [changed(case, path, value)], f"case 1 of {TRAITS[kind]}")


if __name__ == "__main__":
    unittest.main()
