$version: "2"

namespace frozen.stored

@alloy#simpleRestJson
@aws.protocols#awsJson1_1
service Stored {
    operations: [Put]
}

@http(method: "POST", uri: "/put")
operation Put {
    input: Everything
}

structure Everything {
    flag: Boolean
    tiny: Byte
    small: Short
    number: Integer
    large: Long
    single: Float
    reals: Reals
    whole: BigInteger
    exact: BigDecimal
    text: String
    bytes: Blob
    document: Document
    when: Timestamp

    @timestampFormat("http-date")
    httpDate: Timestamp

    @timestampFormat("epoch-seconds")
    epoch: Timestamp

    local: Local
    suit: Suit
    colour: Colour
    level: Level

    @jsonName("on the wire")
    renamed: String

    @httpHeader("X-Bound")
    bound: String

    defaulted: Integer = 7

    @internal
    hidden: Integer = 8

    absent: String

    @alloy#nullable
    nothing: String

    gaps: Gaps
    bySuit: BySuit
    choices: Choices
    untagged: Untagged
    discriminated: Discriminated
    open: Open
    point: PointText
}

@alloy#offsetDateTimeFormat
@timestampFormat("date-time")
timestamp Local

enum Suit {
    HEARTS = "hearts"
    SPADES = "spades"
}

@alloy#openEnum
enum Colour {
    RED = "red"
}

intEnum Level {
    OFF = 0
    HIGH = 10
}

list Reals {
    member: Double
}

@sparse
list Gaps {
    member: Integer
}

map BySuit {
    key: Suit
    value: Point
}

list Choices {
    member: Choice
}

union Choice {
    nothing: Unit
    point: Point
}

@alloy#untagged
union Untagged {
    number: Integer
    text: String
}

@alloy#discriminated("type")
union Discriminated {
    point: Point
}

structure Open {
    known: String

    @alloy#jsonUnknown
    others: Others
}

map Others {
    key: String
    value: Document
}

structure Point {
    @required
    x: Integer

    @required
    y: Integer
}

@alloy#structurePattern(pattern: "{x}-{y}", target: Point)
string PointText
