// For the OpenAPI export: headers that it cannot list, names that collide, defaults and checksums.
$version: "2"

namespace test.depot

use alloy#simpleRestJson
use aws.auth#sigv4
use aws.protocols#httpChecksum
use aws.protocols#restJson1

@simpleRestJson
@restJson1
@httpBearerAuth
@httpApiKeyAuth(name: "X-Key", in: "header")
@sigv4(name: "depot")
@auth([])
service Depot {
    operations: [
        PutFile, PutPicture, PutTable, Reserve, SignIn, Audit, Find, Pick
        Configure, Seal, SealBound, Store, StoreAny, Purge, Notify
    ]
}

@idempotent
@http(method: "PUT", uri: "/file")
@examples([{
    title: "A note"
    input: { type: "text/plain", accept: "text/csv", trace: "t1", data: "hi" }
    output: { type: "text/plain", data: "hi" }
}])
operation PutFile {
    input := {
        /// What the file holds.
        @httpHeader("content-type")
        type: String

        @httpHeader("Accept")
        accept: TableType

        @httpHeader("X-Trace")
        trace: String

        @httpPayload
        data: Blob
    }

    output := {
        @httpHeader("Content-Type")
        type: String

        @httpPayload
        data: Blob
    }
}

@mediaType("image/*")
blob Picture

@idempotent
@http(method: "PUT", uri: "/picture")
operation PutPicture {
    input := {
        @httpPayload
        picture: Picture
    }

    output := {
        @httpHeader("Content-Type")
        type: String

        @httpPayload
        picture: Picture
    }
}

enum TableType {
    CSV = "text/csv"
    TSV = "text/tab-separated-values"
}

@idempotent
@http(method: "PUT", uri: "/table")
@examples([{
    title: "Tabs"
    input: { type: "text/tab-separated-values", table: "a\tb" }
    output: { table: "done" }
}])
operation PutTable {
    input := {
        @required
        @httpHeader("Content-Type")
        type: TableType

        @httpPayload
        table: String
    }

    output := {
        @httpHeader("Content-Type")
        type: TableType

        @httpPayload
        table: String
    }
}

@http(method: "POST", uri: "/reserve")
operation Reserve {
    input := {
        @httpHeader("Content-Type")
        type: String

        @httpHeader("Authorization")
        token: String
    }
}

@http(method: "POST", uri: "/sign-in")
operation SignIn {
    input := {
        @required
        @httpHeader("authorization")
        token: String
    }
}

@auth([httpBearerAuth, httpApiKeyAuth])
@http(method: "POST", uri: "/audit")
operation Audit {
    input := {
        @required
        @httpHeader("Authorization")
        token: String
    }
}

@readonly
@endpoint(hostPrefix: "{zone}.")
@http(method: "GET", uri: "/find/{id}?kind=box&rest&tag=new&size=s&size=m")
@examples([{
    title: "A box"
    input: { id: "a", zone: "b", kind: "box", limit: 1, rest: { colour: "red" } }
    output: {}
}])
operation Find {
    input := {
        @required
        @httpLabel
        id: String

        @httpQuery("id")
        otherId: String

        @required
        @hostLabel
        @httpHeader("X-Zone")
        zone: String

        @httpQuery("kind")
        kind: String = "bag"

        @httpQuery("tag")
        tags: Words

        @httpQuery("rest_")
        limit: Integer

        @httpQueryParams
        rest: Labels
    }
}

list Words {
    member: String
}

map Labels {
    key: String
    value: String
}

@readonly
@http(method: "GET", uri: "/pick")
operation Pick {
    errors: [Busy, Locked]
}

@error("client")
@httpError(409)
structure Busy {
    @httpHeader("Retry-After")
    seconds: Integer

    @httpHeader("x-amzn-ErrorType")
    type: String

    reason: String = "load"
}

@error("client")
@httpError(409)
structure Locked {
    @httpHeader("retry-after")
    until: Timestamp
}

@http(method: "POST", uri: "/configure")
operation Configure {
    input := {
        dryRun: Boolean = false
        settings: Settings
    }

    output := {
        @required
        all: SettingsList
    }
}

list SettingsList {
    member: Settings
}

structure Settings {
    /// How often to try.
    tries: Integer = 3

    format: TableType = "text/csv"

    @required
    width: Integer = 80

    @internal
    shard: Integer = 1

    @internal
    @required
    epoch: Integer = 2
}

@readonly
@http(method: "GET", uri: "/notify")
operation Notify {
    output := {
        @httpPayload
        notices: Notices
    }
}

@streaming
union Notices {
    notice: Notice
}

structure Notice {
    @eventHeader
    level: Integer = 1

    text: String = "none"
}

@httpChecksumRequired
@http(method: "POST", uri: "/seal")
operation Seal {}

@httpChecksumRequired
@http(method: "POST", uri: "/seal-bound")
operation SealBound {
    input := {
        /// The seal.
        @httpHeader("content-md5")
        digest: String
    }
}

@httpChecksum(
    requestAlgorithmMember: "algorithm"
    requestValidationModeMember: "mode"
    responseAlgorithms: ["CRC32C", "SHA256"]
)
@http(method: "POST", uri: "/store")
operation Store {
    input := {
        @httpHeader("x-amz-sdk-checksum-algorithm")
        algorithm: Algorithm

        @httpHeader("x-amz-checksum-mode")
        mode: Mode

        /// The sender's own.
        @httpHeader("X-Amz-Checksum-SHA256")
        sha256: String
    }

    output := {
        /// The stored one.
        @httpHeader("X-Amz-Checksum-SHA256")
        sha256: String
    }
}

enum Algorithm {
    CRC32
    SHA256
}

enum Mode {
    ENABLED
}

@httpChecksum(requestChecksumRequired: true)
@http(method: "POST", uri: "/store-any")
operation StoreAny {}

@auth([sigv4])
@http(method: "POST", uri: "/purge")
operation Purge {
    errors: [Forbidden]
}

@error("client")
@httpError(403)
structure Forbidden {}
