/* Reads the events of a request from its bytes, in whatever pieces they come. */
#ifndef PROTOCOL_EVENTS_READER_H
#define PROTOCOL_EVENTS_READER_H

#include "protocol/transaction.h"

enum event_status {
	EVENT_INCOMPLETE,
	EVENT_READ,    /* `event` has it */
	EVENT_INITIAL, /* `initial` has the payload of an initial-request */
	EVENT_END,
	EVENT_REFUSED /* `refusal` says why; nothing more can be read */
};

/* One thread at a time. What it gives lasts until it is next fed or rested. */
struct event_reader {
	const struct dialect *dialect;
	const struct event_set *set;
	size_t max_size; /* of a frame */
	bool sensitive;
	bool may_be_initial;
	struct signature *signature; /* that each frame must continue, or NULL */

	struct buffer frame;
	size_t size; /* of the frame, once its prelude has been read; else 0 */
	struct arena arena;

	const void *event;   /* a value of the set's union */
	smithyd_str initial; /* padded as a body is */
	smithyd_refusal refusal;
};

/* For a routed request whose input has events. Each may take as much memory as the request may. */
void event_reader_init(struct event_reader *reader, const struct transaction *transaction);
void event_reader_free(struct event_reader *reader);

/* Lets go of the frame that was read last, if it is whole. Returns how many bytes it wants next. */
size_t event_reader_rest(struct event_reader *reader);

/* Takes up to that many bytes off the front. */
enum event_status event_reader_feed(struct event_reader *reader, smithyd_str *bytes);

/* Says that no more will come. */
enum event_status event_reader_end(struct event_reader *reader);

/* Whether it has the start of a frame, and not yet the rest. */
bool event_reader_is_in_frame(const struct event_reader *reader);

#endif
