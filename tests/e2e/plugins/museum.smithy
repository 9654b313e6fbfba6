$version: "2"

// Uses all that the mock and the OpenAPI export have to handle, in both REST protocols.
namespace test.museum

use alloy#dateFormat
use alloy#discriminated
use alloy#jsonUnknown
use alloy#nullable
use alloy#openEnum
use alloy#simpleRestJson
use alloy#structurePattern
use alloy#untagged
use alloy#uuidFormat
use aws.protocols#restJson1

/// The collection, and who may see it.
@title("Museum")
@externalDocumentation(Guide: "https://example.com/guide")
@simpleRestJson
@restJson1
@httpBearerAuth
@httpApiKeyAuth(name: "X-Key", in: "header")
@auth([httpBearerAuth])
@paginated(inputToken: "token", outputToken: "token")
service Museum {
    version: "2024-05-01"
    operations: [
        GetExhibit, PutExhibit, HeadExhibit, DeleteExhibit, ListExhibits, ListRooms, Search,
        GetSampler, Amend, Stamp, PutPhoto, GetPhoto, GetPhotoNote, GetPlan, GetPlanLegend,
        GetPlanByFloor, GetVault, Watch
    ]
    errors: [Closed]
}

/// Finds one exhibit.
@readonly
@auth([])
@tags(["Exhibits"])
@http(method: "GET", uri: "/exhibits/{id}")
@examples([
    {
        title: "A vase"
        documentation: "It is blue."
        input: {id: "vase-1"}
        output: {id: "vase-1", name: "Blue vase", acquired: "2001-02-03T04:05:06Z", seen: 86400}
    }
    {
        title: "A vase, in French"
        input: {id: "vase-1", language: "fr"}
        output: {id: "vase-1", name: "Vase bleu"}
    }
    {
        title: "On loan"
        input: {id: "mask-2"}
        error: {shapeId: Missing, content: {message: "on loan", retry: 30}}
    }
])
operation GetExhibit {
    input := {
        @required
        @httpLabel
        id: ExhibitId

        /// The language of the name.
        @httpQuery("lang")
        language: String = "en"
    }
    output := {
        @required
        id: ExhibitId

        @required
        @jsonName("display_name")
        name: String

        acquired: Timestamp

        @httpHeader("Last-Seen")
        seen: Timestamp
    }
    errors: [Missing, Withdrawn]
}

@idempotent
@tags(["Exhibits"])
@auth([httpApiKeyAuth, httpBearerAuth])
@optionalAuth
@http(method: "PUT", uri: "/exhibits/{code}", code: 201)
@examples([
    {
        title: "With notes"
        input: {
            code: "bowl-3"
            notes: {glaze: ["green", 2], kiln: null}
            labels: {Room: "east"}
        }
        output: {receipt: "R-000042"}
    }
])
operation PutExhibit {
    input := {
        @required
        @httpLabel
        code: ExhibitId

        @idempotencyToken
        @httpHeader("Request-Token")
        requestToken: String

        @httpPrefixHeaders("X-Label-")
        labels: Texts

        notes: Document
    }
    output := {
        @required
        @pattern("^R-[0-9]{6}$")
        receipt: String

        @httpPrefixHeaders("X-Label-")
        labels: Texts
    }
}

@readonly
@tags(["Exhibits"])
@http(method: "HEAD", uri: "/exhibits/{id}")
operation HeadExhibit {
    input := {
        @required
        @httpLabel
        id: ExhibitId
    }
    errors: [Missing]
}

@idempotent
@tags(["Exhibits"])
@deprecated(since: "2024", message: "Lend it instead.")
@http(method: "DELETE", uri: "/exhibits/{id}", code: 204)
operation DeleteExhibit {
    input := {
        @required
        @httpLabel
        id: ExhibitId
    }
}

@readonly
@paginated(items: "ids")
@tags(["Exhibits"])
@http(method: "GET", uri: "/exhibits")
@examples([{title: "First page", input: {}, output: {ids: ["vase-1"], token: "page-2"}}])
operation ListExhibits {
    input := {
        @httpQuery("token")
        token: String
    }
    output := {
        ids: ExhibitIds
        token: String
    }
}

@readonly
@paginated(outputToken: "page.next")
@http(method: "GET", uri: "/rooms")
operation ListRooms {
    input := {
        @httpQuery("token")
        token: String
    }
    output := {
        @required
        page: Page
    }
}

structure Page {
    next: String
    size: Integer
}

@readonly
@http(method: "GET", uri: "/search")
@examples([
    {
        title: "By colour"
        input: {words: ["blue"], since: 0, filters: {colour: "blue"}, hint: "{}"}
        output: {hits: 7}
    }
])
operation Search {
    input := {
        @httpQuery("word")
        words: Words

        @httpQuery("since")
        since: Timestamp

        @httpQueryParams
        filters: Texts

        @httpHeader("X-Hint")
        hint: JsonText
    }
    output := {
        hits: Integer
        words: Words
    }
}

/// One of everything.
@readonly
@auth([])
@http(method: "GET", uri: "/sampler")
operation GetSampler {
    output: Sampler
}

structure Sampler {
    flag: Boolean

    @range(max: -100)
    tiny: Byte

    @range(min: 9007199254740993)
    large: Long

    @range(min: 0.25, max: 0.3)
    share: Float

    @range(min: 123456789012345678901234567890)
    huge: BigInteger

    @range(min: 0.10000000000000000000001, max: 0.10000000000000000000002)
    precise: BigDecimal

    @length(min: 40, max: 40)
    bytes: Blob

    @length(min: 30)
    @pattern("^[A-Z]{2}(-[0-9]+)+$")
    serial: String

    @length(max: 2)
    @pattern("^[a-z]{3}$")
    impossible: String

    uuids: Uuids
    day: Day
    shelf: Shelf

    @timestampFormat("epoch-seconds")
    epoch: Timestamp

    @timestampFormat("http-date")
    opened: Timestamp = "2000-01-02T20:34:56Z"

    material: Material
    period: Period
    floor: Floor
    byMaterial: ByMaterial
    gaps: Gaps
    anything: Document
    tree: Tree
    expression: Expression
    medium: Medium
    size: Size
    openMedium: OpenMedium
    openOrigin: OpenOrigin
    extras: Extras

    @httpHeader("X-Serials")
    serials: ExhibitIds

    @httpPrefixHeaders("X-Note-")
    notes: Texts
}

@http(method: "POST", uri: "/amend")
operation Amend {
    input := with [Amendable] {
        owner: String
        count: Integer
        brief: String
    }
    output := with [Amendable] {
        @required
        owner: String

        count: Long

        @length(max: 3)
        brief: String
    }
}

@mixin
structure Amendable {
    @nullable
    note: String

    @nullable
    material: Material

    weight: Double
    gaps: Gaps
    expression: Expression
    medium: Medium
    size: Size
    openMedium: OpenMedium
    openOrigin: OpenOrigin
    extras: Extras
}

@http(method: "POST", uri: "/stamp")
operation Stamp {
    input := {
        text: String
        status: Integer
    }
    output := {
        @httpHeader("X-Text")
        text: String

        @required
        @httpResponseCode
        status: Integer

        @httpHeader("Content-Encoding")
        encoding: String

        stamped: Boolean
    }
}

@idempotent
@http(method: "PUT", uri: "/photos/{path+}")
@examples([{title: "Text", input: {path: "a/b", photo: "aGk="}, output: {photo: "b2s="}}])
operation PutPhoto {
    input := {
        @required
        @httpLabel
        path: String

        @httpPayload
        photo: Photo = ""
    }
    output := {
        @httpPayload
        photo: Photo = ""
    }
}

@readonly
@http(method: "GET", uri: "/photos/{path+}")
operation GetPhoto {
    input := {
        @required
        @httpLabel
        path: String
    }
    output := {
        @httpPayload
        photo: Photo = ""
    }
}

@readonly
@http(method: "GET", uri: "/photos/{name}")
operation GetPhotoNote {
    input := {
        @required
        @httpLabel
        name: String
    }
    output := {
        @httpPayload
        note: String
    }
}

@readonly
@http(method: "GET", uri: "/plan?legend")
operation GetPlanLegend {
    output := {
        legend: String
    }
}

@readonly
@http(method: "GET", uri: "/plan")
operation GetPlan {
    output := {
        @httpPayload
        plan: Tree
    }
}

@http(method: "POST", uri: "/plan?by=floor")
operation GetPlanByFloor {}

@readonly
@http(method: "GET", uri: "/vault")
operation GetVault {
    output := {
        @required
        contents: String
    }
}

@readonly
@http(method: "GET", uri: "/watch")
operation Watch {
    output := {
        @httpPayload
        events: Events
    }
}

@streaming
union Events {
    page: Page
}

/// It is not on show.
@error("client")
@httpError(404)
structure Missing {
    @required
    message: String

    @httpHeader("Retry-After")
    retry: Integer
}

@error("client")
@httpError(404)
structure Withdrawn {
    @required
    year: Short
}

@error("server")
structure Closed {
    @required
    until: Timestamp
}

/// A kind of thing, and a number.
@length(min: 3, max: 20)
@pattern("^[a-z]+-[0-9]+$")
string ExhibitId

@uuidFormat
string Uuid

@dateFormat
string Day

@mediaType("application/json")
string JsonText

@structurePattern(pattern: "{room}o{row}", target: ShelfParts)
string Shelf

structure ShelfParts {
    @required
    @pattern("^[a-n]+$")
    room: String

    @required
    row: Integer
}

@streaming
@mediaType("image/png")
blob Photo

list Words {
    member: String
}

list ExhibitIds {
    member: ExhibitId
}

@uniqueItems
@length(min: 12)
list Uuids {
    member: Uuid
}

@sparse
list Gaps {
    member: Integer
}

map Texts {
    key: String
    value: String
}

@length(min: 2)
map ByMaterial {
    key: Material
    value: Integer
}

enum Material {
    /// Fired.
    CLAY = "clay"

    GOLD = "gold"
}

@openEnum
enum Period {
    BRONZE
    IRON
}

intEnum Floor {
    CELLAR = -1
    GROUND = 0
}

structure Tree {
    @required
    children: Trees

    parent: Tree
}

list Trees {
    member: Tree
}

union Expression {
    negation: Negation
    number: Integer
    nothing: Unit
}

structure Negation {
    @required
    of: Expression
}

@discriminated("kind")
union Medium {
    paint: Paint
    unknown: Unit
}

structure Paint {
    @required
    colour: String
}

@untagged
union Size {
    centimetres: Integer
    metres: Double
    words: Words
}

@discriminated("kind")
union OpenMedium {
    paint: Paint

    @jsonUnknown
    other: Document
}

union OpenOrigin {
    @jsonUnknown
    other: Document

    country: String
}

structure Extras {
    known: Boolean

    @jsonUnknown
    rest: Documents
}

map Documents {
    key: String
    value: Document
}
