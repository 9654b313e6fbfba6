"""Real nginx, with conf/nginx.conf, in front of two instances."""

import contextlib
import http.client
import socket

from deployment import DeploymentTest, Load
from nginx import needs_nginx, shipped_nginx


@needs_nginx
class NginxTest(DeploymentTest):
    def setUp(self):
        super().setUp()
        self.configure("trusted-proxy = 127.0.0.1", "access-log = text")
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)
        self.instances = [self.stack.enter_context(self.server()) for _ in range(2)]
        self.front = self.stack.enter_context(
            shipped_nginx(*(instance.port for instance in self.instances)))

    def post(self, target, **options):
        return self.front.request("POST", target, **options)

    def test_reloads_and_a_rolling_restart_lose_no_request(self):
        with Load(self.front.connect) as load:
            for turn in range(20):
                load.advance()
                self.assertTrue(self.instances[turn % 2].reload())
            self.assertEqual(self.front.log, "")

            for old in self.instances:
                old.stop()
                load.advance()
                new = self.stack.enter_context(self.server("--listen", f"127.0.0.1:{old.port}"))
                new.wait_for_output("/echo/|Echo")

    def test_a_label_arrives_undecoded(self):
        self.assertEqual(self.post("/echo/a%2Fb%2520", json={}).json()["label"], "a/b%20")

    def test_the_client_and_the_request_id_come_from_nginx(self):
        with self.front.connect() as connection:
            answer = connection.request("POST", "/echo/a", json={},
                                        headers={"X-Request-Id": "forged"}).json()
        self.assertRegex(answer["requestId"], "^[0-9a-f]{32}$")

        plain = socket.create_connection(("127.0.0.1", self.front.port),
                                         source_address=("127.0.0.9", 0))
        with contextlib.closing(http.client.HTTPConnection("api.example.com")) as client:
            client.sock = self.front.tls().wrap_socket(plain, server_hostname="localhost")
            client.request("POST", "/echo/a", "{}", {"X-Forwarded-For": "192.0.2.1"})
            self.assertIn(b'"client":"127.0.0.9"', client.getresponse().read())

    def test_the_largest_body_passes_both(self):
        text = "x" * ((8 << 20) - len('{"text": ""}'))
        self.assertEqual(len(self.post("/echo/a", json={"text": text}).json()["text"]), len(text))
        self.assertEqual(self.post("/echo/a", headers={"Content-Length": (8 << 20) + 1}).status,
                         413)
