// Signs with the AWS SDK for JavaScript: with the right keys and wrong ones, and with a bad clock.
"use strict";

const assert = require("node:assert/strict");
const { createHash, randomBytes } = require("node:crypto");
const { Readable } = require("node:stream");
const { Lambda } = require("@aws-sdk/client-lambda");
const { GetObjectCommand, S3 } = require("@aws-sdk/client-s3");
const { getSignedUrl } = require("@aws-sdk/s3-request-presigner");
const { runTests } = require("./runner.cjs");

const { AWS_ACCESS_KEY_ID: ID, AWS_SECRET_ACCESS_KEY: SECRET } = process.env;
const { LAMBDA_URL, OBJECTS_URL, SESSION_KEY, WAY } = process.env;
const NAME = "a/b c+é%2F";
const MIB = 1 << 20;

function options(endpoint, [accessKeyId, secretAccessKey, sessionToken] = [ID, SECRET]) {
  return { endpoint, region: "eu-west-1", maxAttempts: 1, forcePathStyle: true,
    credentials: { accessKeyId, secretAccessKey, sessionToken } };
}

async function invoke(key, more = {}) {
  const client = new Lambda({ ...options(LAMBDA_URL, key), ...more });
  const answer = await client.invoke({ FunctionName: NAME, Qualifier: NAME, Payload: "pear" });
  assert.equal(answer.Payload.transformToString(), "pear");
  return answer.$metadata.attempts;
}

// Streams that many mebibytes, each different from the others.
async function upload(count, ChecksumAlgorithm) {
  const client = new S3(options(OBJECTS_URL));
  const hash = createHash("sha256");
  const noise = randomBytes(MIB + count);
  function* pieces() {
    for (let index = 0; index < count; index++) {
      hash.update(noise.subarray(index, index + MIB));
      yield noise.subarray(index, index + MIB);
    }
  }
  let sent;
  client.middlewareStack.add((next) => (args) => {
    sent = args.request.headers;
    return next(args);
  }, { step: "deserialize" });
  const answer = await client.putObject({ Bucket: "files", Key: NAME, ChecksumAlgorithm,
    Body: Readable.from(pieces(), { objectMode: false }), ContentLength: count * MIB });
  assert.equal(sent["x-amz-trailer"], `x-amz-checksum-${ChecksumAlgorithm.toLowerCase()}`);
  assert.equal(answer.ETag, `"${hash.digest("base64")}"`);
}

async function fetchPresigned(key) {
  const command = new GetObjectCommand({ Bucket: "other", Key: NAME });
  const response = await fetch(await getSignedUrl(new S3(options(OBJECTS_URL, key)), command));
  return [response.status, await response.text()];
}

const tests = {
  async "is let in"() {
    await invoke();
    await invoke(SESSION_KEY.split(" "));
  },
  async "is refused"() {
    await assert.rejects(invoke([ID, "wrong"]), { name: "InvalidSignatureException" });
    await assert.rejects(invoke(["OTHER", SECRET]), { name: "UnrecognizedClientException" });
  },
  async "corrects its clock"() {
    const { now } = Date;
    for (const error of [-3600000, 3600000]) {
      Date.now = () => now() + error;
      const attempts = invoke(undefined, { maxAttempts: 2 }).finally(() => { Date.now = now; });
      assert.equal(await attempts, 2);
    }
  },
  async "uploads with each trailing checksum"() {
    for (const name of ["CRC32", "CRC32C", "CRC64NVME", "SHA1", "SHA256"]) await upload(3, name);
  },
  async "uploads 1 GiB"() {
    await upload(1024, "CRC32");
  },
  async "verifies the checksum of a download"() {
    const answer = await new S3(options(OBJECTS_URL)).getObject({ Bucket: "other", Key: NAME });
    assert.ok(answer.ChecksumCRC32);
    assert.equal(await answer.Body.transformToString(), `${ID} ${NAME}`);
  },
  async "presigns"() {
    assert.deepEqual(await fetchPresigned(), [200, `${ID} ${NAME}`]);
    assert.equal((await fetchPresigned([ID, "wrong"]))[0], 403);
  },
};

runTests(`signing, ${WAY}: JavaScript`, Object.entries(tests), 100);
