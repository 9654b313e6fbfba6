"""Starting and stopping: sockets, signals, systemd, and being process 1."""

import json
import os
import re
import resource
import signal
import socket
import subprocess
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from deployment import DeploymentTest, identity, is_running
from harness import PATIENCE, SMITHYD, Connection, children_of, has_ipv6, request, run, wait_until


class StartAndStop:
    """What holds with the supervisor and without."""

    mode = None

    def server(self, *args, **options):
        return super().server(self.mode, *args, **options)

    def refusal(self, *args):
        result = run("--config", self.config, self.mode, *args)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertNotIn("listening on", result.stderr)
        return result.stderr

    def test_a_failed_start_leaves_nothing(self):
        self.order("fail")
        self.assertIn("ordered to fail", self.refusal("--listen", f"unix:{self.folder}/socket"))
        self.assertFalse((self.folder / "socket").exists())

    def test_a_port_in_use(self):
        with self.server() as server:
            address = f"127.0.0.1:{server.port}"
            self.assertIn(f"cannot listen on {address}", self.refusal("--listen", address))

    def test_several_addresses(self):
        self.configure("listen = localhost:0, unix:socket", "listen = [::1]:0" * has_ipv6())
        with self.server() as server:
            server.wait_for_log(r"\[::1\]:\d+\n\Z" if has_ipv6() else "unix:")
            self.assertGreaterEqual(len(server.addresses()), 3 + has_ipv6())
            for address in server.addresses():
                self.assertEqual(request(address, "GET", "/identity").status, 200)
        self.assertFalse((self.folder / "socket").exists())

    def test_a_unix_socket_is_replaced_only_when_stale(self):
        self.configure(listen="unix:socket")
        with self.server() as server:
            pid = identity(server)["pid"]
            self.assertIn("stop what listens there", self.refusal())
            self.assertEqual(identity(server)["pid"], pid)
            server.kill()
            wait_until(lambda: not is_running(pid), "the child to die too")
        self.assertTrue((self.folder / "socket").is_socket())
        with self.server() as server:
            self.assertEqual(identity(server)["build"], 1)

    def test_a_stop_lets_calls_finish(self):
        for number in (signal.SIGTERM, signal.SIGINT):
            with self.server(admin=True, start_new_session=True) as server:
                connection = self.begin_wait(server, 1000)
                os.killpg(server.pid, number)
                wait_until(lambda: server.admin_request("GET", "/readyz").status == 503)
                response = connection.response()
                self.assertEqual((response.status, connection.is_last(response)), (200, True))
                self.assertRaises(ConnectionRefusedError, server.connect)
                connection.close()
                server.wait()
            self.assertIn("cleaned up", server.log)

    def test_a_stop_serves_the_connections_that_wait(self):
        for listen in ("127.0.0.1:0", f"unix:{self.folder}/socket"):
            with self.server("--listen", listen) as server:
                pid = identity(server)["pid"]
                os.kill(pid, signal.SIGSTOP)
                connections = [server.connect() for _ in range(100)]
                for connection in connections:
                    connection.send_request("GET", "/identity")
                server.signal(signal.SIGTERM)
                if pid != server.pid:
                    server.wait_for_log("stopping")
                os.kill(pid, signal.SIGCONT)
                for connection in connections:
                    with connection:
                        self.assertEqual(connection.response().status, 200)
                server.wait()

    def test_a_stop_resets_no_connection_that_it_let_in(self):
        def connect_until_refused():
            while True:
                try:
                    connection = server.connect()
                except ConnectionRefusedError:
                    return
                with connection:
                    statuses.append(connection.request("GET", "/identity").status)

        statuses = []
        with ThreadPoolExecutor() as pool, self.server() as server:
            clients = [pool.submit(connect_until_refused) for _ in range(4)]
            wait_until(lambda: len(statuses) > 50)
        for client in clients:
            client.result()
        self.assertEqual(set(statuses), {200})

    def test_a_stop_has_a_deadline(self):
        with self.server("--drain-timeout", "200ms") as server, server.connect() as connection:
            connection.send_request("POST", "/misbehave/hang")
            server.wait_for_log("hanging")
            server.stop()
        self.assertNotIn("cleaned up", server.log)

    def test_a_second_signal_stops_at_once(self):
        with self.server("--drain-timeout", "1h") as server:
            connection = self.begin_wait(server, 3600_000)
            server.signal(signal.SIGINT)
            server.wait_for_log("stopping")
            server.stop()
            self.assertTrue(connection.is_closed())

    def test_a_start_that_hangs_can_be_stopped(self):
        self.order("hold")
        with subprocess.Popen([SMITHYD, "--config", self.config, self.mode],
                              stderr=subprocess.PIPE) as process:
            self.assertIn(b"holding", process.stderr.readline())
            process.terminate()
            self.assertEqual(process.wait(PATIENCE), 0)

    def test_a_closed_access_log_does_no_harm(self):
        reading, writing = os.pipe()
        os.close(reading)
        with self.server("--access-log", "text", stdout=writing) as server:
            os.close(writing)
            self.assertEqual(identity(server), identity(server))

    def test_the_descriptor_limit_is_raised(self):
        hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        with self.server(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE,
                                                               (100, hard))) as server:
            self.assertEqual(resource.prlimit(identity(server)["pid"], resource.RLIMIT_NOFILE),
                             (hard, hard))

    def test_the_log_may_be_json(self):
        with self.server("--log-format", "json") as server:
            identity(server)
        entries = [json.loads(line) for line in server.log.splitlines()]
        self.assertEqual(entries[0]["message"], f"listening on http://127.0.0.1:{server.port}")
        self.order("fail")
        self.assertEqual(json.loads(self.refusal("--log-format", "json"))["level"], "error")

    def test_sockets_from_systemd_replace_the_settings_and_outlast_a_stop(self):
        activate = ("import os, sys\n"
                    "for fd, copy in enumerate([os.dup2(int(fd), 100 + i) for i, fd in "
                    "enumerate(sys.argv[1:3])], 3): os.dup2(copy, fd)\n"
                    "os.environ['LISTEN_PID'] = str(os.getpid())\n"
                    "os.execv(sys.argv[3], sys.argv[3:])")
        with socket.create_server(("127.0.0.1", 0)) as admin, \
                socket.create_server(("127.0.0.1", 0)) as main:
            fds = (admin.fileno(), main.fileno())
            options = {"program": (sys.executable, "-c", activate, *fds, SMITHYD), "pass_fds": fds,
                       "env": {"LISTEN_FDS": 2, "LISTEN_FDNAMES": "admin:smithyd.socket"}}
            with self.server(**options) as server:
                if server.children():
                    self.assertTrue(server.reload())
                self.assertEqual(server.addresses(), [main.getsockname()])
                self.assertEqual(request(admin.getsockname(), "GET", "/healthz").status, 200)
            with Connection(main.getsockname()) as connection:
                connection.send_request("GET", "/identity")
                with self.server(**options), connection:
                    self.assertEqual(connection.response().status, 200)


class AloneTest(StartAndStop, DeploymentTest):
    mode = "--no-supervisor"

    def test_there_is_one_process(self):
        with self.server() as server:
            self.assertEqual((identity(server)["pid"], server.children()), (server.pid, []))

    def test_watching_is_refused(self):
        self.assertIn("--watch needs the supervisor", self.refusal("--watch"))


class SupervisedTest(StartAndStop, DeploymentTest):
    mode = "--supervisor"

    def test_a_start_that_hangs_fails(self):
        self.order("hold")
        self.assertIn("start-timeout", self.refusal("--start-timeout", "100ms"))

    def test_no_child_outlives_it(self):
        with self.server() as server:
            self.begin_wait(server, 3600_000)
            self.assertTrue(server.reload())
            self.order("hold")
            server.signal(signal.SIGHUP)
            server.wait_for_log("holding")
            children = server.children()
            self.assertEqual(len(children), 3)
            server.kill()
            wait_until(lambda: not any(map(is_running, children)), "the children to die")

    def test_a_stop_during_a_reload(self):
        with self.server() as server:
            hold = self.order("hold")
            server.signal(signal.SIGHUP)
            server.wait_for_log("holding")
            server.signal(signal.SIGTERM)
            server.wait_for_log("stopping")
            hold.unlink()
            server.wait()
        self.assertEqual(server.log.count("cleaned up"), 2)

    def assert_reaps(self, server, supervisor):
        self.assertEqual(server.request("POST", "/misbehave/orphan").status, 200)
        self.assertEqual(len(children_of(supervisor)), 2)
        wait_until(lambda: len(children_of(supervisor)) == 1, "the orphan to be reaped")

    def test_orphans_are_reaped(self):
        with self.server() as server:
            self.assert_reaps(server, server.pid)

    def test_as_process_1(self):
        unshare = ("unshare", "--map-root-user", "--pid", "--fork", "--kill-child", "--mount-proc")
        if subprocess.run([*unshare, "true"], capture_output=True).returncode != 0:
            raise unittest.SkipTest("namespaces are not permitted here")
        with self.server(program=(*unshare, SMITHYD)) as server:
            [supervisor] = server.children()
            self.assertRegex(Path(f"/proc/{supervisor}/status").read_text(), r"NSpid:.*\s1\n")
            self.assert_reaps(server, supervisor)
            os.kill(supervisor, signal.SIGHUP)
            server.wait_for_log("reloaded")
            os.kill(supervisor, signal.SIGTERM)
            server.wait()

    def test_systemd_is_told_of_each_change(self):
        for name in (f"{self.folder}/notify", f"@{self.folder}"):
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
                systemd.bind(re.sub("^@", "\0", name))
                systemd.settimeout(PATIENCE)
                with self.server(env={"NOTIFY_SOCKET": name}) as server:
                    self.assertTrue(server.reload())
                    order = self.order("fail")
                    self.assertFalse(server.reload())
                    order.unlink()
                notices = b" ".join(systemd.recv(100) for _ in range(6))
            self.assertRegex(notices, rb"^READY=1( RELOADING=1\nMONOTONIC_USEC=\d+ READY=1){2} "
                                      rb"STOPPING=1$")
