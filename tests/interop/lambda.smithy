$version: "2"

namespace com.amazonaws.lambda

/// Enough of Lambda's wire contract for its clients to use each kind of HTTP binding.
@aws.protocols#restJson1
@aws.auth#sigv4(name: "lambda")
service AWSGirApiService {
    version: "2015-03-31"
    operations: [Invoke, CreateAlias, UntagResource]
    errors: [ResourceNotFoundException, TooManyRequestsException]
}

/// Answers with the payload, the qualifier as the version, and the context as the log.
@http(method: "POST", uri: "/2015-03-31/functions/{FunctionName}/invocations")
operation Invoke {
    input := {
        @required
        @httpLabel
        FunctionName: String

        @httpHeader("X-Amz-Invocation-Type")
        InvocationType: InvocationType = "RequestResponse"

        @httpHeader("X-Amz-Client-Context")
        ClientContext: String

        @httpQuery("Qualifier")
        Qualifier: String

        @httpPayload
        Payload: Blob
    }

    output := {
        @httpResponseCode
        StatusCode: Integer

        @httpHeader("X-Amz-Executed-Version")
        ExecutedVersion: String

        @httpHeader("X-Amz-Log-Result")
        LogResult: String

        @httpPayload
        Payload: Blob
    }
}

@http(method: "POST", uri: "/2015-03-31/functions/{FunctionName}/aliases", code: 201)
operation CreateAlias {
    input := {
        @required
        @httpLabel
        FunctionName: String

        @required
        Name: String

        @required
        FunctionVersion: String

        RoutingConfig: Routing
    }

    output := {
        AliasArn: String
        FunctionVersion: String
        RoutingConfig: Routing
    }
}

/// Succeeds only for the keys "a b" and "c&d=é", in that order.
@idempotent
@http(method: "DELETE", uri: "/2017-03-31/tags/{Resource}", code: 204)
operation UntagResource {
    input := {
        @required
        @httpLabel
        Resource: String

        @required
        @httpQuery("tagKeys")
        TagKeys: TagKeys
    }
}

enum InvocationType {
    EVENT = "Event"
    REQUEST_RESPONSE = "RequestResponse"
}

structure Routing {
    AdditionalVersionWeights: Weights
}

map Weights {
    key: String

    @range(min: 0, max: 1)
    value: Double
}

list TagKeys {
    member: String
}

@error("client")
@httpError(404)
structure ResourceNotFoundException {
    Type: String
    Message: String
}

@error("client")
@httpError(429)
structure TooManyRequestsException {
    @httpHeader("Retry-After")
    retryAfterSeconds: String

    message: String
}
