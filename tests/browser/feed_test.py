"""examples/feed in headless Chromium, behind nginx. It leaves build/browser/feed.png."""

import contextlib
import os
import shutil
import tempfile
import threading
import unittest
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

from harness import BUILD, PATIENCE, ROOT, Server, wait_until
from nginx import NGINX, free_port, running_nginx
from scripts import FOLDER, run_script

EXAMPLE = ROOT / "examples/feed"
LIVE = ("status", "Live", PATIENCE)

# In seconds. Chromium waits for three before it reconnects.
AT_ONCE = 2
SOON = 8


class FeedTest(unittest.TestCase):
    def setUp(self):
        assert NGINX, "nginx is missing: run make deps-dev"
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)
        self.start(0)
        self.stack.callback(lambda: self.server.stop())

        folder, port = Path(self.stack.enter_context(tempfile.TemporaryDirectory())), free_port()
        Path(shutil.copy(EXAMPLE / "index.html", folder)).chmod(0o644)
        site = (EXAMPLE / "nginx.conf").read_text()
        for old, new in [(":8000;", f":{port};"), (":8080;", f":{self.server.port};"),
                         ("/var/www/feed", str(folder))]:
            self.assertIn(old, site)
            site = site.replace(old, new)
        self.proxy = self.stack.enter_context(contextlib.ExitStack())
        self.start_nginx = lambda: self.proxy.enter_context(running_nginx(folder, site, port))
        self.start_nginx()
        self.url = f"http://127.0.0.1:{port}/"

    def start(self, port):
        self.server = Server("--config", EXAMPLE / "smithyd.conf", "--workers", 2,
                             "--plugin", BUILD / "examples/feed/handlers.so",
                             "--listen", f"127.0.0.1:{port}").start()

    def post(self, *texts):
        for text in texts:
            self.assertEqual(self.server.request("POST", "/posts", json={"text": text}).status, 204)

    def call(self, action):
        """A step in which the script waits for a function of ours."""
        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                action()
                self.send_response_only(204)
                self.end_headers()

        listener = self.stack.enter_context(HTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=listener.serve_forever, args=[0.05]).start()
        self.stack.callback(listener.shutdown)
        return "ask", f"http://127.0.0.1:{listener.server_port}/"

    def visit(self, *steps, pages=1, **options):
        chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        assert chromium, "Chromium is missing: run make deps-dev, or set CHROMIUM"
        seen = run_script("feed.mjs", chromium=chromium, url=self.url, pages=pages,
                          steps=[LIVE, *steps], **options)
        self.assertEqual(seen["errors"], [])
        return seen["pages"]

    def reload_and_post(self, *texts):
        """The old process has ended before the posts are made, so that none goes to it."""
        [old] = self.server.children()
        self.assertTrue(self.server.reload())
        wait_until(lambda: old not in self.server.children(), "the old process to end")
        self.post(*texts)

    def test_two_pages_see_each_post_at_once_and_as_text(self):
        markup = '<img src="x" onerror="throw 1"><b>Zoë</b> &amp; co'
        self.post("Earlier")
        pages = self.visit(("post", 0, "Hello"), ("posts", 2, AT_ONCE),
                           ("post", 1, markup), ("posts", 3, AT_ONCE),
                           pages=2, screenshot=str(FOLDER / "feed.png"))
        self.assertEqual(pages, 2 * [
            {"posts": [markup, "Hello", "Earlier"], "problem": "", "lastIds": [None]}])

    def test_a_refused_post_is_explained(self):
        [page] = self.visit(("post", 0, "x" * 281))
        self.assertEqual(page["posts"], [])
        self.assertIn("280", page["problem"])

    def test_posts_made_during_a_reload_come_once_each(self):
        [page] = self.visit(("post", 0, "one"), ("posts", 1, AT_ONCE),
                            self.call(lambda: self.reload_and_post("two", "three")),
                            ("posts", 3, SOON), ("post", 0, "four"), ("posts", 4, AT_ONCE))
        self.assertEqual(page["posts"], ["four", "three", "two", "one"])
        self.assertEqual([bool(last) for last in page["lastIds"]], [False, True])

    def test_a_page_that_has_had_no_event_misses_none_in_a_reload(self):
        [page] = self.visit(self.call(lambda: self.reload_and_post("one")), ("posts", 1, SOON))
        self.assertEqual((page["posts"], page["lastIds"]), (["one"], [None, None]))

    def test_a_page_resumes_after_its_last_event_when_nginx_restarts(self):
        def interrupt():
            self.proxy.close()
            self.post("two")
            self.start_nginx()

        [page] = self.visit(("post", 0, "one"), ("posts", 1, AT_ONCE), self.call(interrupt),
                            ("posts", 2, SOON), ("post", 0, "three"), ("posts", 3, AT_ONCE))
        self.assertEqual(page["posts"], ["three", "two", "one"])

    def test_a_page_recovers_after_nginx_has_answered_502(self):
        [page] = self.visit(self.call(self.server.stop), ("refused",),
                            self.call(lambda: self.start(self.server.port)),
                            ("status", "Live", SOON), ("post", 0, "one"), ("posts", 1, AT_ONCE))
        self.assertEqual(page["posts"], ["one"])
