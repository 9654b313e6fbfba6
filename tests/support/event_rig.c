/* A stream of events on bytes in memory. */
#include "support/event_rig.h"

#include <arpa/inet.h>
#include <zlib.h>

#include "schema/slot.h"

const char events_model[] = ECHO_SERVICE
	"structure Data { @httpHeader('Room') room: String, @httpPayload events: Events }\n"
	"@streaming union Events {\n"
	"    say: Say, mark: Mark, raw: Raw, text: Text, nest: Nest, ping: Unit, oops: Oops }\n"
	"structure Say { @eventHeader to: String, @required @length(max: 9) text: String }\n"
	"structure Mark { @eventHeader flag: Boolean, @eventHeader tiny: Byte\n"
	"    @eventHeader small: Short, @eventHeader whole: Integer, @eventHeader big: Long\n"
	"    @eventHeader data: Blob, @eventHeader when: Timestamp, @eventHeader suit: Suit }\n"
	"enum Suit { CLUBS, HEARTS }\n"
	"structure Raw { @eventPayload bytes: Blob }\n"
	"structure Text { @eventPayload text: String }\n"
	"structure Nest { @eventPayload inner: Inner }\n"
	"structure Inner { n: Integer, next: Inner }\n"
	"@error('client') structure Oops { message: String }\n";

void event_rig_open(struct event_reader *reader, const struct endpoint_rig *rig,
		    const struct protocol *protocol, struct arena *arena)
{
	struct transaction transaction = {.endpoint = rig->endpoint,
					  .arena = arena,
					  .dialect = rig->endpoint->dialects,
					  .operation = rig->schema->operations};

	while (transaction.dialect->protocol != protocol)
		transaction.dialect++;
	event_reader_init(reader, &transaction);
}

enum event_status event_rig_feed(struct event_reader *reader, smithyd_str *bytes)
{
	enum event_status status = EVENT_INCOMPLETE;

	while (bytes->length && status == EVENT_INCOMPLETE)
		status = event_reader_feed(reader, bytes);
	return status;
}

smithyd_value event_rig_value(const struct event_reader *reader)
{
	return slot_handle(&reader->set->root->member, (void *)reader->event);
}

const char *event_rig_write(struct event_reader *reader, bool server_sent, struct buffer *out)
{
	struct encoder encoder = {.out = out, .arena = &reader->arena};

	return event_write(&encoder, (struct framing){reader->dialect, server_sent}, reader->set,
			   reader->event, (smithyd_str){0});
}

static void append_word(struct buffer *out, size_t number)
{
	uint32_t word = htonl((uint32_t)number);

	buffer_append(out, &word, sizeof(word));
}

void append_frame(struct buffer *out, smithyd_str headers, smithyd_str payload)
{
	size_t start = out->length;

	append_word(out, 16 + headers.length + payload.length);
	append_word(out, headers.length);
	append_word(out, crc32_z(0, (const Bytef *)out->data + start, out->length - start));
	buffer_append_str(out, headers);
	buffer_append_str(out, payload);
	append_word(out, crc32_z(0, (const Bytef *)out->data + start, out->length - start));
}
