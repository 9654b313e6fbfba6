// Calls the servers that run.py has started, with the AWS SDK for JavaScript as it comes.
"use strict";

const assert = require("node:assert/strict");
const dynamodb = require("@aws-sdk/client-dynamodb");
const lambda = require("@aws-sdk/client-lambda");
const secrets = require("@aws-sdk/client-secrets-manager");
const sqs = require("@aws-sdk/client-sqs");
const { AwsSmithyRpcV2CborProtocol } = require("@aws-sdk/core/protocols");

const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, index) => index);
const ARN = "arn:aws:lambda:eu-west-1:1:function:a/b c+é";
const ITEM = {
  text: { S: 'é "\\\n\u{1f375}' },
  number: { N: "12345678901234567890.123456789" },
  bytes: { B: EVERY_BYTE },
  sets: { L: [{ SS: ["a", ""] }, { NS: ["1"] }, { BS: [Uint8Array.of(0), Uint8Array.of()] }] },
  nested: { M: { list: { L: [{ NULL: true }, { BOOL: false }, { M: {} }, { L: [] }] } } },
};

const tests = new Map();

// A client whose `last` is its latest HTTP request and response.
function connect(Client, url, options = {}) {
  assert.ok(url, "the server's URL is not set");
  const client = new Client({ endpoint: url, region: "eu-west-1", maxAttempts: 1, ...options });
  const watch = (next) => async (args) => {
    const result = await next(args);
    client.last = { request: args.request, response: result.response };
    return result;
  };
  client.middlewareStack.add(watch, { step: "deserialize", priority: "low" });
  return client;
}

// The SDK gives bytes as any of several kinds of array, which deepEqual would tell apart.
function plain(value) {
  if (value instanceof Uint8Array) return Uint8Array.from(value);
  if (Array.isArray(value)) return value.map(plain);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, plain(part)]));
}

async function errorOf(Kind, promise) {
  const error = await promise.then(() => assert.fail("the call succeeded"), (thrown) => thrown);
  assert.ok(error instanceof Kind, error);
  return error;
}

async function checkInvalid(words, promise) {
  const error = await errorOf(Error, promise);
  assert.deepEqual([error.name, error.$metadata?.httpStatusCode], ["ValidationException", 400]);
  assert.ok(error.message.includes(words), error.message);
}

// Adds tests that each also check the media type that their last call used, both ways.
function suite(protocol, client, mediaType, bodies) {
  for (const [name, body] of Object.entries(bodies)) {
    tests.set(`${protocol}: ${name}`, async () => {
      client.last = undefined;
      await body(client);
      if (!mediaType) return;
      assert.equal(client.last.request.headers["content-type"], mediaType);
      assert.equal(client.last.response.headers["content-type"], mediaType);
    });
  }
}

const tableTests = {
  async "round-trips a recursive union"(client) {
    const answer = await client.putItem({ TableName: "teas", Item: ITEM });
    assert.deepEqual(plain(answer.Attributes), ITEM);
    assert.deepEqual(answer.ConsumedCapacity, { TableName: "teas", CapacityUnits: 13 });
  },
  async "reads what the handler built"(client) {
    const Key = { id: { N: "7" } };
    const answer = await client.getItem({ TableName: "teas", Key, ConsistentRead: true });
    assert.deepEqual(plain(answer.Item), {
      key: { M: Key },
      rest: { L: [{ BOOL: true }, { B: Uint8Array.of(0, 255) }] },
    });
  },
  async "modelled errors"(client) {
    let error = await errorOf(dynamodb.ResourceNotFoundException,
      client.getItem({ TableName: "coffees", Key: {} }));
    assert.equal(error.message, "no table coffees");
    error = await errorOf(dynamodb.ConditionalCheckFailedException,
      client.putItem({ TableName: "teas", Item: ITEM, ConditionExpression: "a = b" }));
    assert.deepEqual(plain(error.Item), ITEM);
  },
  async "validation error"(client) {
    await checkInvalid("'/TableName' failed to satisfy constraint",
      client.putItem({ TableName: "Teas", Item: ITEM }));
  },
};

const queueTests = {
  async "round-trips a name"(client) {
    assert.equal((await client.getQueueUrl({ QueueName: "teas" })).QueueUrl, "/queues/teas");
  },
  async "a modelled error keeps its query code"(client) {
    const error = await errorOf(sqs.QueueDoesNotExist, client.getQueueUrl({ QueueName: "none" }));
    assert.deepEqual([error.Code, error.Type, error.message],
      ["AWS.SimpleQueueService.NonExistentQueue", "Sender", "no queue none"]);
  },
  async "validation error"(client) {
    await checkInvalid("length 17 at '/QueueName'",
      client.getQueueUrl({ QueueName: "x".repeat(17) }));
  },
};

const secretTests = {
  async "round-trips a secret"(client) {
    const SecretId = "javascript";
    const stored = await client.putSecretValue(
      { SecretId, SecretBinary: EVERY_BYTE, VersionStages: ["a", "é"] });
    assert.match(stored.VersionId, /^[0-9a-f-]{36}$/);
    assert.deepEqual(stored.VersionStages, ["a", "é"]);
    const { $metadata, ...answer } = await client.getSecretValue({ SecretId });
    assert.deepEqual(plain(answer),
      { Name: SecretId, SecretBinary: EVERY_BYTE, CreatedDate: new Date(1700000000250) });
    assert.ok($metadata.requestId);
  },
  async "modelled error"(client) {
    const error = await errorOf(secrets.ResourceNotFoundException,
      client.getSecretValue({ SecretId: "other" }));
    assert.equal(error.message, "no secret other");
  },
  async "validation error"(client) {
    await checkInvalid("length 17 at '/SecretId'",
      client.getSecretValue({ SecretId: "x".repeat(17) }));
  },
};

const functionTests = {
  async "round-trips a payload and headers"(client) {
    const answer = await client.invoke(
      { FunctionName: "brew", Payload: EVERY_BYTE, Qualifier: "$LATEST", ClientContext: "e30=" });
    assert.deepEqual(
      plain([answer.StatusCode, answer.Payload, answer.ExecutedVersion, answer.LogResult]),
      [200, EVERY_BYTE, "$LATEST", "e30="]);
    const event = await client.invoke({ FunctionName: "brew", InvocationType: "Event" });
    assert.equal(event.StatusCode, 202);
  },
  async "round-trips a label and a document"(client) {
    const RoutingConfig = { AdditionalVersionWeights: { 2: 0.1, 3: 1e-7 } };
    const { $metadata, ...answer } = await client.createAlias(
      { FunctionName: ARN, Name: "live", FunctionVersion: "1", RoutingConfig });
    assert.equal($metadata.httpStatusCode, 201);
    assert.deepEqual(answer, { AliasArn: `${ARN}:live`, FunctionVersion: "1", RoutingConfig });
  },
  async "sends a list in the query"(client) {
    const answer = await client.untagResource({ Resource: ARN, TagKeys: ["a b", "c&d=é"] });
    assert.equal(answer.$metadata.httpStatusCode, 204);
  },
  async "modelled errors"(client) {
    let error = await errorOf(lambda.ResourceNotFoundException,
      client.untagResource({ Resource: ARN, TagKeys: ["a b"] }));
    assert.deepEqual([error.Type, error.message], ["User", "no such tags"]);
    error = await errorOf(lambda.TooManyRequestsException, client.invoke({ FunctionName: "busy" }));
    assert.equal(error.retryAfterSeconds, "3");
  },
  async "validation error"(client) {
    const RoutingConfig = { AdditionalVersionWeights: { 2: 1.5 } };
    await checkInvalid("'/RoutingConfig/AdditionalVersionWeights/2' failed", client.createAlias(
      { FunctionName: "brew", Name: "live", FunctionVersion: "1", RoutingConfig }));
  },
};

const cborTests = {
  async "is CBOR on the wire"(client) {
    await client.getItem({ TableName: "teas", Key: {} });
    const { request, response } = client.last;
    assert.equal(request.path, "/service/DynamoDB_20120810/operation/GetItem");
    assert.equal(request.body[0] >> 5, 5, "the body starts a CBOR map");
    assert.ok(Buffer.from(request.body).includes("\x69TableName\x64teas", "latin1"));
    assert.equal(response.headers["smithy-protocol"], "rpc-v2-cbor");
  },
};

async function main() {
  const { DYNAMODB_URL, LAMBDA_URL, SECRETS_URL, SQS_URL } = process.env;
  const cbor = { protocol: AwsSmithyRpcV2CborProtocol };

  suite("awsJson1_0", connect(dynamodb.DynamoDB, DYNAMODB_URL), "application/x-amz-json-1.0",
    tableTests);
  suite("awsJson1_1", connect(secrets.SecretsManager, SECRETS_URL), "application/x-amz-json-1.1",
    secretTests);
  suite("restJson1", connect(lambda.Lambda, LAMBDA_URL), undefined, functionTests);
  suite("rpcv2Cbor", connect(dynamodb.DynamoDB, DYNAMODB_URL, cbor), "application/cbor",
    { ...tableTests, ...cborTests });
  suite("awsQueryCompatible awsJson1_0", connect(sqs.SQS, SQS_URL), "application/x-amz-json-1.0",
    queueTests);
  suite("awsQueryCompatible rpcv2Cbor", connect(sqs.SQS, SQS_URL, cbor), "application/cbor",
    queueTests);

  for (const [name, test] of tests) {
    await test().then(
      () => console.log(`ok JavaScript: ${name}`),
      (error) => console.log(`FAIL JavaScript: ${name}\n${error.stack}`));
  }
}

main();
