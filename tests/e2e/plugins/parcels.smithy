$version: "2"

namespace tests.parcels

use aws.auth#sigv4
use aws.auth#unsignedPayload
use aws.protocols#httpChecksum
use aws.protocols#restJson1

@restJson1
@sigv4(name: "parcels")
@httpBearerAuth
@auth([sigv4])
service Parcels {
    version: "1"
    operations: [Note, Slow, Loose, Open, Either, Upload, Download, Feed, Hush]
}

structure Question {
    text: String
}

structure Receipt {
    keyId: String
    identity: String
    text: String
}

@http(method: "POST", uri: "/note")
operation Note {
    input: Question
    output: Receipt
}

/// Its handler blocks.
@http(method: "POST", uri: "/slow")
operation Slow {
    input: Question
    output: Receipt
}

@unsignedPayload
@http(method: "POST", uri: "/loose")
operation Loose {
    input: Question
    output: Receipt
}

@optionalAuth
@http(method: "POST", uri: "/open")
operation Open {
    input: Question
    output: Receipt
}

@auth([sigv4, httpBearerAuth])
@http(method: "POST", uri: "/either")
operation Either {
    input: Question
    output: Receipt
}

/// Its text is the length that was announced, the bytes that were read, and their sum.
@idempotent
@requestCompression(encodings: ["gzip"])
@httpChecksum(requestAlgorithmMember: "algorithm")
@http(method: "PUT", uri: "/parcels/{name}")
operation Upload {
    input := {
        @required
        @httpLabel
        name: String

        @httpHeader("x-amz-sdk-checksum-algorithm")
        algorithm: Algorithm

        @httpHeader("Content-Length")
        length: Long = -1

        @httpPayload
        content: Content = ""
    }

    output: Receipt
}

/// Gives "pear" from memory, a file or a pipe, or with a checksum of the handler's own.
@readonly
@httpChecksum(requestValidationModeMember: "mode", responseAlgorithms: ["SHA256", "CRC32"])
@http(method: "GET", uri: "/parcels/{source}")
operation Download {
    input := {
        @required
        @httpLabel
        source: String

        @httpHeader("x-amz-checksum-mode")
        mode: Mode
    }

    output := {
        @httpHeader("x-amz-checksum-sha256")
        sha256: String

        @httpPayload
        content: Content = ""
    }
}

/// Its text is the count of events.
@http(method: "POST", uri: "/feed")
operation Feed {
    input := {
        @httpPayload
        events: Events
    }

    output: Receipt
}

@endpoint(hostPrefix: "{label}.")
@http(method: "POST", uri: "/hush/{label}")
operation Hush {
    input := {
        @required
        @httpLabel
        @hostLabel
        label: Secret

        @httpQuery("pin")
        pin: Secret

        @httpHeader("X-Pins")
        pins: Secrets

        @httpPrefixHeaders("X-Safe-")
        safe: Safe
    }

    output: Receipt
}

@sensitive
string Secret

list Secrets {
    member: Secret
}

map Safe {
    key: Secret
    value: String
}

enum Algorithm {
    CRC32
    SHA256
}

enum Mode {
    ENABLED
}

@streaming
blob Content

@streaming
union Events {
    note: Question
}
