$version: "2"

namespace test.ticker

use alloy#simpleRestJson
use aws.protocols#restJson1

/// Event streams with examples, for the mock and the OpenAPI document.
@simpleRestJson
@restJson1
service Ticker {
    operations: [Follow, Trade, Report, Download]
}

@readonly
@http(method: "GET", uri: "/follow/{symbol}")
@examples([
    { title: "No events given", input: { symbol: "plain" }, output: { venue: "south" } }
    {
        title: "Several"
        input: { symbol: "TEA" }
        output: {
            venue: "north"
            events: [{ quote: { sequence: 1, price: 4 } }, { bell: {} }, { quote: { sequence: 2, price: 5 } }]
        }
    }
    { title: "One", input: { symbol: "JAM" }, output: { events: { chart: { image: "AAE=" } } } }
    { title: "None", input: { symbol: "ICE" }, output: { events: [] } }
    {
        title: "Halted"
        input: { symbol: "ALE" }
        output: { events: [{ bell: {} }, { halted: { message: "too lively" } }] }
    }
    { title: "Unlisted", input: { symbol: "GIN" }, error: { shapeId: Unlisted, content: {} } }
])
operation Follow {
    input := {
        @required
        @httpLabel
        symbol: String
    }

    output := {
        @httpHeader("X-Venue")
        venue: String

        /// Until the market closes.
        @required
        @httpPayload
        events: Ticks
    }

    errors: [Unlisted]
}

@http(method: "POST", uri: "/trade")
@examples([{ title: "Unlisted", input: { venue: "moon" }, error: { shapeId: Unlisted, content: {} } }])
operation Trade {
    input: Session
    output: Session
    errors: [Unlisted]
}

structure Session {
    @httpHeader("X-Venue")
    venue: String

    @httpPayload
    events: Ticks
}

@http(method: "POST", uri: "/report")
@examples([{ title: "Filed", input: { venue: "north", events: [{ bell: {} }] }, output: { receipt: 7 } }])
operation Report {
    input: Session

    output := {
        receipt: Integer
    }
}

@readonly
@http(method: "GET", uri: "/history")
@examples([{ title: "Short", output: { data: "a,b" } }])
operation Download {
    output := {
        @required
        @httpHeader("Content-Type")
        type: String

        @required
        @httpPayload
        data: History
    }
}

@streaming
@mediaType("text/csv")
blob History

@streaming
union Ticks {
    /// The price has changed.
    quote: Quote

    halted: Halted

    chart: Chart

    bell: Unit
}

structure Quote {
    @required
    @eventHeader
    sequence: Long

    @eventHeader
    at: Timestamp

    @required
    @jsonName("Price")
    @range(min: 3)
    price: Integer
}

structure Chart {
    @eventPayload
    image: Blob
}

@error("server")
structure Halted {
    @required
    message: String
}

@error("client")
@httpError(404)
structure Unlisted {}
