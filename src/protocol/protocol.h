/* What sets one protocol apart: how it finds the operation, which rules apply, how errors look. */
#ifndef PROTOCOL_PROTOCOL_H
#define PROTOCOL_PROTOCOL_H

#include "base/message.h"
#include "codec/codec.h"

struct transaction;

/* How sure a protocol is that a request is meant for it. The surest gets it. */
enum claim {
	CLAIM_NONE,
	CLAIM_FALLBACK,
	CLAIM_PLAUSIBLE,
	CLAIM_LIKELY,
	CLAIM_STRONG,
	CLAIM_CERTAIN,
	CLAIM_MARKED, /* the request names the protocol */
};

/* What an error's body has in "__type". */
enum error_type_field {
	ERROR_TYPE_NONE,
	ERROR_TYPE_NAME,
	ERROR_TYPE_ID
};

struct protocol {
	const char *name;  /* "restJson1" */
	const char *trait; /* "aws.protocols#restJson1" */
	const struct codec *codec;
	struct codec_rules rules;
	smithyd_str media_type;

	/* A header that each request and response carries, or absent. */
	struct header marker;

	bool http_bindings;       /* @http and the binding traits apply */
	bool raw_payloads;        /* a string or blob payload is the body itself */
	bool checks_content_type; /* 415 */
	bool checks_accept;       /* 406 */
	bool always_typed;        /* an empty response has Content-Type too */
	bool amazon;              /* its clients are AWS's, which read X-Amzn-Requestid */
	bool answers_with_target; /* an output has X-Amz-Target too */
	bool forbids_renamed_errors;

	enum error_type_field error_type_field;
	smithyd_str error_headers[2]; /* that carry an error's name; absent where there are fewer */

	/* In a REST protocol, the headers that `claim` looks at, as Vary lists them; or absent. */
	smithyd_str chosen_by;

	/* vary.c follows what these do. */
	enum claim (*claim)(const struct protocol *protocol, const struct request *request);

	/* In an RPC protocol, whether a request names the service. NULL where routes decide that.
	 */
	bool (*addresses)(const struct protocol *protocol, const struct model_shape *service,
			  const struct request *request);

	/*
	 * Sets the transaction's operation, or refuses it and returns false. Here and above, the
	 * request has lost the base path.
	 */
	bool (*find_operation)(struct transaction *transaction, const struct request *request);
};

extern const struct protocol simple_rest_json_protocol;
extern const struct protocol rest_json_1_protocol;
extern const struct protocol aws_json_1_0_protocol;
extern const struct protocol aws_json_1_1_protocol;
extern const struct protocol rpc_v2_cbor_protocol;
extern const struct protocol rpc_v2_json_protocol;

#define PROTOCOL_COUNT 6

/* All of them. Between equal claims, the earlier wins. */
extern const struct protocol *const protocols[PROTOCOL_COUNT];

/* The protocol with this name or trait id, or NULL. */
const struct protocol *protocol_find(const char *name);

#endif
