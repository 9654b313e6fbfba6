/* How errors are framed: what transaction.c needs of refusal.c. For src/protocol only. */
#ifndef PROTOCOL_REFUSAL_H
#define PROTOCOL_REFUSAL_H

#include "codec/fault.h"
#include "protocol/transaction.h"

/* Adds the headers that every response of the protocol has. */
static inline void refusal_write_common_headers(struct transaction *transaction)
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
void refusal_name_error(struct transaction *transaction, const char *name, smithyd_str query_code,
			bool is_server_fault);

/* Refuses the request for what the decoder found. */
void refusal_write_fault(struct transaction *transaction, const struct fault *fault);

#endif
