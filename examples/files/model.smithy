$version: "2"

namespace example.files

use aws.protocols#httpChecksum
use aws.protocols#restJson1

/// Keeps large files in a folder.
@restJson1
service Files {
    version: "1"
    operations: [PutFile, GetFile]
}

/// Stores a file, or replaces it. No one sees it until all of it has come, and fits its checksum.
@idempotent
@httpChecksum(requestAlgorithmMember: "checksumAlgorithm")
@http(method: "PUT", uri: "/files/{name}")
operation PutFile {
    input := {
        @required
        @httpLabel
        name: FileName

        @httpHeader("x-amz-sdk-checksum-algorithm")
        checksumAlgorithm: ChecksumAlgorithm

        @httpPayload
        content: Content = ""
    }

    output := {
        @required
        size: Long
    }
}

@readonly
@http(method: "GET", uri: "/files/{name}")
operation GetFile {
    input := {
        @required
        @httpLabel
        name: FileName
    }

    output := {
        @httpPayload
        content: Content = ""
    }

    errors: [NoSuchFile]
}

@error("client")
@httpError(404)
structure NoSuchFile {
    @required
    message: String
}

/// With no slash and no dot in front, it cannot leave the folder or name an unfinished upload.
@pattern("^[A-Za-z0-9_][A-Za-z0-9_.-]*$")
@length(max: 200)
string FileName

enum ChecksumAlgorithm {
    CRC32
    CRC32C
    CRC64NVME
    SHA1
    SHA256
}

@streaming
blob Content
