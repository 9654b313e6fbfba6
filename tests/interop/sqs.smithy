$version: "2"

namespace com.amazonaws.sqs

/// Enough of SQS's wire contract for its clients to meet the error codes of its older protocol.
@aws.protocols#awsJson1_0
@aws.protocols#awsQueryCompatible
@smithy.protocols#rpcv2Cbor
@xmlNamespace(uri: "http://queue.amazonaws.com/doc/2012-11-05/")
@aws.auth#sigv4(name: "sqs")
service AmazonSQS {
    version: "2012-11-05"
    operations: [GetQueueUrl]
}

operation GetQueueUrl {
    input := {
        @required
        @length(max: 16)
        QueueName: String
    }

    output := {
        QueueUrl: String
    }

    errors: [QueueDoesNotExist]
}

@error("client")
@aws.protocols#awsQueryError(code: "AWS.SimpleQueueService.NonExistentQueue", httpResponseCode: 400)
structure QueueDoesNotExist {
    message: String
}
