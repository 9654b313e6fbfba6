// The benchmark's default model. Another may take its place if orders.c compiles against it and it
// has these routes.
$version: "2"

namespace bench

@alloy#simpleRestJson
service Orders {
    operations: [GetItem, PutOrder, PutOrders]
}

// What is checked beyond types: a pattern, a range and an enum here; lengths and a UUID below.

@pattern("^[A-Z]{2,4}-\\d{4}$")
string Sku

@range(min: 1, max: 999)
integer Quantity

enum Currency { EUR, USD, JPY }

// The data. Between them, these shapes have every kind of container.

structure Card { @required lastDigits: String, @required expiryYear: Integer }

union Payment { card: Card, voucher: String }

map Tags { key: String, value: String }

structure Customer {
    @required @length(min: 1, max: 80) name: String
    @required email: String, @required loyal: Boolean
}

structure Line {
    @required sku: Sku, @required title: String
    @required quantity: Quantity, @required price: Double
}

@length(min: 1, max: 200)
list LineList { member: Line }

structure Order {
    @required id: alloy#UUID, @required placedAt: Timestamp, @required currency: Currency
    @required customer: Customer, @required lines: LineList, @required payment: Payment
    note: String, tags: Tags
}

list OrderList { member: Order }

// The operations. Each answer repeats its request, so that it can be checked by value.

@mixin
structure InShop { @required @httpLabel shop: String }

@mixin
structure OneOrder { @required @httpPayload order: Order }

@mixin
structure ManyOrders { @required orders: OrderList }

@http(method: "POST", uri: "/shops/{shop}/order")
operation PutOrder {
    input := with [InShop, OneOrder] {}
    output := with [OneOrder] {}
}

@http(method: "POST", uri: "/shops/{shop}/orders")
operation PutOrders {
    input := with [InShop, ManyOrders] {}
    output := with [ManyOrders] {}
}

@mixin
structure Item {
    @required shop: String, @required sku: Sku
    quantity: Quantity, currency: Currency
}

@readonly
@http(method: "GET", uri: "/shops/{shop}/items/{sku}")
operation GetItem {
    input := with [Item] {
        @httpLabel $shop, @httpLabel $sku
        @httpQuery("quantity") $quantity, @httpHeader("X-Currency") $currency
    }
    output := with [Item] { @required price: Double }
}
