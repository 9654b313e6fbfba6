$version: "2"

namespace tests.store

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
service Store {
    version: "1"
    operations: [PutItem, Echo, Peek, Forget, Blunder, Twin, Describe, Annotate, Copy, Unfinished]
}

/// Prices an item.
@http(method: "PUT", uri: "/items/{sku}", code: 201)
@idempotent
operation PutItem {
    input := {
        @required
        @httpLabel
        sku: String

        @httpQuery("quantity")
        @range(min: 1, max: 100)
        quantity: Integer = 1

        @httpHeader("X-Colour")
        colour: Colour

        size: Size
        tags: Tags
        since: Timestamp
    }

    output := {
        @required
        sku: String

        @required
        price: Double

        @httpHeader("X-Colour")
        colour: Colour

        area: Integer
        tags: Tags
        since: Timestamp
    }

    errors: [SoldOut]
}

enum Colour {
    RED = "red"
    BLUE = "blue"
}

structure Size {
    @required
    width: Integer

    @required
    height: Integer
}

list Tags {
    member: String
}

@error("client")
@httpError(409)
structure SoldOut {
    message: String
    days: Integer
}

structure Text {
    text: String
}

@http(method: "POST", uri: "/echo")
operation Echo {
    input: Text
    output: Text
}

@http(method: "HEAD", uri: "/echo")
@readonly
operation Peek {
    output := {
        @httpHeader("X-Text")
        text: String
    }
}

@http(method: "DELETE", uri: "/echo", code: 204)
@idempotent
operation Forget {}

structure Kind {
    @required
    @httpLabel
    kind: String
}

structure Verdict {
    @required
    verdict: String

    @httpHeader("X-Note")
    note: String
}

/// Makes the mistake that it is asked for.
@http(method: "POST", uri: "/blunder/{kind}")
operation Blunder {
    input: Kind
    output: Verdict
}

/// Has the same types as Blunder.
@http(method: "POST", uri: "/twin/{kind}")
operation Twin {
    input: Kind
    output: Verdict
}

/// Tells what the call knows of itself.
@http(method: "GET", uri: "/describe")
@readonly
@tags(["open", "cheap"])
operation Describe {
    input := {
        @httpQuery("say")
        say: String

        @httpQuery("header")
        header: String

        @httpQuery("value")
        value: String

        @httpQuery("allocate")
        allocate: Long
    }

    output := {
        operation: String
        protocol: String
        id: String
        client: String
        line: String
        probe: String
        headers: Tags
        tags: Document
        greeting: String
        calls: Integer
    }
}

structure Note {
    note: Document
}

@http(method: "POST", uri: "/annotate")
operation Annotate {
    input: Note
    output: Note
}

structure Parcel {
    name: String
    colour: Colour
    weight: Double
    fragile: Boolean
    sent: Timestamp
    size: Size
    tags: Tags
    counts: Counts
    payment: Payment
}

map Counts {
    key: String
    value: Long
}

union Payment {
    card: String
    coins: Integer
}

@http(method: "POST", uri: "/copy")
operation Copy {
    input: Parcel
    output: Parcel
    errors: [SoldOut]
}

@http(method: "POST", uri: "/unfinished")
operation Unfinished {}
