"""An answer's headers where smithyd, the model and a plugin all have a say, and Vary."""

import unittest

from serving import ServingTest, serve

SDK = [("Amz-Sdk-Request", "attempt=1")]
ORIGIN = "https://app.example"
BY_SDK = "Amz-Sdk-Invocation-Id, Amz-Sdk-Request, X-Amz-User-Agent, X-Amz-Date, X-Amz-Source-Arn"
USUAL_VARY = f"Smithy-Protocol, {BY_SDK}, Origin"
CLOUDFRONT = {"X-Amz-Cf-Id": "uD2VrFaF", "CloudFront-Viewer-Country": "DE",
              "Via": "2.0 a.cloudfront.net (CloudFront)", "X-Amzn-Trace-Id": "Root=1-a-b"}
ORIGIN_ACCESS = {"X-Amz-Date": "20260101T000000Z", "X-Amz-Security-Token": "t",
                 "X-Amz-Content-Sha256": "0" * 64, "X-Amz-Source-Account": "111122223333",
                 "X-Amz-Source-Arn": "arn:aws:cloudfront::111122223333:distribution/E1"}


def lines(response, name):
    return [value for key, value in response.header_list if key.lower() == name.lower()]


class StampTest(ServingTest):
    plugin = "stamp"
    flags = ("--max-body-size", "10k")

    def post(self, path, headers=(), **body):
        response = self.server.request("POST", path, headers=list(headers), json=body)
        self.assertNotIn(b":\t", response.head)
        return response


class DoublingTest(StampTest):
    def test_a_member_may_only_add_to_the_name_of_its_error(self):
        for given, sent in [("Busy", "Busy"), ("Busy:http://a.example/", "Busy:http://a.example/"),
                            ("Other", "Busy"), ("BusyToo", "Busy"), ("", "Busy"), (None, "Busy")]:
            for headers in (SDK, []):
                response = self.post("/raise", headers, type=given)
                self.assertEqual(lines(response, "X-Amzn-Errortype"), [sent])

    def test_no_stage_of_a_plugin_renames_an_error(self):
        for stage in ("X-Early", "X-Late", "X-Hook"):
            asked = [(stage, "x-error-type=Mine"), (stage, "X-Amzn-ErrorType=Mine")]
            for answer, name in [("", "SerializationException"), ("reject", "Reworded")]:
                response = self.post("/raise", [*asked, ("X-Answer", answer)], type=1)
                self.assertEqual(lines(response, "X-Error-Type"), [name])
                self.assertEqual(lines(response, "X-Amzn-Errortype"), [name])

    def test_a_hook_names_an_error_whose_body_is_its_own(self):
        response = self.post("/nowhere", [("X-Hook", "X-Error-Type=Mine"), ("X-Answer", "respond")])
        self.assertEqual((response.text, lines(response, "X-Error-Type")), ("no", ["Mine"]))

    def test_the_rpc_protocols_keep_their_own_headers(self):
        asked = [("X-Late", f"{name}=mine")
                 for name in ("Smithy-Protocol", "X-Amz-Target", "x-amzn-query-error")]
        response = self.post("/service/Stamp/operation/Raise",
                             [("Smithy-Protocol", "rpc-v2-json"), *asked])
        self.assertEqual(lines(response, "Smithy-Protocol"), ["rpc-v2-json"])
        self.assertEqual(lines(response, "x-amzn-query-error"), ["Busy;Receiver"])
        response = self.post("/", [("X-Amz-Target", "Stamp.Echo"), *asked,
                                   ("Content-Type", "application/x-amz-json-1.1")])
        self.assertEqual(lines(response, "X-Amz-Target"), ["Stamp.Echo"])

    def test_a_given_value_replaces_a_default(self):
        for name in ("X-Request-Id", "X-Amzn-Requestid", "Content-Type"):
            response = self.post("/echo", SDK, others={name.lower(): "a/b", name.upper(): "c/d"})
            self.assertEqual(lines(response, name), ["c/d"])
            (own,) = lines(self.post("/echo", SDK, others={name: ""}), name)
            self.assertTrue(own)

    def test_the_last_given_value_wins(self):
        early, late = ("X-Early", "Retry-After=2"), ("X-Late", "Retry-After=4")
        self.assertEqual(lines(self.post("/raise", [early]), "Retry-After"), ["2"])
        self.assertEqual(lines(self.post("/raise", [early], wait="3"), "Retry-After"), ["3"])
        self.assertEqual(lines(self.post("/raise", [early, late], wait="3"), "Retry-After"), ["4"])

    def test_the_headers_of_an_output_that_fails_go_with_it(self):
        response = self.post("/echo", [("X-Early", "Vary=Cookie")], vary=["Range"],
                             others={"X-Request-Id": "mine", "bad name": ""})
        self.assertEqual((response.status, lines(response, "Vary")),
                         (500, [f"{USUAL_VARY}, Cookie"]))
        self.assertRegex(",".join(lines(response, "X-Request-Id")), "^[0-9a-f]{32}$")

    def test_lists_are_merged(self):
        response = self.post("/echo", [("X-Early", "Vary=origin,Cookie"), ("X-Late", "VARY=A")],
                             vary=["Range", "Origin"])
        self.assertEqual(lines(response, "Vary"), [f"{USUAL_VARY}, Cookie, Range, A"])
        response = self.server.request("PUT", "/echo", headers={"X-Hook": "Allow=POST, OPTIONS"})
        self.assertEqual(lines(response, "Allow"), ["POST, OPTIONS"])

    def test_cors_stays_as_it_is_set_but_can_expose_more(self):
        response = self.post(
            "/echo", [("Origin", ORIGIN), ("X-Late", "Access-Control-Expose-Headers=X-More")],
            others={"Access-Control-Allow-Origin": "*", "Access-Control-Allow-Credentials": "no"})
        self.assertEqual(lines(response, "Access-Control-Allow-Origin"), [ORIGIN])
        self.assertEqual(lines(response, "Access-Control-Allow-Credentials"), ["true"])
        (exposed,) = lines(response, "Access-Control-Expose-Headers")
        self.assertRegex(exposed, "^X-Request-Id, .*, X-More$")

    def test_the_defaults_of_events_yield(self):
        response = self.server.request("GET", "/watch")
        self.assertEqual(lines(response, "Cache-Control"), ["no-cache"])
        response = self.server.request("GET", "/watch", headers=[
            ("X-Early", "Cache-Control=private"), ("X-Late", "Cache-Control=no-store"),
            ("X-Late", "X-Accel-Buffering=yes")])
        self.assertEqual(lines(response, "Cache-Control"), ["private", "no-store"])
        self.assertEqual(lines(response, "X-Accel-Buffering"), ["yes"])

    def test_other_headers_keep_a_line_each(self):
        cookie = 'b="2"; Expires=Thu, 01 Jan 2099 00:00:00 GMT'
        response = self.post("/echo", [("X-Early", "Set-Cookie=a=1"), ("X-Early", "Link=</a>"),
                                       ("X-Late", "Link=</b>")], cookies=[cookie, "c=3"])
        self.assertEqual(lines(response, "Set-Cookie"), ["a=1", cookie, "c=3"])
        self.assertEqual(lines(response, "Link"), ["</a>", "</b>"])


class ChoiceTest(StampTest):
    def is_rest_json_1(self, headers):
        return "x-error-type" not in self.post("/raise", headers.items()).headers

    def test_what_a_proxy_adds_chooses_nothing(self):
        for headers in (CLOUDFRONT, {**CLOUDFRONT, **ORIGIN_ACCESS},
                        {"X-Amzn-Apigateway-Api-Id": "a", "X-Amz-Apigw-Id": "b"},
                        {"X-Amzn-Oidc-Data": "a", "X-Amzn-Tls-Version": "TLSv1.3"},
                        {"X-Amz-Meta-A": "1"}):
            self.assertFalse(self.is_rest_json_1(headers), headers)

    def test_an_sdk_is_known_behind_a_proxy(self):
        for name in ("amz-sdk-invocation-id", "amz-sdk-request", "x-amz-user-agent"):
            self.assertTrue(self.is_rest_json_1({**CLOUDFRONT, **ORIGIN_ACCESS, name: "1"}), name)
        signed = {**CLOUDFRONT, "X-Amz-Date": "20260101T000000Z"}
        self.assertTrue(self.is_rest_json_1(signed))
        self.assertTrue(self.is_rest_json_1({**signed, "X-Amz-Source-Arn": "arn:aws:events:::a"}))

    def test_outputs_errors_and_refusals_vary_alike(self):
        for headers in (SDK, [], [("X-Answer", "respond")]):
            for response in (self.post("/echo", headers), self.post("/raise", headers),
                             self.post("/nowhere", headers), self.post("/raise", headers, type=1),
                             self.post("/echo", headers, padding="a" * 20000)):
                self.assertEqual(lines(response, "Vary"), [USUAL_VARY], response)

    def test_accept_is_named_only_where_it_chooses(self):
        by_accept = [f"Smithy-Protocol, {BY_SDK}, Accept, Origin"]
        for accept, status in [("*/*", 200), ("text/event-stream", 200), ("a/b", 406)]:
            response = self.server.request("GET", "/watch", headers=[*SDK, ("Accept", accept)])
            self.assertEqual((response.status, lines(response, "Vary")), (status, by_accept))
        self.assertEqual(lines(self.post("/echo", [*SDK, ("Accept", "a/b")]), "Vary"), by_accept)
        self.assertEqual(lines(self.server.request("GET", "/watch"), "Vary"), [USUAL_VARY])

    def test_nothing_varies_with_one_protocol_and_any_origin(self):
        with serve("stamp", "--protocol", "simpleRestJson", "--cors-origin", "*") as server:
            for method, path in [("POST", "/echo"), ("GET", "/watch"), ("GET", "/nowhere")]:
                self.assertEqual(lines(server.request(method, path), "Vary"), [])


if __name__ == "__main__":
    unittest.main()
