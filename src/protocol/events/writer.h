/* Writes events, as Amazon's frames or as server-sent events. */
#ifndef PROTOCOL_EVENTS_WRITER_H
#define PROTOCOL_EVENTS_WRITER_H

#include "codec/encoder.h"
#include "protocol/transaction.h"

#define AMAZON_EVENTS "application/vnd.amazon.eventstream"
#define SERVER_SENT_EVENTS "text/event-stream"

/* What a client of server-sent events skips, and a proxy counts as life. */
#define SERVER_SENT_COMMENT ":\n\n"

/* All that decides the bytes of an event. */
struct framing {
	const struct dialect *dialect;
	bool server_sent;
};

/* Whether a dialect has server-sent events, or else whether it has Amazon's, for outputs. */
static inline bool framing_exists(struct framing framing)
{
	const struct protocol *protocol = framing.dialect->protocol;

	return framing.server_sent ? protocol->http_bindings
				   : protocol != &simple_rest_json_protocol;
}

/* That of a routed request's answer. */
struct framing framing_of(const struct transaction *transaction);

/*
 * Writes the headers of an output that has events, and as its body what comes before the first. The
 * output's stream, if it has one, becomes the transaction's. False if the encoder has a fault.
 */
bool events_begin_answer(struct transaction *transaction, struct encoder *encoder,
			 const void *output);

/*
 * Appends a value of the set's union to the encoder's buffer, in the framing's rules. `id` may be
 * absent. Returns NULL; or why it cannot be written, and then the buffer is as it was.
 */
const char *event_write(struct encoder *encoder, struct framing framing,
			const struct event_set *set, const void *event, smithyd_str id);

/* Appends an error that the model does not have. The type is a token. */
void event_write_unmodelled(struct buffer *out, struct framing framing, const char *type,
			    smithyd_str message);

#endif
