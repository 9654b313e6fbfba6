$version: "2"

// Every kind of value in every position, and names that collide.
namespace tests.frozen

use alloy#nullable
use alloy#openEnum
use alloy#simpleRestJson
use alloy#structurePattern
use aws.protocols#restJson1

@simpleRestJson
@restJson1
@httpBearerAuth
service Frozen {
    version: "1"
    operations: [Describe, Build, Later, Refuse, Ping, Shout, Mirror]
    errors: [Unavailable]
}

/// Says in words what the plugin finds in each member.
@http(method: "POST", uri: "/describe")
operation Describe {
    input: Values

    output := {
        @required
        words: String
    }
}

/// Answers with values that the plugin writes.
@http(method: "POST", uri: "/build")
operation Build {
    output: Values
}

@http(method: "POST", uri: "/later")
operation Later {
    output := {
        @required
        caller: String

        @required
        state: String

        @required
        workerState: String
    }
}

@http(method: "POST", uri: "/refuse/{code}")
operation Refuse {
    input := {
        @required
        @httpLabel
        code: Integer
    }

    errors: [NotFound]
}

@http(method: "POST", uri: "/ping")
operation Ping {}

/// Streams its input back in capitals.
@http(method: "POST", uri: "/shout")
operation Shout {
    input := {
        @httpPayload
        text: Content = ""
    }

    output := {
        @httpPayload
        text: Content = ""
    }
}

/// Is served by reflection.
@http(method: "POST", uri: "/mirror")
operation Mirror {
    input: Point
    output: Point
}

@error("client")
@httpError(404)
structure NotFound {
    message: String

    @required
    code: Integer
}

@error("server")
@httpError(503)
structure Unavailable {}

structure Values {
    @required
    plain: Plain

    optional: Optional

    nullable: Nullable

    collections: Collections

    default: Integer = 7

    SSEKeyARNs: String

    foo_bar: String

    fooBar: String
}

structure Plain {
    @required
    flag: Boolean

    @required
    tiny: Byte

    @required
    small: Short

    @required
    number: Integer

    @required
    large: Long

    @required
    single: Float

    @required
    real: Double

    @required
    when: Instant

    @required
    level: Level

    text: String

    bytes: Blob

    whole: BigInteger

    exact: BigDecimal

    document: Document

    suit: Suit

    colour: Colour

    point: PointText
}

structure Optional {
    flag: Boolean
    tiny: Byte
    small: Short
    number: Integer
    large: Long
    single: Float
    real: Double
    when: Instant
}

structure Nullable {
    @nullable
    flag: Boolean

    @nullable
    tiny: Byte

    @nullable
    small: Short

    @nullable
    number: Integer

    @nullable
    large: Long

    @nullable
    single: Float

    @nullable
    real: Double

    @nullable
    when: Instant

    @nullable
    text: String

    @nullable
    bytes: Blob

    @nullable
    suit: Suit

    @nullable
    names: Names

    @nullable
    point: Point
}

structure Collections {
    names: Names
    gaps: Gaps
    choices: Choices
    places: Places
    scores: Scores
    tree: Tree
}

@timestampFormat("date-time")
timestamp Instant

@streaming
blob Content

enum Suit {
    HEARTS = "hearts"
    SPADES = "spades"
}

@openEnum
enum Colour {
    RED = "red"
}

intEnum Level {
    LOW = 0
    HIGH = 9
}

@structurePattern(pattern: "{x}-{y}", target: Point)
string PointText

structure Point {
    @required
    x: Integer

    @required
    y: Integer
}

list Names {
    member: String
}

@sparse
list Gaps {
    member: Integer
}

list Choices {
    member: Choice
}

map Places {
    key: String
    value: Point
}

@sparse
map Scores {
    key: Suit
    value: Double
}

union Choice {
    nothing: Unit
    number: Long
    point: Point
}

structure Tree {
    label: String
    child: Tree
}
