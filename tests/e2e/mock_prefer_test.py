"""--mock: choosing the answer with the Prefer header."""

import tempfile
import unittest
from pathlib import Path
from urllib.parse import quote

from events import AMAZON, Stream, event
from harness import Connection, Server, http1_only, model_path, plugin_flags

REFUSAL = "MockPreferenceException"
MODEL = r"""$version: "2"
namespace t

@alloy#simpleRestJson @aws.protocols#awsJson1_1 @smithy.protocols#rpcv2Cbor @cors
service Shop { operations: [Get, Add, Put, Own], errors: [Busy] }

@aws.protocols#restJson1
service Depot { operations: [Count] }

@readonly @http(method: "GET", uri: "/items/{sku}")
@examples([
    {title: "Tea", input: {sku: "tea"}, output: {sku: "tea", price: 1}}
    {title: "Say \"a, b; c\\d\"", input: {sku: "say"}, output: {price: 2}}
    {title: "Café", input: {sku: "cafe"}, output: {price: 3}}
    {title: "緑 茶", input: {sku: "green"}, output: {price: 4}}
    {title: "Caf%C3%A9", input: {sku: "odd"}, output: {price: 5}}
    {title: "No input", input: {sku: 6}, output: {price: 6}}
    {title: "Gone", input: {sku: "ale"}, error: {shapeId: Missing, content: {message: "no ale"}}}
    {title: "Lost", input: {sku: "gin"}, error: {shapeId: Missing, content: {message: "no gin"}}}
])
operation Get {
    input := { @required @httpLabel @length(max: 5) sku: String }
    output := { sku: String, price: Integer }
    errors: [Retired, Missing]
}

@http(method: "POST", uri: "/items", code: 201)
operation Add { errors: [Retired, Missing, Unfit] }

@idempotent @http(method: "PUT", uri: "/items")
@examples([{title: "Same", input: {n: 1}, output: {n: 1}}
           {title: "New", input: {n: 2}, output: {n: 2, status: 201}}])
operation Put {
    input := { n: Integer, status: Integer }
    output := { n: Integer, @httpResponseCode @range(max: 299) status: Integer }
}

@http(method: "POST", uri: "/own")
operation Own {
    input := { @httpHeader("Prefer") wish: String }
    output := {
        wish: String
        @httpHeader("Preference-Applied") applied: String
        @httpHeader("Vary") vary: String
    }
    errors: [Missing]
}

@readonly @http(method: "GET", uri: "/count")
operation Count { errors: [Unfit, Missing] }

@error("client") @httpError(404) structure Missing { message: String }
@error("client") @httpError(404) structure Retired { @required @range(min: 1990) year: Integer }
@error("client") @httpError(422) structure Unfit {}
@error("server") @httpError(503) structure Busy { @httpHeader("Retry-After") delay: String }
"""


def outcome(response):
    return response.status, response.headers.get("x-error-type"), response.json()


class PreferTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        path = Path(folder.name, "shop.smithy")
        path.write_text(MODEL, encoding="utf-8")
        cls.server = Server("--model", path, "--mock", "--check-memory").start()
        cls.addClassCleanup(cls.server.stop)

    def get(self, *lines, sku="jam"):
        return self.server.request("GET", f"/items/{sku}", headers=[("Prefer", x) for x in lines])

    def send(self, method, path, line, **options):
        return self.server.request(method, path, headers={"Prefer": line}, **options)

    def assert_refused(self, response, status=422):
        self.assertEqual(outcome(response)[:2], (status, REFUSAL))
        self.assertNotIn("preference-applied", response.headers)
        return response.json()["message"]

    def test_a_title_picks_its_example_whatever_the_input(self):
        self.assertEqual(self.get('example="Tea"', sku="ale").json(), {"sku": "tea", "price": 1})
        self.assertEqual(outcome(self.get("example=Lost")), (404, "Missing", {"message": "no gin"}))
        self.assertEqual(self.get('example="No input"').json(), {"price": 6})

    def test_the_request_is_still_validated(self):
        self.assertEqual(self.get("code=404", sku="too-long").status, 400)

    def test_the_header_is_read_as_rfc_7240_says(self):
        for lines in (["EXAMPLE = Gone"], ['example="G\\one"'], ["wait=1", "example=Gone"],
                      [', ,respond-async,example=Gone ; a="x,code=200";b,'],
                      ["example=Gone, example=Tea"], ["example=Gone", "Example=Tea"],
                      ['other="\\", example=Tea", example=Gone'],
                      ["other; example=Tea, examples=Tea, example=Gone"],
                      ['other="unended, example=Tea', "example=Gone"]):
            response = self.get(*lines)
            self.assertEqual((response.json(), response.headers["preference-applied"]),
                             ({"message": "no ale"}, "example=Gone"), lines)

    def test_a_title_with_separators_is_quoted_both_ways(self):
        line = r'example="Say \"a, b; c\\d\""'
        response = self.get(line)
        self.assertEqual((response.json(), response.headers["preference-applied"]),
                         ({"price": 2}, line))
        self.assertEqual(self.get("example=No input").headers["preference-applied"],
                         'example="No input"')

    def test_a_title_may_be_utf_8_or_percent_encoded_and_an_exact_one_wins(self):
        for title, price in [('"Café"', 3), ('"緑 茶"', 4), (quote("緑 茶"), 4), ("Caf%c3%a9", 3),
                             ("Caf%C3%A9", 5)]:
            self.assertEqual(self.get(f"example={title}").json(), {"price": price}, title)

    @http1_only("the request is written as bytes")
    def test_a_title_may_be_latin_1_and_bad_bytes_are_escaped(self):
        def ask(title):
            with Connection(self.server.address) as connection:
                connection.send(b"GET /items/jam HTTP/1.1\r\nHost: a\r\nPrefer: example=%s\r\n\r\n"
                                % title)
                return connection.response()

        self.assertEqual(ask(b'"Caf\xe9"').json(), {"price": 3})
        self.assertIn("xff", self.assert_refused(ask(b"\xff")))

    def test_without_a_known_preference_the_answer_is_the_usual_one(self):
        for lines in ([], [""], ["return=minimal; code=404"]):
            response = self.get(*lines)
            self.assertEqual(response.json(), {"sku": "jam", "price": 1})
            self.assertNotIn("preference-applied", response.headers)

    def test_every_answer_varies_by_prefer(self):
        for lines in ([], ["code=404"], ["code=418"]):
            self.assertIn("Prefer", self.get(*lines).headers["vary"].split(", "))

    def test_a_code_takes_the_example_that_matches_or_else_the_first(self):
        for sku, message in [("gin", "no gin"), ("tea", "no ale"), ("jam", "no ale")]:
            self.assertEqual(outcome(self.get("code=404", sku=sku)),
                             (404, "Missing", {"message": message}))

    def test_an_error_without_an_example_is_made_up_validly(self):
        self.assertEqual(outcome(self.send("POST", "/items", "code=404")),
                         (404, "Retired", {"year": 1990}))
        response = self.get('code="503"')
        self.assertEqual((*outcome(response), response.headers["retry-after"]),
                         (503, "Busy", {}, "1"))

    def test_a_name_picks_among_errors_of_one_status(self):
        self.assertEqual(outcome(self.get("code=Retired", sku="ale"))[:2], (404, "Retired"))

    def test_an_error_is_borrowed_from_another_operation_of_the_same_service_only(self):
        self.assertEqual(self.send("POST", "/items", "code=Missing").json(), {"message": "no ale"})
        response = self.send("GET", "/count", "code=404")
        self.assertEqual((response.status, response.json()), (404, {"message": "message"}))
        response = self.send("GET", "/count", "code=503")
        self.assertEqual(response.headers["x-amzn-errortype"], REFUSAL)

    def test_the_success_status_overrides_an_error_example_and_keeps_the_mirrors(self):
        self.assertEqual(self.get("code=200", sku="ale").json(), {"sku": "ale", "price": 1})
        self.assertEqual(self.get("code=200", sku="cafe").json(), {"price": 3})
        self.assertEqual(self.send("POST", "/items", "code=201").status, 201)
        self.assert_refused(self.send("POST", "/items", "code=200"), 423)

    def test_a_response_code_member_takes_the_status(self):
        for code, n in [(200, 9), (201, 2), (202, 9)]:
            response = self.send("PUT", "/items", f"code={code}", json={"n": 9, "status": 203})
            self.assertEqual((response.status, response.json()), (code, {"n": n}))
        for code in (199, 302, 404):
            self.assert_refused(self.send("PUT", "/items", f"code={code}", json={}))

    def test_both_preferences_must_agree(self):
        response = self.get("example=Lost, code=404")
        self.assertEqual((response.json(), response.headers["preference-applied"]),
                         ({"message": "no gin"}, "code=404, example=Lost"))
        self.assertIn('no example "Tea" with the code "404"',
                      self.assert_refused(self.get("example=Tea", "code=404")))

    def test_a_refusal_lists_what_there_is(self):
        for line in ("example=tea", "example=Te", "example", 'example="Tea', 'example="Tea"x',
                     'example="Tea\\"', "example=%", "code=", "code=418", "code=4040", "code=000"):
            message = self.assert_refused(self.get(line))
            self.assertIn("200 (the output), 404 (Retired), 404 (Missing), 503 (Busy)", message)
            self.assertRegex(message, r'"Tea" \(200\), .*"緑 茶" \(200\), .*"Lost" \(404\)$')

    def test_a_refusal_never_has_a_status_that_was_wanted_or_is_modelled(self):
        self.assert_refused(self.get("code=422"), 423)
        self.assertIn("It has no examples",
                      self.assert_refused(self.send("POST", "/items", "code=423"), 424))

    def test_the_rpc_protocols_have_the_same_errors_and_succeed_with_200(self):
        def add(line):
            return self.server.request("POST", "/", "{}", {
                "X-Amz-Target": "Shop.Add", "Content-Type": "application/x-amz-json-1.1",
                "Prefer": line})

        self.assertEqual([add(f"code={code}").status for code in (200, 201, 503)], [200, 423, 503])
        self.assertEqual(add("code=404").json(), {"__type": "Retired", "year": 1990})
        response = self.server.request("POST", "/service/Shop/operation/Add", headers={
            "Smithy-Protocol": "rpc-v2-cbor", "Prefer": "code=Missing"})
        self.assertEqual(response.status, 404)
        self.assertIn(b"t#Missing", response.body)

    def test_a_model_may_bind_the_headers_itself(self):
        response = self.send("POST", "/own", "return=minimal, code=200")
        self.assertEqual(response.json(), {"wish": "return=minimal, code=200"})
        self.assertEqual([value for name, value in response.header_list
                          if name.lower() == "preference-applied"], ["applied"])
        self.assertLessEqual({"Prefer", "vary"}, set(response.headers["vary"].split(", ")))
        response = self.send("POST", "/own", "code=404")
        self.assertEqual((response.status, response.headers["preference-applied"]),
                         (404, "code=404"))


class EventsTest(unittest.TestCase):
    def play(self, server, line):
        with Stream(server, "GET", "/follow/GIN", {"Prefer": line}) as stream:
            self.assertEqual(stream.head.headers["preference-applied"], line)
            return [message["event"] for message in stream.messages()]

    def test_an_output_stream_is_chosen_or_replaced_by_an_error(self):
        with Server("--model", model_path("ticker"), "--mock") as server:
            self.assertEqual(self.play(server, "example=One"), ["chart"])
            self.assertEqual(self.play(server, "code=200"), ["quote", "bell", "quote"])
            self.assertEqual(self.play(server, "code=Halted"), ["bell", "exception:halted"])
            for line, status in [("code=404", 404), ("code=Quote", 422)]:
                with Stream(server, "POST", "/trade", {"Prefer": line}, sends=True) as stream:
                    self.assertEqual(stream.head.status, status)
            with Stream(server, "POST", "/trade", {"Prefer": "code=Halted"}, sends=True) as stream:
                self.assertEqual([(each["event"], each["data"]) for each in stream.messages()],
                                 [("exception:halted", {"message": "message"})])
            refusal = server.request("GET", "/follow/TEA", headers={"Prefer": "code=400"})
            self.assertIn("404 (Unlisted), Halted (an error event)", refusal.json()["message"])

    def test_the_refusal_of_an_input_event_claims_no_preference(self):
        with Server("--model", model_path("ticker"), "--mock") as server:
            for price, expected in [(3, (200, "example=Filed")), (2, (400, None))]:
                response = server.request(
                    "POST", "/report", event("quote", {"Price": price}, sequence=("long", 1)),
                    {"Content-Type": AMAZON, "Prefer": "example=Filed"})
                self.assertEqual((response.status, response.headers.get("preference-applied")),
                                 expected)


class ScopeTest(unittest.TestCase):
    def test_a_real_handler_ignores_it(self):
        with Server(*plugin_flags("museum"), "--mock") as server:
            response = server.request("GET", "/vault", headers={
                "Authorization": "Bearer sesame", "Prefer": "code=404"})
        self.assertEqual(response.json(), {"contents": "real gold"})
        self.assertNotIn("prefer", response.head.decode().lower())

    def test_browsers_may_use_it_only_under_mock(self):
        origin = {"Origin": "https://a.example"}
        for flags in (["--mock"], []):
            with Server(*plugin_flags("museum"), "--cors-origin", "*", "--auth", "none",
                        *flags) as server:
                allowed = server.request("OPTIONS", "/vault", headers={
                    **origin, "Access-Control-Request-Method": "GET",
                    "Access-Control-Request-Headers": "prefer"})
                exposed = server.request("GET", "/rooms", headers=origin)
            self.assertEqual(
                ["Prefer" in allowed.headers["access-control-allow-headers"].split(", "),
                 "Preference-Applied" in exposed.headers["access-control-expose-headers"]],
                [bool(flags)] * 2)


if __name__ == "__main__":
    unittest.main()
