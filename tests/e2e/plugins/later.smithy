$version: "2"

namespace tests.later

use aws.protocols#restJson1

@restJson1
service Later {
    version: "1"
    operations: [Run, Block]
}

structure Task {
    @required
    @httpLabel
    how: String

    @httpQuery("name")
    name: String = ""
}

structure Outcome {
    name: String
    worker: Integer
    hasLoop: Boolean

    /// Calls or ticks that this worker has seen.
    count: Integer
}

/// Answers in the way that it is asked to, from an event loop.
@http(method: "POST", uri: "/run/{how}")
operation Run {
    input: Task
    output: Outcome
}

/// Likewise, from the pool.
@http(method: "POST", uri: "/block/{how}")
operation Block {
    input: Task
    output: Outcome
}
