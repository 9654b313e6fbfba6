$version: "2"

// Every kind of type in every position, and names and text that are awkward in C.
namespace example.torture

use alloy#nullable
use alloy#openEnum
use alloy#structurePattern

/// Ends a comment */ opens one /* has a trigraph ??/
/// and ends in a backslash \
@httpBasicAuth
@httpBearerAuth
@ticketAuth
service Torture {
    operations: [GetItem, Ping, Upload, Watch, Delete]
    errors: [Unavailable]
}

@trait(selector: "service")
@authDefinition
structure ticketAuth {}

@documentation("<p>Some <b>bold</b> &lt;text&gt; \u202e reversed \u0000 *&#47; here.</p>")
operation GetItem {
    input := {
        scalars: Scalars
        nullables: Nullables
        collections: Collections
        words: Words
        clashes: Clashes
        nothing: Nothing
    }

    output := {
        @required
        price: Double

        label: String
    }

    errors: [NotFound]
}

operation Ping {}

operation Delete {
    input := {}
    output := {}
}

operation Upload {
    input := {
        @required
        content: Content
    }
}

operation Watch {
    output := {
        events: Events
    }

    errors: [WatchFailed]
}

@streaming
blob Content

@streaming
union Events {
    tick: Tick
}

structure Tick {}

@error("client")
structure WatchFailed {}

@error("client")
@httpError(404)
structure NotFound {
    message: String
    code: Integer
}

@error("server")
structure Unavailable {}

structure Nothing {}

structure Scalars {
    @required
    flag: Boolean

    @required
    tiny: Byte

    @required
    when: Timestamp

    @required
    level: Level

    maybeTiny: Byte

    maybeShort: Short

    maybeLong: Long

    maybeFloat: Float

    maybeDouble: Double

    maybeWhen: Timestamp

    @range(min: 1, max: 9)
    count: Integer = 3

    @pattern("^a*/*b??/(?<broken$")
    @length(max: 8)
    text: String = "*/"

    bytes: Blob

    big: BigInteger

    exact: BigDecimal

    any: Document

    currency: Currency

    colour: Colour

    size: InstanceSize

    point: PointText
}

structure Nullables {
    @nullable
    number: Integer

    @nullable
    text: String

    @nullable
    bytes: Blob

    @nullable
    big: BigInteger

    @nullable
    level: Level

    @nullable
    currency: Currency

    @nullable
    colour: Colour

    @nullable
    names: Names

    @nullable
    tags: Tags

    @nullable
    tree: Tree

    @nullable
    payment: Payment
}

structure Collections {
    matrix: AMatrix
    sparseTrees: SparseTrees
    sparseLists: ASparseMap
    prices: Prices
    places: Places
    levels: Levels
    choice: Choice
}

list AMatrix {
    member: Names
}

list Names {
    member: String
}

list Levels {
    member: Level
}

@sparse
list SparseTrees {
    member: Tree
}

@sparse
map ASparseMap {
    key: String
    value: Names
}

map Tags {
    key: String
    value: String
}

map Prices {
    key: Currency
    value: Double
}

map Places {
    key: PointText
    value: Point
}

@structurePattern(pattern: "{x}-{y}", target: Point)
string PointText

structure Point {
    @required
    x: Integer

    @required
    y: Integer
}

structure Tree {
    parent: Tree
    children: Trees
    byName: Forest
}

list Trees {
    member: Tree
}

map Forest {
    key: String
    value: Tree
}

union Payment {
    card: Point
    cash: Unit
    tag: String
    unset: Boolean
    shopPayment: Long
    shopPaymentTag: Level
    split: Payments
}

list Payments {
    member: Payment
}

union Choice {
    yes: Unit
    no: Unit
}

enum Currency {
    EUR
    UNSET
    usDollar = "US \"$\" ??/ \\ é"
}

@openEnum
enum Colour {
    RED = "red"
}

intEnum Level {
    LOWEST = -2147483648
    NONE = 0
    HIGH = 10
}

@enum([
    { value: "t2.micro" }
    { value: "t2-micro" }
    { value: "t2 micro" }
    { value: "*" }
    { value: "<=" }
    { value: "é" }
])
string InstanceSize

structure Words {
    SSESpecification: String
    S3Bucket: String
    ARNs: String
    IPv6Address: String
    already_snake: String
    ALL_CAPS: String
    alreadySnake: String
    __type: String
    _1st: String
    default: String
    class: String
    constexpr: String
    typeof: String
    xor: String
    bool: Boolean
    errno: String
    stdin: String
    unix: String
    linux: String
    major: String
    stMtime: String
    siPid: String
    complex: String
    I: String
    NULL: String
    sizeT: String
    int32_t: Integer
    smithydStr: String
    tag: String
    shopCurrency: Currency
    shopPoint: Point
    shopNames: Names
    shopWords: String
}

structure Clashes {
    a: TagsEntry
    b: PaymentTag
    c: GetItemHandler
    d: OnPing
    e: RaiseNotFound
    f: NullableTree
    g: FooBar
    h: Foo_Bar
    i: Status
    j: StatusCode
    k: AbiModel
    l: CurrencyToStr
}

structure TagsEntry {}

structure PaymentTag {}

structure GetItemHandler {}

structure OnPing {}

structure RaiseNotFound {}

structure NullableTree {}

structure AbiModel {}

structure CurrencyToStr {}

structure FooBar {
    first: String
}

structure Foo_Bar {
    second: String
}

enum Status {
    CODE_OK
    CODE_UNSET
}

enum StatusCode {
    BAD
    OK
}
