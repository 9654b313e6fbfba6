// Bodies of any size, for measuring the memory that streaming takes.
$version: "2"

namespace bench

@aws.protocols#restJson1
service Streams {
    operations: [Upload, Download]
}

/// Tells how many bytes came, and their sum.
@http(method: "POST", uri: "/upload")
operation Upload {
    input := { @required @httpPayload content: Content }
    output := { @required size: Long, @required sum: Long }
}

/// Sends that many bytes, each an "x".
@readonly
@http(method: "GET", uri: "/download/{size}")
operation Download {
    input := { @required @httpLabel @range(min: 0) size: Long }
    output := { @required @httpPayload content: Content }
}

@streaming
blob Content
