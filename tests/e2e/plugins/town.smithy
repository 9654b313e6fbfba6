$version: "2"

namespace tests.town

use aws.protocols#awsJson1_0
use aws.protocols#restJson1
use smithy.protocols#rpcv2Cbor
use smithy.protocols#rpcv2Json

@alloy#simpleRestJson
@httpBearerAuth
@cors(origin: "https://bakery.example")
service Bakery {
    version: "1"
    operations: [GetLoaf, Ping, Watch]
    errors: [Closed]
}

@restJson1
@httpBearerAuth
service Library {
    version: "1"
    operations: [GetToday, Return]
    rename: { "tests.town#Said": "Whispered" }
}

@awsJson1_0
@rpcv2Cbor
@cors(origin: "https://bank.example", additionalAllowedHeaders: ["X-Bank"])
service Bank {
    version: "1"
    operations: [Ping, Watch]
}

@awsJson1_0
@rpcv2Json
@cors(origin: "*", additionalAllowedHeaders: ["X-Post"])
service Post {
    version: "1"
    operations: [Ping, Send]
}

/// It has no protocol.
service Park {
    version: "1"
    operations: [Stroll]
}

structure Said {
    text: String
}

@readonly
@http(method: "GET", uri: "/things/{name}")
operation GetLoaf {
    input := {
        @required
        @httpLabel
        name: String
    }

    output: Said
}

@readonly
@http(method: "GET", uri: "/things/today")
operation GetToday {
    output: Said
}

@idempotent
@http(method: "DELETE", uri: "/things/{name}")
operation Return {
    input := {
        @required
        @httpLabel
        name: String
    }

    output: Said
}

@optionalAuth
@http(method: "POST", uri: "/ping")
operation Ping {
    output: Said
}

@optionalAuth
@http(method: "POST", uri: "/watch")
operation Watch {
    output := {
        @httpPayload
        news: News
    }
}

operation Send {
    output: Said
}

@http(method: "POST", uri: "/stroll")
operation Stroll {
    output: Said
}

@streaming
union News {
    said: Said
}

@error("client")
@httpError(409)
structure Closed {
    message: String
}
