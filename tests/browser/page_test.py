"""--docs in headless Chromium. It leaves screenshots in build/browser/."""

import base64
import hashlib
import json
import os
import re
import shutil
import tempfile
import threading
import unittest
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from harness import Server, model_path
from scripts import FOLDER, run_script

ASSETS = FOLDER / "node_modules/swagger-ui-dist"
MUSEUM = ["--model", model_path("museum"), "--mock"]
VASE = {"id": "vase-1", "display_name": "Blue vase", "acquired": "2001-02-03T04:05:06Z"}


def visit(url, *operations, **options):
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert chromium, "Chromium is missing: run make deps-dev, or set CHROMIUM"
    return run_script("page.mjs", chromium=chromium, url=url, operations=operations, **options)


class PageTest(unittest.TestCase):
    def serve(self, *flags):
        """Starts a server for this test, and returns it with its URL."""
        server = Server(*flags).start()
        self.addCleanup(server.stop)
        return server, f"http://{server.host}:{server.port}"

    def proxy(self, server, prefix):
        """The URL of a proxy that has the server beneath a prefix, and tells it nothing of that."""
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                if not self.path.startswith(f"{prefix}/"):
                    return self.send_error(404)
                response = server.request("GET", self.path.removeprefix(prefix),
                                          headers={"Connection": "close"})
                self.wfile.write(response.head + response.body)

            def log_message(self, *_):
                pass

        proxy = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=proxy.serve_forever).start()
        self.addCleanup(proxy.server_close)
        self.addCleanup(proxy.shutdown)
        return f"http://127.0.0.1:{proxy.server_port}{prefix}"

    def test_the_pins_are_those_of_the_package(self):
        server, _ = self.serve(*MUSEUM, "--docs", "/docs")
        pins = re.findall(r'swagger-ui-dist@([^/]+)/([^"]+)" integrity="sha384-([^"]+)"',
                          server.request("GET", "/docs").text)
        self.assertEqual(len(pins), 2)
        for version, name, pinned in pins:
            self.assertEqual(version, json.loads((ASSETS / "package.json").read_text())["version"])
            digest = hashlib.sha384((ASSETS / name).read_bytes()).digest()
            self.assertEqual(pinned, base64.b64encode(digest).decode())

    def test_requests_are_sent_from_the_page(self):
        _, url = self.serve(*MUSEUM, "--docs", "/docs")
        seen = visit(f"{url}/docs", "GetExhibit", "PutPhoto", "GetPlanLegend", "Amend",
                     assets=str(ASSETS), screenshot=str(FOLDER / "docs.png"))
        self.assertEqual((seen["title"], seen["errors"]), ("Museum", []))
        self.assertEqual(seen["calls"][:2], [
            {"url": f"{url}/exhibits/vase-1?lang=en", "status": 200, "body": VASE},
            {"url": f"{url}/photos/a%2Fb", "status": 200, "body": "b2s="}])
        self.assertEqual(seen["calls"][2]["body"], {"legend": "legend"})
        self.assertEqual(seen["calls"][3]["status"], 200, seen["calls"][3])

    def test_it_works_behind_a_prefix_with_local_assets(self):
        for setting, page in [("/api/docs", "/api/docs"), ("/docs", "/docs/"), ("/", "/")]:
            with self.subTest(page=page):
                server, _ = self.serve(*MUSEUM, "--docs", setting, "--docs-assets", ASSETS)
                url = self.proxy(server, "/team/v1")
                seen = visit(url + page, "GetExhibit")
                self.assertEqual(seen["errors"], [])
                self.assertEqual(seen["calls"], [
                    {"url": f"{url}/exhibits/vase-1?lang=en", "status": 200, "body": VASE}])

    def test_several_services_are_grouped_and_work_beneath_a_base_path(self):
        server, _ = self.serve("--model", model_path("market"), "--mock", "--base-path", "/v1",
                               "--docs", "/docs", "--docs-assets", ASSETS)
        url = self.proxy(server, "/team")
        seen = visit(f"{url}/v1/docs", "GetCrate", screenshot=str(FOLDER / "services.png"))
        self.assertEqual((seen["title"], seen["errors"]),
                         ("Fruit <b>& *veg*, Fish and Flowers", []))
        self.assertEqual(seen["groups"], ["Fruit", "Fruit.Money", "Fruit.Crate", "Fruit.Heavy",
                                          "Fruit.Apple", "Fish", "Flowers"])
        for words in ("Fruit <b>& *veg*, version 1", "A box of fruit.", "Sells fish."):
            self.assertIn(words, seen["text"])
        self.assertEqual([(call["url"], call["status"]) for call in seen["calls"]],
                         [(f"{url}/v1/goods/c-1", 200)])

    def test_operations_of_one_name_are_tried_apart(self):
        with tempfile.TemporaryDirectory() as folder:
            for name in "AB":
                Path(folder, f"{name}.smithy").write_text(
                    f'$version: "2"\nnamespace {name.lower()}\n'
                    f"@alloy#simpleRestJson service {name} {{ operations: [Act] }}\n"
                    f'@http(method: "POST", uri: "/{name}")\n'
                    "operation Act { output := { text: String } }")
            _, url = self.serve("--model", folder, "--mock", "--docs", "/docs",
                                "--docs-assets", ASSETS)
        seen = visit(f"{url}/docs", "B.Act", "A.Act")
        self.assertEqual([(call["url"], call["status"]) for call in seen["calls"]],
                         [(f"{url}/B", 200), (f"{url}/A", 200)])

    def test_altered_assets_are_refused_and_the_page_says_what_to_do(self):
        _, url = self.serve(*MUSEUM, "--docs", "/docs")
        with tempfile.TemporaryDirectory() as folder:
            for name in ("swagger-ui.css", "swagger-ui-bundle.js"):
                Path(folder, name).write_bytes((ASSETS / name).read_bytes() + b"\n")
            seen = visit(f"{url}/docs", assets=folder)
        self.assertIn("--docs-assets", seen["text"])
        self.assertEqual(sum("integrity" in error for error in seen["errors"]), 2)

    def test_markup_in_the_model_runs_no_script(self):
        markup = "</title></script><script>document.title = 'ran'</script>"
        with tempfile.TemporaryDirectory() as folder:
            model = Path(folder, "model.smithy")
            model.write_text(f'$version: "2"\nnamespace test\n/// {markup} Welcome.\n'
                             f'@title("{markup}") @alloy#simpleRestJson service Test {{}}')
            _, url = self.serve("--model", model, "--mock", "--docs", "/", "--docs-assets", ASSETS)
        seen = visit(f"{url}/")
        self.assertEqual((seen["title"], seen["errors"]), (markup, []))
        self.assertIn("Welcome.", seen["text"])
