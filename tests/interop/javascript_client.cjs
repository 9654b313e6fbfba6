// Calls the servers that run.py has started, with the AWS SDK for JavaScript as it comes.
"use strict";

const assert = require("node:assert/strict");
const { PassThrough } = require("node:stream");
const bedrock = require("@aws-sdk/client-bedrock-runtime");
const dynamodb = require("@aws-sdk/client-dynamodb");
const kinesis = require("@aws-sdk/client-kinesis");
const lambda = require("@aws-sdk/client-lambda");
const secrets = require("@aws-sdk/client-secrets-manager");
const sqs = require("@aws-sdk/client-sqs");
const transcribe = require("@aws-sdk/client-transcribe-streaming");
const { AwsSmithyRpcV2CborProtocol } = require("@aws-sdk/core/protocols");
const { NodeHttpHandler } = require("@smithy/node-http-handler");
const { runTests } = require("./runner.cjs");

const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, index) => index);
const ARN = "arn:aws:lambda:eu-west-1:1:function:a/b c+é";
const CONSUMER = "arn:aws:kinesis:eu-west-1:123456789012:stream/teas/consumer/pot:1";
const ITEM = {
  text: { S: 'é "\\\n\u{1f375}' },
  number: { N: "12345678901234567890.123456789" },
  bytes: { B: EVERY_BYTE },
  sets: { L: [{ SS: ["a", ""] }, { NS: ["1"] }, { BS: [Uint8Array.of(0), Uint8Array.of()] }] },
  nested: { M: { list: { L: [{ NULL: true }, { BOOL: false }, { M: {} }, { L: [] }] } } },
};

const tests = new Map();

// A client whose `last` is its latest HTTP request and response, and their version of HTTP.
function connect(Client, url, options = {}) {
  assert.ok(url, "the server's URL is not set");
  const client = new Client({ endpoint: url, region: "eu-west-1", maxAttempts: 1, ...options });
  const watch = (next) => async (args) => {
    const result = await next(args);
    const { body } = result.response;
    const version = body.constructor.name === "ClientHttp2Stream" ? "2" : body.httpVersion;
    client.last = { request: args.request, response: result.response, version };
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

// Adds tests that each have a client of their own, on its default transport and on HTTP/1.1.
function eventSuite(service, Client, url, bodies) {
  for (const version of ["2", "1.1"]) {
    for (const [name, body] of Object.entries(bodies)) {
      tests.set(`${service} on HTTP/${version}: ${name}`, async () => {
        const options = version === "2" ? {} : { requestHandler: new NodeHttpHandler() };
        const client = connect(Client, url, options);
        try {
          await body(client);
          assert.equal(client.last.version, version);
        } finally {
          client.destroy();
        }
      });
    }
  }
}

async function collect(stream, events = []) {
  for await (const event of stream) events.push(plain(event));
  return events;
}

// Returns the error that follows the expected events.
async function errorAfter(expected, Kind, stream) {
  const events = [];
  const error = await errorOf(Kind, collect(stream, events));
  assert.deepEqual(events, expected);
  return error;
}

async function checkRejectedAfter(expected, stream) {
  const error = await errorAfter(expected, Error, stream);
  assert.deepEqual([error.name, error.message], ["Overheated", "let it cool"]);
}

async function subscribe(client, ShardId, options = {}) {
  const answer = await client.subscribeToShard(
    { ConsumerARN: CONSUMER, ShardId, StartingPosition: { Type: "LATEST" } }, options);
  return answer.EventStream;
}

function shardEvent(SequenceNumber, Data, PartitionKey) {
  const ApproximateArrivalTimestamp = new Date(1700000000250);
  return {
    SubscribeToShardEvent: {
      Records: [{ SequenceNumber, ApproximateArrivalTimestamp, Data, PartitionKey }],
      ContinuationSequenceNumber: SequenceNumber,
      MillisBehindLatest: 0,
    },
  };
}

const STORED_EVENTS =
  ["1", "2", "3"].map((number) => shardEvent(number, Uint8Array.of(0, 255), "stored"));

const shardTests = {
  async "events arrive and end"(client) {
    assert.deepEqual(await collect(await subscribe(client, "stored")), STORED_EVENTS);
  },
  async "a plain call publishes to a subscriber"(client) {
    // Destroying the client does not end a subscription on HTTP/2.
    const subscription = new AbortController();
    const stream = await subscribe(client, "live", { abortSignal: subscription.signal });
    const events = stream[Symbol.asyncIterator]();
    try {
      for (const PartitionKey of ["a", "é"]) {
        const put = await client.putRecord({ StreamName: "teas", Data: EVERY_BYTE, PartitionKey });
        assert.equal(put.ShardId, "live");
        assert.deepEqual(plain((await events.next()).value),
          shardEvent(put.SequenceNumber, EVERY_BYTE, PartitionKey));
      }
    } finally {
      subscription.abort();
    }
  },
  async "errors before the stream"(client) {
    const error = await errorOf(kinesis.ResourceNotFoundException, subscribe(client, "none"));
    assert.equal(error.message, "no shard none");
    await checkInvalid("length 129 at '/ShardId'", subscribe(client, "x".repeat(129)));
  },
  async "modelled error in the stream"(client) {
    const error = await errorAfter(STORED_EVENTS, kinesis.ResourceInUseException,
      await subscribe(client, "raise"));
    assert.equal(error.message, "the shard is taken");
  },
  async "unmodelled error in the stream"(client) {
    await checkRejectedAfter(STORED_EVENTS, await subscribe(client, "reject"));
  },
};

// The long text outgrows HTTP/2's first window.
const TEXTS = ["tea", 'é "\\\n\u{1f375}', "long ".repeat(40000), ""];
const SPOKEN_EVENTS = [
  { messageStart: { role: "assistant" } },
  ...TEXTS.map((text, contentBlockIndex) =>
    ({ contentBlockDelta: { delta: { text }, contentBlockIndex } })),
];

async function converse(client, modelId) {
  const messages = [{ role: "user", content: TEXTS.map((text) => ({ text })) }];
  return (await client.converseStream({ modelId, messages })).stream;
}

const conversationTests = {
  async "events arrive and end"(client) {
    assert.deepEqual(await collect(await converse(client, "teas.parrot-v1:0")),
      [...SPOKEN_EVENTS, { messageStop: { stopReason: "end_turn" } }]);
  },
  async "error before the stream"(client) {
    const error = await errorOf(bedrock.ResourceNotFoundException, converse(client, "none"));
    assert.deepEqual([error.message, error.$metadata.httpStatusCode], ["no model none", 404]);
  },
  async "modelled error in the stream"(client) {
    const error = await errorAfter(SPOKEN_EVENTS, bedrock.ModelStreamErrorException,
      await converse(client, "raise"));
    assert.deepEqual([error.message, error.originalStatusCode], ["lost for words", 503]);
  },
  async "unmodelled error in the stream"(client) {
    await checkRejectedAfter(SPOKEN_EVENTS, await converse(client, "reject"));
  },
};

// The long chunk outgrows HTTP/2's first window.
const CHUNKS = [EVERY_BYTE, Uint8Array.from({ length: 100000 }, (_, index) => index % 251),
  Uint8Array.of(0)];

function transcriptEvent(chunk) {
  const Alternatives = [{ Transcript: Buffer.from(chunk).toString("hex") }];
  const Results = [{ StartTime: 0, EndTime: 0, IsPartial: false, Alternatives }];
  return { TranscriptEvent: { Transcript: { Results } } };
}

const HEARD_EVENTS = CHUNKS.map(transcriptEvent);

// Yields the answers. Each chunk, and the end of the audio, is sent only after the answer to the
// chunk before, so this stalls unless both directions flow at once.
async function* dictate(client, chunks, options = {}) {
  const AudioStream = new PassThrough({ objectMode: true });
  const unsent = chunks.map((AudioChunk) => ({ AudioEvent: { AudioChunk } }));
  AudioStream.write(unsent.shift());
  const answer = await client.startStreamTranscription({
    LanguageCode: "en-GB", MediaEncoding: "pcm", MediaSampleRateHertz: 16000, AudioStream,
    ...options,
  });
  assert.equal(answer.MediaSampleRateHertz, 16000);
  for await (const event of answer.TranscriptResultStream) {
    yield event;
    if (unsent.length) AudioStream.write(unsent.shift());
    else AudioStream.end();
  }
}

const dictationTests = {
  async "each chunk is answered before the next is sent"(client) {
    assert.deepEqual(await collect(dictate(client, CHUNKS)), HEARD_EVENTS);
  },
  // The SDK warns on standard error that it cannot retry these.
  async "errors before the stream"(client) {
    const error = await errorOf(transcribe.BadRequestException,
      dictate(client, CHUNKS, { VocabularyName: "none" }).next());
    assert.equal(error.message, "no vocabulary none");
    await checkInvalid("'/MediaSampleRateHertz' failed",
      dictate(client, CHUNKS, { MediaSampleRateHertz: 1 }).next());
  },
  async "modelled error in the stream"(client) {
    const error = await errorAfter(HEARD_EVENTS, transcribe.LimitExceededException,
      dictate(client, [...CHUNKS, Buffer.from("raise")]));
    assert.equal(error.message, "too much talk");
  },
  async "unmodelled error in the stream"(client) {
    await checkRejectedAfter(HEARD_EVENTS, dictate(client, [...CHUNKS, Buffer.from("reject")]));
  },
  async "validation error in the stream"(client) {
    const error = await errorAfter(HEARD_EVENTS, Error,
      dictate(client, [...CHUNKS, new Uint8Array(100001)]));
    assert.equal(error.name, "ValidationException");
    assert.match(error.message, /length 100001 at '.*AudioChunk'/);
  },
};

async function main() {
  const { DYNAMODB_URL, LAMBDA_URL, SECRETS_URL, SQS_URL } = process.env;
  const { BEDROCK_URL, KINESIS_URL, TRANSCRIBE_URL } = process.env;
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
  eventSuite("Kinesis", kinesis.Kinesis, KINESIS_URL, shardTests);
  eventSuite("Bedrock", bedrock.BedrockRuntime, BEDROCK_URL, conversationTests);
  eventSuite("Transcribe", transcribe.TranscribeStreaming, TRANSCRIBE_URL, dictationTests);

  await runTests("JavaScript", tests);
}

main();
