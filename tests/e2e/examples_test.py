"""The examples do what their READMEs say."""

import os
import random
import sqlite3
import subprocess
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import signer
from harness import BUILD, PATIENCE, ROOT, Server, environment, request, run, wait_until


def flags_of(name, **values):
    settings = [word for key, value in values.items() for word in ("--set", f"{key}={value}")]
    return ["--model", ROOT / "examples" / name / "model.smithy",
            "--plugin", BUILD / "examples" / name / "handlers.so", *settings]


class ExampleCase(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def serve(self, *flags):
        self.server = Server(*flags).start()
        self.addCleanup(self.server.stop)


class HelloTest(ExampleCase):
    def test_greeting_error_and_constraint(self):
        self.serve(*flags_of("hello"))
        self.assertEqual(self.server.request("GET", "/hello/Zo%C3%AB").json(),
                         {"message": "Hello, Zoë!"})
        missing = self.server.request("GET", "/hello/nobody")
        self.assertEqual((missing.status, missing.headers["x-error-type"]), (404, "NotFound"))
        self.assertEqual(self.server.request("GET", "/hello/" + "a" * 21).status, 400)


@unittest.skipUnless((BUILD / "examples/notes/handlers.so").exists(), "SQLite is not installed")
class NotesTest(ExampleCase):
    def setUp(self):
        super().setUp()
        self.database = self.folder / "notes.db"
        self.flags = flags_of("notes", database=self.database, token="sesame")

    def call(self, method, path, body=None):
        return self.server.request(method, path, json=body,
                                   headers={"Authorization": "Bearer sesame"})

    def test_a_note_from_creation_to_deletion(self):
        self.serve(*self.flags)
        created = self.call("POST", "/notes", {"title": "'; DROP TABLE notes; \0 é"})
        note = created.json()
        self.assertEqual((created.status, note["title"], note["text"]),
                         (201, "'; DROP TABLE notes; \0 é", ""))
        self.server.stop()

        self.serve(*self.flags)
        path = "/notes/" + note["id"]
        self.assertEqual(self.call("GET", path).json(), note)
        changed = self.call("PATCH", path, {"text": "milk"}).json()
        self.assertEqual((changed["title"], changed["text"]), (note["title"], "milk"))
        self.assertEqual(self.call("DELETE", path).status, 204)
        for method, body in (("GET", None), ("PATCH", {}), ("DELETE", None)):
            gone = self.call(method, path, body)
            self.assertEqual((gone.status, gone.headers["x-error-type"]), (404, "NoSuchNote"))
        self.assertNotEqual(self.call("POST", "/notes", {"title": "x"}).json()["id"], note["id"])

    def test_notes_written_at_once_are_all_listed_in_pages(self):
        self.serve(*self.flags)
        self.assertEqual(self.call("GET", "/notes").json(), {"notes": []})
        with ThreadPoolExecutor(8) as pool:
            made = list(pool.map(lambda n: self.call("POST", "/notes", {"title": f"{n}"}).json(),
                                 range(24)))
        self.assertEqual(len(self.call("GET", "/notes").json()["notes"]), 20)
        pages = [self.call("GET", "/notes?limit=8").json()]
        while "next" in pages[-1]:
            pages.append(self.call("GET", f"/notes?limit=8&after={pages[-1]['next']}").json())
        self.assertEqual(len(pages), 3)
        self.assertEqual([note for page in pages for note in page["notes"]],
                         sorted(made, key=lambda note: int(note["id"])))

    def test_only_the_token_is_let_in(self):
        self.serve(*self.flags)
        for headers in ({}, {"Authorization": "Bearer sesam"}, {"Authorization": "Bearer sesamee"}):
            self.assertEqual(self.server.request("GET", "/notes", headers=headers).status, 401)

    def test_it_does_not_start_without_a_token(self):
        result = run("check", *flags_of("notes", database=self.database))
        self.assertEqual(result.returncode, 1)
        self.assertIn("set database and token", result.stderr)

    def test_a_database_of_the_first_release_opens_whole(self):
        with closing(sqlite3.connect(self.database)) as database:
            database.executescript((ROOT / "tests/abi/0.1.0/notes.sql").read_text("utf-8"))
        self.serve(*self.flags)
        when = "2026-12-20T01:45:29Z"
        self.assertEqual(self.call("GET", "/notes").json(), {"notes": [
            {"id": "1", "title": "Buy milk", "text": "", "updatedAt": when},
            {"id": "2", "title": "Zoë's list", "text": "one\ntwo", "updatedAt": when}]})
        self.assertEqual(self.call("POST", "/notes", {"title": "new"}).json()["id"], "4")

    def test_a_newer_format_is_refused_and_left_alone(self):
        with closing(sqlite3.connect(self.database)) as database:
            database.execute("PRAGMA user_version = 2")
        before = self.database.read_bytes()
        result = run("check", *self.flags)
        self.assertEqual(result.returncode, 1)
        self.assertIn("has format 2", result.stderr)
        self.assertEqual(self.database.read_bytes(), before)


class EmbedTest(unittest.TestCase):
    def test_the_program_and_its_handlers_share_a_total(self):
        command = [BUILD / "examples/embed/embed", ROOT / "examples/embed/model.json",
                   "127.0.0.1:0"]
        with subprocess.Popen(command, env=environment(), text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as program:
            try:
                address = ("127.0.0.1", int(program.stdout.readline().rpartition(":")[2]))
                totals = [request(address, "POST", "/total", json=body).json()
                          for body in ({"amount": 5}, {})]
            finally:
                program.terminate()
            output, log = program.communicate(timeout=PATIENCE)
        self.assertEqual(totals, [{"total": 5}, {"total": 6}])
        self.assertEqual((program.returncode, output), (0, "the total is 6\n"), log)


class FilesTest(ExampleCase):
    def setUp(self):
        super().setUp()
        self.serve(*flags_of("files", folder=self.folder), "--max-body-size", "64k")

    def test_files_go_up_and_come_down(self):
        for content in (random.Random(1).randbytes(3 << 20), b"short", b""):
            stored = self.server.request("PUT", "/files/a.bin", content)
            self.assertEqual(stored.json(), {"size": len(content)})
            fetched = self.server.request("GET", "/files/a.bin")
            self.assertEqual(fetched.status, 200)
            self.assertTrue(fetched.body == content)
        self.assertEqual(os.listdir(self.folder), ["a.bin"])

    def test_only_plain_files_in_the_folder_can_be_named(self):
        for name in ("..%2Fa", "%2Fa", ".upload-x", "a%00b", "a%0A"):
            self.assertEqual(self.server.request("PUT", f"/files/{name}", b"x").status, 400, name)
        (self.folder / "folder").mkdir()
        (self.folder / "folder/private").write_text("x")
        (self.folder / "link").symlink_to("folder/private")
        for name in ("missing", "folder", "link"):
            self.assertEqual(self.server.request("GET", f"/files/{name}").status, 404, name)

    def test_an_upload_is_kept_only_if_it_fits_its_checksum(self):
        for content in (b"pear", random.Random(2).randbytes(3 << 20)):
            for form in (signer.with_header, signer.with_trailer):
                self.server.request("PUT", "/files/a", b"old")
                refused = self.server.request("PUT", "/files/a", *form(content, b"other"))
                self.assertEqual(refused.headers["x-amzn-errortype"], "BadDigest")
                wait_until(lambda: os.listdir(self.folder) == ["a"], "the upload to be removed")
                self.assertEqual((self.folder / "a").read_bytes(), b"old")
                self.assertEqual(self.server.request("PUT", "/files/a", *form(content)).status, 200)
                self.assertTrue((self.folder / "a").read_bytes() == content)

    def test_a_client_that_leaves_changes_nothing(self):
        self.server.request("PUT", "/files/a", b"old")
        with self.server.connect() as connection:
            connection.send("PUT /files/a HTTP/1.1\r\nHost: x\r\nContent-Length: 9999\r\n\r\nnew")
            wait_until(lambda: len(os.listdir(self.folder)) == 2, "the upload to start")
        wait_until(lambda: os.listdir(self.folder) == ["a"], "the upload to be removed")
        self.assertEqual(self.server.request("GET", "/files/a").body, b"old")
