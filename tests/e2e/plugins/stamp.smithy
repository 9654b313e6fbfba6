$version: "2"

namespace tests.stamp

use alloy#simpleRestJson
use aws.protocols#awsJson1_1
use aws.protocols#awsQueryCompatible
use aws.protocols#restJson1
use smithy.protocols#rpcv2Json

@simpleRestJson
@restJson1
@awsJson1_1
@rpcv2Json
@awsQueryCompatible
@cors(origin: "https://app.example")
service Stamp {
    version: "1"
    operations: [Echo, Raise, Watch]
}

/// Answers with the headers that the body names.
@http(method: "POST", uri: "/echo")
operation Echo {
    input := {
        vary: Texts
        cookies: Texts
        others: TextMap
    }

    output := {
        @httpHeader("vary")
        vary: Texts

        @httpHeader("Set-Cookie")
        cookies: Texts

        @httpPrefixHeaders("")
        others: TextMap
    }
}

/// Raises Busy with the headers that the body names.
@http(method: "POST", uri: "/raise")
operation Raise {
    input := {
        type: String
        wait: String
    }

    errors: [Busy]
}

/// Answers with a stream of events that ends at once.
@http(method: "GET", uri: "/watch")
@readonly
operation Watch {
    output := {
        @httpPayload
        events: Events
    }
}

@streaming
union Events {
    tick: Tick
}

structure Tick {}

@error("server")
@httpError(503)
structure Busy {
    @httpHeader("x-amzn-ErrorType")
    type: String

    @httpHeader("Retry-After")
    wait: String
}

list Texts {
    member: String
}

map TextMap {
    key: String
    value: String
}
