"""A model from before alloy, whose traits are in smithy4s.api, is served as alloy's would be."""

import tempfile
import unittest
from pathlib import Path

from harness import Server, run

OLD = "smithy4s.api#simpleRestJson"
MODEL = """$version: "2"
namespace t
use smithy4s.api#simpleRestJson
use smithy4s.api#untagged
use smithy4s.api#UUID

@simpleRestJson
service Shop { operations: [Put] }

@http(method: "POST", uri: "/put")
@smithy.test#httpRequestTests([{
    id: "Untagged", protocol: simpleRestJson, method: "POST", uri: "/put"
    headers: {"Content-Type": "application/json"}
    body: "{\\"size\\": 3}", params: {size: {count: 3}}
}])
operation Put { input := { size: Size, id: UUID } }

@untagged
union Size { count: Integer, name: String }
"""


class OldNamesTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="smithyd-")
        self.addCleanup(folder.cleanup)
        self.model = Path(folder.name) / "shop.smithy"
        self.model.write_text(MODEL)

    def test_it_is_served(self):
        with Server("--model", self.model, "--mock", "--protocol", OLD) as server:
            self.assertEqual(server.request("POST", "/put", json={"size": "big"}).status, 200)
            self.assertEqual(server.request("POST", "/put", json={"id": "no"}).status, 400)

    def test_its_protocol_tests_run(self):
        result = run("test", "--model", self.model, "--protocol", OLD)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        self.assertIn("1 passed", result.stdout)
