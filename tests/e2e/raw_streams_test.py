"""Streaming blobs in simpleRestJson, with and without raw-streams."""

import base64
import unittest
import zlib

from harness import Server, run
from serving import MIB, ServingTest, flags_of

DATA = bytes(range(251)) * 9000
ADVICE = "set raw-streams = yes"


class RawStreamsTest(ServingTest):
    def flags_for(self, *flags):
        model = self.changed_model("pipes", "@restJson1\n", "@alloy#simpleRestJson\n")
        return ["--model", model, *flags_of("pipes")[2:], *flags]

    def test_with_it_the_bytes_are_the_body_and_are_streamed(self):
        with Server(*self.flags_for("--raw-streams", "--max-body-size", MIB)) as server:
            self.assertEqual(server.request("POST", "/upload", DATA).json(), {
                "announced": len(DATA), "length": len(DATA), "crc": zlib.crc32(DATA)})
            response = server.request("GET", f"/download?size={len(DATA)}")
            self.assertEqual(response.headers["content-type"], "application/octet-stream")
            self.assertTrue(response.body == DATA)
        self.assertNotIn(ADVICE, server.log)

    def test_without_it_the_blob_is_a_json_string(self):
        with Server(*self.flags_for()) as server:
            response = server.request("POST", "/upload", json=base64.b64encode(b"\xff").decode())
            self.assertEqual(response.json()["crc"], zlib.crc32(b"\xff"))
            self.assertEqual(server.request("POST", "/upload", b"\xff").status, 400)

    def test_only_a_model_that_needs_it_is_warned_of(self):
        self.assertIn(ADVICE, run("check", *self.flags_for()).stderr)
        self.assertNotIn(ADVICE, run("check", *flags_of("pipes")).stderr)
        self.assertNotIn(ADVICE, run("check", *flags_of("radio")).stderr)

    def test_a_blob_that_does_not_stream_stays_a_json_string(self):
        model = self.flags_for()[1]
        model.write_text(model.read_text().replace("@streaming\nblob Bytes", "blob Bytes"))
        with Server("--model", model, "--mock", "--raw-streams") as server:
            self.assertEqual(server.request("POST", "/echo", json="/w==").json(), "/w==")


if __name__ == "__main__":
    unittest.main()
