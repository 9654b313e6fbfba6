"""Several services on one port, base-path, and a protocol from the settings."""

import json
import tempfile
from pathlib import Path

from events import Stream
from harness import PLUGINS, Server, compile_c, model_path, run
from serving import ServingTest, flags_of
from signer import Signer

MODEL = ("--model", model_path("town"))
COIN, CARD = {"Authorization": "Bearer coin"}, {"Authorization": "Bearer card"}
ALLOWED = "access-control-allow-origin"
RPC_JSON = {"Smithy-Protocol": "rpc-v2-json", "Content-Type": "application/json"}


def target(name):
    return {"X-Amz-Target": name, "Content-Type": "application/x-amz-json-1.0"}


def said(response):
    """The text of an answer, or its status."""
    return response.json()["text"] if response.status == 200 else response.status


def preflight(server, path, origin, method, headers="content-type"):
    return server.request("OPTIONS", path, headers={
        "Origin": origin, "Access-Control-Request-Method": method,
        "Access-Control-Request-Headers": headers})


class TownTest(ServingTest):
    @classmethod
    def build(cls, name):
        return compile_c(PLUGINS / "town.c", cls.home / f"{name}.so", "-shared", "-fPIC",
                         f"-I{cls.home}", f"-D{name.upper()}")

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.home = Path(folder.name)
        for name in ("Bakery", "tests.town#Bank", "Library"):
            header = cls.home / f"{name.split('#')[-1].lower()}.h"
            assert run("gen", *MODEL, "--service", name, "-o", header).returncode == 0
        cls.shops, cls.library, cls.any = (("--plugin", cls.build(name))
                                           for name in ("shops", "library", "any"))

    def assert_fails(self, words, *flags):
        result = run(*flags, "--listen", "127.0.0.1:0")
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertRegex(result.stderr, words)


class TogetherTest(TownTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.server = Server(*MODEL, *cls.shops, *cls.library, "--access-log", "json",
                            admin=True).start()
        cls.addClassCleanup(cls.server.stop)

    def test_each_service_with_a_protocol_is_served(self):
        self.assertRegex(self.server.log, "tests.town#Park is left out.*--protocol")
        self.assertEqual(said(self.server.request("POST", "/stroll")), 404)
        self.assertEqual(said(self.server.request("POST", "/ping")),
                         "oven tests.town#Bakery Ping -")
        self.assertEqual(json.loads(said(self.server.request("POST", "/", "{}",
                                                             target("Bank.Ping")))),
                         {"name": "vault tests.town#Bank Ping -"})
        for path, headers in (("/", target("Post.Ping")),
                              ("/service/Post/operation/Ping", RPC_JSON)):
            self.assert_refused(self.server.request("POST", path, "{}", headers), 501,
                                "Post.Ping has no handler")

    def test_the_most_specific_route_wins_and_brings_its_own_authenticator(self):
        for path, token, wanted in [
                ("/things/rye", COIN, "shops tests.town#Bakery GetLoaf coin"),
                ("/things/today", CARD, "library tests.town#Library GetToday card"),
                ("/things/rye", CARD, 401), ("/things/today", COIN, 401)]:
            self.assertEqual(said(self.server.request("GET", path, headers=token)), wanted)

    def test_each_frames_errors_in_its_own_protocol(self):
        closed = self.server.request("GET", "/things/late", headers=COIN)
        self.assertEqual((closed.status, closed.headers["x-error-type"]), (409, "Closed"))
        refused = self.server.request("GET", "/things/today")
        self.assertNotIn("x-error-type", refused.headers)
        self.assertEqual(refused.headers["www-authenticate"], 'Bearer realm="Library"')
        for name, words in (("Bank.Send", '"Bank."'), ("Zoo.Ping", "must name a service")):
            unknown = self.server.request("POST", "/", "{}", target(name))
            self.assert_refused(unknown, 404, words)
            self.assertIn("__type", unknown.json())
        for name, words in (("Post", "/service/Post/"), ("Zoo", "/service/SERVICE/")):
            self.assert_refused(
                self.server.request("POST", f"/service/{name}/operation/X", "{}", RPC_JSON), 404,
                words)

    def test_allow_has_the_methods_of_all(self):
        response = self.server.request("PUT", "/things/rye")
        self.assertEqual((response.status, set(response.headers["allow"].split(", "))),
                         (405, {"GET", "HEAD", "DELETE"}))

    def test_each_has_its_own_cors(self):
        origin = "https://bakery.example"
        for path, method, wanted in (("/things/rye", "GET", origin),
                                     ("/things/rye", "DELETE", None),
                                     ("/things/today", "GET", None),
                                     ("/service/Bank/operation/Ping", "POST", None),
                                     ("/service/Post/operation/Ping", "POST", "*")):
            asked = preflight(self.server, path, origin, method)
            self.assertEqual(asked.status == 204 and asked.headers.get(ALLOWED) or None, wanted,
                             path)
            marker = "rpc-v2-cbor" if "Bank" in path else "rpc-v2-json"
            sent = self.server.request(method, path,
                                       headers={"Origin": origin, "Smithy-Protocol": marker})
            self.assertEqual(sent.headers.get(ALLOWED), wanted, path)

    def test_a_request_for_no_operation_has_the_cors_that_allows_its_origin(self):
        response = self.server.request("GET", "/none", headers={"Origin": "https://bank.example"})
        self.assertEqual((response.status, response.headers[ALLOWED]),
                         (404, "https://bank.example"))

    def test_a_preflight_for_a_target_is_for_each_service_that_allows_its_origin(self):
        for origin, wanted in (("https://bank.example", {"X-Bank", "X-Post"}),
                               ("https://other.example", {"X-Post"})):
            response = preflight(self.server, "/", origin, "POST", "content-type,x-amz-target")
            allowed = {item for name, value in response.header_list for item in value.split(", ")
                       if name.lower() == "access-control-allow-headers"}
            self.assertEqual(allowed & {"X-Bank", "X-Post"}, wanted)

    def test_one_topic_feeds_two_services(self):
        with Stream(self.server, "POST", "/watch") as bakery, \
                Stream(self.server, "POST", "/", target("Bank.Watch"), body="{}") as bank:
            self.assertEqual((bakery.block(), bank.frame()[0][":event-type"]),
                             (":", "initial-response"))
            event = self.server.request("GET", "/things/rye", headers=COIN).json()
            self.assertEqual(bakery.message(), {"event": "said", "data": event})
            self.assertEqual(json.loads(bank.frame()[1]), event)

    def test_logs_and_metrics_name_the_service(self):
        self.server.request("DELETE", "/things/a", headers=CARD)
        self.server.wait_for_output('"status":501.*"operation":"Library.Return"')
        for series in ('requests_total{service="Library",operation="Return",status="501"}',
                       'request_duration_seconds_count{service="Library",operation="Return"}'):
            self.assertGreaterEqual(self.server.metric(f"smithyd_{series}"), 1)


class ChoosingTest(TownTest):
    def open_model(self):
        path = self.folder() / "open.smithy"
        path.write_text(model_path("town").read_text().replace("@httpBearerAuth", ""))
        return path

    def test_one_plugin_and_its_authenticator_serve_all(self):
        with Server(*MODEL, *self.any) as server:
            self.assertEqual(said(server.request("GET", "/things/today", headers=COIN)),
                             "any tests.town#Library GetToday coin")
            for name in ("Bank", "Post"):
                self.assertEqual(said(server.request("POST", "/", "{}", target(f"{name}.Ping"))),
                                 f"any tests.town#{name} Ping -")

    def test_service_is_a_list(self):
        for flags, env in ((("--service", "Library", "--service", "Post"), {}),
                           ((), {"SMITHYD_SERVICE": "Library,tests.town#Post"})):
            with Server(*MODEL, *flags, "--mock", env=env) as server:
                self.assertEqual([server.request("GET", "/things/today").status,
                                  server.request("POST", "/", "{}", target("Post.Ping")).status,
                                  server.request("POST", "/ping").status], [200, 200, 404])
                self.assertNotIn("left out", server.log)

    def test_a_shared_name_needs_its_service(self):
        self.assert_fails('"Ping", which must be "Bakery.Ping" or "Bank.Ping"', *MODEL, *self.any,
                          "--set", "handle=Ping")
        self.assert_fails('"Zoo.Ping", which the model does not have', *MODEL, *self.any, "--set",
                          "handle=Zoo.Ping")

    def test_a_handler_of_a_service_that_is_left_out_is_idle(self):
        with Server(*MODEL, *self.any, "--service", "Post", "--set",
                    "handle=Bakery.Ping") as server:
            self.assertEqual(said(server.request("POST", "/", "{}", target("Post.Ping"))), 501)

    def test_a_header_stays_with_the_service_that_it_was_generated_for(self):
        with Server(*MODEL, *self.shops, "--service", "Post", "--service", "Bakery") as server:
            self.assertEqual(said(server.request("POST", "/", "{}", target("Post.Ping"))), 501)
            self.assertIn("oven", said(server.request("POST", "/ping")))

    def test_a_plugin_that_is_left_out_lends_no_authenticator(self):
        two = ("--service", "Library", "--service", "Post")
        with Server(*MODEL, *self.shops, *self.library, *two) as server:
            self.assertEqual([server.request("GET", "/things/today", headers=token).status
                              for token in (CARD, COIN)], [200, 401])
        self.assert_fails("Library declares smithy.api#httpBearerAuth, but no plugin", *MODEL,
                          *self.shops, *two)

    def test_an_authenticator_from_another_services_plugin_gets_a_warning(self):
        bare = compile_c(PLUGINS / "town.c", self.folder() / "bare.so", "-shared", "-fPIC",
                         "-DBARE")
        result = run("check", *MODEL, *self.shops, "--plugin", bare, "--set", "handle=GetToday")
        self.assertRegex(result.stderr, "callers of tests.town#Library are judged by .*shops.so")
        self.assertNotIn("judged", run("check", *MODEL, *self.shops, "--mock").stderr)

    def test_preflights_of_rpc_protocols_find_their_service(self):
        model = self.changed_model("town", '"POST", uri: "/ping")\noperation Ping {',
                                   '"POST", uri: "/{all+}")\noperation Ping {\n'
                                   "input := { @required @httpLabel all: String }")
        model.write_text(model.read_text().replace(
            '@cors(origin: "*"', '@httpBasicAuth @cors(origin: "https://bank.example"'))
        with Server("--model", model, "--mock") as server:
            for path, asked in (("/service/Post/operation/Ping", "smithy-protocol"),
                                ("/", "x-amz-target")):
                response = preflight(server, path, "https://bank.example", "POST", asked)
                self.assertEqual(response.headers.get("access-control-allow-credentials"), "true")

    def test_an_authenticator_that_would_not_be_called_stops_the_start(self):
        self.assert_fails("tests.town#Post does not have that trait", *MODEL, *self.any,
                          "--service", "Post")
        self.assert_fails("does not have that trait", "--model", self.open_model(), *self.any,
                          "--service", "Post", "--set", "handle=Bakery.Ping")
        self.assert_fails("both handle tests.town#Library and authenticate", *MODEL, *self.library,
                          *self.any, "--set", "handle=Return")
        self.assert_fails("any.so: another plugin authenticates", *MODEL, *self.shops,
                          *self.library,
                          *self.any, "--set", "handle=Send")

    def test_headers_from_models_of_one_service_are_told_apart_by_their_types(self):
        folder = self.folder()
        for name, more in (("a", "A"), ("b", "B")):
            (folder / f"{name}.smithy").write_text(
                f'$version: "2"\nnamespace {name}\n@aws.protocols#awsJson1_0 service {more} '
                f"{{ operations: [Ping, Own] }}\noperation Ping {{}}\n"
                f"operation Own {{ input: Of{more} }}\nstructure Of{more} {{}}\n")
        self.assertEqual(run("gen", "--model", folder / "b.smithy", "-o",
                             folder / "b.h").returncode, 0)
        (folder / "b.c").write_text(
            '#include "b.h"\n'
            'static smithyd_status ping(smithyd_call *c) { return b_reply_ping(c); }\n'
            "smithyd_status smithyd_plugin_init(smithyd_service *s)\n"
            "{ b_on_ping(s, ping); return SMITHYD_OK; }\n")
        flags = ("--model", folder, "--plugin",
                 compile_c(folder / "b.c", folder / "b.so", "-shared", "-fPIC"))
        self.assertRegex(run("check", *flags).stdout,
                         r"(?s)A\.Ping +Ping +no handler.*B\.Ping.*b\.so")
        (folder / "a.smithy").write_text((folder / "a.smithy").read_text().replace("OfA", "OfB"))
        self.assert_fails("Ping, which could be that of a#A or b#B; generate", *flags)
        (folder / "a.smithy").write_text((folder / "a.smithy").read_text().replace("OfB", "OfA"))
        (folder / "b.smithy").write_text(
            (folder / "b.smithy").read_text().replace("@aws.protocols#awsJson1_0", ""))
        self.assert_fails("Ping, which could be that of a#A or b#B; generate", *flags)

    def test_routes_that_clash_name_both_and_the_flag(self):
        model = self.changed_model("town", "/things/today", "/ping")
        model.write_text(model.read_text().replace('"GET", uri: "/ping"', '"POST", uri: "/ping"'))
        self.assert_fails("GetToday: its route POST /ping in tests.town#Library clashes with POST "
                          "/ping of tests.town#Ping in tests.town#Bakery.*--service",
                          "--model", model, "--mock")
        self.assertEqual(run("check", "--model", model, "--service", "Library").returncode, 0)
        twin = self.folder() / "twin.smithy"
        twin.write_text('$version: "2"\nnamespace twin\n'
                        '@aws.protocols#awsJson1_1 service Post {}\n')
        self.assert_fails("twin#Post: it clashes with tests.town#Post.*--service", *MODEL,
                          "--model",
                          twin, "--mock")

    def test_protocol_is_supplied_to_a_service_that_has_none(self):
        self.assert_fails("it has no protocol trait.*supply one with --protocol", *MODEL,
                          "--service", "Park", "--mock")
        with Server(*MODEL, "--protocol", "restJson1", "--mock") as server:
            self.assertEqual([server.request(*call).status for call in (
                ("POST", "/stroll"), ("GET", "/things/today"), ("POST", "/ping"))], [200, 200, 404])
            self.assertIn("tests.town#Bakery is left out", server.log)
        self.assert_fails("Bakery: it does not have the trait aws.protocols#restJson1", *MODEL,
                          "--service", "Bakery", "--service", "Park", "--protocol", "restJson1")

    def test_protocol_tests_run_in_a_supplied_protocol(self):
        model = self.changed_model("town", "operation Stroll", """
            @smithy.test#httpRequestTests([{id: "Walk", protocol: restJson1, method: "POST",
                                            uri: "/stroll"}])
            operation Stroll""")
        self.assertIn("does not have the trait", run("test", "--model", model).stdout)
        self.assertIn("1 passed, 0 failed",
                      run("test", "--model", model, "--protocol", "restJson1").stdout)

    def test_check_lists_each_service_beneath_the_base_path(self):
        self.assertRegex(run("check", *MODEL, "--mock", "--base-path", "/v1/").stdout,
                         r"(?s)^service tests.town#Bakery\n.*GET    /v1/things/\{name\}.*\n\n"
                         r"service tests.town#Bank\n.*/v1/ X-Amz-Target: Bank.Ping.*"
                         r"/v1/service/Bank/operation/Ping")


class BasePathTest(TownTest):
    def test_every_route_is_beneath_it_and_nowhere_else(self):
        calls = [("GET", "/things/today", None, {}), ("POST", "/", "{}", target("Bank.Ping")),
                 ("POST", "", "{}", target("Post.Ping")),
                 ("POST", "/service/Post/operation/Ping", "{}", RPC_JSON)]
        with Server(*MODEL, "--mock", "--base-path", "/api/v1", "--access-log", "text") as server:
            for method, path, body, headers in calls:
                for base, status in (("/api/v1", 200), ("/api/%761", 200), ("/api/v10", 404),
                                     ("/api", 404), ("/x/api/v1", 404)):
                    self.assertEqual(server.request(method, base + path, body, headers).status,
                                     status, base + path)
            self.assert_refused(server.request("GET", "/things/today"), 404, "starts with /api/v1")
            self.assertEqual(preflight(server, "/api/v1/things/a", "https://bakery.example",
                                       "GET").headers["access-control-allow-origin"],
                             "https://bakery.example")
            server.wait_for_output("GET /api/v1/things/today 200")

    def test_a_signature_covers_the_whole_path(self):
        with Server(*flags_of("parcels"), "--set", "keys=yes", "--base-path", "/v1") as server:
            for signed, status in (("/v1/note", 200), ("/note", 403)):
                headers = Signer("FOUND", "found/secret").headers("POST", signed)
                self.assertEqual(server.request("POST", "/v1/note", headers=headers).status, status)

    def test_it_must_be_a_plain_path(self):
        for path in ("v1", "/v1//a", "/../v1", "/v 1", "/{v}"):
            result = run("check", *MODEL, "--base-path", path)
            self.assertNotEqual(result.returncode, 0)
            self.assertIn("a plain URL path", result.stderr)
