$version: "2"

namespace test.radio

use alloy#simpleRestJson
use aws.protocols#awsJson1_0
use aws.protocols#awsJson1_1
use aws.protocols#restJson1
use smithy.protocols#rpcv2Cbor
use smithy.protocols#rpcv2Json

@simpleRestJson
@restJson1
@awsJson1_0
@awsJson1_1
@rpcv2Cbor
@rpcv2Json
service Radio {
    operations: [Echo, EchoBlocking, Count, Play, PlayBlocking, Listen, Chat, Broadcast, Stats]
    errors: [OffAir]
}

/// Sends back each event.
@http(method: "POST", uri: "/echo")
operation Echo {
    input: EchoInput
    output: Programme
}

@http(method: "POST", uri: "/blocking/echo")
operation EchoBlocking {
    input: EchoInput
    output: Programme
}

structure EchoInput {
    @httpHeader("X-Title")
    @length(max: 10)
    title: String

    @required
    @httpPayload
    events: Events
}

structure Programme {
    @httpHeader("X-Title")
    title: String

    @httpPayload
    events: Events
}

/// Answers once the events have ended, and with 200 even if they broke.
@http(method: "POST", uri: "/count")
operation Count {
    input := {
        @httpPayload
        events: Events
    }

    output := {
        @required
        count: Integer
    }
}

/// Sends `count` notes of `size` bytes, and ends as `then` says.
@readonly
@http(method: "GET", uri: "/play")
operation Play {
    input: PlayInput
    output: Programme
}

@readonly
@http(method: "GET", uri: "/blocking/play")
operation PlayBlocking {
    input: PlayInput
    output: Programme
}

structure PlayInput {
    @httpQuery("count")
    count: Integer = 0

    @httpQuery("size")
    size: Integer = 0

    @httpQuery("then")
    then: String = "close"
}

@readonly
@http(method: "GET", uri: "/listen")
operation Listen {
    input := {
        @httpHeader("Last-Event-ID")
        after: String

        @httpQuery("greeting")
        greeting: String
    }

    output: Programme
}

/// Publishes each event, and subscribes.
@http(method: "POST", uri: "/chat")
operation Chat {
    input: EchoInput
    output: Programme
}

/// Publishes `count` notes from a thread of the pool.
@http(method: "POST", uri: "/broadcast")
operation Broadcast {
    input: PlayInput
}

@readonly
@http(method: "GET", uri: "/stats")
operation Stats {
    output := {
        /// Calls with events that have not ended.
        @required
        calls: Integer

        @required
        sent: Integer
    }
}

@streaming
union Events {
    note: Note
    tagged: Tagged
    bytes: Bytes
    text: Text
    wrapped: Wrapped
    ping: Unit
    offAir: OffAir
}

structure Note {
    @eventHeader
    @range(min: 0)
    number: Integer

    @required
    @jsonName("Words")
    words: String

    at: Timestamp

    extra: Document
}

structure Tagged {
    @eventHeader
    flag: Boolean

    @eventHeader
    tiny: Byte

    @eventHeader
    small: Short

    @eventHeader
    large: Long

    @eventHeader
    raw: Blob

    @eventHeader
    @pattern("^[a-z]*$")
    word: String

    @eventHeader
    at: Timestamp

    @eventHeader
    band: Band
}

enum Band {
    AM
    FM
}

structure Bytes {
    @eventPayload
    data: Blob
}

@mediaType("text/markdown")
string Markdown

structure Text {
    @eventPayload
    @length(max: 20)
    data: Markdown
}

structure Wrapped {
    @required
    @eventHeader
    label: String

    @eventPayload
    inner: Inner
}

structure Inner {
    value: Integer
}

@error("server")
structure OffAir {
    message: String
}
