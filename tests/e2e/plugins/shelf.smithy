$version: "2"

namespace tests.shelf

@alloy#simpleRestJson
service Shelf {
    version: "1"
    operations: [Put]
}

@http(method: "POST", uri: "/put")
operation Put {
    input := {
        text: String
    }
}
