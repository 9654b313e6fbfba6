"""Public validators judge the OpenAPI documents, and real responses against their schemas."""

import json
import os
import unittest
from pathlib import Path

import mock
from harness import ROOT, SMITHYD, Server, model_path, plugin_flags, run
from scripts import run_script

SUITES = Path(os.environ.get("SUITES", "../shared"))
LAMBDA = SUITES / "models/lambda-2015-03-31.json"
REAL_MODELS = [LAMBDA, SUITES / "events/models/bedrock-runtime-2023-09-30.json",
               SUITES / "events/models/transcribe-streaming-2017-10-26.json"]
MUSEUM = ["--model", model_path("museum")]

# The operation, the status, and the request.
CALLS = [
    ("GetExhibit", 200, "GET", "/exhibits/vase-1"),
    ("GetExhibit", 404, "GET", "/exhibits/mask-2"),
    ("GetExhibit", 400, "GET", "/exhibits/NOPE"),
    ("PutExhibit", 201, "PUT", "/exhibits/urn-1", "{}"),
    ("PutExhibit", 400, "PUT", "/exhibits/urn-1", "{"),
    ("HeadExhibit", 200, "HEAD", "/exhibits/urn-1"),
    ("DeleteExhibit", 204, "DELETE", "/exhibits/urn-1"),
    ("ListExhibits", 200, "GET", "/exhibits"),
    ("ListRooms", 200, "GET", "/rooms"),
    ("Search", 200, "GET", "/search?word=a&word=b"),
    ("GetSampler", 200, "GET", "/sampler"),
    ("Amend", 200, "POST", "/amend", '{"note": null, "material": null, "gaps": [null, 1]}'),
    ("Amend", 413, "POST", "/amend", " " * 2000),
    ("Stamp", 202, "POST", "/stamp", '{"status": 202, "text": "hi"}'),
    ("GetPhoto", 200, "GET", "/photos/a/b"),
    ("GetPhotoNote", 200, "GET", "/photos/a"),
    ("GetPlan", 200, "GET", "/plan"),
    ("GetPlanLegend", 200, "GET", "/plan?legend"),
    ("GetPlanByFloor", 200, "POST", "/plan?by=floor"),
    ("Watch", 200, "GET", "/watch"),
    ("GetVault", 401, "GET", "/vault"),
]
ALLOY_CALLS = [
    ("Amend", 200, "POST", "/amend", json.dumps({
        "medium": {"kind": "unknown"}, "size": 2, "openMedium": {"kind": "glass", "colour": 1},
        "openOrigin": {"moon": []}, "extras": {"rest": 1}, "expression": {"nothing": {}}})),
]

# Members of Amend's output that its schema must refuse.
WRONG = [
    {"owner": None}, {"count": 1.5}, {"brief": "four"}, {"material": "tin"}, {"weight": None},
    {"expression": {}}, {"expression": {"number": 1, "nothing": {}}}, {"size": "big"},
    {"medium": {"kind": "paint"}}, {"medium": {"kind": "glass"}}, {"openMedium": {"kind": "paint"}},
    {"openMedium": {}}, {"openOrigin": {"country": 1}}, {"openOrigin": {}},
]


def export(*flags):
    result = run("openapi", *flags)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def record(operation, response):
    return {"operation": operation, "status": response.status, "headers": response.headers,
            "body": response.body.decode(errors="replace")}


class ValidateTest(unittest.TestCase):
    maxDiff = None

    def assert_valid(self, document, responses=()):
        faults = run_script("validate.mjs", document=document, responses=list(responses))
        self.assertEqual(faults["document"], [])
        self.assertEqual(list(filter(None, faults["responses"])), [])
        self.assertEqual(faults["examples"], [])

    def test_the_examples(self):
        judged = 0
        for model in sorted([*ROOT.glob("examples/*/*.smithy"), *ROOT.glob("examples/*/*.json")]):
            if "simpleRestJson" in model.read_text() or "restJson1" in model.read_text():
                with self.subTest(model=model.name):
                    self.assert_valid(export("--model", model))
                judged += 1
        self.assertGreater(judged, 0)

    def test_the_museum_and_its_responses(self):
        for flags, calls in [([], CALLS + ALLOY_CALLS), (["--explicit-defaults"], CALLS),
                             (["--compat", "smithy4s"], CALLS),
                             (["--protocol", "restJson1"], CALLS)]:
            with self.subTest(flags=flags), Server(*plugin_flags("museum"), *flags, "--mock",
                                                   "--max-body-size", "1k") as server:
                responses = []
                for operation, status, method, target, *body in calls:
                    headers = {"Content-Type": "application/json"} if body else {}
                    response = server.request(method, target, *body, headers=headers)
                    self.assertEqual(response.status, status, (operation, response))
                    responses.append(record(operation, response))
                self.assert_valid(export(*MUSEUM, *flags), responses)

    def test_reserved_headers_shared_names_and_checksums(self):
        for protocol in ("simpleRestJson", "restJson1"):
            with self.subTest(protocol=protocol):
                self.assert_valid(export("--model", model_path("depot"), "--protocol", protocol))

    def test_several_services_and_their_responses(self):
        for name, calls in [("town", [("GetLoaf", "GET", "/things/rye"),
                                      ("Return", "DELETE", "/things/book")]),
                            ("market", [("GetCrate", "GET", "/goods/1"),
                                        ("Wrap", "PUT", "/goods/1"),
                                        ("Gut", "POST", "/goods/1"), ("Weigh", "POST", "/weigh")])]:
            flags = ["--model", model_path(name), "--base-path", "/v1"]
            with self.subTest(model=name), Server(*flags, "--mock") as server:
                responses = [record(operation, server.request(method, f"/v1{target}"))
                             for operation, method, target in calls]
                self.assertEqual({each["status"] for each in responses}, {200})
                self.assert_valid(export(*flags), responses)

    def test_the_validators_refuse_what_is_wrong(self):
        document = export(*MUSEUM)
        document["paths"]["/exhibits/{id}"]["get"]["parameters"][0]["in"] = "nowhere"
        document["paths"]["/search"]["get"]["parameters"][0]["examples"]["example-1"]["value"] = 1
        faults = run_script("validate.mjs", document=document, responses=[
            {"operation": "Amend", "status": 200, "headers": {"content-type": "application/json"},
             "body": json.dumps({"owner": "Ada", **members})} for members in [{}, *WRONG]])
        self.assertEqual((len(faults["document"]), len(faults["examples"])), (2, 1))
        self.assertEqual(list(map(bool, faults["responses"])), [False] + [True] * len(WRONG))

    def test_event_streams(self):
        accept = {"Accept": "text/event-stream"}
        for name, calls in [("radio", [("Play", "/play")]),
                            ("ticker", [("Follow", "/follow/TEA"), ("Follow", "/follow/ALE")])]:
            for protocol in ("simpleRestJson", "restJson1"):
                flags = ["--model", model_path(name), "--protocol", protocol, "--raw-streams"]
                with self.subTest(flags=flags), Server(*flags, "--mock") as server:
                    self.assert_valid(export(*flags), [
                        record(operation, server.request("GET", target, headers=accept))
                        for operation, target in calls])

    def test_the_schemas_of_events_refuse_what_is_wrong(self):
        cases = [("exception:Other", {"message": "a"}), ("quote", {"sequence": 1, "Price": 3}),
                 ("quote", {"Price": 3}), ("halted", {"message": "a"}), ("exception:halted", {})]
        faults = run_script("validate.mjs", document=export("--model", model_path("ticker")),
                            responses=[{"operation": "Follow", "status": 200,
                                        "headers": {"content-type": "text/event-stream"},
                                        "body": f"event: {name}\ndata: {json.dumps(data)}\n\n"}
                                       for name, data in cases])
        self.assertEqual(list(map(bool, faults["responses"])), [False] * 2 + [True] * 3)

    @unittest.skipUnless(all(map(Path.exists, REAL_MODELS)), f"{SUITES} lacks the real models")
    def test_real_models_and_their_responses(self):
        for path in REAL_MODELS:
            model, responses = mock.Model(path), []
            with self.subTest(model=path.name), Server("--model", path, "--mock") as server:
                for name, value in mock.full_inputs(model, SMITHYD).items():
                    answers = [mock.call(server, model, name, value)[0]]
                    if model.event_stream(model.operations[name], "output"):
                        answers.append(
                            mock.call_by_route(server, model, name, value,
                                               {"Accept": "text/event-stream"}))
                    responses += [record(name.split("#")[1], answer) for answer in answers]
                self.assert_valid(export("--model", path), responses)
