"""Runs a real nginx, which keeps all its files in one folder."""

import contextlib
import shutil
import socket
import subprocess

from harness import wait_until

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")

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
