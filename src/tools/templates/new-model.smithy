$version: "2"

namespace example.{{prefix}}

use alloy#simpleRestJson

/// Greets people.
@simpleRestJson
service {{service}} {
    version: "1"
    operations: [Greet]
}

/// Greets someone by name.
@readonly
@http(method: "GET", uri: "/hello/{name}")
operation Greet {
    input := {
        @required
        @httpLabel
        @length(min: 1, max: 20)
        name: String
    }

    output := {
        @required
        message: String
    }

    errors: [NotFound]
}

/// There is no one of that name.
@error("client")
@httpError(404)
structure NotFound {
    @required
    message: String
}
