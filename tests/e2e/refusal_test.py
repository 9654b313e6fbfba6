"""The hook that sees smithyd's own errors, and may replace them."""

import json
import unittest

from desk import act, serve_desk
from harness import build_plugin, http1_only, run, spelled
from serving import ServingTest, flags_of

HOOK = ("--set", "hook=yes")
INVALID = {"ticket": {"stars": 6, "tags": ["A"]}}


class RefusalTest(ServingTest):
    plugin = "desk"
    flags = (*HOOK, "--access-log", "json", "--check-memory", "--max-body-size", "100k",
             "--max-request-memory", "200k", "--max-head-size", "1k")

    def assert_seen(self, response, text):
        self.assertEqual((response.status, response.text), (int(text[:3]), text))
        self.assertEqual([value for name, value in response.header_list
                          if name in map(spelled, ("Content-Type", "X-Error-Type", "X-Seen"))],
                         [text[:3], "text/plain"])

    def logged(self, response):
        line = self.server.wait_for_output(rf'^.*{response.headers["x-request-id"]}.*$')
        return json.loads(line[0])

    def test_it_sees_violations_from_loops_and_from_the_pool(self):
        for path, operation in (("/act", "Act"), ("/block", "Block")):
            self.assert_seen(act(self.server, "", path, **INVALID),
                             f"400 ValidationException [{operation}] - -\n/ticket/stars=range\n"
                             "/ticket/tags/0=pattern\n/ticket/title=required")
            self.assert_seen(act(self.server, "", path, ticket={"title": 1}),
                             f"400 SerializationException [{operation}] - -\n/ticket/title=")
            self.assert_seen(act(self.server, "fail", path),
                             f"500 InternalFailure [{operation}] - -")

    def test_it_sees_what_is_refused_by_its_route_or_its_size(self):
        request = self.server.request
        self.assert_seen(request("GET", "/nowhere"), "404 UnknownOperationException [] - -")
        self.assert_seen(request("POST", "/unhandled"),
                         "501 NotImplementedException [Unhandled] - -")
        for path, operation in (("/act", "Act"), ("/nowhere", "")):
            self.assert_seen(request("POST", path, headers={"Content-Length": 1 << 20}),
                             f"413 PayloadTooLargeException [{operation}] - -")
        self.assert_seen(act(self.server, "", ticket={"title": "a", "tags": [""] * 20000}),
                         "400 SerializationException [Act] - -\n/ticket/tags=")
        self.assert_seen(request("GET", "/", headers={"A": "a" * 2000}),
                         "431 RequestHeadersTooLargeException [] - -")

    def test_it_has_memory_when_the_call_has_none_left(self):
        response = self.server.request(
            "POST", "/", json={"ticket": {"title": "a", "tags": [""] * 20000}},
            headers={"X-Amz-Target": "Desk.Act", "Content-Type": "application/x-amz-json-1.0"})
        self.assert_seen(response, "413 PayloadTooLargeException [Act] - -")

    @http1_only("a request line")
    def test_it_sees_a_head_that_cannot_be_read(self):
        with self.server.connect() as connection:
            connection.send("nonsense\r\n\r\n")
            self.assert_seen(connection.response(), "400 SerializationException [] - -")

    def test_it_has_the_call_s_identity_and_data_and_keeps_its_headers(self):
        def enter(token):
            return self.server.request("POST", "/enter/lengthy",
                                       headers={"Authorization": f"Bearer {token}"})

        known, unknown = enter("ada"), enter("eve")
        wrong_method = self.server.request("GET", "/act")
        self.assert_seen(known, "400 ValidationException [Enter] Ada ada\n/text=length")
        self.assert_seen(unknown, "401 UnauthorizedException [Enter] - eve")
        self.assertEqual(known.headers["x-checked"], "yes")
        self.assertIn("Bearer", unknown.headers["www-authenticate"])
        self.assertEqual(wrong_method.headers["allow"], "POST")
        entry = self.logged(known)
        self.assertEqual((entry["user"], entry["seen"], entry["error"]),
                         ("ada", "ValidationException", "ValidationException"))

    def test_it_may_let_a_refusal_pass(self):
        response = act(self.server, "", headers={"X-Hook": "pass"}, **INVALID)
        self.assertEqual((response.status, response.headers["x-seen"]), (400, "400"))
        self.assertEqual(len(response.json()["fieldList"]), 3)

    def test_a_modelled_error_is_framed_by_the_request_s_protocol(self):
        rest = self.server.request("GET", "/nowhere", headers={"X-Hook": "raise"})
        rpc = self.server.request("POST", "/", "{}", {"X-Hook": "raise", "X-Amz-Target": "A.B"})
        self.assertEqual((rest.status, rest.json()), (422, {"title": "no operation has this path"}))
        self.assertEqual([value for name, value in rest.header_list
                          if name == spelled("X-Error-Type")],
                         ["Problem"])
        self.assertEqual((rpc.status, rpc.json()["__type"]), (422, "tests.desk#Problem"))
        self.assertEqual(act(self.server, "fail", headers={"X-Hook": "own"}).status, 418)

    def test_the_log_has_what_was_sent(self):
        response = act(self.server, "fail", headers={"X-Hook": "reject"})
        self.assert_refused(response, 409, "reworded")
        entry = self.logged(response)
        self.assertEqual((entry["status"], entry["error"]), (409, "Other"))

    def test_it_does_not_see_a_plugin_s_own_errors(self):
        response = act(self.server, "reject")
        self.assert_refused(response, 403, "my own")
        self.assertNotIn("x-seen", response.headers)

    def test_a_mistake_leaves_the_refusal_as_it_was(self):
        for how, words in [("own", "raised Own, .* the service's errors"),
                           ("incomplete", "at '/title': a required member is not set"),
                           ("reply", "the reply of Enter, but has no operation"),
                           ("fail", "the hook gives up"), ("defer", "cannot defer"),
                           ("wait", "smithyd_call_after does not work in the refusal hook")]:
            with self.subTest(how):
                response = self.server.request("GET", "/nowhere", headers={"X-Hook": how})
                self.assert_refused(response, 404, "no operation has this path")
                self.server.wait_for_log(rf'\[{response.headers["x-request-id"]}\]: .*{words}')

    def test_a_504_is_replaced_once_while_the_handler_still_runs(self):
        with serve_desk(*HOOK, "--handler-timeout", "100ms", "--access-log", "text") as server:
            self.assert_seen(act(server, "sleep", "/block"),
                             "504 GatewayTimeoutException [Block] - -")
        self.assertRegex(server.output, r"\A.* 504 .* user=sleeper seen=GatewayTimeout\w+\n\Z")

    def test_interceptors_and_metrics_see_the_replacement(self):
        with serve_desk(*HOOK, "--set", "after=yes", "--access-log", "text", admin=True) as server:
            response = act(server, "fail", headers={"X-Hook": "raise"})
            self.assertEqual(response.headers["x-sent"], "422")
            self.assertEqual(
                server.metric('smithyd_requests_total{operation="Act",status="422"}'), 1)
        self.assertRegex(server.output, " sent=422 seen=InternalFailure\n")

    @http1_only("an answer before any request")
    def test_it_sees_a_connection_being_turned_away(self):
        with serve_desk(*HOOK, "--max-connections", "1") as server, server.connect() as first:
            self.assertEqual(first.request("POST", "/act").status, 200)
            for _ in range(100):
                with server.connect() as other:
                    response = other.response()
                    self.assert_seen(response, "503 ServiceUnavailableException [] - -")
                    self.assertEqual(response.headers["retry-after"], "1")
                    self.assertTrue(other.is_closed())

    def test_a_service_has_one_hook(self):
        result = run("check", *flags_of("desk"), "--plugin", build_plugin("desk", variant="2"),
                     *HOOK)
        self.assertEqual(result.returncode, 1)
        self.assertIn("has a refusal hook already", result.stderr)


class RespondTest(ServingTest):
    plugin = "desk"

    def test_a_handler_may_send_any_status_and_body(self):
        page = act(self.server, "respond", amount=201, name="text/html", text="<p>")
        self.assertEqual((page.status, page.headers["content-type"], page.text),
                         (201, "text/html", "<p>"))
        unchanged = act(self.server, "respond", amount=304)
        self.assertEqual(unchanged.status, 304)
        self.assertFalse({"content-type", "content-length"} & unchanged.headers.keys())

    def test_a_mistake_is_a_500(self):
        for members in ({"amount": 100}, {"amount": 600}, {"amount": 200, "text": "no type"},
                        {"amount": 200, "name": "a\r\nX-Forged: 1"}):
            self.assertEqual(act(self.server, "respond", **members).status, 500)


if __name__ == "__main__":
    unittest.main()
