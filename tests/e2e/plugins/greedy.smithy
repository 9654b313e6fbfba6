$version: "2"

namespace test.greedy

use alloy#simpleRestJson

@simpleRestJson
service Greedy {
    operations: [Say, Hoard]
}

/// Logs numbered lines, and then may "abort", "exit" or "hang".
@http(method: "POST", uri: "/say/{count}")
operation Say {
    input := {
        @required
        @httpLabel
        count: Integer

        @httpQuery("then")
        then: String
    }

    output := {
        @required
        pid: Integer
    }
}

/// Closes the files that it holds, and opens up to this many.
@http(method: "POST", uri: "/hoard/{count}")
operation Hoard {
    input := {
        @required
        @httpLabel
        count: Integer
    }

    output := {
        @required
        held: Integer
    }
}
