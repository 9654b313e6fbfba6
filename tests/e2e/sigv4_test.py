"""SigV4: keys from a file and from a plugin, bodies, streams, events and the log."""

import random
import tempfile
from pathlib import Path

from events import AMAZON, Stream, event
from harness import Server, model_path, run
from serving import ServingTest, flags_of, serve
from signer import ALGORITHM, Signer, chunked_headers, sha256, with_trailer

KEYS = """
[ada]
aws_access_key_id = ADA
aws_secret_access_key = ada/secret

[session]
aws_access_key_id = TEMPORARY
aws_secret_access_key = temporary/secret
aws_session_token = %s
"""
TOKEN = "t0+/=" * 300
BODY = b'{"text": "pear"}'
JSON = {"Content-Type": "application/json"}
LARGE = random.Random(1).randbytes(1 << 20)
WRONG, UNKNOWN = "InvalidSignatureException", "UnrecognizedClientException"
MISSING = "MissingAuthenticationTokenException"


def ada(**options):
    return Signer("ADA", "ada/secret", **options)


def outcome(response):
    """The identity, or the error's type if the status is 403, or else the status."""
    if response.status == 200:
        return response.json().get("identity", "nobody")
    return response.headers["x-amzn-errortype"] if response.status == 403 else response.status


def call(server, signer, target="/note", sent=BODY, **options):
    return server.request("POST", target, sent,
                          signer.headers("POST", target, BODY, JSON, **options))


class SigningTest(ServingTest):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.keys = Path(folder.name) / "credentials"
        cls.keys.write_text(KEYS % TOKEN)
        cls.flags = ("--sigv4-credentials", cls.keys, "--max-body-size", "64k", *cls.flags)
        super().setUpClass()

    def outcome(self, *args, **options):
        return outcome(call(self.server, *args, **options))


class HeadTest(SigningTest):
    plugin = "parcels"

    def test_the_handler_learns_the_key(self):
        for target in ("/note", "/slow", "/open", "/either", "/note?b=%2F+%C3%A9&a&b=1"):
            self.assertEqual(call(self.server, ada(), target).json(),
                             {"keyId": "ADA", "identity": "ADA", "text": "pear"})
        response = self.server.request("POST", "/hush/a%20b%2F",
                                       headers=ada().headers("POST", "/hush/a%20b%2F"))
        self.assertEqual(response.json()["text"], "a b/")

    def test_each_failure_has_the_type_that_sdks_know(self):
        for signer, wanted in [(Signer("ADA", "wrong"), WRONG), (Signer("EVE", "x"), UNKNOWN),
                               (ada(service="other"), WRONG),
                               (ada(ahead=1000), "RequestTimeTooSkewed"),
                               (ada(ahead=-1000), "RequestTimeTooSkewed"), (ada(ahead=800), "ADA")]:
            for target in ("/note", "/slow", "/open", "/either"):
                response = call(self.server, signer, target)
                self.assertEqual(outcome(response), wanted)
                self.assertIn("date", response.headers)

    def test_a_request_with_no_signature(self):
        for target, token, wanted in [
                ("/note", None, MISSING), ("/note", "Bearer t0ken", MISSING),
                ("/note", f"{ALGORITHM} x", "IncompleteSignatureException"),
                ("/open", None, "nobody"), ("/open", "Bearer x", MISSING),
                ("/either", None, 401), ("/either", "Bearer t0ken", "bearer")]:
            response = self.server.request("POST", target,
                                           headers=token and {"Authorization": token})
            self.assertEqual(outcome(response), wanted, (target, token))
            self.assertNotIn("keyId", response.json())

    def test_a_session_token_must_be_the_keys(self):
        for token, wanted in ((TOKEN, "TEMPORARY"), (TOKEN[:-1], UNKNOWN), (None, UNKNOWN)):
            signer = Signer("TEMPORARY", "temporary/secret", token)
            self.assertEqual(self.outcome(signer), wanted)
            self.assertEqual(outcome(self.server.request("POST", signer.presign("POST", "/note"))),
                             wanted)
        self.assertEqual(self.outcome(ada(token=TOKEN)), UNKNOWN)

    def test_a_signature_is_for_one_request(self):
        headers = ada().headers("POST", "/note?a=1", BODY, JSON)
        for target, changed in [("/slow?a=1", {}), ("/note?a=2", {}), ("/note?a=1&a=1", {}),
                                ("/note?a=1", {"host": "other"}),
                                ("/note?a=1", {"Content-type": "text/plain"})]:
            self.assertEqual(
                outcome(self.server.request("POST", target, BODY, {**headers, **changed})), WRONG)

    def test_a_presigned_target_lasts_as_long_as_it_says(self):
        for ahead, lifetime, wanted in ((0, 60, "ADA"), (-7000, 7200, "ADA"),
                                        (-70, 60, "RequestExpired")):
            target = ada(ahead=ahead).presign("POST", "/note", lifetime)
            self.assertEqual(outcome(self.server.request("POST", target)), wanted)
        longer = target.replace("Expires=60", "Expires=600")
        self.assertEqual(outcome(self.server.request("POST", longer)), WRONG)

    def test_a_wrong_key_is_refused_before_the_body_is_asked_for(self):
        headers = Signer("ADA", "wrong").headers("POST", "/note", body_hash=sha256(BODY))
        with self.server.connect() as connection:
            connection.send_request("POST", "/note", headers={
                **headers, **JSON, "Content-Length": len(BODY), "Expect": "100-continue"})
            self.assertEqual(outcome(connection.response()), WRONG)


class BodyTest(SigningTest):
    plugin = "parcels"

    def test_a_changed_body_is_refused(self):
        for body_hash in (None, sha256(BODY)):
            self.assertEqual(self.outcome(ada(), body_hash=body_hash), "ADA")
            for sent in (BODY.replace(b"pear", b"peer"), b""):
                self.assertEqual(self.outcome(ada(), sent=sent, body_hash=body_hash), WRONG)

    def test_a_body_is_unsigned_only_where_the_model_allows(self):
        for path, wanted in (("/loose", "ADA"), ("/note", WRONG)):
            self.assertEqual(self.outcome(ada(), path, body_hash="UNSIGNED-PAYLOAD"), wanted)
            target = ada().presign("POST", path)
            self.assertEqual(outcome(self.server.request("POST", target, BODY, JSON)), wanted)
            target = ada().presign("POST", path, body_hash=sha256(BODY))
            self.assertEqual(outcome(self.server.request("POST", target, BODY, JSON)), "ADA")

    def uploads(self, content):
        """Each way to sign a stream, as a body and its headers."""
        def sign(signer, body_hash, headers=None):
            return signer.headers("PUT", "/parcels/a", content, headers, body_hash)

        yield content, sign(ada(), sha256(content))
        for ending, more in (("", {"X-Amz-Trailer": None}), ("-TRAILER", {})):
            headers = sign(signer := ada(), f"STREAMING-{ALGORITHM}-PAYLOAD{ending}",
                           {**chunked_headers(content), **more})
            yield signer.chunks(content, bool(ending)), headers
        body, headers = with_trailer(content)
        yield body, sign(ada(), "STREAMING-UNSIGNED-PAYLOAD-TRAILER", headers)

    def test_a_signed_stream_arrives(self):
        for content in (b"", b"pear", LARGE):
            for body, headers in self.uploads(content):
                response = self.server.request("PUT", "/parcels/a", body, headers)
                self.assertEqual(response.json().get("text"),
                                 f"{len(content)} {len(content)} {sum(content)}", response)

    def test_a_changed_stream_breaks(self):
        for (body, headers), wanted in zip(self.uploads(LARGE), (WRONG, WRONG, WRONG, 400)):
            count = self.server.log.count("the stream broke")
            changed = body.replace(LARGE[-10:], bytes(10))
            self.assertEqual(outcome(self.server.request("PUT", "/parcels/a", changed, headers)),
                             wanted)
            self.server.wait_for_log("the stream broke", count + 1)

    def test_a_stream_whose_hash_is_not_sent_must_fit_max_body_size(self):
        for content, wanted in ((LARGE[:60000], "ADA"), (LARGE, 413)):
            headers = ada().headers("PUT", "/parcels/a", content)
            in_chunks = b"%x\r\n%s\r\n0\r\n\r\n" % (len(content), content)
            for body, framing in ((content, {}), (in_chunks, {"Transfer-Encoding": "chunked"})):
                response = self.server.request("PUT", "/parcels/a", body, {**headers, **framing})
                self.assertEqual(outcome(response), wanted)

    def test_a_large_presigned_upload_needs_only_the_right_key(self):
        for signer, wanted in ((ada(), "ADA"), (Signer("ADA", "wrong"), WRONG)):
            target = signer.presign("PUT", "/parcels/a")
            self.assertEqual(outcome(self.server.request("PUT", target, LARGE)), wanted)

    def feed(self, choose):
        """Sends what `choose` makes of three signed events and their end."""
        headers = (signer := ada()).headers("POST", "/feed", headers={"Content-Type": AMAZON},
                                            body_hash=f"STREAMING-{ALGORITHM}-EVENTS")
        frames = [signer.event(inner) for inner in (*(event("note", {}),) * 3, b"")]
        headers["Content-Type"] = headers.pop("content-type")
        with Stream(self.server, "POST", "/feed", headers, sends=True) as stream:
            stream.connection.send(b"".join(b"%x\r\n%s\r\n" % (len(data), data)
                                            for data in (*choose(frames), b"")))
            return stream.connection.response()

    def test_events_must_be_signed_whole_and_in_order(self):
        self.assertEqual(self.feed(lambda frames: frames).json()["text"], "3")
        for choose in (lambda frames: frames[:-1], lambda frames: frames[1:],
                       lambda frames: frames[:2] + frames[3:], lambda frames: frames[:1] + frames,
                       lambda frames: [*frames[:3], event("note", {}), frames[3]]):
            self.assertEqual(outcome(self.feed(choose)), WRONG)


class LookUpTest(SigningTest):
    plugin = "parcels"
    flags = ("--set", "keys=yes")

    def test_a_plugin_finds_the_keys_that_the_file_lacks(self):
        for key_id, token, wanted in [("FOUND", None, "finder"), ("LATER", None, "patient"),
                                      ("SESSION", "found/token", "SESSION"),
                                      ("SESSION", "other", UNKNOWN), ("NOBODY", None, UNKNOWN),
                                      ("BUSY", None, 503)]:
            for target in ("/note", "/slow"):
                self.assertEqual(self.outcome(Signer(key_id, "found/secret", token), target),
                                 wanted)
        for key_id in ("FOUND", "LATER"):
            self.assertEqual(self.outcome(Signer(key_id, "wrong")), WRONG)
            self.assertEqual(call(self.server, Signer(key_id, "found/secret")).json()["keyId"],
                             key_id)

    def test_neither_a_key_of_the_file_nor_a_stale_request_is_looked_up(self):
        self.assertEqual(self.outcome(ada()), "ADA")
        self.assertEqual(self.outcome(Signer("STALE", "x", ahead=-1000)), "RequestTimeTooSkewed")
        self.outcome(Signer("LAST", "x"))
        self.server.wait_for_log("looking up LAST")
        self.assertNotRegex(self.server.log, "looking up (ADA|STALE)")

    def test_a_look_up_cannot_accept_a_call(self):
        self.assertEqual(self.outcome(Signer("ACCEPT", "x")), 500)
        self.server.wait_for_log("call smithyd_call_supply_key")

    def test_a_look_up_needs_no_file(self):
        with serve("parcels", "--set", "keys=yes") as server:
            self.assertEqual(outcome(call(server, Signer("FOUND", "found/secret"))), "finder")


class SettingTest(SigningTest):
    def test_a_reload_takes_new_keys_and_a_bad_file_leaves_the_old(self):
        keys = self.folder() / "keys"
        keys.write_text(KEYS % TOKEN)
        with Server(*flags_of("parcels"), "--sigv4-credentials", keys) as server:
            keys.write_text("[ada]\nada/secret\n")
            self.assertFalse(server.reload())
            self.assertIn(f"{keys}:2: expected NAME = VALUE", server.log)
            self.assertEqual(outcome(call(server, ada())), "ADA")
            keys.write_text((KEYS % TOKEN).replace("ADA", "BOB"), "utf-16", newline="\r\n")
            self.assertTrue(server.reload())
            self.assertEqual(outcome(call(server, ada())), UNKNOWN)
            self.assertEqual(outcome(call(server, Signer("BOB", "ada/secret"))), "BOB")
        self.assertNotIn("ada/secret", server.log)

    def test_the_mock_verifies_signatures_if_it_has_keys(self):
        mock = ("--model", model_path("parcels"), "--mock")
        with Server(*mock, *self.flags) as server:
            self.assertEqual(call(server, ada()).status, 200)
            self.assertEqual(outcome(call(server, Signer("ADA", "wrong"))), WRONG)
            for target in ("/note", "/either"):
                self.assertEqual(outcome(server.request(
                    "POST", target, headers={"Authorization": "Bearer t0ken"})), MISSING)
        with Server(*mock) as server:
            self.assertEqual(call(server, Signer("ADA", "wrong")).status, 200)

    def test_a_plugins_authenticator_keeps_its_place(self):
        with serve("vault", *self.flags) as server:
            self.assertRegex(server.log, "sigv4-credentials is not used, because .*vault.so")
            self.assertEqual(server.request("POST", "/signed").status, 401)

    def test_a_service_does_not_start_unguarded(self):
        nameless = self.changed_model("parcels", '@sigv4(name: "parcels")', "@sigv4")
        for flags, words in [
                (flags_of("parcels"), "set sigv4-credentials, call smithyd_service_find_keys"),
                ([*flags_of("store"), *self.flags], "does not have aws.auth#sigv4"),
                ([*flags_of("parcels"), "--sigv4-credentials", "nowhere"], "nowhere"),
                (["--model", nameless, "--mock", *self.flags], "needs the signing name")]:
            result = run(*flags, "--listen", "127.0.0.1:0")
            self.assertEqual(result.returncode, 1)
            self.assertIn(words, result.stderr)

    def test_the_debug_log_has_the_canonical_request_and_no_secret(self):
        signer = Signer("TEMPORARY", "wrong", TOKEN)
        target = "/hush/hunter2?pin=hunter2&tea=a+b"
        headers = {"X-Pins": "hunter2", "X-Safe-hunter2": "x", "Cookie": "hunter2",
                   "X-Tea": "green",
                   "Host": "hunter2.localhost"}
        right = Signer("TEMPORARY", "temporary/secret", TOKEN)
        right.now = signer.now
        right.headers("POST", target, headers=headers)
        with serve("parcels", *self.flags, "--log-level", "debug", "--access-log",
                   "text") as server:
            answers = [
                server.request("POST", target,
                               headers=signer.headers("POST", target, b"", headers)),
                server.request("POST", signer.presign("POST", "/note"))]
        for line in ("1: POST", "2: (hidden)", "3: pin=(hidden)&tea=a%20b", "2: /note",
                     ": x-tea:green", f": {sha256(b'')}", "X-Amz-Security-Token=(hidden)&"):
            self.assertIn(line, server.log)
        shown = server.log + server.output + "".join(answer.text for answer in answers)
        for secret in ("hunter2", "t0+", "t0%2B", "temporary/secret", right.last, signer.last):
            self.assertNotIn(secret, shown)
