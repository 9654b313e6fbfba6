$version: "2"

namespace bench.costs

use alloy#simpleRestJson
use alloy#untagged

/// Takes input that could cost far more than its size. The mock serves it.
@simpleRestJson
service Costs {
    operations: [Take]
}

@http(method: "POST", uri: "/take")
operation Take {
    input := {
        sentences: Sentences
        structures: Structures
        unions: Unions
        nodes: Nodes
    }
}

@pattern("^([a-z]+ ?)*$")
string Sentence

list Sentences {
    member: Sentence
}

structure First {
    @required
    a: Integer
}

structure Second {
    @required
    b: Integer
}

@untagged
union Either {
    first: First
    second: Second
}

list Structures {
    member: Second
}

list Unions {
    member: Either
}

structure Node {
    nodes: Nodes
    id: Integer
}

@uniqueItems
list Nodes {
    member: Node
}
