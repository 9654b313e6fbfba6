"""What AWS's clients do to a request: checksums, aws-chunked and SigV4."""

import base64
import hashlib
import hmac
import time
import zlib
from urllib.parse import parse_qsl, quote

from events import frame, pack_header

ALGORITHM = "AWS4-HMAC-SHA256"
CRC32 = "x-amz-checksum-crc32"


def crc32(data):
    return base64.b64encode(zlib.crc32(data).to_bytes(4, "big")).decode()


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def pieces_of(data, size=50000):
    return [data[start:start + size] for start in range(0, len(data), size)]


def with_header(content, claimed=None):
    """A body and its headers. The checksum is that of `claimed`, if there is one."""
    return content, {CRC32: crc32(claimed or content)}


def chunked_headers(content):
    return {"Content-Encoding": "aws-chunked", "X-Amz-Trailer": CRC32,
            "X-Amz-Decoded-Content-Length": len(content)}


def with_trailer(content, claimed=None):
    """Likewise, as aws-chunked."""
    chunks = b"".join(b"%x\r\n%s\r\n" % (len(piece), piece) for piece in pieces_of(content))
    return (chunks + f"0\r\n{CRC32}:{crc32(claimed or content)}\r\n\r\n".encode(),
            chunked_headers(content))


def stamp(seconds):
    return time.strftime("%Y%m%dT%H%M%SZ", time.gmtime(seconds))


class Signer:
    """Signs one request, and then its chunks or events. Its clock is `ahead` seconds fast."""

    def __init__(self, key_id, secret, token=None, service="parcels", ahead=0):
        self.key_id, self.token, self.now = key_id, token, int(time.time()) + ahead
        self.scope = f"{stamp(self.now)[:8]}/eu-west-1/{service}/aws4_request"
        self.key, self.last = f"AWS4{secret}".encode(), None
        for part in self.scope.split("/"):
            self.key = hmac.digest(self.key, part.encode(), "sha256")

    def _sign(self, algorithm, *hashes):
        text = "\n".join([algorithm, stamp(self.now), self.scope, *hashes])
        self.last = hmac.digest(self.key, text.encode(), "sha256").hex()
        return self.last

    def _sign_request(self, method, target, headers, body_hash):
        path, _, query = target.partition("?")
        pairs = sorted((quote(key, safe=""), quote(value, safe=""))
                       for key, value in parse_qsl(query, keep_blank_values=True))
        lines = [method, quote(path), "&".join(map("=".join, pairs)),
                 *(f"{name}:{value}" for name, value in sorted(headers.items())), "",
                 ";".join(sorted(headers)), body_hash]
        return self._sign(ALGORITHM, sha256("\n".join(lines).encode()))

    def headers(self, method, target, body=b"", headers=None, body_hash=None):
        """All of a request's headers. With a `body_hash`, that is sent and the body is not read."""
        added = {"Host": "localhost", "X-Amz-Date": stamp(self.now),
                 "X-Amz-Security-Token": self.token, "X-Amz-Content-Sha256": body_hash}
        signed = {name.lower(): value for name, value in {**added, **(headers or {})}.items()
                  if value is not None}
        signature = self._sign_request(method, target, signed, body_hash or sha256(body))
        return {**signed,
                "Authorization": f"{ALGORITHM} Credential={self.key_id}/{self.scope}, "
                                 f"SignedHeaders={';'.join(sorted(signed))}, Signature={signature}"}

    def presign(self, method, path, lifetime=60, body_hash="UNSIGNED-PAYLOAD"):
        """The target."""
        parameters = {"Algorithm": ALGORITHM, "Credential": f"{self.key_id}/{self.scope}",
                      "Date": stamp(self.now), "Expires": str(lifetime), "SignedHeaders": "host",
                      "Security-Token": self.token}
        target = path + "?" + "&".join(f"X-Amz-{name}={quote(value, safe='')}"
                                       for name, value in parameters.items() if value)
        signature = self._sign_request(method, target, {"host": "localhost"}, body_hash)
        return f"{target}&X-Amz-Signature={signature}"

    def _sign_payload(self, headers, payload):
        return self._sign(f"{ALGORITHM}-PAYLOAD", self.last, sha256(headers), sha256(payload))

    def chunks(self, content, has_trailer):
        body = b"".join(b"%x;chunk-signature=%s\r\n%s"
                        % (len(piece), self._sign_payload(b"", piece).encode(),
                           piece and piece + b"\r\n")
                        for piece in [*pieces_of(content), b""])
        if has_trailer:
            trailer = f"{CRC32}:{crc32(content)}"
            signature = self._sign(f"{ALGORITHM}-TRAILER", self.last,
                                   sha256(f"{trailer}\n".encode()))
            body += f"{trailer}\r\nx-amz-trailer-signature:{signature}\r\n".encode()
        return body + b"\r\n"

    def event(self, inner):
        date = ("time", self.now * 1000)
        signature = self._sign_payload(pack_header(":date", date), inner)
        return frame({":date": date, ":chunk-signature": bytes.fromhex(signature)}, inner)
