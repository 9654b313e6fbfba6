$version: "2"

namespace tests.desk

@alloy#simpleRestJson
@aws.protocols#awsJson1_0
@httpBearerAuth
@auth([])
service Desk {
    version: "1"
    operations: [Act, Block, Enter, Unhandled]
    errors: [Problem]
}

/// The header X-How says what it does.
@http(method: "POST", uri: "/act")
operation Act {
    input: Deed
    output: Result
    errors: [Own]
}

/// As Act, in the pool.
@http(method: "POST", uri: "/block")
operation Block {
    input: Deed
    output: Result
}

@auth([httpBearerAuth])
@http(method: "POST", uri: "/enter/{text}")
operation Enter {
    input := {
        @required
        @httpLabel
        @length(max: 5)
        text: String
    }
}

@http(method: "POST", uri: "/unhandled")
operation Unhandled {}

structure Deed {
    @httpHeader("X-How")
    how: String

    @httpHeader("X-Note")
    note: String

    name: String
    text: String
    amount: Double = 1
    ticket: Ticket
}

structure Result {
    text: String
    ticket: Ticket

    @required
    rows: Tickets
}

structure Ticket {
    @required
    @length(min: 1)
    title: String

    @range(max: 5)
    stars: Integer

    tags: Tags
}

list Tickets {
    member: Ticket
}

@uniqueItems
list Tags {
    @pattern("^([a-z]+-?)*$")
    member: String
}

@error("client")
@httpError(422)
structure Problem {
    @required
    title: String

    details: Tags
}

@error("client")
@httpError(418)
structure Own {}
