$version: "2"

namespace com.amazonaws.dynamodb

/// Enough of DynamoDB's wire contract for its clients to put and get an item.
@aws.protocols#awsJson1_0
@smithy.protocols#rpcv2Cbor
@aws.auth#sigv4(name: "dynamodb")
service DynamoDB_20120810 {
    version: "2012-08-10"
    operations: [PutItem, GetItem]
    errors: [ResourceNotFoundException]
}

/// Answers with the item, and with a unit of capacity for each value in it.
operation PutItem {
    input := {
        @required
        TableName: TableName

        @required
        Item: Attributes

        ConditionExpression: String
    }

    output := {
        Attributes: Attributes
        ConsumedCapacity: ConsumedCapacity
    }

    errors: [ConditionalCheckFailedException]
}

/// Answers with an item that is made around the key.
operation GetItem {
    input := {
        @required
        TableName: TableName

        @required
        Key: Attributes

        ConsistentRead: Boolean = false
    }

    output := {
        Item: Attributes
    }
}

@pattern("^[a-z]+$")
string TableName

union AttributeValue {
    S: String
    N: String
    B: Blob
    SS: Strings
    NS: Strings
    BS: Blobs
    M: Attributes
    L: Values
    NULL: Boolean
    BOOL: Boolean
}

map Attributes {
    key: String
    value: AttributeValue
}

list Values {
    member: AttributeValue
}

list Strings {
    member: String
}

list Blobs {
    member: Blob
}

structure ConsumedCapacity {
    TableName: String
    CapacityUnits: Double
}

@error("client")
structure ResourceNotFoundException {
    message: String
}

@error("client")
structure ConditionalCheckFailedException {
    message: String
    Item: Attributes
}
