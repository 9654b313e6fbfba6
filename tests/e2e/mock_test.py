"""--mock: examples, mirrors and made-up values."""

import json
import tempfile
import unittest
import uuid
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

from harness import Server, model_path, plugin_flags

MUSEUM = ["--model", model_path("museum"), "--mock"]


class MuseumTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.server = Server(*MUSEUM, "--protocol", "simpleRestJson", "--workers", "2").start()
        cls.addClassCleanup(cls.server.stop)

    def answer(self, *args, **options):
        response = self.server.request(*args, **options)
        self.assertIn(response.status, (200, 201), response)
        return json.loads(response.body, parse_float=Decimal)

    def test_says_that_it_is_a_mock_and_finds_nothing_else_to_warn_of(self):
        self.assertIn("MOCK of 18 of the 18 operations of test.museum#Museum", self.server.log)
        self.assertNotIn("the mock ", self.server.log)

    def test_requests_are_still_routed_and_validated(self):
        self.assertEqual(self.server.request("GET", "/exhibits/NOPE").status, 400)
        self.assertEqual(self.server.request("GET", "/nowhere").status, 404)

    def test_the_example_whose_input_matches_is_the_answer(self):
        for target in ("/exhibits/vase-1", "/exhibits/vase-1?lang=en"):
            response = self.server.request("GET", target)
            self.assertEqual(response.json(), {"id": "vase-1", "display_name": "Blue vase",
                                               "acquired": "2001-02-03T04:05:06Z"})
            self.assertEqual(response.headers["last-seen"], "Fri, 02 Jan 1970 00:00:00 GMT")
        self.assertEqual(self.answer("GET", "/exhibits/vase-1?lang=fr"),
                         {"id": "vase-1", "display_name": "Vase bleu"})

    def test_an_example_may_be_an_error(self):
        response = self.server.request("GET", "/exhibits/mask-2")
        self.assertEqual((response.status, response.json()), (404, {"message": "on loan"}))
        self.assertEqual(response.headers["x-error-type"], "Missing")
        self.assertEqual(response.headers["retry-after"], "30")

    def test_a_match_overlooks_what_a_client_cannot_help(self):
        def is_mirrored(notes):
            response = self.server.request("PUT", "/exhibits/bowl-3", f'{{"notes": {notes}}}',
                                           {"x-label-room": "east", "Request-Token": "abc"})
            self.assertEqual(response.json(), {"receipt": "R-000042"})
            return "x-label-room" in response.headers

        self.assertFalse(is_mirrored('{ "kiln":null,\n"glaze": ["gr\\u0065en", 2.0] }'))
        self.assertTrue(is_mirrored('{"kiln": null, "glaze": ["green", 3]}'))

    def test_a_map_of_the_query_matches_without_the_parameters_that_members_bind(self):
        target = "/search?word=blue&since=1970-01-01T00:00:00Z&colour=blue"
        self.assertEqual(self.answer("GET", target, headers={"X-Hint": "e30="}), {"hits": 7})
        self.assertEqual(self.answer("GET", target + "&more=1", headers={"X-Hint": "e30="}),
                         {"hits": 7, "words": ["blue"]})

    def test_without_a_match_the_first_example_gives_what_is_not_mirrored(self):
        self.assertEqual(self.answer("GET", "/exhibits/urn-9"),
                         {"id": "urn-9", "display_name": "Blue vase",
                          "acquired": "2001-02-03T04:05:06Z"})

    def test_mirrors_keep_absent_null_and_values_apart(self):
        sent = {"note": None, "material": "gold", "gaps": [1, None], "owner": "Ada", "brief": "abc",
                "medium": {"kind": "paint", "colour": "red"}, "openOrigin": {"moon": 1},
                "extras": {"known": False, "other": [1]}}
        self.assertEqual(self.answer("POST", "/amend", json=sent), {**sent, "count": 1})

    def test_what_cannot_be_mirrored_is_made_up(self):
        self.assertEqual(self.answer("POST", "/amend", json={"count": 5, "brief": "too long"}),
                         {"owner": "owner", "count": 1, "brief": "bri"})

    def test_headers_and_the_status_are_mirrored_only_where_they_are_valid(self):
        for sent, status, text in [({"text": "hi", "status": 202}, 202, "hi"),
                                   ({"text": "a\r\nX-Evil: 1", "status": 99}, 200, "text"),
                                   ({"status": 600}, 200, None), ({}, 200, None)]:
            response = self.server.request("POST", "/stamp", json=sent)
            self.assertEqual((response.status, response.headers.get("x-text")), (status, text))
            self.assertNotIn("content-encoding", response.headers)

    def test_a_paginator_comes_to_an_end(self):
        self.assertEqual(self.answer("GET", "/exhibits"), {"ids": ["vase-1"], "token": "page-2"})
        self.assertEqual(self.answer("GET", "/exhibits?token=page-2"), {"ids": ["vase-1"]})
        self.assertEqual(self.answer("GET", "/rooms"), {"page": {"size": 1}})

    def test_made_up_values_meet_their_constraints(self):
        answer = self.answer("GET", "/sampler")
        self.assertEqual((answer["tiny"], answer["large"]), (-100, 9007199254740993))
        self.assertTrue(0.25 <= answer["share"] <= 0.3)
        self.assertEqual(answer["huge"], 123456789012345678901234567890)
        self.assertEqual(answer["precise"], Decimal("0.10000000000000000000001"))
        self.assertEqual(len(answer["bytes"]), 56)
        self.assertRegex(answer["serial"], r"^(?=.{30})[A-Z]{2}(-[0-9]+)+$")
        self.assertNotIn("impossible", answer)
        self.assertEqual(len({uuid.UUID(text) for text in answer["uuids"]}), 12)
        self.assertRegex(answer["shelf"], r"^[a-n]+o[0-9]+$")
        self.assertEqual(set(answer["byMaterial"]), {"clay", "gold"})
        self.assertEqual((answer["period"], answer["floor"]), ("BRONZE", -1))
        self.assertEqual(answer["tree"], {"children": []})
        self.assertEqual(answer["expression"], {"number": 1})
        self.assertEqual(answer["openOrigin"], {"country": "country"})

    def test_made_up_values_are_the_same_in_another_process(self):
        with Server(*MUSEUM) as other:
            self.assertEqual(other.request("GET", "/sampler").body,
                             self.server.request("GET", "/sampler").body)

    def test_calls_at_the_same_time_keep_to_their_own_input(self):
        def owners(client):
            with self.server.connect() as connection:
                return {connection.request("POST", "/amend", json={"owner": client}).json()["owner"]
                        for _ in range(50)}

        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(list(pool.map(owners, "abcd")), [{client} for client in "abcd"])


class OtherServersTest(unittest.TestCase):
    def serve(self, shapes):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        model = Path(folder.name, "model.smithy")
        model.write_text('$version: "2"\nnamespace test\n'
                         "@aws.protocols#awsJson1_1 service Test { operations: [Act] }\n" + shapes)
        return Server("--model", model, "--mock")

    def act(self, server, **members):
        response = server.request("POST", "/", json.dumps(members), {
            "X-Amz-Target": "Test.Act", "Content-Type": "application/x-amz-json-1.1"})
        self.assertEqual(response.status, 200, response)
        return response.json()

    def test_a_real_handler_wins_and_keeps_its_authentication(self):
        with Server(*plugin_flags("museum"), "--mock") as server:
            self.assertIn("MOCK of 17 of the 18 operations", server.log)
            self.assertEqual(server.request("GET", "/vault").status, 401)
            response = server.request("GET", "/vault", headers={"Authorization": "Bearer sesame"})
            self.assertEqual(response.json(), {"contents": "real gold"})
            self.assertEqual(server.request("GET", "/rooms").status, 200)

    def test_a_streaming_payload_is_matched_and_mirrored(self):
        with Server(*MUSEUM, "--protocol", "restJson1") as server:
            for sent, answer in [(b"hi", b"ok"), (b"\xff" * 300000, b"\xff" * 300000)]:
                response = server.request("PUT", "/photos/a/b", sent, {"Content-Type": "image/png"})
                self.assertEqual(response.body, answer)

    def test_a_faulty_example_is_mended_part_by_part(self):
        with self.serve("""
            @examples([
                {title: "Bad input", input: {n: "one"}, output: {name: "first", items: [
                    {size: 3, label: 4}, {size: 99, label: "kept", extra: 1}, {}]}}
                {title: "No name", input: {n: 2}, output: {}}
                {title: "Strange", input: {n: 3}, error: {shapeId: Other, content: {}}}
            ])
            operation Act {
                input := { n: Integer }
                output := { @required name: String, items: Items }
            }
            list Items { member: Item }
            structure Item { @required @range(min: 2, max: 9) size: Integer, label: String }
            @error("client") structure Other {}
        """) as server:
            first = {"name": "first", "items": [{"size": 3, "label": "label"},
                                                {"size": 2, "label": "kept"}, {"size": 2}]}
            self.assertEqual(self.act(server, n=1), first)
            self.assertEqual(self.act(server, n=2), {"name": "name"})
            self.assertEqual(self.act(server, n=3), first)
            for warning in ['test#Act: example "Bad input": Item$label: not a valid string',
                            "Item has no member extra", "no request can match its input: /n",
                            '"No name": ActOutput$name: it is required',
                            '"Strange": its error is not among']:
                self.assertIn(warning, server.log)

    def test_a_required_member_with_no_valid_value_is_answered_with_a_warning(self):
        with self.serve("""
            operation Act { output := { @required outer: Inner, optional: Inner } }
            structure Inner { @required @pattern("^a{9}$") @length(max: 4) code: String }
        """) as server:
            self.assertEqual(list(self.act(server)), ["outer"])
            self.assertIn("no valid value for test#ActOutput$outer", server.log)

    def test_null_and_an_unknown_member_are_the_last_resort(self):
        with self.serve("""
            operation Act { output := { @required chain: Chain, @required open: Open } }
            structure Chain { @required @alloy#nullable @pattern("^[]$") name: String }
            union Open { again: Open, @alloy#jsonUnknown other: Document }
        """) as server:
            self.assertEqual(self.act(server), {"chain": {"name": None},
                                                "open": {"other": {"some other": "some other"}}})

    def test_a_required_pagination_token_is_empty(self):
        with self.serve("""
            @paginated(inputToken: "next", outputToken: "next")
            operation Act { input := { next: String }, output := { @required next: String } }
        """) as server:
            self.assertEqual(self.act(server), {"next": ""})
            self.assertEqual(self.act(server, next="mine"), {"next": "mine"})

    def test_a_model_that_branches_without_end_gives_a_modest_answer(self):
        shapes = "operation Act { output := { top: S0 } }\nstructure S40 {}\n"
        for level in range(40):
            members = ", ".join(f"m{i}: S{level + 1}" for i in range(5))
            shapes += f"structure S{level} {{ {members} }}\n"
        with self.serve(shapes) as server:
            answer = self.act(server)
            self.assertEqual(len(answer["top"]["m4"]), 5)
            self.assertLess(len(json.dumps(answer)), 4000)
