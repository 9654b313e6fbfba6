"""Runs a real nginx, which keeps all its files in one folder."""

import contextlib
import shutil
import socket
import ssl
import subprocess
import tempfile
import unittest
from pathlib import Path

from certificates import Certificates
from harness import ROOT, Connection, wait_until

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
needs_nginx = unittest.skipUnless(NGINX and shutil.which("openssl"),
                                  "nginx or openssl is not installed")

MAIN_CONF = """
daemon off;
pid nginx.pid;
events {}
http {
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    include site.conf;
}
"""


def free_port():
    """For a program that cannot be told to pick its own."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@contextlib.contextmanager
def running_nginx(folder, site, port):
    """Serves the text of a site, which listens on that port. The log is error.log."""
    def listens():
        assert process.poll() is None, (folder / "error.log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    folder.chmod(0o755)
    (folder / "site.conf").write_text(site)
    (folder / "nginx.conf").write_text(MAIN_CONF)
    (folder / "error.log").touch()
    with subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "error.log"]) as process:
        try:
            wait_until(listens, "nginx to listen")
            yield
        finally:
            process.terminate()


class Front:
    """nginx on `port` of 127.0.0.1, with TLS. Clients trust the file `certificate`."""

    def __init__(self, folder):
        self.folder, self.port, self.certificate = folder, free_port(), folder / "authority.pem"
        self.url = f"https://localhost:{self.port}"

    @property
    def log(self):
        return (self.folder / "error.log").read_text()

    def tls(self, *protocols):
        """A client's context, which offers these protocols by ALPN."""
        context = ssl.create_default_context(cafile=self.certificate)
        context.set_alpn_protocols(protocols or ["http/1.1"])
        return context

    def connect(self):
        connection = Connection(("127.0.0.1", self.port), over_http2=False)
        connection.socket = self.tls().wrap_socket(connection.socket, server_hostname="localhost")
        return connection

    def request(self, *args, **options):
        """Takes what format_request takes, and returns the Response."""
        with self.connect() as connection:
            return connection.request(*args, **options)


@contextlib.contextmanager
def shipped_nginx(*ports, streaming="/files/"):
    """Puts conf/nginx.conf in front of one or two ports of 127.0.0.1, and gives a Front.

    `streaming` is the location that does not buffer. The certificate is for localhost and
    127.0.0.1.
    """
    first, second = ports if len(ports) > 1 else ports * 2
    with tempfile.TemporaryDirectory(prefix="smithyd-nginx-") as name:
        front, site = Front(Path(name)), (ROOT / "conf/nginx.conf").read_text()
        certificates = Certificates(front.folder)
        certificates.issue("authority", "authority")
        certificates.issue("site", "server", "authority")
        for old, new in [("127.0.0.1:8080 ", f"127.0.0.1:{first} "),
                         ("127.0.0.1:8081 ", f"127.0.0.1:{second} "),
                         ("listen 443", f"listen 127.0.0.1:{front.port}"),
                         ("/etc/ssl/certs/api.example.com.pem", "site.pem"),
                         ("/etc/ssl/private/api.example.com.key", "site.key"),
                         ("location /files/", f"location {streaming}")]:
            assert old in site, f"conf/nginx.conf has no {old}"
            site = site.replace(old, new)
        with running_nginx(front.folder, site, front.port):
            yield front
