"""What CORS allows and exposes for each trait and scheme, and on which answers."""

import unittest

from harness import Server
from serving import ServingTest, flags_of, serve

ORIGIN = "https://app.example"
ALLOW_ORIGIN = "access-control-allow-origin"
CREDENTIALS = "access-control-allow-credentials"
MODEL = """$version: "2"
namespace tests.cors
@%(protocol)s %(service)s
service Site { version: "1", operations: [Put] }
@http(method: "PUT", uri: "/put") @idempotent %(operation)s
operation Put {
    input := { %(input)s
    }
    output := { %(output)s
    }
}
@streaming @aws.api#awsChunked blob Chunked
"""


def names(response, header):
    return set(response.headers[f"access-control-{header}-headers"].lower().split(", "))


def preflight(server, asked, origin=ORIGIN):
    return server.request("OPTIONS", "/put", headers={
        "Origin": origin, "Access-Control-Request-Method": "PUT",
        "Access-Control-Request-Headers": ",".join(sorted(asked))})


def put(server, origin=ORIGIN):
    return server.request("PUT", "/put", headers={"Origin": origin})


class ImpliedTest(ServingTest):
    CHUNKED = {"x-amz-trailer", "x-amz-decoded-content-length", "x-amz-content-sha256",
               "x-amz-sdk-checksum-algorithm"}
    CHECKSUMS = {"x-amz-checksum-crc32", "x-amz-checksum-mode", "content-md5"}

    def mock(self, origins=ORIGIN, protocol="aws.protocols#restJson1", **parts):
        path = self.folder() / "site.smithy"
        path.write_text(MODEL % {"protocol": protocol, "service": "", "operation": "",
                                 "input": "", "output": "", **parts})
        return Server("--model", path, "--mock", "--no-supervisor", "--workers", "1",
                      "--cors-origin", origins)

    def allowed(self, asked, **parts):
        with self.mock(**parts) as server:
            return asked & names(preflight(server, asked), "allow")

    def test_each_trait_allows_its_headers_and_no_others(self):
        asked = self.CHUNKED | self.CHECKSUMS | {"authorization", "idempotency-key"}
        for parts, allowed in [
                ({}, set()),
                ({"operation": "@httpChecksumRequired"}, {"content-md5"}),
                ({"operation": "@aws.protocols#httpChecksum(requestChecksumRequired: true)"},
                 self.CHUNKED | self.CHECKSUMS),
                ({"input": "@required @httpPayload body: Chunked"}, self.CHUNKED),
                ({"input": '@idempotencyToken @httpHeader("Idempotency-Key") key: String'},
                 {"idempotency-key"}),
                ({"service": "@httpDigestAuth"}, {"authorization"})]:
            self.assertEqual(self.allowed(asked, **parts), allowed, parts)

    def test_what_sdks_send_is_allowed_in_their_protocols(self):
        anyone = {"accept", "content-type", "content-encoding", "traceparent", "tracestate"}
        asked = anyone | {"amz-sdk-invocation-id", "amz-sdk-request", "x-amz-user-agent",
                          "user-agent", "x-amzn-trace-id"}
        self.assertEqual(self.allowed(asked), asked)
        self.assertEqual(self.allowed(asked, protocol="alloy#simpleRestJson"), anyone)

    def test_each_scheme_exposes_its_headers(self):
        of_schemes = {"www-authenticate", "date", "age", "authentication-info"}
        for service, exposed in [
                ("", set()),
                ('@aws.auth#sigv4(name: "site")', {"www-authenticate", "date", "age"}),
                ("@httpDigestAuth", {"www-authenticate", "authentication-info"})]:
            with self.mock(service=service) as server:
                listed = names(put(server), "expose")
            self.assertEqual(listed & of_schemes, exposed)
            self.assertLessEqual({"allow", "accept-encoding", "retry-after"}, listed)

    def test_a_checksum_in_an_answer_is_exposed(self):
        trait = "@aws.protocols#httpChecksum(requestChecksumRequired: true)\n"
        model = self.changed_model("stamp", "operation Raise", trait + "operation Raise")
        model.write_text(model.read_text().replace('PrefixHeaders("")', 'PrefixHeaders("x-a-")'))
        with Server("--model", model, *flags_of("stamp")[2:], "--no-supervisor") as server:
            response = server.request("POST", "/echo", headers=[
                ("Origin", ORIGIN), ("X-Late", "x-amz-checksum-crc32=AAAAAA=="),
                ("X-Late", "X-Other=1")])
        self.assertEqual(names(response, "expose") & {"x-amz-checksum-crc32", "x-other"},
                         {"x-amz-checksum-crc32"})

    def test_credentials_are_allowed_where_the_browser_manages_them(self):
        for parts, allowed in [
                ({"service": "@httpBearerAuth"}, None),
                ({"service": "@httpDigestAuth"}, "true"),
                ({"service": '@httpApiKeyAuth(name: "Cookie", in: "header")'}, "true"),
                ({"input": '@httpHeader("Cookie") cookie: String'}, "true"),
                ({"output": '@httpHeader("Set-Cookie") cookie: String'}, "true")]:
            with self.mock(**parts) as server:
                self.assertEqual([preflight(server, []).headers.get(CREDENTIALS),
                                  put(server).headers.get(CREDENTIALS)], [allowed] * 2, parts)

    def test_a_named_origin_keeps_its_credentials_beside_any_origin(self):
        with self.mock(f"*,{ORIGIN}", service="@httpBasicAuth") as server:
            for origin, outcome in [(ORIGIN, (ORIGIN, "true")), ("https://b.example", ("*", None))]:
                for response, vary in [(put(server, origin), "Origin, Prefer"),
                                       (preflight(server, [], origin), "Origin")]:
                    self.assertEqual(tuple(map(response.headers.get,
                                               (ALLOW_ORIGIN, CREDENTIALS, "vary"))),
                                     (*outcome, vary))

    def test_a_wildcard_is_spelled_out_for_credentials_but_never_covers_authorization(self):
        with self.mock(service='@cors(additionalAllowedHeaders: ["*"], '
                               'additionalExposedHeaders: ["*"])',
                       input='@httpHeader("Cookie") cookie: String') as server:
            response = preflight(server, ["authorization", "x-any"])
            self.assertIn("content-type", names(put(server), "expose"))
        self.assertEqual(names(response, "allow") & {"authorization", "x-any"}, {"x-any"})
        self.assertEqual(response.headers["vary"], "Origin, Access-Control-Request-Headers")


class EveryAnswerTest(ServingTest):
    plugin = "stamp"
    flags = ("--max-body-size", "10k", "--max-head-size", "2k", "--docs", "/docs")

    def assert_readable(self, response, status, origin=ORIGIN):
        self.assertEqual((response.status, response.headers.get(ALLOW_ORIGIN)), (status, origin))
        self.assertIn("x-error-type", names(response, "expose"))

    def test_the_origin_can_read_every_kind_of_answer(self):
        for method, target, headers, status in [
                ("GET", "/watch", {}, 200), ("GET", "/docs", {}, 200), ("GET", "/no", {}, 404),
                ("GET", "/no", {"X-Answer": "respond"}, 404), ("GET", "/echo", {}, 405),
                ("GET", "/no", {"X-Answer": "reject"}, 404), ("POST", "/raise", {}, 503),
                ("POST", "/echo", {"Content-Length": 1 << 20}, 413),
                ("POST", "/echo", {"Expect": "more"}, 417),
                ("GET", "/watch?" + "a" * 3000, {}, 414),
                ("GET", "/watch", {"Cookie": "a" * 3000}, 431)]:
            with self.subTest(target=target[:9], status=status):
                self.assert_readable(self.server.request(
                    method, target, headers={"Origin": ORIGIN, **headers}), status)

    def test_a_page_varies_only_by_origin(self):
        self.assertEqual(self.server.request("GET", "/docs").headers["vary"], "Origin")

    def test_a_head_that_is_not_read_names_none_of_several_origins(self):
        with serve("stamp", "--max-head-size", "2k", "--cors-origin",
                   f"{ORIGIN},https://b.example") as server:
            response = server.request("GET", "/watch", headers={"Cookie": "a" * 3000})
        self.assertEqual((response.status, response.headers.get(ALLOW_ORIGIN)), (431, None))

    def test_the_origin_can_read_the_refusal_of_a_connection(self):
        with serve("stamp", "--max-connections", "1") as server, server.connect() as first:
            first.send(b"POST /echo HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n"
                       b"Expect: 100-continue\r\n\r\n")
            self.assertEqual(first.response().status, 100)
            with server.connect(over_http2=False) as second:
                self.assert_readable(second.response(), 503)


if __name__ == "__main__":
    unittest.main()
