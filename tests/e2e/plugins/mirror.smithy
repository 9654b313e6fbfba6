$version: "2"

namespace tests.mirror

use aws.protocols#restJson1

@restJson1
service Mirror {
    version: "1"
    operations: [Look, Show, Pour, Fetch, Peek, Near, Far]
}

/// The request as the handler sees it.
structure Reflection {
    method: String
    path: String
    query: String

    /// Each header as "name: value", ended by a line feed.
    headers: String

    body: String
}

@readonly
@http(method: "GET", uri: "/mirror/{rest+}")
operation Look {
    input := {
        @required
        @httpLabel
        rest: String
    }

    output: Reflection
}

@http(method: "POST", uri: "/mirror")
operation Show {
    input := {
        @httpPayload
        body: Blob
    }

    output: Reflection
}

@streaming
blob Bytes

/// Logs each piece of its stream, and reflects up to 1 KiB of it.
@idempotent
@http(method: "PUT", uri: "/files/mirror")
operation Pour {
    input := {
        @httpPayload
        body: Bytes = ""
    }

    output: Reflection
}

structure Order {
    @required
    @httpLabel
    folder: String

    /// Of the body.
    @httpQuery("size")
    @range(min: 0, max: 1000000)
    size: Integer = 0

    @httpQuery("length")
    length: Long

    @httpQuery("status")
    status: Integer

    @httpQuery("type")
    type: String

    @httpQuery("date")
    date: String

    /// Of a header to add. Its value is `value`, repeated `times`.
    @httpQuery("name")
    name: String

    @httpQuery("value")
    value: String = "x"

    @httpQuery("times")
    @range(min: 1, max: 1000000)
    times: Integer = 1
}

/// Answers as it is told to.
@readonly
@http(method: "GET", uri: "/{folder}/thing")
operation Fetch {
    input: Order

    output := {
        @httpResponseCode
        status: Integer

        @httpHeader("Content-Length")
        length: Long

        @httpHeader("Content-Type")
        type: String

        @httpHeader("Date")
        date: String

        @httpPayload
        body: Blob
    }
}

@readonly
@http(method: "HEAD", uri: "/own/thing")
operation Peek {
    input := {
        @httpQuery("length")
        length: Long

        @httpQuery("missing")
        missing: Boolean = false
    }

    output := {
        @httpHeader("Content-Length")
        length: Long
    }

    errors: [Missing]
}

@error("client")
@httpError(404)
structure Missing {
    message: String
}

structure Place {
    operation: String
    host: String
}

@readonly
@endpoint(hostPrefix: "a.")
@http(method: "GET", uri: "/")
operation Near {
    output: Place
}

@readonly
@endpoint(hostPrefix: "b.")
@http(method: "GET", uri: "/")
operation Far {
    output: Place
}
