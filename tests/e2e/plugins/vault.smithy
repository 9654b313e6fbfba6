$version: "2"

namespace tests.vault

use aws.auth#sigv4
use aws.protocols#restJson1

@trait(selector: "service")
@authDefinition
structure cookieAuth {}

@restJson1
@httpBasicAuth
@httpBearerAuth
@httpApiKeyAuth(name: "X-Key", in: "header")
@sigv4(name: "vault")
@cookieAuth
@auth([httpBearerAuth, httpBasicAuth, httpApiKeyAuth])
@cors(
    origin: "https://app.example"
    maxAge: 90
    additionalAllowedHeaders: ["X-Extra"]
    additionalExposedHeaders: ["X-Trail"]
)
service Vault {
    version: "1"
    operations: [Usual, Slow, KeyOnly, Signed, Cookie, Optional, Public, Unlock]
}

structure Question {
    @httpHeader("X-Topic")
    topic: String

    @httpPrefixHeaders("X-Meta-")
    meta: Meta

    @range(max: 9)
    level: Integer
}

structure Identity {
    name: String

    @httpPrefixHeaders("X-Meta-")
    meta: Meta
}

map Meta {
    key: String
    value: String
}

@http(method: "POST", uri: "/usual")
operation Usual {
    input: Question
    output: Identity
}

/// Its handler blocks.
@http(method: "POST", uri: "/slow")
operation Slow {
    input: Question
    output: Identity
}

@http(method: "POST", uri: "/key-only")
@auth([httpApiKeyAuth])
operation KeyOnly {
    input: Question
    output: Identity
}

@http(method: "POST", uri: "/signed")
@auth([sigv4])
operation Signed {
    input: Question
    output: Identity
}

@http(method: "POST", uri: "/cookie")
@auth([cookieAuth])
operation Cookie {
    input: Question
    output: Identity
}

@http(method: "POST", uri: "/optional")
@optionalAuth
operation Optional {
    input: Question
    output: Identity
}

@http(method: "POST", uri: "/public")
@auth([])
operation Public {
    input: Question
    output: Identity
}

@sensitive
@pattern("^[a-z0-9]+$")
string Password

@http(method: "PUT", uri: "/boxes/{code}")
@idempotent
operation Unlock {
    input := {
        @required
        @httpLabel
        code: Password

        @httpQuery("pin")
        pin: Password

        phrase: Password
    }

    output := {
        name: String
    }
}
