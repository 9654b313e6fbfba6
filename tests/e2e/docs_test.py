"""--docs, as far as it can be seen with no browser. `make check-browser` has the rest."""

import re
import tempfile
import unittest
from pathlib import Path
from urllib.parse import urljoin

from harness import Server, model_path, run

MUSEUM = ["--model", model_path("museum"), "--mock"]
TOWN = ["--model", model_path("town"), "--mock"]


class DocsTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def model(self, text):
        path = self.folder / "model.smithy"
        path.write_text('$version: "2"\nnamespace test\n' + text)
        return ["--model", path, "--mock"]

    def refusal(self, *flags):
        result = run(*flags, "--listen", "127.0.0.1:0")
        self.assertEqual(result.returncode, 1, result.stderr)
        return result.stderr

    def test_it_is_off_by_default(self):
        with Server(*MUSEUM) as server:
            for path in ("/docs", "/docs/openapi.json", "/openapi.json"):
                self.assertEqual(server.request("GET", path).status, 404)

    def test_links_lead_to_the_document_and_the_root_behind_any_prefix(self):
        for setting, pages in [("/docs", ["/docs", "/docs/"]), ("/a/b/", ["/a/b", "/a/b/"]),
                               ("/", ["/"])]:
            with Server(*MUSEUM, "--docs", setting) as server:
                for page in pages:
                    response = server.request("GET", page)
                    self.assertEqual(response.headers["content-type"], "text/html; charset=utf-8")
                    link = re.search(r'id="document" href="(.*?)"', response.text)[1]
                    url = urljoin(f"http://proxy/v1{page}", link)
                    document = server.request("GET", url.removeprefix("http://proxy/v1")).json()
                    self.assertEqual(urljoin(url, document["servers"][0]["url"]),
                                     "http://proxy/v1/")

    def test_links_lead_to_the_base_path_behind_any_prefix(self):
        for base, setting, pages, root in [("/v1", "/docs", ["/docs", "/docs/"], "../../v1"),
                                           ("/a/b/", "/", ["", "/"], "../../a/b")]:
            with Server(*MUSEUM, "--base-path", base, "--docs", setting) as server:
                base = base.rstrip("/")
                for page in pages:
                    text = server.request("GET", base + page).text
                    url = urljoin(f"http://proxy/team{base}{page}",
                                  re.search(r'id="document" href="(.*?)"', text)[1])
                    document = server.request("GET", url.removeprefix("http://proxy/team")).json()
                    self.assertEqual(document["servers"][0]["url"], root)
                    self.assertEqual(urljoin(url, root), f"http://proxy/team{base}")

    def test_the_page_is_of_all_services_with_a_rest_protocol(self):
        with Server(*TOWN, "--service", "Bank", "--service", "Bakery", "--service", "Library",
                    "--docs", "/docs") as server:
            self.assertIn("<title>Bakery and Library</title>", server.request("GET", "/docs").text)
            self.assertEqual(server.log.count("Bank is left out of the OpenAPI document"), 1)

    def test_a_hidden_route_of_any_service_is_reported_with_the_base_path(self):
        for name, hidden in [("today", "Library.GetToday (GET /v1/things/today)"),
                             ("docs", "Bakery.GetLoaf (GET /v1/things/{name})")]:
            with Server(*TOWN, "--base-path", "/v1", "--docs", f"/things/{name}") as server:
                found = re.findall(r"the docs at (\S+?)/? hide (.*) there", server.log)
                self.assertEqual(set(found), {(f"/v1/things/{name}", hidden)})

    def test_assets_are_pinned_to_a_version_and_a_hash(self):
        with Server(*MUSEUM, "--docs", "/docs") as server:
            page = server.request("GET", "/docs").text
            pinned = re.findall(r'"https://[^"]+@\d+\.\d+\.\d+/[^"]+" integrity="sha384-', page)
            self.assertEqual((len(pinned), page.count("https://")), (2, 2))

    def test_assets_may_come_from_a_folder(self):
        flags = [*MUSEUM, "--docs", "/docs", "--docs-assets", self.folder]
        (self.folder / "swagger-ui.css").write_text("p {}")
        (self.folder / "other.txt").write_text("private")
        self.assertRegex(self.refusal(*flags), r"swagger-ui-bundle\.js.*swagger-ui-dist")
        (self.folder / "swagger-ui-bundle.js").write_text("// script")
        with Server(*flags) as server:
            self.assertNotIn("https://", server.request("GET", "/docs").text)
            self.assertEqual(server.request("GET", "/docs/swagger-ui.css").text, "p {}")
            self.assertEqual(server.request("GET", "/docs/swagger-ui-bundle.js").text, "// script")
            self.assertEqual(server.request("GET", "/docs/other.txt").status, 404)

    def test_the_title_stays_text(self):
        model = self.model('@title("</title><b>{{script}} & co")\n'
                           '@alloy#simpleRestJson service A {}')
        with Server(*model, "--docs", "/docs") as server:
            self.assertIn("<title>&#60;/title&#62;&#60;b&#62;{{script}} &#38; co</title>",
                          server.request("GET", "/docs").text)

    def test_a_hidden_route_is_reported(self):
        for path, hidden in [("/docs", set()), ("/plan", {"GetPlan", "GetPlanLegend"}),
                             ("/exhibits/docs", {"GetExhibit", "HeadExhibit"})]:
            with Server(*MUSEUM, "--docs", path) as server:
                self.assertEqual(set(re.findall(r"the docs at \S+ hide (\w+)", server.log)), hidden)

    def test_a_path_that_is_not_plain_is_refused(self):
        for path in ("/a//b", "/a/../b", "/.", "//"):
            result = run(*MUSEUM, "--docs", path, "--listen", "127.0.0.1:0")
            self.assertEqual(result.returncode, 2, result.stderr)
            self.assertIn(f'"{path}" is not a plain URL path', result.stderr)

    def test_a_service_with_no_rest_protocol_is_refused(self):
        model = self.model("@aws.protocols#awsJson1_0 service A {}")
        self.assertIn("only the REST protocols", self.refusal(*model, "--docs", "/docs"))
