/*
 * Fuzzes the event reader, and the writer on what it reads. An input is taken twice: as a stream,
 * and as a byte that gives the headers' length, headers and a payload. The second gets right
 * checksums, which a fuzzer would seldom find, and is also sent inside a signed frame.
 */
#include "base/utf8.h"
#include "codec_fuzz.h"
#include "support/event_rig.h"
#include "support/values.h"

static struct endpoint_rig rig;

static void demand(bool holds)
{
	if (!holds)
		abort();
}

/* It is a line for the name, a line of JSON, and an empty line. */
static void check_server_sent(struct event_reader *reader)
{
	struct buffer out = {0};
	struct problem problem;
	smithyd_str rest, data;
	json_t *node;

	demand(!event_rig_write(reader, true, &out));
	rest = buffer_str(&out);
	demand(utf8_is_valid(rest) && !memchr(rest.data, '\r', rest.length));
	demand(str_has_prefix(str_split(&rest, '\n'), SMITHYD_STR("event: ")));
	data = str_split(&rest, '\n');
	demand(str_has_prefix(data, SMITHYD_STR("data: ")) && smithyd_str_is(rest, "\n"));
	node = node_parse("data", str_skip(data, strlen("data: ")), &problem);
	demand(json_is_object(node));
	json_decref(node);
	buffer_free(&out);
}

static void check_comes_back(struct event_reader *reader)
{
	struct event_reader back;
	struct buffer out = {0};
	smithyd_str bytes;

	demand(!event_rig_write(reader, false, &out));
	bytes = buffer_str(&out);
	event_rig_open(&back, &rig, reader->dialect->protocol, &(struct arena){0});
	demand(event_rig_feed(&back, &bytes) == EVENT_READ && !bytes.length);
	demand(values_agree(event_rig_value(reader), event_rig_value(&back)));
	event_reader_free(&back);
	buffer_free(&out);
}

static void read_stream(const struct protocol *protocol, smithyd_str bytes)
{
	struct event_reader reader;
	enum event_status status;

	event_rig_open(&reader, &rig, protocol, &(struct arena){0});
	do {
		status = bytes.length ? event_rig_feed(&reader, &bytes) : event_reader_end(&reader);
		if (status == EVENT_READ)
			check_comes_back(&reader);
		if (status == EVENT_READ && protocol->http_bindings)
			check_server_sent(&reader);
	} while (status != EVENT_END && status != EVENT_REFUSED);
	demand(status == EVENT_END ||
	       (reader.refusal.status < 500 && utf8_is_valid(reader.refusal.message)));
	event_reader_free(&reader);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	smithyd_str input = str_make((const char *)data, size);
	struct buffer plain = {0}, wrapped = {0};

	open_once(&rig, events_model, NULL);
	if (size && data[0] < size) {
		append_frame(&plain, str_make(input.data + 1, data[0]),
			     str_skip(input, 1 + data[0]));
		append_frame(&wrapped, SMITHYD_STR("\20:chunk-signature\6\0\1s"),
			     buffer_str(&plain));
	}
	for (size_t i = 0; i < PROTOCOL_COUNT; i++) {
		read_stream(protocols[i], input);
		read_stream(protocols[i], buffer_str(&plain));
		read_stream(protocols[i], buffer_str(&wrapped));
	}
	buffer_free(&plain);
	buffer_free(&wrapped);
	return 0;
}
