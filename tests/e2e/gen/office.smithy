$version: "2"

// Services that share shapes of several kinds.
namespace tests.office

use alloy#nullable
use alloy#simpleRestJson
use aws.protocols#restJson1

/// Knows who works here. */
@simpleRestJson
@httpBearerAuth
@auth([])
service Users {
    operations: [Ping, GetWage, WatchUsers]
    rename: { "tests.office#Missing": "Nobody", "tests.office#Amount": "Money" }
}

@simpleRestJson
@httpBearerAuth
@httpBasicAuth
@auth([])
service Jobs {
    operations: [GetCost, WatchJobs]
}

@restJson1
service Health {
    operations: [Probe]
}

/// It has no protocol.
service Attic {
    operations: [Probe]
}

@http(method: "POST", uri: "/users/ping")
operation Ping {}

@http(method: "POST", uri: "/wage")
operation GetWage {
    input := {
        @nullable
        wage: Amount

        // In C++ these hide the names of their types.
        users_money: Amount

        users_currency: Currency
    }

    output: Amount

    errors: [Missing]
}

@http(method: "POST", uri: "/cost")
operation GetCost {
    output: Amount
    errors: [Missing]
}

@http(method: "POST", uri: "/users/watch")
operation WatchUsers {
    output := {
        @httpPayload
        changes: Changes
    }
}

@http(method: "POST", uri: "/jobs/watch")
operation WatchJobs {
    output := {
        @httpPayload
        changes: Changes
    }
}

@http(method: "POST", uri: "/health")
operation Probe {}

structure Amount {
    @required
    cents: Integer

    currency: Currency
}

enum Currency {
    EUR
    USD
}

@streaming
union Changes {
    paid: Amount
}

@error("client")
@httpError(404)
structure Missing {
    message: String
}
