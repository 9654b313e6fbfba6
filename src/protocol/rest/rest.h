/* Messages with HTTP bindings, as both REST protocols have them. For src/protocol only. */
#ifndef PROTOCOL_REST_REST_H
#define PROTOCOL_REST_REST_H

#include "codec/decoder.h"
#include "codec/encoder.h"
#include "protocol/transaction.h"

/* The `find_operation` of both protocols. */
bool rest_find_operation(struct transaction *transaction, const struct request *request);

/* Reads the routed operation's input into a zeroed structure. Faults are left in the decoder. */
void rest_read(const struct transaction *transaction, const struct request *request,
	       struct decoder *decoder, void *input);

/* Writes a structure's status, headers and body. False if the encoder has a fault. */
bool rest_write(struct transaction *transaction, const struct bindings *bindings,
		struct encoder *encoder, const void *value);

#endif
