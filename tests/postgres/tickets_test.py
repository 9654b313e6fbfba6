"""examples/postgres does what its README says."""

import itertools
import json
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

from cluster import Cluster
from harness import BUILD, PATIENCE, PLUGIN_CFLAGS, ROOT, SMITHYD, Server, environment, run
from harness import wait_until

EXAMPLE = ROOT / "examples/postgres"
PLUGIN = BUILD / "examples/postgres/handlers.so"
JAM = {"title": "Paper jam", "priority": "low"}
NUMBERS = itertools.count()
cluster = None


def setUpModule():
    global cluster
    # These could point libpq at a developer's own database.
    for name in [name for name in os.environ if name.startswith("PG")]:
        del os.environ[name]
    cluster = Cluster().__enter__()
    unittest.addModuleCleanup(cluster.__exit__)


def flags(folder=EXAMPLE, plugin=PLUGIN):
    return ["--config", folder / "smithyd.conf", "--plugin", plugin, "--workers", "1",
            "--listen", "127.0.0.1:0", "--admin-listen", "127.0.0.1:0", "--check-memory"]


class TicketsCase(unittest.TestCase):
    """Each test has an empty database."""

    def setUp(self):
        self.database = f"test{next(NUMBERS)}"
        cluster.sql("postgres", f"CREATE DATABASE {self.database}")
        self.settings = {"SMITHYD_PLUGIN_DATABASE": cluster.address(self.database),
                         "SMITHYD_PLUGIN_TOKENS": "ada:ada-token grace:grace-token"}

    def sql(self, statements):
        return cluster.sql(self.database, statements)

    def serve(self, *extra, **where):
        server = self.server = Server(*flags(**where), *extra, env=self.settings).start()
        self.addCleanup(lambda: self.assertNotIn(cluster.password, server.log + server.output))
        self.addCleanup(server.stop)
        return server

    def call(self, method, path, body=None, headers=None, user="ada"):
        headers = {"Authorization": f"Bearer {user}-token", **(headers or {})}
        return self.server.request(method, path, json=body, headers=headers)

    def create(self, fields=JAM, **options):
        response = self.call("POST", "/tickets", fields, **options)
        self.assertEqual(response.status, 201, response)
        return response.headers["location"]

    def wait_for_readiness(self, status):
        def look():
            response = self.server.admin_request("GET", "/readyz")
            return response.status == status and response
        text = wait_until(look, f"/readyz to give {status}").text
        self.assertNotIn(cluster.password, text)
        return text

    def assert_unavailable(self, response, message="the database is unavailable"):
        self.assertEqual((response.status, response.headers.get("x-error-type")),
                         (503, "Unavailable"), response)
        self.assertIn(message, response.json()["message"])


class ServingTest(TicketsCase):
    def test_a_ticket_from_creation_to_deletion(self):
        self.serve()
        fields = {**JAM, "description": "\U0001f525'\"\\" * 2500}
        path = self.create(fields, user="grace")
        first = self.call("GET", path)
        ticket, etag = first.json(), first.headers["etag"]
        self.assertEqual((ticket["author"], ticket["fields"]), ("grace", fields))
        created = datetime.strptime(ticket["createdAt"][:19] + "Z", "%Y-%m-%dT%H:%M:%S%z")
        self.assertAlmostEqual(created.timestamp(), time.time(), delta=60)
        self.assertEqual(json.loads(self.sql("SELECT fields FROM tickets")), fields)

        cached = self.call("GET", path, headers={"If-None-Match": etag})
        self.assertEqual((cached.status, cached.headers["etag"]), (304, etag))
        replaced = self.call("PUT", path, JAM, {"If-Match": etag})
        self.assertEqual(replaced.json(), {**ticket, "fields": JAM})
        self.assertEqual(self.call("GET", path, headers={"If-None-Match": etag}).status, 200)
        self.assertEqual(self.call("DELETE", path, headers={"If-Match": etag}).status, 412)
        self.assertEqual(self.call("DELETE", path).status, 204)
        self.assertEqual(self.call("GET", path).status, 404)

    def test_pages(self):
        self.serve()
        self.assertEqual(self.call("GET", "/tickets").json(), {"tickets": []})
        paths = [self.create() for _ in range(11)]
        first = self.call("GET", "/tickets?limit=6").json()
        last = self.call("GET", "/tickets?limit=5&after=" + first["next"]).json()
        self.assertEqual(["/tickets/" + t["id"] for t in first["tickets"] + last["tickets"]], paths)
        self.assertNotIn("next", last)

    def test_one_of_several_racing_writers_wins(self):
        self.serve()
        path = self.create()
        # The first writer holds the row until the others have begun.
        self.sql("CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS"
                 " 'BEGIN PERFORM pg_sleep(0.3); RETURN NEW; END';"
                 "CREATE TRIGGER slow AFTER UPDATE ON tickets FOR EACH ROW EXECUTE FUNCTION slow()")
        with ThreadPoolExecutor(6) as pool:
            statuses = list(pool.map(lambda n: self.call(
                "PUT", path, {**JAM, "title": str(n)}, {"If-Match": '"1"'}).status, range(6)))
        self.assertEqual(sorted(statuses), [200] + [412] * 5)
        self.assertEqual(self.call("GET", path).json()["fields"]["title"], str(statuses.index(200)))

    def test_the_metric_and_the_user_in_the_log(self):
        self.serve()
        self.create()
        self.create(user="grace")
        self.create({**JAM, "priority": "urgent"})
        self.assertEqual(self.call("POST", "/tickets", JAM, user="mallory").status, 401)
        self.assertEqual([self.server.metric(f'tickets_created_total{{priority="{priority}"}}')
                          for priority in ("low", "urgent")], [2, 1])
        self.server.stop()
        self.assertEqual([json.loads(line).get("user") for line in self.server.output.splitlines()],
                         ["ada", "grace", "ada", None])

    def test_a_ticket_that_cannot_be_read_is_named_in_the_log(self):
        self.serve()
        path = self.create()
        self.sql("UPDATE tickets SET fields = fields - 'title'")
        self.assertEqual(self.call("GET", path).status, 500)
        self.server.wait_for_log("ticket 1: cannot read Fields.*title")

    def test_bad_settings_fail_the_start_and_are_not_quoted(self):
        host = str(cluster.folder).replace("/", "%2F")
        for key, value in (("DATABASE", f"host={cluster.folder} password=open sesame"),
                           ("DATABASE", f"postgresql://tester:open@sesame@{host}/db"),
                           ("DATABASE", f"postgresql://tester:open/sesame@{host}/db"),
                           ("TOKENS", "ada:token sesame"), ("TOKENS", ":sesame")):
            result = run("check", *flags(), env={**self.settings, f"SMITHYD_PLUGIN_{key}": value})
            self.assertNotEqual(result.returncode, 0)
            self.assertIn(f"set {key.lower()} to", result.stderr)
            self.assertNotIn("sesame", result.stderr)


class OutageTest(TicketsCase):
    def stop_database(self):
        cluster.stop()
        self.addCleanup(lambda: cluster.process or cluster.start())

    def test_readiness_follows_the_database_with_no_traffic(self):
        self.serve()
        path = self.create()
        self.assertEqual(self.server.admin_request("GET", "/readyz").status, 200)
        self.stop_database()
        self.assertRegex(self.wait_for_readiness(503), "database: connection to server .* failed")
        self.assertEqual(self.server.admin_request("GET", "/healthz").status, 200)
        self.assert_unavailable(self.call("GET", path))
        cluster.start()
        self.wait_for_readiness(200)
        self.assertEqual(self.call("GET", path).json()["fields"], JAM)

    def test_the_first_write_after_a_restart_succeeds(self):
        self.serve("--blocking-threads", "1")
        self.create()
        self.stop_database()
        cluster.start()
        self.create()
        self.assertEqual(self.sql("SELECT count(*) FROM tickets"), "2")

    def test_it_starts_while_the_database_is_down(self):
        self.stop_database()
        self.serve()
        self.assertEqual(self.server.admin_request("GET", "/readyz").status, 503)
        self.assert_unavailable(self.call("POST", "/tickets", JAM))
        cluster.start()
        self.wait_for_readiness(200)
        self.assertEqual(self.sql("SELECT count(*) FROM tickets"), "0")

    def test_a_rejected_password_is_not_shown(self):
        self.settings["SMITHYD_PLUGIN_DATABASE"] += "-old"
        self.serve()
        self.assertIn("password authentication failed", self.wait_for_readiness(503))
        self.assert_unavailable(self.call("GET", "/tickets"))

    def test_a_write_that_is_cut_off_or_times_out_is_not_repeated(self):
        self.serve()
        for action in ("pg_terminate_backend(pg_backend_pid())", "pg_sleep(60)"):
            # A sequence is not rolled back, so the ids that are used up count the attempts.
            self.sql("CREATE OR REPLACE FUNCTION trouble() RETURNS trigger LANGUAGE plpgsql AS"
                     f" 'BEGIN PERFORM {action}; RETURN NEW; END';"
                     "CREATE TRIGGER trouble AFTER INSERT ON tickets"
                     " FOR EACH ROW EXECUTE FUNCTION trouble()")
            self.assert_unavailable(self.call("POST", "/tickets", JAM), "may have been applied")
            self.sql("DROP TRIGGER trouble ON tickets")
        self.server.wait_for_log("statement timeout")
        self.assertEqual(self.create(), "/tickets/3")

    def freeze_connections(self):
        for pid in map(int, self.sql("SELECT pid FROM pg_stat_activity WHERE application_name ="
                                     " 'tickets' AND datname = current_database()").split()):
            os.kill(pid, signal.SIGSTOP)
            self.addCleanup(os.kill, pid, signal.SIGCONT)

    def test_a_hung_connection_is_replaced(self):
        self.serve("--blocking-threads", "1")
        path = self.create()
        self.freeze_connections()
        self.assertEqual(self.call("GET", path).status, 200)

    def test_a_hung_readiness_check_does_not_delay_the_stop(self):
        self.serve()
        self.freeze_connections()
        time.sleep(1.1)  # The check has begun by then, and would wait for almost 3 s more.
        started = time.monotonic()
        self.server.stop()
        self.assertLess(time.monotonic() - started, 2)


class SchemaTest(TicketsCase):
    def test_instances_that_start_together_create_it_once(self):
        # This keeps the first instance in its migration until the others have begun theirs.
        self.sql("CREATE FUNCTION slow() RETURNS event_trigger LANGUAGE plpgsql AS"
                 " 'BEGIN PERFORM pg_sleep(0.1); END';"
                 "CREATE EVENT TRIGGER slow ON ddl_command_end EXECUTE FUNCTION slow()")
        with ThreadPoolExecutor(3) as pool:
            servers = list(pool.map(lambda _: self.serve(), range(3)))
        for server in servers:
            self.assertEqual(server.admin_request("GET", "/readyz").status, 200)
            self.assertNotIn("database:", server.log)
        self.assertEqual(self.sql("SELECT version FROM tickets_schema"), "1")

    def test_a_newer_one_is_refused_and_left_as_it_is(self):
        self.serve("--blocking-threads", "1")
        path = self.create()
        self.sql("INSERT INTO tickets_schema VALUES (2)")
        self.assert_unavailable(self.call("DELETE", path))
        self.assertIn("database: the schema is newer", self.wait_for_readiness(503))
        result = run(*flags(), env=self.settings)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("the schema is newer", result.stderr)
        self.assertEqual(self.sql("SELECT max(version), count(*), (SELECT count(*) FROM tickets)"
                                  " FROM tickets_schema"), "2|2|1")

    def test_smithyd_check_does_not_create_it(self):
        result = run("check", *flags(), env=self.settings)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(self.sql("SELECT to_regclass('tickets_schema') IS NULL"), "t")


class CopyTest(TicketsCase):
    """A user's copy of the folder, with this build standing in for an installed smithyd."""

    def setUp(self):
        super().setUp()
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = shutil.copytree(EXAMPLE, Path(scratch.name) / "tickets")

    def make(self, *targets):
        variables = {"SMITHYD": SMITHYD, "SMITHYD_PACKAGE": BUILD / "lib/pkgconfig/smithyd.pc",
                     "CFLAGS": shlex.join(["-Wall", "-Wextra", "-Werror", *PLUGIN_CFLAGS]),
                     "TEST_DATABASE": cluster.address(self.database), "OUT": "build"}
        result = subprocess.run(["make", *targets], cwd=self.folder, env=environment(variables),
                                capture_output=True, text=True, timeout=3 * PATIENCE)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

    def change_model(self, old, new):
        model = self.folder / "model.smithy"
        self.assertIn(old, model.read_text())
        model.write_text(model.read_text().replace(old, new))
        self.make()
        self.assertTrue(self.server.reload(), self.server.log)

    def test_the_handlers_own_tests(self):
        self.assertRegex(self.make("test"), r"[1-9]\d* checks, 0 failed")

    def test_a_member_is_added_and_removed_with_only_make(self):
        self.make()
        self.serve("--drain-idle-timeout", "1ms", folder=self.folder,
                   plugin=self.folder / "build/handlers.so")
        described = {**JAM, "description": "In tray 2"}
        due = {**described, "dueAt": "2030-01-02T03:04:05Z"}
        old = self.create(due)  # The model does not have dueAt yet.

        self.change_model("structure Fields {\n", "structure Fields {\n    dueAt: Timestamp\n")
        new = self.create(due)
        self.assertEqual(self.call("GET", old).json()["fields"], described)
        self.assertEqual(self.call("GET", new).json()["fields"], due)
        self.assertEqual(self.sql("SELECT fields->>'dueAt' FROM tickets WHERE id = 2"),
                         due["dueAt"])

        self.change_model("    @length(max: 10000)\n    description: String\n", "")
        self.assertEqual([ticket["fields"] for ticket in self.call("GET", "/tickets").json()[
            "tickets"]], [JAM, {**JAM, "dueAt": due["dueAt"]}])
