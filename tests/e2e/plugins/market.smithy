// Services whose names meet in one OpenAPI document. Renames stand in for other namespaces.
$version: "2"

namespace tests.market

/// Sells fruit.
@title("Fruit <b>& *veg*")
@alloy#simpleRestJson
@httpApiKeyAuth(name: "X-Stall", in: "header")
@httpBearerAuth
service Fruit {
    version: "1"
    operations: [Weigh, Haggle]
    resources: [Crate]
    errors: [SoldOut]
}

/// Sells fish.
@alloy#simpleRestJson
@httpApiKeyAuth(name: "X-Stall", in: "header")
service Fish {
    version: "1"
    operations: [Gut]
    rename: { "tests.market#Scale": "Skin" }
}

@aws.protocols#restJson1
@httpApiKeyAuth(name: "key", in: "query")
@httpBearerAuth
service Flowers {
    version: "2"
    operations: [Wrap]
    rename: { "tests.market#Stem": "Scale" }
}

@aws.protocols#awsJson1_0
service Till {
    operations: [Weigh]
}

/// A box of fruit.
@externalDocumentation(Sizes: "https://example.com/crates")
@deprecated
resource Crate {
    identifiers: { id: String }
    read: GetCrate
    operations: [Stack]
    resources: [Apple]
}

/// One of a crate's.
resource Apple {
    identifiers: { id: String }
    operations: [Polish]
}

@readonly
@examples([{ title: "First", input: { id: "c-1" }, output: {} }])
@http(method: "GET", uri: "/goods/{id}")
operation GetCrate {
    input := {
        @required
        @httpLabel
        id: String
    }

    output: Goods
}

@tags(["Heavy", "Crate"])
@http(method: "POST", uri: "/goods/{id}/stack")
operation Stack {
    input := {
        @required
        @httpLabel
        id: String
    }
}

@http(method: "POST", uri: "/goods/{id}/polish")
operation Polish {
    input := {
        @required
        @httpLabel
        id: String
    }
}

@http(method: "POST", uri: "/weigh")
operation Weigh {
    output := {
        scale: Scale
        wish: Wish
    }
}

@tags(["Money"])
@http(method: "POST", uri: "/haggle")
operation Haggle {}

@http(method: "POST", uri: "/goods/{fish}")
operation Gut {
    input := {
        @required
        @httpLabel
        fish: String

        scale: Scale

        wish: Wish
    }

    output: Goods
}

@idempotent
@http(method: "PUT", uri: "/goods/{bunch}")
operation Wrap {
    input := {
        @required
        @httpLabel
        bunch: String

        stem: Stem
    }

    output: Goods
}

structure Goods {
    label: Label
    box: Box
}

structure Label {
    text: String
    next: Label
}

structure Box {
    inner: Box
    price: Price
}

/// restJson1 does not know the discriminator.
@alloy#discriminated("kind")
union Price {
    fixed: Label
}

structure Wish {
    ripe: Boolean = true
}

structure Scale {
    grams: Integer
}

structure Stem {
    thorns: Boolean
}

@error("client")
@httpError(409)
structure SoldOut {
    message: String
}
