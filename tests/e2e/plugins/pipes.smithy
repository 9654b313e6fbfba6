$version: "2"

namespace tests.pipes

use aws.protocols#awsJson1_1
use aws.protocols#restJson1

@restJson1
@awsJson1_1
service Pipes {
    version: "1"
    operations: [Upload, UploadWhole, UploadSized, Download, DownloadSized, Echo]
}

@streaming
blob Bytes

@streaming
@requiresLength
blob SizedBytes

structure Incoming {
    /// "refuse" answers before reading; "hold" reads nothing until the client has gone.
    @httpQuery("how")
    how: String

    @httpPayload
    body: Bytes = ""
}

structure Outgoing {
    @httpPayload
    body: Bytes = ""
}

structure Receipt {
    announced: Long
    length: Long
    crc: Long
}

structure Order {
    /// Of the pattern to send.
    @httpQuery("size")
    size: Long = 0

    /// What to announce.
    @httpQuery("length")
    length: Long = -1

    /// "abort" breaks off; "hold" falls silent; "early" writes before it replies;
    /// "mute" writes and does not reply.
    @httpQuery("how")
    how: String

    /// To send instead of the pattern.
    @httpQuery("file")
    file: String
}

@requestCompression(encodings: ["gzip"])
@http(method: "POST", uri: "/upload")
operation Upload {
    input: Incoming
    output: Receipt
}

@requestCompression(encodings: ["gzip"])
@http(method: "POST", uri: "/upload/whole")
operation UploadWhole {
    input: Incoming
    output: Receipt
}

@http(method: "POST", uri: "/upload/sized")
operation UploadSized {
    input := {
        @httpPayload
        body: SizedBytes = ""
    }

    output: Receipt
}

@http(method: "GET", uri: "/download")
@readonly
operation Download {
    input: Order
    output: Outgoing
}

@http(method: "GET", uri: "/download/sized")
@readonly
operation DownloadSized {
    input: Order

    output := {
        @httpPayload
        body: SizedBytes = ""
    }
}

@requestCompression(encodings: ["gzip"])
@http(method: "POST", uri: "/echo")
operation Echo {
    input: Incoming
    output: Outgoing
}
