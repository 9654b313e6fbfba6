"""smithyd openapi. `make check-browser` has public validators judge the same documents."""

import json
import re
import tempfile
import unittest
from decimal import Decimal
from pathlib import Path

from events import AMAZON
from harness import model_path, run

JSON = "application/json"
SSE = "text/event-stream"
TABLES = ["text/csv", "text/tab-separated-values"]


def reference(name):
    return {"$ref": f"#/components/schemas/{name}"}


def export(*flags):
    result = run("openapi", "--model", model_path("museum"), *flags)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout, parse_float=Decimal)


def export_text(model):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.smithy")
        path.write_text('$version: "2"\nnamespace test\n' + model)
        return run("openapi", "--model", path)


def parameters(operation):
    return {(each["in"], each["name"]): each for each in operation["parameters"]}


def values(holder):
    return {key: example["value"] for key, example in holder["examples"].items()}


def export_ticker(*flags):
    result = run("openapi", "--model", model_path("ticker"), *flags)
    assert result.returncode == 0 and "left out" not in result.stderr, result.stderr
    return json.loads(result.stdout)


def success(document, path, method="get"):
    return document["paths"][path][method]["responses"]["200"]


class StreamsTest(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.document, cls.amazon = export_ticker(), export_ticker("--protocol", "restJson1")
        cls.schemas = cls.document["components"]["schemas"]
        cls.follow = success(cls.document, "/follow/{symbol}")

    def variants(self, name):
        return {each["title"]: each["properties"] for each in self.schemas[name]["oneOf"]}

    def test_the_media_types_are_those_of_the_protocol(self):
        self.assertEqual(list(self.follow["content"]), [SSE])
        self.assertEqual(list(success(self.amazon, "/trade", "post")["content"]), [SSE, AMAZON])
        self.assertEqual(list(success(self.document, "/report", "post")["content"]), [JSON])
        self.assertEqual(self.document["paths"]["/report"]["post"]["requestBody"]["content"], {
            AMAZON: {"schema": {
                "type": "string", "format": "binary", "contentMediaType": AMAZON,
                "contentSchema": {"type": "array", "items": reference("Ticks.Frame")}}}})

    def test_a_server_sent_event_has_its_name_and_all_its_members(self):
        self.assertEqual(self.follow["content"][SSE]["schema"]["contentSchema"]["items"],
                         reference("Ticks.ServerSentEvent"))
        events = self.variants("Ticks.ServerSentEvent")
        self.assertEqual([each["event"].get("const") for each in events.values()],
                         ["quote", "exception:halted", "chart", "bell", None])
        self.assertEqual(events["quote"]["data"], reference("Quote"))
        self.assertEqual(list(self.schemas["Quote"]["properties"]), ["sequence", "at", "Price"])
        self.assertEqual(events["any other error"]["event"]["not"], {"enum": ["exception:halted"]})

    def test_a_frame_has_headers_and_a_payload(self):
        frames = self.variants("Ticks.Frame")
        headers = frames["quote"]["headers"]
        self.assertEqual(headers["required"], [":message-type", ":event-type", "sequence"])
        self.assertEqual(headers["properties"]["at"]["format"], "epoch-milliseconds")
        self.assertEqual(frames["quote"]["payload"], reference("Quote.EventPayload"))
        self.assertEqual(list(self.schemas["Quote.EventPayload"]["properties"]), ["Price"])
        self.assertEqual(frames["chart"]["payload"]["format"], "binary")
        self.assertEqual(frames["halted"]["headers"]["properties"][":exception-type"]["const"],
                         "halted")

    def test_the_description_lists_the_events(self):
        for words in ("Until the market closes.", "- `quote`: Quote\n",
                      "`halted`: Halted, an error"):
            self.assertIn(words, self.follow["description"])

    def test_examples_are_the_text_on_the_wire(self):
        examples = values(self.follow["content"][SSE])
        self.assertEqual(list(examples), [f"example-{number}" for number in (2, 3, 4, 5)])
        self.assertEqual(examples["example-3"], 'event: chart\ndata: {"image":"AAE="}\n\n')
        self.assertEqual(examples["example-5"], "event: bell\ndata: {}\n\n"
                         'event: exception:halted\ndata: {"message":"too lively"}\n\n')
        sample, = self.follow["content"][SSE]["schema"]["examples"]
        self.assertEqual(re.findall("event: (.*)", sample), ["quote", "chart", "bell"])

    def test_events_that_cannot_be_encoded_are_left_out(self):
        result = export_text("""
            @alloy#simpleRestJson service Test { operations: [Act] }
            @http(method: "POST", uri: "/")
            @examples([{title: "Odd", output: {events: [{ping: {}}, {pong: {}}]}}])
            operation Act { output := { @httpPayload events: Events } }
            @streaming union Events { ping: Unit }
        """)
        self.assertIn('"Odd": its events are left out', result.stderr)
        content = success(json.loads(result.stdout), "/", "post")["content"]
        self.assertNotIn("examples", content[SSE])

    def test_raw_streams_makes_a_streaming_blob_binary(self):
        self.assertEqual(values(success(self.document, "/history")["content"][JSON]),
                         {"example-1": "YSxi"})
        content = success(export_ticker("--raw-streams"), "/history")["content"]["text/csv"]
        self.assertEqual((content["schema"]["format"], values(content)),
                         ("binary", {"example-1": "a,b"}))


class MuseumTest(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.document = export()
        cls.paths, cls.schemas = cls.document["paths"], cls.document["components"]["schemas"]
        cls.sampler = cls.schemas["Sampler.ResponseBody"]["properties"]
        cls.amazon = export("--protocol", "restJson1")

    def test_the_service(self):
        self.assertEqual(self.document["openapi"], "3.1.0")
        self.assertEqual(self.document["info"], {
            "title": "Museum", "version": "2024-05-01", "x-protocol": "alloy#simpleRestJson",
            "description": "The collection, and who may see it."})
        self.assertEqual(self.document["externalDocs"]["url"], "https://example.com/guide")
        self.assertEqual(self.amazon["info"]["x-protocol"], "aws.protocols#restJson1")

    def test_no_route_is_lost(self):
        self.assertEqual(sum(map(len, self.paths.values())), 18)
        for path, method, name in [("/plan", "get", "GetPlan"),
                                   ("/plan?legend", "get", "GetPlanLegend"),
                                   ("/plan", "post", "GetPlanByFloor"),
                                   ("/photos/{path}", "get", "GetPhoto"),
                                   ("/photos/{path}#GetPhotoNote", "get", "GetPhotoNote")]:
            self.assertEqual(self.paths[path][method]["operationId"], name)
        literal = parameters(self.paths["/plan"]["post"])["query", "by"]
        self.assertEqual((literal["required"], literal["schema"]["enum"]), (True, ["floor"]))

    def test_paths_of_one_form_share_the_names_of_their_labels(self):
        self.assertEqual(list(self.paths["/exhibits/{id}"]), ["get", "put", "head", "delete"])
        self.assertIn(("path", "id"), parameters(self.paths["/exhibits/{id}"]["put"]))

    def test_parameters(self):
        found = parameters(self.paths["/exhibits/{id}"]["get"])
        self.assertEqual(found["path", "id"]["schema"], {
            "type": "string", "minLength": 3, "maxLength": 20, "pattern": "^[a-z]+-[0-9]+$",
            "description": "A kind of thing, and a number."})
        self.assertEqual(found["query", "lang"]["schema"], {"type": "string", "default": "en"})
        self.assertNotIn("required", found["query", "lang"])
        found = parameters(self.paths["/search"]["get"])
        self.assertEqual(found["query", "word"]["schema"]["type"], "array")
        self.assertEqual((found["query", "filters"]["explode"],
                          found["query", "filters"]["schema"]["type"]), (True, "object"))
        self.assertTrue(parameters(self.paths["/photos/{path}"]["get"])["path", "path"]["x-greedy"])
        self.assertIn("X-Label-", self.paths["/exhibits/{id}"]["put"]["x-prefix-headers"])

    def test_a_body_has_only_the_members_that_are_not_bound(self):
        schema = self.schemas["GetExhibitOutput.ResponseBody"]
        self.assertEqual(list(schema["properties"]), ["id", "display_name", "acquired"])
        self.assertEqual(schema["required"], ["id", "display_name"])

    def test_payloads_are_raw_only_in_rest_json_1(self):
        def content(document):
            return document["paths"]["/photos/{path}"]["put"]["requestBody"]["content"]

        self.assertEqual(content(self.document)[JSON]["schema"], {
            "type": "string", "default": "", "description": "Bytes in base64, as a JSON string."})
        self.assertEqual(values(content(self.document)[JSON]), {"example-1": "aGk="})
        self.assertEqual(content(self.amazon)["image/png"]["schema"]["format"], "binary")
        self.assertEqual(values(content(self.amazon)["image/png"]), {"example-1": "hi"})

    def test_statuses_and_errors(self):
        exhibit = self.paths["/exhibits/{id}"]
        responses = exhibit["get"]["responses"]
        self.assertEqual(set(responses), {"200", "400", "404", "500", "default"})
        self.assertEqual(responses["404"]["content"][JSON]["schema"],
                         {"anyOf": [reference("Missing.ResponseBody"), reference("Withdrawn")]})
        for status, types in [("404", ["Missing", "Withdrawn"]),
                              ("400", ["SerializationException", "ValidationException"]),
                              ("500", ["Closed", "InternalFailure"])]:
            self.assertEqual(responses[status]["headers"]["X-Error-Type"]["schema"]["enum"], types)
        self.assertIn("201", exhibit["put"]["responses"])
        self.assertNotIn("content", exhibit["delete"]["responses"]["204"])
        self.assertNotIn("content", exhibit["head"]["responses"]["404"])

    def test_bounds_keep_every_digit(self):
        self.assertEqual(self.sampler["large"]["minimum"], 9007199254740993)
        self.assertEqual(self.sampler["huge"]["minimum"], 123456789012345678901234567890)
        self.assertEqual(self.sampler["precise"]["maximum"], Decimal("0.10000000000000000000002"))
        self.assertEqual((self.sampler["tiny"]["minimum"], self.sampler["tiny"]["maximum"]),
                         (-128, -100))
        self.assertEqual(self.sampler["bytes"]["maxLength"], 56)
        self.assertEqual(self.sampler["uuids"], {
            "type": "array", "minItems": 12, "uniqueItems": True,
            "items": {"type": "string", "format": "uuid"}})

    def test_timestamps_have_their_effective_format(self):
        def acquired(document):
            schema = document["components"]["schemas"]["GetExhibitOutput.ResponseBody"]
            return schema["properties"]["acquired"]

        self.assertEqual(acquired(self.document), {"type": "string", "format": "date-time"})
        self.assertEqual(acquired(self.amazon), {"type": "number", "format": "epoch-seconds"})
        explicit = export("--explicit-defaults")["components"]["schemas"]["Sampler.ResponseBody"]
        self.assertEqual(explicit["properties"]["opened"]["default"],
                         "Sun, 02 Jan 2000 20:34:56 GMT")
        self.assertIn('`"Sun, 02 Jan 2000 20:34:56 GMT"`', self.sampler["opened"]["description"])
        since = parameters(self.amazon["paths"]["/search"]["get"])["query", "since"]
        self.assertEqual(since["schema"]["format"], "date-time")

    def test_enums(self):
        self.assertEqual(self.schemas["Material"]["enum"], ["clay", "gold"])
        self.assertEqual(self.schemas["Period"], {"type": "string", "examples": ["BRONZE", "IRON"]})
        self.assertEqual(self.schemas["Floor"]["enum"], [-1, 0])
        self.assertEqual(self.sampler["byMaterial"]["propertyNames"], reference("Material"))

    def test_unions(self):
        self.assertEqual([each["required"] for each in self.schemas["Expression"]["oneOf"]],
                         [["negation"], ["number"], ["nothing"]])
        self.assertEqual(self.schemas["Medium"]["discriminator"]["mapping"]["paint"],
                         reference("Medium.paint")["$ref"])
        self.assertEqual([each["type"] for each in self.schemas["Size"]["anyOf"]],
                         ["integer", "number", "array"])
        self.assertEqual(self.schemas["OpenOrigin"]["oneOf"][0]["propertyNames"]["not"],
                         {"enum": ["country"]})
        self.assertEqual(self.schemas["Medium"]["examples"],
                         [{"kind": "paint", "colour": "colour"}])
        tagged = self.amazon["components"]["schemas"]["Size"]["oneOf"]
        self.assertEqual(tagged[0]["required"], ["centimetres"])

    def test_null_is_allowed_only_where_it_can_be_sent(self):
        members = self.schemas["AmendOutput"]["properties"]
        self.assertEqual(members["note"]["type"], ["string", "null"])
        self.assertEqual(members["material"], {"anyOf": [reference("Material"), {"type": "null"}]})
        self.assertEqual(members["gaps"]["items"]["type"], ["integer", "null"])
        self.assertEqual(members["weight"]["type"], "number")

    def test_examples_are_in_wire_form(self):
        def answers(document, status):
            return document["paths"]["/exhibits/{id}"]["get"]["responses"][status]

        first = {"id": "vase-1", "display_name": "Blue vase", "acquired": "2001-02-03T04:05:06Z"}
        self.assertEqual(values(answers(self.document, "200")["content"][JSON])["example-1"], first)
        self.assertEqual(values(answers(self.amazon, "200")["content"][JSON])["example-1"],
                         {**first, "acquired": 981173106})
        self.assertEqual(values(answers(self.document, "200")["headers"]["Last-Seen"]),
                         {"example-1": "Fri, 02 Jan 1970 00:00:00 GMT"})
        self.assertEqual(values(answers(self.document, "404")["content"][JSON]),
                         {"example-3": {"message": "on loan"}})
        self.assertEqual(values(parameters(self.paths["/search"]["get"])["header", "X-Hint"]),
                         {"example-1": "e30="})

    def test_security_tags_and_deprecation(self):
        exhibit = self.paths["/exhibits/{id}"]
        self.assertEqual(self.document["components"]["securitySchemes"], {
            "httpApiKeyAuth": {"type": "apiKey", "name": "X-Key", "in": "header"},
            "httpBearerAuth": {"type": "http", "scheme": "bearer"}})
        self.assertNotIn("security", exhibit["get"])
        self.assertEqual(exhibit["put"]["security"],
                         [{"httpApiKeyAuth": []}, {"httpBearerAuth": []}, {}])
        self.assertEqual(exhibit["delete"]["security"], [{"httpBearerAuth": []}])
        self.assertIn("401", exhibit["delete"]["responses"])
        self.assertEqual([exhibit["delete"][key] for key in ("tags", "deprecated", "description")],
                         [["Exhibits"], True, "Deprecated since 2024: Lend it instead."])


def export_depot(*flags):
    result = run("openapi", "--model", model_path("depot"), *flags)
    assert result.returncode == 0 and "left out" not in result.stderr, result.stderr
    return json.loads(result.stdout)


def by_name(document):
    return {operation["operationId"]: operation
            for item in document["paths"].values() for operation in item.values()}


class HeadersTest(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.document = export_depot("--protocol", "restJson1")
        cls.operations = by_name(cls.document)

    def media_types(self, name):
        operation = self.operations[name]
        return (list(operation["requestBody"]["content"]),
                list(operation["responses"]["200"].get("content", ())))

    def test_reserved_headers_are_not_listed_and_no_name_comes_twice(self):
        for name, operation in [*self.operations.items(), *by_name(export_depot()).items()]:
            with self.subTest(operation=name):
                found = [(each["in"], each["name"].lower())
                         for each in operation.get("parameters", ())]
                self.assertEqual(len(found), len(set(found)))
                for header in ("accept", "authorization", "content-type"):
                    self.assertNotIn(("header", header), found)
                for response in operation["responses"].values():
                    found = [header.lower() for header in response.get("headers", ())]
                    self.assertEqual(len(found), len(set(found)))
                    self.assertNotIn("content-type", found)

    def test_a_bound_content_type_allows_any_media_type(self):
        usual = ["application/octet-stream", "*/*"]
        self.assertEqual(self.media_types("PutFile"), (usual, [*TABLES, *usual]))
        operation = self.operations["PutFile"]
        self.assertIn("`content-type` is the member `type`. What the file holds.",
                      operation["description"])
        self.assertIn("`Accept` is the member `accept`.", operation["description"])
        self.assertEqual(values(parameters(operation)["header", "X-Trace"]), {"example-1": "t1"})
        self.assertEqual(values(operation["requestBody"]["content"][usual[0]]), {"example-1": "hi"})

    def test_an_enum_lists_the_media_types(self):
        self.assertEqual(self.media_types("PutTable"), (TABLES, [*TABLES, "text/plain"]))
        self.assertTrue(self.operations["PutTable"]["requestBody"]["required"])

    def test_an_example_is_under_the_media_type_that_it_has(self):
        operation = self.operations["PutTable"]
        for holder, expected in [(operation["requestBody"], {TABLES[1]: "a\tb"}),
                                 (operation["responses"]["200"], {"text/plain": "done"})]:
            self.assertEqual({key: values(each)["example-1"]
                              for key, each in holder["content"].items() if "examples" in each},
                             expected)

    def test_a_range_is_the_only_media_type(self):
        self.assertEqual(self.media_types("PutPicture"), (["image/*"], ["image/*"]))

    def test_a_content_type_with_no_body_has_an_empty_one(self):
        self.assertEqual(self.operations["Reserve"]["requestBody"],
                         {"content": {"*/*": {"schema": {"type": "string", "maxLength": 0}}}})

    def test_a_bound_authorization_is_a_security_scheme(self):
        header = {"Authorization": []}
        scheme = self.document["components"]["securitySchemes"]["Authorization"]
        self.assertEqual((scheme["type"], scheme["in"], scheme["name"]),
                         ("apiKey", "header", "Authorization"))
        self.assertEqual(self.operations["Reserve"]["security"], [header, {}])
        self.assertEqual(self.operations["SignIn"]["security"], [header])
        self.assertNotIn("401", self.operations["SignIn"]["responses"])
        self.assertCountEqual(self.operations["Audit"]["security"],
                              [{"httpBearerAuth": []}, {"httpApiKeyAuth": [], **header}])

    def test_a_name_may_be_in_two_places_and_a_host_label_adds_nothing(self):
        found = parameters(self.operations["Find"])
        self.assertEqual([key for key in found if key[1] in ("id", "zone", "X-Zone")],
                         [("path", "id"), ("query", "id"), ("header", "X-Zone")])

    def test_a_query_literal_narrows_the_member_of_its_name(self):
        found = parameters(self.operations["Find"])
        self.assertEqual(found["query", "kind"]["schema"], {"type": "string", "enum": ["box"]})
        self.assertEqual(found["query", "tag"]["schema"]["allOf"], [{"contains": {"const": "new"}}])
        self.assertEqual(found["query", "size"]["schema"], {
            "type": "array", "items": {"type": "string", "enum": ["s", "m"]}, "minItems": 2,
            "uniqueItems": True})
        for name in ("kind", "tag", "size", "rest"):
            self.assertTrue(found["query", name]["required"])

    def test_a_map_of_parameters_yields_its_name(self):
        found = parameters(self.operations["Find"])
        self.assertEqual(found["query", "rest"]["schema"]["type"], "string")
        self.assertEqual(values(found["query", "rest__"]), {"example-1": {"colour": "red"}})
        self.assertNotIn("required", found["query", "rest__"])

    def test_errors_of_one_status_share_a_header(self):
        headers = self.operations["Pick"]["responses"]["409"]["headers"]
        self.assertEqual([each["type"] for each in headers["Retry-After"]["schema"]["anyOf"]],
                         ["integer", "string"])
        self.assertEqual(headers["X-Amzn-Errortype"]["schema"],
                         {"type": "string", "enum": ["Busy", "Locked"]})

    def test_a_required_content_md5(self):
        implied, = self.operations["Seal"]["parameters"]
        self.assertEqual((implied["name"], implied["in"], implied["required"]),
                         ("Content-MD5", "header", True))
        bound, = self.operations["SealBound"]["parameters"]
        self.assertEqual((bound["description"], bound["required"]), ("The seal.", True))

    def test_the_checksums_of_aws_are_optional_headers(self):
        found = parameters(self.operations["Store"])
        self.assertEqual([name for _, name in found][2:],
                         ["X-Amz-Checksum-SHA256", "x-amz-checksum-crc32"])
        self.assertFalse(any("required" in each for each in found.values()))
        self.assertEqual(found["header", "X-Amz-Checksum-SHA256"]["description"],
                         "The sender's own.")
        headers = self.operations["Store"]["responses"]["200"]["headers"]
        self.assertEqual(list(headers), ["X-Amz-Checksum-SHA256", "x-amz-checksum-crc32c"])
        self.assertEqual(headers["X-Amz-Checksum-SHA256"]["description"], "The stored one.")
        self.assertIn(("header", "x-amz-checksum-crc64nvme"),
                      parameters(self.operations["StoreAny"]))
        self.assertIn("must have a checksum", self.operations["StoreAny"]["description"])

    def test_a_wrong_signature_gets_403_of_any_type(self):
        responses = self.operations["Purge"]["responses"]
        self.assertEqual(responses["403"]["content"][JSON]["schema"],
                         {"anyOf": [reference("Forbidden"), reference("smithyd.Error")]})
        self.assertEqual(responses["403"]["headers"]["X-Amzn-Errortype"]["schema"],
                         {"type": "string"})
        self.assertIn("a plugin verifies", responses["401"]["description"])
        self.assertNotIn("403", self.operations["Audit"]["responses"])


class DefaultsTest(unittest.TestCase):
    def stated(self, *flags):
        """The properties of components that have the keyword."""
        return {name for schema in export_depot(*flags)["components"]["schemas"].values()
                for name, member in schema.get("properties", {}).items() if "default" in member}

    def test_simple_rest_json_states_those_of_required_members_and_of_input(self):
        self.assertEqual(self.stated(), {"width", "epoch", "dryRun"})

    def test_explicit_defaults_states_all(self):
        self.assertEqual(self.stated("--explicit-defaults"), {
            "tries", "format", "width", "shard", "epoch", "dryRun", "reason", "level", "text"})

    def test_rest_json_1_states_all_that_are_not_internal(self):
        self.assertEqual(self.stated("--protocol", "restJson1"),
                         {"tries", "format", "width", "dryRun", "reason", "level", "text"})

    def test_the_description_has_a_default_that_is_not_stated(self):
        members = export_depot()["components"]["schemas"]["Settings"]["properties"]
        self.assertEqual(members["tries"]["description"],
                         "How often to try.\n\nIf it is absent, its value is `3`.")
        self.assertEqual(members["format"], {
            **reference("TableType"), "description": 'If it is absent, its value is `"text/csv"`.'})


class OtherModelsTest(unittest.TestCase):
    def test_a_service_with_no_rest_protocol_is_refused(self):
        result = export_text("@aws.protocols#awsJson1_0 service Test {}")
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertRegex(result.stderr, "test#Test.*only the REST protocols.*awsJson1_0")

    def test_an_unknown_method_and_a_faulty_example_give_warnings(self):
        result = export_text("""
            @alloy#simpleRestJson service Test { operations: [Act] }
            @http(method: "PURGE", uri: "/")
            @examples([{title: "Bad", input: {n: "one"}, output: {}}])
            operation Act { input := { n: Integer }, output := { @required m: String } }
        """)
        self.assertEqual(list(json.loads(result.stdout)["paths"]["/"]), ["x-method-PURGE"])
        self.assertNotIn('"examples"', result.stdout)
        for warning in ["no method PURGE", '"Bad": its input is left out', "required member"]:
            self.assertIn(warning, result.stderr)
