"""Checksums and aws-chunked on streams, and the checksums of answers."""

import gzip
import random

from harness import Server, model_path
from serving import ServingTest
from signer import CRC32, chunked_headers, crc32, with_header, with_trailer

LARGE = random.Random(1).randbytes(1 << 20)
ASKS = {"x-amz-checksum-mode": "ENABLED"}


def in_http_chunks(body, headers):
    return (b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body) if body else b"0\r\n\r\n",
            {**headers, "Transfer-Encoding": "chunked"})


class ChecksumTest(ServingTest):
    plugin = "parcels"
    flags = ("--auth", "none", "--max-body-size", "64k")

    def upload(self, body, headers):
        return self.server.request("PUT", "/parcels/a", body, headers)

    def assert_arrives(self, response, content, announced):
        self.assertEqual(response.json(), {"text": f"{announced} {len(content)} {sum(content)}"})

    def test_a_stream_arrives_without_its_framing_and_with_its_own_length(self):
        for content in (b"", b"pear", LARGE):
            with self.subTest(len(content)):
                self.assert_arrives(self.upload(*with_header(content)), content, len(content))
                self.assert_arrives(self.upload(*with_trailer(content)), content, len(content))
                self.assert_arrives(self.upload(*in_http_chunks(*with_trailer(content))), content,
                                    len(content))

    def test_a_stream_of_unknown_length_arrives(self):
        body, _ = with_trailer(LARGE)
        self.assert_arrives(self.upload(body, {"Content-Encoding": "aws-chunked"}), LARGE, -1)

    def test_a_wrong_checksum_is_refused_however_the_body_comes(self):
        for content in (b"", b"pear", LARGE):
            for sent in (with_header(content, b"other"), with_trailer(content, b"other")):
                for body, headers in (sent, in_http_chunks(*sent)):
                    with self.subTest(length=len(content), headers=headers):
                        response = self.upload(body, headers)
                        self.assert_refused(response, 400, f"checksum that {CRC32} gives")
                        self.assertEqual(response.headers["x-amzn-errortype"], "BadDigest")

    def test_the_handler_sees_such_a_stream_break(self):
        body, headers = with_trailer(LARGE)
        for sent in (with_trailer(LARGE, b"other"), (body[:-2], headers),
                     (body, chunked_headers(LARGE + b"!")), (body, chunked_headers(LARGE[1:]))):
            count = self.server.log.count("the stream broke")
            self.assertEqual(self.upload(*sent).status, 400)
            self.server.wait_for_log("the stream broke", count + 1)

    def test_the_algorithm_that_is_named_must_come_though_no_trailer_is_announced(self):
        body, _ = with_trailer(LARGE)
        headers = {"Content-Encoding": "aws-chunked", "x-amz-sdk-checksum-algorithm": "CRC32"}
        self.assert_arrives(self.upload(body, headers), LARGE, -1)
        self.assert_refused(self.upload(body.rpartition(CRC32.encode())[0] + b"\r\n", headers), 400,
                            "without its trailer")

    def test_a_large_body_that_claims_to_be_empty_reaches_no_handler(self):
        for sent in ((LARGE, chunked_headers(b"")), in_http_chunks(LARGE, chunked_headers(b""))):
            self.assert_refused(self.upload(*sent), 400, "the body is not empty")

    def test_the_checksum_is_that_of_the_compressed_bytes(self):
        for content, announced in ((b"pear", 4), (LARGE, -1), (bytes(1 << 20), -1)):
            packed, codings = gzip.compress(content), {"Content-Encoding": "gzip, aws-chunked"}
            body, headers = with_trailer(packed)
            self.assert_arrives(self.upload(body, {**headers, **codings}), content, announced)
            body, headers = with_trailer(packed, content)
            self.assert_refused(self.upload(body, {**headers, **codings}), 400, "checksum")

    def checksums(self, source, headers, method="GET", server=None):
        response = (server or self.server).request(method, f"/parcels/{source}", headers=headers)
        self.assertEqual(response.status, 200)
        self.assertTrue(server or response.body == (b"pear" if method == "GET" else b""))
        return [(name.lower(), value) for name, value in response.header_list
                if "checksum" in name.lower()], response.body

    def test_an_answer_has_a_checksum_if_that_is_asked_for_and_can_be_known(self):
        right = [(CRC32, "xoo8vQ==")]
        for source, wanted in (("memory", right), ("file", right), ("pipe", []),
                               ("own", [("x-amz-checksum-sha256", "mine")])):
            self.assertEqual(self.checksums(source, ASKS)[0], wanted, source)
        self.assertEqual(self.checksums("memory", ASKS, "HEAD")[0], right)
        self.assertEqual(self.checksums("file", ASKS, "HEAD")[0], [])
        self.assertEqual(self.checksums("memory", {})[0], [])

    def test_the_mock_makes_up_no_checksum(self):
        with Server("--model", model_path("parcels"), "--mock") as mock:
            self.assertEqual(self.checksums("a", {}, server=mock)[0], [])
            found, body = self.checksums("a", ASKS, server=mock)
            self.assertEqual(found, [(CRC32, crc32(body))])
