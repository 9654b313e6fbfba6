"""Signs with boto3 and with curl: with the right keys and wrong ones, by header and by query."""

import base64
import hashlib
import io
import json
import os
import random
import subprocess
import unittest

import boto3
from botocore.config import Config
from botocore.exceptions import ClientError

from runner import run_tests

check = unittest.TestCase()

ID, SECRET = os.environ["AWS_ACCESS_KEY_ID"], os.environ["AWS_SECRET_ACCESS_KEY"]
SESSION = os.environ["SESSION_KEY"].split()
NAME = "a/b c+é%2F"
CONTENT = random.Random(1).randbytes(3 << 20)
ETAG = f'"{base64.b64encode(hashlib.sha256(CONTENT).digest()).decode()}"'


def client(service, key_id=ID, secret=SECRET, token=None):
    url = os.environ["OBJECTS_URL" if service == "s3" else "LAMBDA_URL"]
    config = Config(retries={"total_max_attempts": 1}, signature_version="s3v4" if service == "s3"
                    else "v4", s3={"addressing_style": "path"})
    return boto3.client(service, endpoint_url=url, region_name="eu-west-1", config=config,
                        aws_access_key_id=key_id, aws_secret_access_key=secret,
                        aws_session_token=token)


def invoke(*key):
    answer = client("lambda", *key).invoke(FunctionName=NAME, Qualifier=NAME, Payload=b"pear")
    return answer["Payload"].read()


def refusal_of(call, *args, **options):
    with check.assertRaises(ClientError) as caught:
        call(*args, **options)
    response = caught.exception.response
    return response["ResponseMetadata"]["HTTPStatusCode"], response["Error"].get("Code")


def curl(*args):
    """The status and the body."""
    output = subprocess.run(["curl", "--silent", "--write-out", "%{http_code}", *args],
                            stdout=subprocess.PIPE, check=True).stdout
    return int(output[-3:]), output[:-3]


def test_boto3_is_let_in():
    check.assertEqual(invoke(), b"pear")
    check.assertEqual(invoke(*SESSION), b"pear")


def test_boto3_is_refused():
    check.assertEqual(refusal_of(invoke, ID, "wrong"), (403, "InvalidSignatureException"))
    for key in (("OTHER", SECRET), SESSION[:2]):
        check.assertEqual(refusal_of(invoke, *key), (403, "UnrecognizedClientException"))


def test_boto3_uploads_with_a_checksum():
    """Over TLS that is in a trailer, and otherwise in a header."""
    for algorithm in ("CRC32", "SHA1", "SHA256"):
        answer = client("s3").put_object(Bucket="files", Key=NAME, Body=io.BytesIO(CONTENT),
                                         ChecksumAlgorithm=algorithm)
        check.assertEqual(answer["ETag"], ETAG)


def test_boto3_uploads_where_nginx_buffers():
    answer = client("s3").put_object(Bucket="other", Key="a", Body=io.BytesIO(CONTENT),
                                     ChecksumAlgorithm="CRC32")
    check.assertEqual(answer["ETag"], ETAG)


def test_boto3_cannot_upload_with_a_wrong_checksum_or_key():
    upload = {"Bucket": "files", "Key": "a", "Body": b"pear"}
    check.assertEqual(refusal_of(client("s3").put_object, **upload, ChecksumCRC32="AAAAAA==")[0],
                      400)
    check.assertEqual(refusal_of(client("s3", ID, "wrong").put_object, **upload)[0], 403)


def test_boto3_verifies_the_checksum_of_a_download():
    answer = client("s3").get_object(Bucket="other", Key=NAME, ChecksumMode="ENABLED")
    check.assertTrue(answer["ChecksumCRC32"])
    check.assertEqual(answer["Body"].read().decode(), f"{ID} {NAME}")


def test_boto3_presigns():
    def fetch(*key):
        return curl(client("s3", *key).generate_presigned_url(
            "get_object", {"Bucket": "other", "Key": NAME}))

    check.assertEqual(fetch(), (200, f"{ID} {NAME}".encode()))
    check.assertEqual(fetch(*SESSION), (200, f"{SESSION[0]} {NAME}".encode()))
    check.assertEqual(fetch(ID, "wrong")[0], 403)


def invoke_with_curl(secret):
    return curl("--aws-sigv4", "aws:amz:eu-west-1:lambda", "--user", f"{ID}:{secret}", "--data",
                "pear",
                os.environ["LAMBDA_URL"] + "/2015-03-31/functions/f/invocations?Qualifier=1")


def test_curl_is_let_in():
    check.assertEqual(invoke_with_curl(SECRET), (200, b"pear"))


def test_curl_is_refused():
    status, body = invoke_with_curl("wrong")
    check.assertEqual(status, 403)
    check.assertIn("the signature does not match", json.loads(body)["message"])


if __name__ == "__main__":
    run_tests(f"signing, {os.environ['WAY']}", globals())
