$version: "2"

namespace example.hello

@alloy#simpleRestJson
service Hello {
    operations: [Greet]
}

@readonly
@http(method: "GET", uri: "/hello/{name}")
operation Greet {
    input := { @required @httpLabel @length(max: 20) name: String }
    output := { @required message: String }
    errors: [NotFound]
}

@error("client")
@httpError(404)
structure NotFound {
    message: String
}
