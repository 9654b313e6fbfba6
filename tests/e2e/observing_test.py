"""The access log, request ids, clients' addresses and the admin port."""

import base64
import json
import os
import pty
import re
import select
import signal
import unittest

from harness import PATIENCE, wait_until
from serving import ServingTest, serve


class AccessLogTest(ServingTest):
    def test_text_has_a_line_for_each_response(self):
        with serve("store", "--access-log", "text") as server:
            good = server.request("PUT", "/items/pen?quantity=2", json={})
            server.request("PUT", "/items/rare", json={})
            server.request("GET", "/nowhere")
            with server.connect(over_http2=False) as connection:
                connection.send("nonsense\r\n\r\n")
                connection.response()
        start = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z 127\.0\.0\.1"
        self.assertRegex(server.output, "^" + "".join(f"{start} {rest}\n" for rest in [
            rf"PUT /items/pen 201 {len(good.body)} \d+\.\d{{3}}ms PutItem - "
            + good.headers["x-request-id"],
            r"PUT /items/rare 409 \d+ \S+ PutItem SoldOut \w{32}",
            r"GET /nowhere 404 \d+ \S+ - UnknownOperationException \w{32}",
            r"- - 400 \d+ \S+ - \w+ \w{32}"]) + "$")

    def test_json_has_the_same_fields(self):
        with serve("store", "--access-log", "json") as server:
            response = server.request("PUT", "/items/rare", json={})
            server.request("GET", '/"\\é' + "x" * 1000)
        entry, odd = map(json.loads, server.output.splitlines())
        self.assertRegex(entry.pop("time"), "Z$")
        self.assertGreaterEqual(entry.pop("milliseconds"), 0)
        self.assertEqual(entry, {
            "client": "127.0.0.1", "method": "PUT", "path": "/items/rare", "status": 409,
            "bytes": len(response.body), "operation": "PutItem", "error": "SoldOut",
            "request_id": response.headers["x-request-id"]})
        self.assertRegex(odd["path"], r'^/"\\.{1,6}x{400,512}\.\.\.$')

    def test_a_call_that_timed_out_is_logged_once(self):
        with serve("later", "--access-log", "json", "--handler-timeout", "400ms") as server:
            server.request("POST", "/run/gone")
        entry = json.loads(server.output)
        self.assertEqual((entry["status"], entry["operation"]), (504, "Run"))
        self.assertGreater(entry["milliseconds"], 50)

    def test_by_default_it_is_on_only_at_a_terminal(self):
        with serve("store") as server:
            server.request("GET", "/describe")
        self.assertEqual(server.output, "")
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        with serve("store", stdout=terminal) as server:
            server.request("GET", "/describe")
            self.assertTrue(select.select([screen], [], [], PATIENCE)[0])
            self.assertIn(b" GET /describe 200 ", os.read(screen, 4096))

    def test_a_log_that_nobody_reads_any_more_harms_no_request(self):
        reader, writer = os.pipe()
        self.addCleanup(os.close, writer)
        os.close(reader)
        with serve("store", "--access-log", "text", stdout=writer) as server:
            self.assertEqual(server.request("GET", "/describe").status, 200)

    def test_no_log_has_a_credential_or_anything_sensitive(self):
        token = {"Authorization": "Bearer t0ken"}
        password = base64.b64encode(b"user:hush").decode()
        with serve("vault", "--access-log", "text", "--log-level", "debug") as server:
            responses = [server.request(*request, **options) for *request, options in [
                ("PUT", "/boxes/hush?pin=hush", {"headers": token, "json": {"phrase": "hush"}}),
                ("PUT", "/boxes/hush!?pin=hush!", {"headers": token, "json": {"phrase": "hush!"}}),
                ("PUT", "/boxes/hush%ff", {"headers": token}),
                ("PUT", "/boxes/hush", {"headers": {"Authorization": f"Basic {password}"}}),
                ("PUT", "/boxes/hush", {"headers": {"X-Key": "hush", "X-Do": "fail"}}),
                ("PUT", "/boxes/hush", {"headers": {"Content-Length": "99999999"}}),
                ("GET", "/boxes/hush", {}),
                ("PUT", "/boxs/hush", {}),
                ("POST", "/public?key=hush", {}),
            ]]
            with server.connect(over_http2=False) as connection:  # HTTP/2 has no such target.
                connection.request("POST", "http://user:hush@localhost/public")
        self.assertEqual([response.status for response in responses],
                         [200, 400, 400, 401, 500, 413, 405, 404, 200])
        self.assertEqual(server.output.count(" PUT /boxes/{code} "), 6)
        self.assertNotRegex(server.output + server.log, f"hush|t0ken|{password}")
        self.assertNotIn(b"hush", b"".join(response.body for response in responses[:6]))


class ClientTest(ServingTest):
    def facts(self, server, *headers):
        return server.request("GET", "/describe", headers=list(headers)).json()

    def test_request_ids_differ_across_requests_and_workers(self):
        with serve("store", "--workers", "2") as server:
            ids = {server.request("GET", target).headers["x-request-id"]
                   for target in ["/describe", "/nowhere"] * 10}
        self.assertEqual(len(ids), 20)
        self.assertRegex(" ".join(ids), "^([0-9a-f]{32} ?)+$")

    def test_a_peer_that_is_not_trusted_is_not_believed(self):
        for flags in ([], ["--trusted-proxy", "10.0.0.0/8,unix,127.0.0.2/31"]):
            with self.subTest(flags), serve("store", *flags) as server:
                facts = self.facts(server, ("X-Forwarded-For", "192.0.2.1"), ("X-Request-Id", "a"))
                self.assertEqual((facts["client"], len(facts["id"])), ("127.0.0.1", 32))

    def test_a_trusted_proxy_names_the_client(self):
        with serve("store", "--trusted-proxy", "127.0.0.1,10.0.0.0/9",
                   "--access-log", "text") as server:
            for lines, client in [
                (["192.0.2.1"], "192.0.2.1"),
                (["198.51.100.9, 192.0.2.2, 10.127.0.1"], "192.0.2.2"),
                (["198.51.100.9, 10.128.0.1"], "10.128.0.1"),
                (["198.51.100.9, 192.0.2.3", "10.0.0.1"], "192.0.2.3"),
                (["192.0.2.4:5678"], "192.0.2.4"),
                (["[2001:DB8::1]:5678"], "2001:db8::1"),
                (["198.51.100.9, unknown"], "127.0.0.1"),
                (["["], "127.0.0.1"),
                ([], "127.0.0.1"),
            ]:
                with self.subTest(lines):
                    facts = self.facts(server, *(("X-Forwarded-For", line) for line in lines))
                    self.assertEqual(facts["client"], client)
                    server.wait_for_output(f"Z {client} GET .* {facts['id']}$")

    def test_a_trusted_proxy_names_the_request_if_it_does_so_plainly(self):
        with serve("store", "--trusted-proxy", "unix",
                   listen=f"unix:{self.folder()}/http.sock") as server:
            response = server.request("GET", "/describe?say=hi", headers={"X-Request-Id": "ng-1"})
            self.assertEqual(response.headers["x-request-id"], "ng-1")
            server.wait_for_log(r"Describe \[ng-1\]: saying hi")
            for odd in ("two words", "a" * 129, '"', ""):
                self.assertRegex(self.facts(server, ("X-Request-Id", odd))["id"], "^[0-9a-f]{32}$")


class AdminTest(ServingTest):
    def test_its_routes_and_the_models_are_apart(self):
        with serve("store", admin=True) as server:
            for target in ("/healthz", "/readyz", "/metrics"):
                self.assertEqual([server.admin_request("GET", target).status,
                                  server.admin_request("POST", target).status,
                                  server.request("GET", target).status], [200, 405, 404])
            self.assertEqual(server.admin_request("GET", "/describe").status, 404)

    def test_while_draining_it_is_healthy_and_not_ready(self):
        with serve("later", admin=True) as server:
            with server.connect() as connection:
                connection.send_request("POST", "/run/gone")
                server.wait_for_log("watching")
                server.signal(signal.SIGTERM)
                wait_until(lambda: server.admin_request("GET", "/readyz").status == 503)
                self.assertEqual(server.admin_request("GET", "/healthz").status, 200)
            server.wait()

    def test_metrics_sum_the_workers_by_operation_and_status(self):
        with serve("later", "--workers", "2", admin=True) as server:
            for target in ["/run/now"] * 3 + ["/run/timer", "/block/timer", "/nowhere"]:
                server.request("POST", target)
            text = server.admin_request("GET", "/metrics").text
        samples = {name: float(value) for name, value in re.findall(r"(?m)^(\w\S*) (\S+)$", text)}
        self.assertEqual({name: value for name, value in samples.items() if "requests" in name}, {
            'smithyd_requests_total{operation="Run",status="200"}': 4,
            'smithyd_requests_total{operation="Block",status="500"}': 1,
            'smithyd_requests_total{operation="",status="404"}': 1})
        duration = "smithyd_request_duration_seconds"
        buckets = [value for name, value in samples.items()
                   if name.startswith(duration + '_bucket{operation="Run"')]
        self.assertEqual((buckets, buckets[-1]), (sorted(buckets), 4))
        self.assertLess(samples[duration + '_bucket{operation="Run",le="0.025"}'], 4)
        self.assertEqual(samples[duration + '_count{operation="Run"}'], 4)
        self.assertGreater(samples[duration + '_sum{operation="Run"}'], 0.04)
        self.assertIn('smithyd_connections{worker="1"}', samples)


if __name__ == "__main__":
    unittest.main()
