$version: "2"
$operationOutputSuffix: "Reply"
metadata tags = ["a", {b: 1.5e3, c: required}]
namespace s
use alloy#simpleRestJson

/// A café.
@simpleRestJson @cors(origin: "*") @httpBasicAuth @auth([httpBasicAuth])
service S with [B] { version: "1", resources: [R], rename: {"s#E": "F"} }
@mixin service B { errors: [E] }
resource R { identifiers: {id: String}, properties: {n: Long}, read: Get }
@http(method: "GET", uri: "/{id}")
operation Get {
    input := for R { @required @httpLabel $id, @httpQuery("n") $n }
    output := with [M] { @httpPayload d: D }
}
@mixin(localTraits: [since]) @since("1") structure M { @httpHeader("X") h: String = "\u00e9"
}
@error("client") @httpError(404) structure E {}
@streaming blob D
apply GetReply$h @documentation("""
    a \
      "b"
    """)
