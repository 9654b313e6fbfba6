$version: "2"

namespace com.amazonaws.bedrockruntime

/// Enough of Bedrock Runtime's wire contract for its clients to receive several kinds of event.
@aws.protocols#restJson1
@aws.auth#sigv4(name: "bedrock")
service AmazonBedrockFrontendService {
    version: "2023-09-30"
    operations: [ConverseStream]
}

/// Sends back each block of each message. The model "none" does not exist. In place of the last
/// event, "raise" has a modelled error and "reject" an unmodelled one.
@http(method: "POST", uri: "/model/{modelId}/converse-stream")
operation ConverseStream {
    input := {
        @required
        @httpLabel
        modelId: String

        messages: Messages
    }

    output: ConverseStreamResponse

    errors: [ResourceNotFoundException]
}

structure ConverseStreamResponse {
    @httpPayload
    stream: ConverseStreamOutput
}

list Messages {
    member: Message
}

structure Message {
    @required
    content: ContentBlocks
}

list ContentBlocks {
    member: ContentBlock
}

union ContentBlock {
    text: String
}

@streaming
union ConverseStreamOutput {
    messageStart: MessageStartEvent
    contentBlockDelta: ContentBlockDeltaEvent
    messageStop: MessageStopEvent
    modelStreamErrorException: ModelStreamErrorException
}

structure MessageStartEvent {
    @required
    role: ConversationRole
}

enum ConversationRole {
    USER = "user"
    ASSISTANT = "assistant"
}

structure ContentBlockDeltaEvent {
    @required
    delta: ContentBlockDelta

    @required
    contentBlockIndex: Integer
}

union ContentBlockDelta {
    text: String
}

structure MessageStopEvent {
    @required
    stopReason: StopReason
}

enum StopReason {
    END_TURN = "end_turn"
}

@error("client")
@httpError(424)
structure ModelStreamErrorException {
    message: String
    originalStatusCode: Integer
}

@error("client")
@httpError(404)
structure ResourceNotFoundException {
    message: String
}
