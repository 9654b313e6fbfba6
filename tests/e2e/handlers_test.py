"""Handlers and plugins: answers, mistakes, registration, state and reflection."""

import json
import re
import struct
import unittest

from harness import BUILD, CXX, PLUGINS, Server, compile_c, model_path, run, spelled
from serving import ServingTest, flags_of, serve


class AnswerTest(ServingTest):
    plugin = "store"

    def test_input_and_output_are_typed(self):
        response = self.server.request(
            "PUT", "/items/a%2Fb?quantity=4", headers={"X-Colour": "blue"},
            json={"size": {"width": 2, "height": 3}, "tags": ["é", ""], "since": 86400})
        self.assertEqual((response.status, response.headers["x-colour"]), (201, "blue"))
        self.assertEqual({**response.json(), "since": None},
                         {"sku": "a/b", "price": 10, "area": 6, "tags": ["é", ""], "since": None})

    def test_a_default_is_filled_in_and_the_unset_is_left_out(self):
        response = self.server.request("PUT", "/items/pen", json={})
        self.assertEqual(response.json(), {"sku": "pen", "price": 2.5})
        self.assertNotIn("x-colour", response.headers)

    def test_invalid_input_does_not_reach_the_handler(self):
        self.assert_refused(self.server.request("PUT", "/items/rare?quantity=0", json={}),
                            400, "/quantity")

    def test_a_raised_error_has_its_status_type_and_members(self):
        response = self.server.request("PUT", "/items/rare", json={})
        self.assertEqual((response.status, response.headers["x-amzn-errortype"], response.json()),
                         (409, "SoldOut", {"message": "no rare left", "days": 3}))

    def test_a_rejection_is_framed_like_an_error(self):
        response = self.server.request("PUT", "/items/secret", json={})
        self.assert_refused(response, 403, "secret is not yours")
        self.assertEqual(response.headers["x-amzn-errortype"], "Forbidden")

    def test_an_operation_with_no_handler_answers_501(self):
        response = self.server.request("POST", "/unfinished")
        self.assert_refused(response, 501, "Unfinished has no handler")
        self.assertEqual(response.headers["x-amzn-errortype"], "NotImplementedException")

    def test_a_call_knows_its_request(self):
        response = self.server.request("GET", "/describe?a=%41",
                                       headers=[("X-PROBE", "one"), ("X-Probe", "two")])
        facts = response.json()
        del facts["calls"], facts["protocol"]
        self.assertEqual(facts, {
            "operation": "Describe", "id": response.headers["x-request-id"],
            "client": "127.0.0.1", "line": "GET /describe a=%41 0", "probe": "one",
            "headers": [*map(spelled, ["Host", "X-PROBE", "X-Probe"])], "tags": ["open", "cheap"]})

    def test_a_handler_adds_a_header(self):
        response = self.server.request("GET", "/describe?header=Cache-Control&value=no-store")
        self.assertEqual(response.headers["cache-control"], "no-store")

    def test_a_handler_logs_with_its_operation_and_id(self):
        request_id = self.server.request("GET", "/describe?say=hello").headers["x-request-id"]
        self.server.wait_for_log(rf"warning: Describe \[{request_id}\]: saying hello$")
        self.server.wait_for_log("done with hello$")
        self.assertNotIn("whispering", self.server.log)

    def test_a_document_is_a_jansson_tree(self):
        for note, answer in [({"a": [1, None]}, {"note": {"a": [1, None], "seen": True}}),
                             ("text", {"note": "text"}), (1 << 70, {})]:
            with self.subTest(note):
                response = self.server.request("POST", "/annotate", json={"note": note})
                self.assertEqual(response.json(), answer)


class MistakeTest(ServingTest):
    plugin = "store"

    def blunder(self, kind, complaint):
        response = self.server.request("POST", f"/blunder/{kind}")
        self.server.wait_for_log(
            rf"error: Blunder \[{response.headers['x-request-id']}\]: .*{complaint}")
        return response

    def test_each_gives_500_and_a_log_line(self):
        for kind, complaint in {
            "no-reply": "the handler returned with no reply",
            "failed": "the handler failed",
            "fail": "the disk is full",
            "other-reply": "the reply of Twin",
            "other-error": "SoldOut, which it does not declare",
            "null": "Verdict to answer with is NULL",
            "missing": "verdict",
            "not-utf-8": "verdict.*UTF-8",
            "split-header": "note",
            "reject-200": "400 to 599",
            "reject-without-memory": "max-request-memory",
            "resume": "a handler cannot resume",
            "accept": "is for an authenticator",
        }.items():
            with self.subTest(kind):
                response = self.blunder(kind, complaint)
                self.assertEqual((response.status, response.headers["x-amzn-errortype"]),
                                 (500, "InternalFailure"))
                self.assertEqual(response.json(),
                                 {"message": "the server could not answer; its log says why"})
                self.assertNotIn(b"X-Forged", response.head)

    def test_only_the_first_answer_is_sent(self):
        self.assertEqual(self.blunder("twice", "answered twice").json(), {"verdict": "fine"})

    def test_a_header_after_the_answer_is_not_sent(self):
        self.assertNotIn("x-late", self.blunder("late-header", "too late").headers)

    def test_a_wrong_signature_does_not_compile(self):
        source = self.folder() / "wrong.c"
        source.write_text((PLUGINS / "store.c").read_text().replace(
            "store_on_echo(service, echo);", "store_on_echo(service, put_item);"))
        with self.assertRaisesRegex(AssertionError, "incompatible"):
            compile_c(source, source.with_suffix(".o"), "-c", f"-I{BUILD}/tests/plugins")


def cbor_text(text):
    return bytes([0x60 + len(text)]) + text.encode()


class SixProtocolsTest(ServingTest):
    plugin = "store"

    def call(self, protocol, operation, method, target, members):
        """Calls through a protocol that speaks JSON."""
        if protocol == "simpleRestJson":
            return self.server.request(method, target, headers={"Accept": "*/*"}, body=members)
        if protocol == "restJson1":
            return self.server.request(method, target, body=members, headers={
                "Content-Type": "application/json", "Amz-Sdk-Invocation-Id": "1"})
        if protocol == "rpcv2Json":
            return self.server.request(
                "POST", f"/service/Store/operation/{operation}", body=members,
                headers={"Smithy-Protocol": "rpc-v2-json", "Content-Type": "application/json"})
        version = protocol[-3:].replace("_", ".")
        return self.server.request("POST", "/", body=members, headers={
            "X-Amz-Target": f"Store.{operation}",
            "Content-Type": f"application/x-amz-json-{version}"})

    def call_in_cbor(self, operation, body):
        return self.server.request(
            "POST", f"/service/Store/operation/{operation}", body=body,
            headers={"Smithy-Protocol": "rpc-v2-cbor", "Content-Type": "application/cbor"})

    def test_one_handler_answers_all_on_one_port(self):
        for protocol in ["simpleRestJson", "restJson1", "awsJson1_0", "awsJson1_1", "rpcv2Json"]:
            with self.subTest(protocol):
                facts = self.call(protocol, "Describe", "GET", "/describe",
                                  None if "est" in protocol else "{}")
                self.assertEqual(facts.json()["protocol"], protocol)
                item = self.call(protocol, "PutItem", "PUT", "/items/pen?quantity=3",
                                 json.dumps({"sku": "pen", "quantity": 3}))
                self.assertEqual(item.json(), {"sku": "pen", "price": 7.5})
                error = self.call(protocol, "PutItem", "PUT", "/items/rare", '{"sku": "rare"}')
                self.assertEqual((error.status, error.json()["days"]), (409, 3))
                self.assertIn(b"SoldOut", error.head + error.body)

        members = cbor_text("sku") + cbor_text("pen") + cbor_text("quantity") + b"\3"
        item = self.call_in_cbor("PutItem", b"\xa2" + members)
        self.assertEqual(item.headers["content-type"], "application/cbor")
        self.assertIn(cbor_text("sku") + cbor_text("pen"), item.body)
        prices = [mark + struct.pack(form, 7.5)
                  for mark, form in [(b"\xf9", ">e"), (b"\xfa", ">f"), (b"\xfb", ">d")]]
        self.assertTrue(any(cbor_text("price") + price in item.body for price in prices), item)
        error = self.call_in_cbor("PutItem", b"\xa1" + cbor_text("sku") + cbor_text("rare"))
        self.assertEqual(error.status, 409)
        self.assertIn(cbor_text("tests.store#SoldOut"), error.body)


class StartTest(ServingTest):
    def test_a_failed_registration_fails_the_start_though_unchecked(self):
        for mistake, complaint in {
            "twice": "Echo has a handler already",
            "null": "its handler for Twin is NULL",
            "unknown": '"Nonesuch", which tests.store#Store does not have',
            "interceptor": "takes a stage and a function",
            "authenticator": "httpBearerAuth, but tests.store#Store does not have that trait",
            "state": "sets its state twice",
            "fail": "the database is away",
            "return": "did not return SMITHYD_OK",
        }.items():
            with self.subTest(mistake):
                result = run(*flags_of("store"), "--listen", "127.0.0.1:0",
                             "--set", f"mistake={mistake}")
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, "store.so: .*" + re.escape(complaint))
                self.assertIn("closing after 0 calls", result.stderr)
                self.assertNotIn("listening", result.stderr)

    def check_against(self, old, new):
        return run("check", "--model", self.changed_model("store", old, new),
                   *flags_of("store")[2:])

    def test_a_stale_plugin_is_refused_with_the_shape_and_the_command(self):
        for old, new, shape in [
            ("height: Integer", "height: Long", "Size"),
            ("    @required\n    width", "    width", "Size"),
            ("BLUE = \"blue\"", "BLUE = \"blue\"\n    GREEN = \"green\"", "Colour"),
            ("area: Integer", "surface: Integer", "PutItemOutput"),
            ("days: Integer", "days: Integer\n    shop: String", "SoldOut"),
        ]:
            with self.subTest(new):
                result = self.check_against(old, new)
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, f"stale: tests.store#{shape}, which PutItem uses"
                                                ".*run `smithyd gen .*--prefix store.*`")

    def test_a_handler_of_a_removed_operation_is_refused(self):
        result = self.check_against("Peek, Forget,", "Peek,")
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, "it handles Forget, which .* run `smithyd gen")

    def test_other_changes_need_no_rebuilding(self):
        for old, new in [
            ('uri: "/items/{sku}"', 'uri: "/v2/things/{sku}"'),
            ("max: 100", "max: 5"),
            ("Integer = 1", "Integer = 2"),
            ("Prices an item.", "Says what an item costs."),
            ("@rpcv2Json\n", ""),
            ("[SoldOut]\n}", '[SoldOut, Closed]\n}\n@error("server")\nstructure Closed {}'),
            ("    output: Text\n", "    output: Text\n    errors: [SoldOut]\n"),
            ("    name: String\n", "    name: Blob\n"),  # of an operation that it does not handle
        ]:
            with self.subTest(new):
                result = self.check_against(old, new)
                self.assertEqual(result.returncode, 0, result.stderr)

    def test_state_is_shared_and_cleaned_up_and_settings_are_read(self):
        with serve("store", "--workers", "2", "--set", "greeting=good day") as server:
            answers = [server.request("GET", "/describe").json() for _ in range(3)]
        self.assertEqual([(facts["calls"], facts["greeting"]) for facts in answers],
                         [(1, "good day"), (2, "good day"), (3, "good day")])
        self.assertIn("closing after 3 calls", server.log)

    def test_a_plugin_may_be_in_cxx(self):
        flags_of("store")
        plugin = compile_c(PLUGINS / "store_cxx.cc", self.folder() / "cxx.so", "-std=c++17",
                           "-shared", "-fPIC", "-Werror", f"-I{BUILD}/tests/plugins", compiler=CXX)
        with Server("--model", model_path("store"), "--plugin", plugin) as server:
            self.assertEqual(server.request("PUT", "/items/pen", json={}).json(),
                             {"sku": "pen++", "price": 1.5, "area": 7, "tags": ["new", "boxed"]})


class ReflectionTest(ServingTest):
    @classmethod
    def setUpClass(cls):
        flags_of("store")
        cls.copier = compile_c(PLUGINS / "copier.c", BUILD / "tests/plugins/copier.so",
                               "-shared", "-fPIC")

    def serve_alone(self):
        return Server("--model", model_path("store"), "--plugin", self.copier,
                      "--protocol", "restJson1")

    def test_a_generic_handler_reads_and_builds_any_operation(self):
        parcel = {"name": "box", "colour": "red", "weight": 0.25, "fragile": False, "sent": 12.5,
                  "size": {"width": 1, "height": -2}, "tags": ["a", "b"],
                  "counts": {"x": 1 << 60, "y": 0}, "payment": {"coins": 3}}
        with self.serve_alone() as server:
            for target, value in [("/copy", parcel), ("/copy", {"tags": [], "counts": {}}),
                                  ("/copy", {}), ("/echo", {"text": "hi"})]:
                self.assertEqual(server.request("POST", target, json=value).json(), value)

    def test_it_raises_only_what_the_operation_declares(self):
        with self.serve_alone() as server:
            self.assert_refused(server.request("POST", "/copy", json={"name": "SoldOut"}), 409)
            self.assert_refused(server.request("POST", "/copy", json={"name": "Other"}), 500)
            server.wait_for_log("neither its output nor an error that it declares")

    def test_plugins_share_a_service_and_keep_their_own_states(self):
        with serve("store", "--plugin", self.copier, "--set", "copy=Copy") as server:
            self.assertEqual(server.request("GET", "/describe").json()["calls"], 1)
            self.assert_refused(server.request("POST", "/copy", json={"name": "SoldOut"}),
                                409, "the copier")
        self.assertRegex(server.log, "(?s)goodbye from the copier.*closing after 1 calls")

    def test_two_plugins_cannot_handle_one_operation(self):
        result = run("check", *flags_of("store"), "--plugin", self.copier, "--set", "copy=Echo")
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, "copier.so: Echo has a handler already, from .*store.so")


if __name__ == "__main__":
    unittest.main()
