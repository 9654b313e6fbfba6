$version: "2"

namespace tests.gate

use aws.protocols#restJson1

@restJson1
@httpBearerAuth
@cors
service Gate {
    version: "1"
    operations: [Guarded, Open, Unhandled, Sized, Upload]
}

structure Note {
    text: String
}

@http(method: "POST", uri: "/guarded")
operation Guarded {
    input: Note
    output: Note
}

@auth([])
@http(method: "POST", uri: "/open")
operation Open {
    input: Note
    output: Note
}

@auth([])
@http(method: "POST", uri: "/unhandled")
operation Unhandled {
    input: Note
}

@streaming
@requiresLength
blob SizedBytes

@auth([])
@http(method: "POST", uri: "/sized")
operation Sized {
    input := {
        @httpPayload
        body: SizedBytes = ""
    }
}

@streaming
blob Bytes

@http(method: "POST", uri: "/upload")
operation Upload {
    input := {
        @httpPayload
        body: Bytes = ""
    }
}
