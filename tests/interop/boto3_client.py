"""Calls the servers that run.py has started, with boto3 as it comes."""

import os
import unittest
import uuid
from contextlib import closing
from datetime import datetime, timezone

import boto3
from botocore.config import Config
from botocore.exceptions import ClientError, EventStreamError

from runner import run_tests

check = unittest.TestCase()

EVERY_BYTE = bytes(range(256))
ARN = "arn:aws:lambda:eu-west-1:1:function:a/b c+é"
CONSUMER = "arn:aws:kinesis:eu-west-1:123456789012:stream/teas/consumer/pot:1"
ITEM = {
    "text": {"S": 'é "\\\n\U0001f375'},
    "number": {"N": "12345678901234567890.123456789"},
    "bytes": {"B": EVERY_BYTE},
    "sets": {"L": [{"SS": ["a", ""]}, {"NS": ["1"]}, {"BS": [b"\0", b""]}]},
    "nested": {"M": {"list": {"L": [{"NULL": True}, {"BOOL": False}, {"M": {}}, {"L": []}]}}},
}


def client(service, url):
    return boto3.client(service, endpoint_url=os.environ[url], region_name="eu-west-1",
                        config=Config(retries={"total_max_attempts": 1}))


dynamodb = client("dynamodb", "DYNAMODB_URL")
secrets = client("secretsmanager", "SECRETS_URL")
functions = client("lambda", "LAMBDA_URL")
kinesis = client("kinesis", "KINESIS_URL")


def error_of(kind, call, **parameters):
    with check.assertRaises(kind) as caught:
        call(**parameters)
    return caught.exception.response


def check_invalid(words, call, **parameters):
    response = error_of(ClientError, call, **parameters)
    check.assertEqual(response["Error"]["Code"], "ValidationException")
    check.assertEqual(response["ResponseMetadata"]["HTTPStatusCode"], 400)
    check.assertIn(words, response["Error"]["Message"])


def test_awsJson1_0_round_trips_a_recursive_union():
    answer = dynamodb.put_item(TableName="teas", Item=ITEM)
    check.assertEqual(answer["Attributes"], ITEM)
    check.assertEqual(answer["ConsumedCapacity"], {"TableName": "teas", "CapacityUnits": 13})
    check.assertTrue(answer["ResponseMetadata"]["RequestId"])


def test_awsJson1_0_reads_what_the_handler_built():
    for flags, consistent in ({}, False), ({"ConsistentRead": True}, True):
        answer = dynamodb.get_item(TableName="teas", Key={"id": {"N": "7"}}, **flags)
        check.assertEqual(answer["Item"], {
            "key": {"M": {"id": {"N": "7"}}},
            "rest": {"L": [{"BOOL": consistent}, {"B": b"\0\xff"}]}})


def test_awsJson1_0_modelled_errors():
    response = error_of(dynamodb.exceptions.ResourceNotFoundException, dynamodb.get_item,
                        TableName="coffees", Key={"id": {"N": "7"}})
    check.assertEqual(response["Error"]["Message"], "no table coffees")
    error_of(dynamodb.exceptions.ConditionalCheckFailedException, dynamodb.put_item,
             TableName="teas", Item=ITEM, ConditionExpression="a = b")


def test_awsJson1_0_validation_error():
    check_invalid("'/TableName' failed to satisfy constraint", dynamodb.put_item,
                  TableName="Teas", Item=ITEM)


def test_awsJson1_0_unknown_operation():
    response = error_of(ClientError, dynamodb.list_tables)
    check.assertEqual(response["Error"]["Code"], "UnknownOperationException")


def test_awsJson1_1_round_trips_a_secret():
    answer = secrets.put_secret_value(SecretId="boto3", SecretBinary=EVERY_BYTE,
                                      VersionStages=["a", "é"])
    check.assertEqual(uuid.UUID(answer["VersionId"]).version, 4)
    check.assertEqual(answer["VersionStages"], ["a", "é"])
    answer = secrets.get_secret_value(SecretId="boto3")
    check.assertEqual((answer["Name"], answer["SecretBinary"]), ("boto3", EVERY_BYTE))
    check.assertEqual(answer["CreatedDate"],
                      datetime(2023, 11, 14, 22, 13, 20, 250000, timezone.utc))


def test_awsJson1_1_modelled_error():
    response = error_of(secrets.exceptions.ResourceNotFoundException, secrets.get_secret_value,
                        SecretId="other")
    check.assertEqual(response["Error"]["Message"], "no secret other")


def test_awsJson1_1_validation_error():
    check_invalid("length 17 at '/SecretId'", secrets.get_secret_value, SecretId="x" * 17)


def test_restJson1_round_trips_a_payload_and_headers():
    answer = functions.invoke(FunctionName="brew", Payload=EVERY_BYTE, Qualifier="$LATEST",
                              ClientContext="e30=")
    check.assertEqual(answer["Payload"].read(), EVERY_BYTE)
    check.assertEqual((answer["StatusCode"], answer["ExecutedVersion"], answer["LogResult"]),
                      (200, "$LATEST", "e30="))
    answer = functions.invoke(FunctionName="brew", InvocationType="Event")
    check.assertEqual((answer["StatusCode"], answer["Payload"].read()), (202, b""))


def test_restJson1_round_trips_a_label_and_a_document():
    routing = {"AdditionalVersionWeights": {"2": 0.1, "3": 1e-7}}
    answer = functions.create_alias(FunctionName=ARN, Name="live", FunctionVersion="1",
                                    RoutingConfig=routing)
    check.assertEqual(answer.pop("ResponseMetadata")["HTTPStatusCode"], 201)
    check.assertEqual(answer, {"AliasArn": f"{ARN}:live", "FunctionVersion": "1",
                               "RoutingConfig": routing})


def test_restJson1_sends_a_list_in_the_query():
    answer = functions.untag_resource(Resource=ARN, TagKeys=["a b", "c&d=é"])
    check.assertEqual(answer["ResponseMetadata"]["HTTPStatusCode"], 204)


def test_restJson1_modelled_errors():
    response = error_of(functions.exceptions.ResourceNotFoundException, functions.untag_resource,
                        Resource=ARN, TagKeys=["a b"])
    check.assertEqual((response["Type"], response["Error"]["Message"]), ("User", "no such tags"))
    response = error_of(functions.exceptions.TooManyRequestsException, functions.invoke,
                        FunctionName="busy")
    check.assertEqual(response["retryAfterSeconds"], "3")


def test_restJson1_validation_error():
    check_invalid("'/RoutingConfig/AdditionalVersionWeights/2' failed", functions.create_alias,
                  FunctionName="brew", Name="live", FunctionVersion="1",
                  RoutingConfig={"AdditionalVersionWeights": {"2": 1.5}})


def subscribe(shard):
    return kinesis.subscribe_to_shard(ConsumerARN=CONSUMER, ShardId=shard,
                                      StartingPosition={"Type": "LATEST"})["EventStream"]


def shard_event(number, data, key):
    arrival = datetime(2023, 11, 14, 22, 13, 20, 250000, timezone.utc)
    record = {"SequenceNumber": number, "ApproximateArrivalTimestamp": arrival, "Data": data,
              "PartitionKey": key}
    return {"SubscribeToShardEvent": {"Records": [record], "ContinuationSequenceNumber": number,
                                      "MillisBehindLatest": 0}}


STORED_EVENTS = [shard_event(number, b"\0\xff", "stored") for number in "123"]


def check_breaks_off(shard, code, message):
    events = []
    with check.assertRaises(EventStreamError) as caught:
        for event in subscribe(shard):
            events.append(event)
    check.assertEqual(events, STORED_EVENTS)
    check.assertEqual(caught.exception.response["Error"], {"Code": code, "Message": message})


def test_events_arrive_and_end():
    check.assertEqual(list(subscribe("stored")), STORED_EVENTS)


def test_events_arrive_as_they_are_published():
    with closing(subscribe("live")) as stream:
        events = iter(stream)
        for key in "a", "é":
            put = kinesis.put_record(StreamName="teas", Data=EVERY_BYTE, PartitionKey=key)
            check.assertEqual(next(events), shard_event(put["SequenceNumber"], EVERY_BYTE, key))


def test_events_error_before_the_stream():
    response = error_of(kinesis.exceptions.ResourceNotFoundException, subscribe, shard="none")
    check.assertEqual(response["Error"]["Message"], "no shard none")


def test_events_modelled_error_in_the_stream():
    check_breaks_off("raise", "ResourceInUseException", "the shard is taken")


def test_events_unmodelled_error_in_the_stream():
    check_breaks_off("reject", "Overheated", "let it cool")


if __name__ == "__main__":
    run_tests("boto3", globals())
