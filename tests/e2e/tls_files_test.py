"""The files of TLS: how a bad one is named, and how a reload replaces them."""

import os
import signal
import socket
import subprocess
import sys
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

from certificates import DAY
from h2_test import Peer
from harness import SMITHYD, Server, model_path, run, wait_until
from secure import (ADDRESS, TlsConnection, badge, client, credentials, files, issue_certificates,
                    serve)
from serving import ServingTest, flags_of


def setUpModule():
    issue_certificates()


class ReloadTest(ServingTest):
    def test_a_draining_server_lets_an_h2_client_close_first(self):
        with serve(flags_of("pipes"), "--drain-idle-timeout", "1m") as server:
            with Peer(server, tls=client(protocols=["h2"])) as peer:
                peer.request("GET", "/download")
                server.signal(signal.SIGTERM)
                peer.until(lambda: len(peer.goaways) == 2)
                peer.socket.settimeout(0.3)
                self.assertRaises(TimeoutError, peer.socket.recv, 1)
            server.wait()

    def setUp(self):
        self.pem = self.folder() / "site.pem"
        self.config = self.pem.with_name("smithyd.conf")
        self.install("first.pem", "first.key")
        self.listen_on(ADDRESS)

    def install(self, *names):
        self.pem.with_suffix(".new").write_bytes(files.join(*names))
        self.pem.with_suffix(".new").rename(self.pem)

    def listen_on(self, *addresses):
        self.config.write_text(f"listen = {', '.join(addresses)}\ntls-certificate = site.pem\n")

    def supervise(self, *flags, **options):
        return Server(*badge(), "--workers", "2", "--config", self.config, *flags, listen=None,
                      **options)

    def name_of(self, server, context=None):
        with TlsConnection(server.address, context) as connection:
            self.assertEqual(connection.request("GET", "/show").status, 200)
            return connection.server_name()

    def test_a_new_certificate_loses_no_request(self):
        seen, done = [], threading.Event()

        def load(server):
            context = client()
            while not done.is_set():
                seen.append(self.name_of(server, context))

        with self.supervise() as server, ThreadPoolExecutor() as pool:
            loads = [pool.submit(load, server) for _ in range(3)]
            try:
                for name, *chain in (["second", "middle.pem"], ["first"]) * 2:
                    self.install(f"{name}.pem", *chain, f"{name}.key")
                    self.assertTrue(server.reload())
                    seen.clear()
                    wait_until(lambda: seen.count(name) >= 10 or any(one.done() for one in loads))
            finally:
                done.set()
            for one in loads:
                one.result()
            self.assertIn("first", seen)

    def test_a_bad_file_fails_a_reload_and_not_a_restart(self):
        with self.supervise() as server:
            self.install("second.pem", "first.key")
            self.assertFalse(server.reload())
            self.assertIn(f"{self.pem}: the key does not match", server.log)
            self.pem.unlink()
            os.mkfifo(self.pem)
            self.assertFalse(server.reload())
            self.assertEqual(self.name_of(server), "first")
            os.kill(server.children()[0], signal.SIGKILL)
            server.wait_for_log("restarted")
            self.assertEqual(self.name_of(server), "first")

    def test_watch_notices_a_new_certificate(self):
        with self.supervise("--watch") as server:
            self.install("second.pem", "middle.pem", "second.key")
            server.wait_for_log("reloaded")
            wait_until(lambda: self.name_of(server) == "second")

    def test_an_address_may_lose_and_gain_tls(self):
        with self.supervise() as server:
            self.listen_on("127.0.0.1:0")
            self.assertTrue(server.reload())
            wait_until(lambda: len(server.children()) == 1)
            self.assertEqual(server.request("GET", "/show").status, 200)
            self.listen_on(ADDRESS)
            self.assertTrue(server.reload())
            wait_until(lambda: len(server.children()) == 1)
            self.assertEqual(self.name_of(server), "first")
            self.assertEqual(server.addresses(), [server.address] * 3)
            self.listen_on("127.0.0.1:0", ADDRESS)
            self.assertTrue(server.reload())
            self.assertNotEqual(server.addresses()[-1], server.address)
            self.assertEqual(self.name_of(server), "first")

    def test_a_socket_from_systemd_speaks_what_listen_does(self):
        activate = ("import os, sys; os.dup2(int(sys.argv[1]), 3); "
                    "os.environ['LISTEN_PID'] = str(os.getpid()); "
                    "os.execv(sys.argv[2], sys.argv[2:])")
        with socket.create_server(("127.0.0.1", 0)) as held, self.supervise(
                program=(sys.executable, "-c", activate, held.fileno(), SMITHYD),
                pass_fds=[held.fileno()], env={"LISTEN_FDS": 1}) as server:
            self.assertEqual(server.address, held.getsockname())
            self.assertTrue(server.reload())
            self.listen_on(ADDRESS, "127.0.0.1:0")
            self.assertFalse(server.reload())
            self.assertIn("must all be of one kind", server.log)
            self.assertEqual(self.name_of(server), "first")


class FilesTest(ServingTest):
    def check(self, *flags, listen=ADDRESS, command="check", **options):
        return run(command, "--model", model_path("badge"), "--mock", "--listen", listen, *flags,
                   cwd=files.folder, stdin=subprocess.DEVNULL, **options)

    def assert_fails(self, result, words):
        self.assertNotEqual(result.returncode, 0)
        self.assertIn(words, result.stderr)

    def test_a_bad_file_is_named_with_its_fault(self):
        files.issue("early", "server", "root", start=DAY)
        files.issue("edwards", "server", "root", key="ed25519")
        files.issue("weak", "server", "root", key="rsa:512")
        files.openssl("x509", "-in", "first.pem", "-outform", "DER", "-out", "first.der")
        files.openssl("pkey", "-in", "first.key", "-outform", "DER", "-out", "key.der")
        for name, *form in (["locked.key"], ["old.key", "-traditional"]):
            files.openssl("pkey", "-in", "first.key", "-aes128", "-passout", "pass:secret", *form,
                          "-out", name)
        files["empty"].touch()
        files["words"].write_text("a certificate\n")
        files["cut.pem"].write_bytes(files.join("second.pem", "middle.pem")[:-100])
        files["cut.key"].write_bytes(files.join("first.key")[:-60])
        for setting, name, fault in [
            ("certificate", "missing", "cannot read the file: No such file"),
            ("certificate", ".", "cannot read the file: Is a directory"),
            ("certificate", "words", "the file is not PEM"),
            ("certificate", "first.der", "the file is DER"),
            ("certificate", "first.key", "the file has no certificate"),
            ("certificate", "cut.pem", "certificate 2 is damaged"),
            ("certificate", "expired.pem", "the certificate expired on 2"),
            ("certificate", "early.pem", "the certificate is not valid until 2"),
            ("certificate", "weak.pem", "certificate 1 cannot be used: ee key too small"),
            ("key", "missing", "cannot read the file"),
            ("key", "key.der", "the file is DER"),
            ("key", "first.pem", "the file has no private key"),
            ("key", "cut.key", "the key is damaged"),
            ("key", "locked.key", "the key is encrypted"),
            ("key", "old.key", "the key is encrypted"),
            ("key", "second.key", "the key does not match the first certificate in /"),
            ("key", "edwards.key", "the key does not match"),
            ("client-ca", "empty", "the file is empty"),
            ("client-ca", "root.key", "the file has no certificate"),
            ("client-ca", "expired.pem", "the certificate expired"),
        ]:
            with self.subTest(setting=setting, name=name):
                self.assert_fails(self.check(*credentials(), f"--tls-{setting}", name),
                                  f"tls-{setting}: {name}: {fault}")

    def test_start_up_names_it_too(self):
        for mode in ("--supervisor", "--no-supervisor"):
            self.assert_fails(self.check(mode, *credentials("expired"), command="serve"),
                              "expired.pem: the certificate expired")

    def test_settings_that_do_not_fit_together_are_refused(self):
        self.assert_fails(self.check(), "there is no certificate; set tls-certificate")
        self.assert_fails(self.check("--tls-certificate", "first.pem"), "add it, or set tls-key")
        self.assert_fails(self.check("--admin-listen", ADDRESS), "only listen takes a tls: address")
        self.assert_fails(self.check(listen="tls:8443"), "such as tls:127.0.0.1:8443")

    def test_what_may_be_a_mistake_gets_a_warning(self):
        files.issue("soon", "server", "root", end=3 * DAY)
        files["stale.pem"].write_bytes(files.join("first.pem", "expired.pem"))
        for result, words in [
            (self.check(*credentials("soon")), "soon.pem: the certificate expires soon"),
            (self.check(*credentials(), "--tls-certificate", "stale.pem"), "certificate 2 expired"),
            (self.check(*credentials(), "--tls-client-ca", "stale.pem"), "certificate 2 expired"),
            (self.check(*credentials(), listen="127.0.0.1:0"), "tls-certificate is not used"),
        ]:
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertRegex(result.stderr, f"warning: .*{words}")
        self.assertNotIn("certificate", self.check(*credentials()).stderr)

    def test_one_file_may_have_it_all_as_windows_writes_it(self):
        path = self.folder() / "all.pem"
        path.write_bytes(b"".join(b"\xef\xbb\xbf" + files.join(name).replace(b"\n", b"\r\n")
                                  for name in ("second.key", "second.pem", "middle.pem")))
        with Server(*badge(), "--tls-certificate", path, listen=ADDRESS) as server, \
                TlsConnection(server.address) as connection:
            self.assertEqual(connection.server_name(), "second")

    def test_without_a_tls_address_openssl_reads_no_configuration(self):
        path = self.folder() / "openssl.cnf"
        os.mkfifo(path)  # Opening it would never return.
        with Server("--model", model_path("badge"), "--mock", *credentials(),
                    env={"OPENSSL_CONF": path}) as server:
            self.assertEqual(server.request("GET", "/show").status, 200)


if __name__ == "__main__":
    unittest.main()
