$version: "2"

namespace com.amazonaws.kinesis

/// Enough of Kinesis's wire contract for its clients to receive events in an RPC protocol.
@aws.protocols#awsJson1_1(http: ["http/1.1", "h2"], eventStreamHttp: ["h2"])
@aws.auth#sigv4(name: "kinesis")
service Kinesis_20131202 {
    version: "2013-12-02"
    operations: [PutRecord, SubscribeToShard]
}

/// Publishes the record to the subscribers of the shard "live".
operation PutRecord {
    input := {
        @required
        Data: Blob

        @required
        PartitionKey: String
    }

    output := {
        @required
        ShardId: String

        @required
        SequenceNumber: String
    }
}

/// The shard "none" does not exist, and "live" has what is put. Any other has three events, after
/// which "raise" has a modelled error and "reject" an unmodelled one.
operation SubscribeToShard {
    input := {
        @required
        @length(max: 128)
        ShardId: String
    }

    output := {
        @required
        EventStream: SubscribeToShardEventStream
    }

    errors: [ResourceNotFoundException]
}

@streaming
union SubscribeToShardEventStream {
    SubscribeToShardEvent: SubscribeToShardEvent
    ResourceInUseException: ResourceInUseException
}

structure SubscribeToShardEvent {
    @required
    Records: RecordList

    @required
    ContinuationSequenceNumber: String

    @required
    MillisBehindLatest: Long
}

list RecordList {
    member: Record
}

structure Record {
    @required
    SequenceNumber: String

    ApproximateArrivalTimestamp: Timestamp

    @required
    Data: Blob

    @required
    PartitionKey: String
}

@error("client")
structure ResourceInUseException {
    message: String
}

@error("client")
structure ResourceNotFoundException {
    message: String
}
