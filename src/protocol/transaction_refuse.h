/* How errors are framed: what modelled ones share with refusals. For src/protocol only. */
#ifndef PROTOCOL_TRANSACTION_REFUSE_H
#define PROTOCOL_TRANSACTION_REFUSE_H

#include "codec/fault.h"
#include "protocol/transaction.h"

/* Adds the headers that every response of the protocol has. */
static inline void transaction_add_common_headers(struct transaction *transaction)
{
	const struct protocol *protocol = transaction->dialect->protocol;

	if (protocol->marker.name.data)
		response_add_header(transaction->response, protocol->marker.name,
				    protocol->marker.value);
	if (protocol->amazon && transaction->request_id.data)
		response_add_header(transaction->response, SMITHYD_STR("X-Amzn-Requestid"),
				    transaction->request_id);
}

/* Adds the headers that name an error. `query_code` is its @awsQueryError's, or absent. */
void transaction_name_error(struct transaction *transaction, const char *name,
			    smithyd_str query_code, bool is_server_fault);

/* Words what a decoder has found, in the arena. False if that, or the wording, lacked memory. */
bool refusal_for_fault(struct arena *arena, const struct fault *fault, bool sensitive,
		       smithyd_refusal *refusal);

/* For an event whose arena or frame has failed. It needs no memory. */
smithyd_refusal refusal_for_memory(const struct arena *arena);

/* Refuses the request for what the decoder found. */
void transaction_refuse_for_fault(struct transaction *transaction, const struct fault *fault);

#endif
