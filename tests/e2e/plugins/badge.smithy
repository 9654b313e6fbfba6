$version: "2"

namespace tests.badge

use aws.protocols#restJson1

@restJson1
service Badge {
    version: "1"
    operations: [Show, Wait]
}

/// Answers with the subject of the client's certificate.
@http(method: "GET", uri: "/show")
@readonly
operation Show {
    output := {
        subject: String
    }
}

/// Waits until the client has gone, and logs its subject a little later.
@http(method: "GET", uri: "/wait")
@readonly
operation Wait {}
