$version: "2"

namespace com.amazonaws.s3

use aws.protocols#httpChecksum

/// Enough of S3's wire contract for its clients to upload and download. The bodies are raw, so it
/// does not matter that those clients speak restXml.
@aws.protocols#restJson1
@aws.auth#sigv4(name: "s3")
service AmazonS3 {
    version: "2006-03-01"
    operations: [PutObject, GetObject]
}

@mixin
structure Place {
    @required
    @httpLabel
    Bucket: String

    @required
    @httpLabel
    Key: String
}

/// Keeps nothing. The ETag is the SHA-256 of what has come.
@idempotent
@httpChecksum(requestAlgorithmMember: "ChecksumAlgorithm")
@http(method: "PUT", uri: "/{Bucket}/{Key+}")
operation PutObject {
    input := with [Place] {
        @httpHeader("x-amz-sdk-checksum-algorithm")
        ChecksumAlgorithm: ChecksumAlgorithm

        @httpPayload
        Body: StreamingBlob = ""
    }

    output := {
        @httpHeader("ETag")
        ETag: String

        /// Absent, so that the answer has no JSON.
        @httpPayload
        Nothing: Blob
    }
}

/// An object is the id of its caller's key, and its own key.
@readonly
@httpChecksum(requestValidationModeMember: "ChecksumMode", responseAlgorithms: ["CRC32", "SHA256"])
@http(method: "GET", uri: "/{Bucket}/{Key+}")
operation GetObject {
    input := with [Place] {
        @httpHeader("x-amz-checksum-mode")
        ChecksumMode: ChecksumMode
    }

    output := {
        @httpPayload
        Body: Blob
    }
}

enum ChecksumAlgorithm {
    CRC32
    CRC32C
    CRC64NVME
    SHA1
    SHA256
}

enum ChecksumMode {
    ENABLED
}

@streaming
blob StreamingBlob
