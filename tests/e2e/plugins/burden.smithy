$version: "2"

namespace tests.burden

use aws.protocols#restJson1

@restJson1
service Burden {
    version: "1"
    operations: [OnLoop, InPool, Upload, Download]
}

structure Load {
    /// Letters to add to the text.
    @httpQuery("pad")
    pad: Integer = 0

    /// Milliseconds for which the handler keeps its thread.
    @httpQuery("sleep")
    sleep: Integer = 0

    /// "crash"; or "timer", to do the work in a callback.
    @httpQuery("how")
    how: String

    text: String

    /// Matching this takes memory in proportion to its length.
    @pattern("^([a-z]+ ?)*$")
    words: String

    @range(min: 0)
    number: Integer
}

structure Result {
    text: String
    number: Integer
}

@requestCompression(encodings: ["gzip"])
@http(method: "POST", uri: "/loop")
operation OnLoop {
    input: Load
    output: Result
}

@requestCompression(encodings: ["gzip"])
@http(method: "POST", uri: "/pool")
operation InPool {
    input: Load
    output: Result
}

@streaming
blob Bytes

/// Counts the bytes, in the pool.
@http(method: "POST", uri: "/upload")
operation Upload {
    input := {
        @httpPayload
        body: Bytes = ""
    }

    output: Result
}

/// Zeros, without end.
@readonly
@http(method: "GET", uri: "/download")
operation Download {
    output := {
        @httpPayload
        body: Bytes = ""
    }
}
