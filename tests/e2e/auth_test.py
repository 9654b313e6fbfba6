"""Interceptors, authentication and CORS."""

import base64
import unittest

from harness import HTTP2, Server, run, spelled
from serving import ServingTest, flags_of, serve

TOKEN = {"Authorization": "Bearer t0ken"}
SCHEMES = ["smithy.api#httpBasicAuth", "smithy.api#httpBearerAuth", "smithy.api#httpApiKeyAuth",
           "aws.auth#sigv4", "tests.vault#cookieAuth"]


def basic(text):
    return {"Authorization": "Basic " + base64.b64encode(text).decode()}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


class InterceptorTest(ServingTest):
    plugin = "vault"

    def trail(self, deed, target="/usual", level=4):
        response = self.server.request("POST", target, headers={**TOKEN, "X-Do": deed},
                                       json={"level": level})
        self.assertEqual(response.headers["x-trail"][-3:], str(response.status))
        return response.headers["x-trail"]

    def test_the_steps_run_in_order_whether_or_not_they_defer_or_block(self):
        for target in ("/usual", "/slow"):
            for deed in ("nothing", "defer", "resume-at-once"):
                with self.subTest(target=target, deed=deed):
                    self.assertEqual(self.trail(deed, target),
                                     "first second token level-4 handler 200")

    def test_an_interceptor_answers_early(self):
        self.assertEqual(self.trail("reject"), "first 429")
        self.assertEqual(self.trail("cache"), "first second token level-4 200")

    def test_invalid_input_passes_only_the_earlier_and_the_last(self):
        self.assertEqual(self.trail("nothing", level=10), "first second token 400")

    def test_a_failure_stops_the_call_though_it_is_not_returned(self):
        for deed, complaint in [("fail", "an interceptor failed"),
                                ("exhaust", "max-request-memory"),
                                ("accept", "is for an authenticator")]:
            with self.subTest(deed):
                self.assertEqual(self.trail(deed), "first 500")
                self.server.wait_for_log(complaint)

    def test_a_call_that_is_resumed_after_its_504_goes_no_further(self):
        with serve("vault", "--handler-timeout", "100ms") as server:
            self.assert_refused(
                server.request("POST", "/public", headers={"X-Do": "resume-when-gone"}), 504)
            server.wait_for_log("trail: first 504")

    def test_an_interceptor_that_has_resumed_is_not_told_when_the_client_goes(self):
        with serve("vault") as server:
            with server.connect() as connection:
                connection.send_request("POST", "/public", headers={"X-Do": "watch-and-resume"})
                server.wait_for_log("polling")
            # HTTP/1 cannot tell a client that has left from one that has only closed its side.
            server.wait_for_log("trail: .* level-0 499" if HTTP2 else "trail: .* handler 200")
        self.assertNotIn("given up", server.log)


class AuthTest(ServingTest):
    plugin = "vault"

    def outcome(self, target, headers=None, body=None):
        """The identity that the handler saw, or else the status."""
        response = self.server.request("POST", target, headers=headers, body=body)
        if response.status == 200:
            return response.json().get("name", "nobody")
        self.assertNotIn("handler", response.headers["x-trail"])
        return response.status

    def test_each_scheme_gives_the_handler_an_identity(self):
        for target in ("/usual", "/slow"):
            self.assertEqual(self.outcome(target, TOKEN), "bearer")
            self.assertEqual(self.outcome(target, {"authorization": "bEARER   t0ken"}), "bearer")
            self.assertEqual(self.outcome(target, basic("zoë:pass:w0rd".encode())), "zoë")
            self.assertEqual(self.outcome(target, {"X-Key": "k3y"}), "key")

    def test_no_credential_gives_401_with_challenges(self):
        response = self.server.request("POST", "/usual")
        self.assert_refused(response, 401, "a credential is needed")
        self.assertEqual([value for name, value in response.header_list
                          if name == spelled("WWW-Authenticate")],
                         ['Bearer realm="Vault"', 'Basic realm="Vault", charset="UTF-8"',
                          'ApiKey realm="Vault", in="header", name="X-Key"'])

    def test_wrong_and_malformed_credentials_give_401(self):
        for headers in [bearer("t0ke"), bearer("t0kent0ken"), bearer(""), {"Authorization": ""},
                        {"Authorization": "t0ken"}, {"Authorization": "Bearert0ken"},
                        {"Authorization": "Basic"}, {"Authorization": "Basic !"}, {"X-Key": ""},
                        basic(b"a:wrong"), basic(b"pass"), basic(b"a:pass:w0rd\0more")]:
            with self.subTest(headers):
                self.assertEqual(self.outcome("/usual", headers), 401)

    def test_a_credential_is_judged_before_the_body_is_decoded(self):
        self.assertEqual(self.outcome("/usual", {"Content-Type": "application/json"}, "{"), 401)

    def test_a_later_scheme_may_accept_what_an_earlier_did_not(self):
        self.assertEqual(self.outcome("/usual", {**bearer("wrong"), "X-Key": "k3y"}), "key")

    def test_an_identity_does_not_outlast_its_request(self):
        with self.server.connect() as connection:
            self.assertEqual([connection.request("POST", "/usual", headers=headers).status
                              for headers in (TOKEN, {})], [200, 401])

    def test_an_operation_takes_only_the_schemes_of_its_auth(self):
        self.assertEqual(self.outcome("/key-only", {"X-Key": "k3y"}), "key")
        self.assertEqual(self.outcome("/key-only", TOKEN), 401)
        self.assertEqual(self.outcome("/usual", {"Cookie": "id=c00kie"}), 401)
        self.assertEqual(self.outcome("/public", bearer("wrong")), "nobody")

    def test_optional_auth_takes_none_or_a_good_one(self):
        self.assertEqual([self.outcome("/optional", headers)
                          for headers in ({}, TOKEN, bearer("wrong"), bearer(""))],
                         ["nobody", "bearer", 401, 401])

    def test_sigv4_and_custom_schemes_are_left_to_their_authenticators(self):
        self.assertEqual(self.outcome("/signed", {"Authorization": "AWS4-HMAC-SHA256 s1gned"}),
                         "aws.auth#sigv4")
        self.assertEqual(self.outcome("/cookie", {"Cookie": "id=c00kie"}), "tests.vault#cookieAuth")
        for target in ("/signed", "/cookie"):
            self.assertEqual([self.outcome(target), self.outcome(target, TOKEN)], [401, 401])

    def test_an_authenticator_may_defer(self):
        for target in ("/usual", "/slow"):
            self.assertEqual([self.outcome(target, bearer(token))
                              for token in ("accept-later", "resume-later", "reject-later")],
                             ["late", 401, 403])

    def test_an_authenticator_that_blunders_lets_nobody_in(self):
        for target in ("/usual", "/slow", "/optional"):
            for token in ("accept-nobody", "accept-and-fail"):
                self.assertEqual(self.outcome(target, bearer(token)), 500)

    def test_an_api_key_may_be_in_the_query_or_behind_a_word(self):
        for trait, good, bad in [
            ('name: "key", in: "query"', ("?a=b&k%65y=k%33y", {}), ("?key=k3y%00", {})),
            ('name: "X-Key", in: "header", scheme: "Key"',
             ("", {"X-Key": "key k3y"}), ("", {"X-Key": "k3y"})),
        ]:
            model = self.changed_model("vault", 'name: "X-Key", in: "header"', trait)
            with self.subTest(trait), Server("--model", model, *flags_of("vault")[2:]) as server:
                self.assertEqual([server.request("POST", "/key-only" + query, headers=sent).status
                                  for query, sent in (good, bad)], [200, 401])


class FailClosedTest(ServingTest):
    def test_a_scheme_with_no_authenticator_is_not_served(self):
        for scheme in SCHEMES:
            with self.subTest(scheme):
                result = run(*flags_of("vault"), "--listen", "127.0.0.1:0",
                             "--set", f"without={scheme}")
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, f"declares {scheme}, but no plugin .*--auth none")

    def test_mock_does_not_open_an_operation_that_has_a_handler(self):
        with serve("vault", "--mock") as server:
            self.assertEqual(server.request("POST", "/usual").status, 401)

    def test_check_only_warns(self):
        result = run("check", *flags_of("vault"), "--set", "without=aws.auth#sigv4")
        self.assertEqual(result.returncode, 0)
        self.assertRegex(result.stderr, "warning: .*declares aws.auth#sigv4")

    def test_auth_none_leaves_it_to_the_proxy(self):
        with serve("vault", "--auth", "none", "--set", "without=aws.auth#sigv4") as server:
            for target in ("/usual", "/signed"):
                self.assertEqual(server.request("POST", target, headers=TOKEN).json(), {})
        self.assertRegex(server.log, "warning: --auth none: .*httpBearerAuth will not be called")


def names(response, header):
    return set(response.headers[header].lower().split(", "))


def preflight(server, origin, asked="authorization"):
    return server.request("OPTIONS", "/usual", headers={
        "Origin": origin, "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": asked})


class CorsTest(ServingTest):
    plugin = "vault"
    ORIGIN = "https://app.example"
    ALLOWED = "access-control-allow-origin"

    def test_a_preflight_needs_no_credential_and_lists_what_the_model_binds(self):
        response = preflight(self.server, self.ORIGIN, "x-meta-a, x-other")
        self.assertEqual((response.status, response.headers[self.ALLOWED],
                          response.headers["access-control-max-age"]), (204, self.ORIGIN, "90"))
        self.assertEqual(names(response, "access-control-allow-methods"), {"post", "put"})
        allowed = names(response, "access-control-allow-headers")
        self.assertLessEqual({"authorization", "content-type", "x-key", "x-topic", "x-extra",
                              "x-amz-date", "x-meta-a"}, allowed)
        self.assertNotIn("x-other", allowed)

    def test_answers_and_refusals_can_be_read_by_the_origin(self):
        response = self.server.request("POST", "/public",
                                       headers={"Origin": self.ORIGIN, "X-Meta-B": "1"})
        self.assertLessEqual({"x-trail", "x-request-id", "retry-after", "x-meta-b"},
                             names(response, "access-control-expose-headers"))
        for target, headers in [("/public", {}), ("/usual", {}), ("/nowhere", {}),
                                ("/public", {"Content-Length": "99999999"})]:
            response = self.server.request("POST", target,
                                           headers={"Origin": self.ORIGIN, **headers})
            self.assertEqual((response.headers[self.ALLOWED], response.headers["vary"]),
                             (self.ORIGIN, "Origin"))

    def test_another_origin_is_told_nothing(self):
        for origin in ("https://app.example.evil.example", "http://app.example", "null", ""):
            for response in (preflight(self.server, origin),
                             self.server.request("POST", "/public", headers={"Origin": origin})):
                self.assertNotIn(b"access-control", response.head.lower())

    def test_a_plain_options_request_is_routed(self):
        self.assertEqual(self.server.request("OPTIONS", "/usual").status, 405)

    def test_the_setting_replaces_the_trait_with_several_origins(self):
        with serve("vault", "--cors-origin", "https://a.example,https://b.example") as server:
            self.assertEqual([preflight(server, origin).headers.get(self.ALLOWED) for origin in
                              ("https://a.example", "https://b.example", self.ORIGIN)],
                             ["https://a.example", "https://b.example", None])

    def test_any_origin_never_comes_with_credentials(self):
        credentials = "access-control-allow-credentials"
        self.assertEqual(preflight(self.server, self.ORIGIN).headers[credentials], "true")
        with serve("vault", "--cors-origin", "*") as server:
            response = preflight(server, "https://a.example")
        self.assertEqual((response.headers[self.ALLOWED], response.headers.get(credentials)),
                         ("*", None))

    def test_without_trait_or_setting_there_is_none(self):
        with serve("store") as server:
            self.assertNotIn(b"access-control", preflight(server, self.ORIGIN).head.lower())


if __name__ == "__main__":
    unittest.main()
