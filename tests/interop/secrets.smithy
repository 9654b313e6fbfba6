$version: "2"

namespace com.amazonaws.secretsmanager

/// Enough of Secrets Manager's wire contract for its clients to store and read one secret.
@aws.protocols#awsJson1_1
@aws.auth#sigv4(name: "secretsmanager")
service secretsmanager {
    version: "2017-10-17"
    operations: [PutSecretValue, GetSecretValue]
}

operation PutSecretValue {
    input := {
        @required
        SecretId: SecretId

        /// Clients make one up.
        @required
        @idempotencyToken
        ClientRequestToken: String

        @required
        @length(max: 256)
        SecretBinary: Secret

        VersionStages: Stages
    }

    output := {
        VersionId: String
        VersionStages: Stages
    }
}

operation GetSecretValue {
    input := {
        @required
        SecretId: SecretId
    }

    output := {
        Name: String
        SecretBinary: Secret
        CreatedDate: Timestamp
    }

    errors: [ResourceNotFoundException]
}

@length(min: 1, max: 16)
string SecretId

@sensitive
blob Secret

list Stages {
    member: String
}

@error("client")
structure ResourceNotFoundException {
    Message: String
}
