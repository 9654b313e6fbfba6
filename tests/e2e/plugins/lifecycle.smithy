$version: "2"

namespace test.lifecycle

use alloy#simpleRestJson

@simpleRestJson
service Lifecycle {
    operations: [Identify, Echo, Wait, Misbehave]
}

/// Says what is serving.
@readonly
@http(method: "GET", uri: "/identity")
operation Identify {
    output := {
        @required
        build: Integer

        @required
        pid: Integer

        greeting: String
    }
}

@http(method: "POST", uri: "/echo/{label}")
operation Echo {
    input := {
        @required
        @httpLabel
        label: String

        text: String
    }

    output := {
        label: String
        text: String
        client: String
        requestId: String
    }
}

@http(method: "POST", uri: "/wait/{milliseconds}")
operation Wait {
    input := {
        @required
        @httpLabel
        milliseconds: Integer
    }

    output := {}
}

@http(method: "POST", uri: "/misbehave/{how}")
operation Misbehave {
    input := {
        @required
        @httpLabel
        how: String
    }

    output := {}
}
