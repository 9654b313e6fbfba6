$version: "2"

namespace com.amazonaws.transcribestreaming

/// Enough of Transcribe Streaming's wire contract for its clients to send and receive at once.
@aws.protocols#restJson1(http: ["http/1.1", "h2"], eventStreamHttp: ["h2"])
@aws.auth#sigv4(name: "transcribe")
service Transcribe {
    version: "2017-10-26"
    operations: [StartStreamTranscription]
}

/// Answers each chunk with its bytes in hexadecimal. The vocabulary "none" does not exist. The
/// chunk "raise" is answered with a modelled error, and "reject" with an unmodelled one.
@http(method: "POST", uri: "/stream-transcription")
operation StartStreamTranscription {
    input := {
        @required
        @httpHeader("x-amzn-transcribe-sample-rate")
        @range(min: 8000)
        MediaSampleRateHertz: Integer

        @httpHeader("x-amzn-transcribe-vocabulary-name")
        VocabularyName: String

        @required
        @httpPayload
        AudioStream: AudioStream
    }

    output := {
        @httpHeader("x-amzn-transcribe-sample-rate")
        MediaSampleRateHertz: Integer

        @httpPayload
        TranscriptResultStream: TranscriptResultStream
    }

    errors: [BadRequestException]
}

@streaming
union AudioStream {
    AudioEvent: AudioEvent
}

structure AudioEvent {
    @eventPayload
    @length(max: 100000)
    AudioChunk: Blob
}

@streaming
union TranscriptResultStream {
    TranscriptEvent: TranscriptEvent
    LimitExceededException: LimitExceededException
}

structure TranscriptEvent {
    Transcript: Transcript
}

structure Transcript {
    Results: ResultList
}

list ResultList {
    member: Result
}

structure Result {
    StartTime: Double = 0
    EndTime: Double = 0
    IsPartial: Boolean = false
    Alternatives: AlternativeList
}

list AlternativeList {
    member: Alternative
}

structure Alternative {
    Transcript: String
}

@error("client")
@httpError(400)
structure BadRequestException {
    Message: String
}

@error("client")
@httpError(429)
structure LimitExceededException {
    Message: String
}
