"""Real nginx, with conf/nginx.conf, in front of two instances."""

import contextlib
import http.client
import shutil
import socket
import ssl
import subprocess
import unittest

from deployment import DeploymentTest, Load
from harness import ROOT, Connection
from nginx import NGINX, free_port, running_nginx


@unittest.skipUnless(NGINX and shutil.which("openssl"), "nginx or openssl is not installed")
class NginxTest(DeploymentTest):
    def setUp(self):
        super().setUp()
        self.configure("trusted-proxy = 127.0.0.1", "access-log = text")
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)
        self.instances = [self.stack.enter_context(self.server()) for _ in range(2)]
        self.start_nginx()

    def site(self):
        site = (ROOT / "conf/nginx.conf").read_text()
        for old, new in [("127.0.0.1:8080", f"127.0.0.1:{self.instances[0].port}"),
                         ("127.0.0.1:8081", f"127.0.0.1:{self.instances[1].port}"),
                         ("listen 443", f"listen 127.0.0.1:{self.port}"),
                         ("/etc/ssl/certs/api.example.com.pem", "site.pem"),
                         ("/etc/ssl/private/api.example.com.key", "site.key")]:
            self.assertIn(old, site)
            site = site.replace(old, new)
        return site

    def start_nginx(self):
        self.port = free_port()
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=api.example.com",
                        "-keyout", "site.key", "-out", "site.pem"],
                       cwd=self.folder, check=True, capture_output=True)
        self.tls = ssl.create_default_context(cafile=self.folder / "site.pem")
        self.stack.enter_context(running_nginx(self.folder, self.site(), self.port))

    @property
    def nginx_log(self):
        return (self.folder / "error.log").read_text()

    def connect(self):
        connection = Connection(("127.0.0.1", self.port))
        connection.socket = self.tls.wrap_socket(connection.socket,
                                                 server_hostname="api.example.com")
        return connection

    def post(self, target, **options):
        with self.connect() as connection:
            return connection.request("POST", target, **options)

    def test_reloads_and_a_rolling_restart_lose_no_request(self):
        with Load(self.connect) as load:
            for turn in range(20):
                load.advance()
                self.assertTrue(self.instances[turn % 2].reload())
            self.assertEqual(self.nginx_log, "")

            for old in self.instances:
                old.stop()
                load.advance()
                new = self.stack.enter_context(self.server("--listen", f"127.0.0.1:{old.port}"))
                new.wait_for_output("/echo/|Echo")

    def test_a_label_arrives_undecoded(self):
        self.assertEqual(self.post("/echo/a%2Fb%2520", json={}).json()["label"], "a/b%20")

    def test_the_client_and_the_request_id_come_from_nginx(self):
        with self.connect() as connection:
            answer = connection.request("POST", "/echo/a", json={},
                                        headers={"X-Request-Id": "forged"}).json()
        self.assertRegex(answer["requestId"], "^[0-9a-f]{32}$")

        plain = socket.create_connection(("127.0.0.1", self.port), source_address=("127.0.0.9", 0))
        with contextlib.closing(http.client.HTTPConnection("api.example.com")) as client:
            client.sock = self.tls.wrap_socket(plain, server_hostname="api.example.com")
            client.request("POST", "/echo/a", "{}", {"X-Forwarded-For": "192.0.2.1"})
            self.assertIn(b'"client":"127.0.0.9"', client.getresponse().read())

    def test_the_largest_body_passes_both(self):
        text = "x" * ((8 << 20) - len('{"text": ""}'))
        self.assertEqual(len(self.post("/echo/a", json={"text": text}).json()["text"]), len(text))
        self.assertEqual(self.post("/echo/a", headers={"Content-Length": (8 << 20) + 1}).status,
                         413)
