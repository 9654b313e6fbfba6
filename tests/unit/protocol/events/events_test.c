/* Events, from frames into structs and back. */
#include "base/utf8.h"
#include "schema/slot.h"
#include "support/allocation.h"
#include "support/event_rig.h"
#include "support/scenario.h"
#include "support/values.h"

#define BYTES(text) \
	{ \
		text, sizeof(text) - 1 \
	}
#define EVENT "\15:message-type\7\0\5event\13:event-type\7\0"
#define EXCEPTION "\15:message-type\7\0\11exception\17:exception-type\7\0"
#define JSON "\15:content-type\7\0\20application/json"
#define SIGNATURE SMITHYD_STR("\20:chunk-signature\6\0\1s")

static struct event_reader reader;
static struct buffer input, output;

static const struct endpoint_rig *start(const struct protocol *protocol, size_t max_body_size)
{
	const struct endpoint_rig *rig =
		serve(events_model, &(struct rig_options){.endpoint.max_body_size = max_body_size});

	event_reader_free(&reader);
	event_rig_open(&reader, rig, protocol, &(struct arena){0});
	return rig;
}

/* What the reader makes of a frame: its event, "initial: PAYLOAD", "end" or "STATUS message". */
static const char *outcome(smithyd_str headers, smithyd_str payload)
{
	static struct buffer text;
	enum event_status status;
	smithyd_str rest;

	buffer_clear(&text);
	buffer_clear(&input);
	append_frame(&input, headers, payload);
	rest = buffer_str(&input);
	status = event_rig_feed(&reader, &rest);
	if (status == EVENT_READ)
		value_show(&text, event_rig_value(&reader));
	else if (status == EVENT_INITIAL)
		buffer_format(&text, "initial: %.*s", STR_ARG(reader.initial));
	else if (status == EVENT_REFUSED)
		buffer_format(&text, "%d %.*s", reader.refusal.status,
			      STR_ARG(reader.refusal.message));
	else if (status == EVENT_END)
		buffer_append_text(&text, "end");
	return buffer_str(&text).data;
}

/* Frames as the server writes them, their values, and the same as server-sent events. */
static const struct {
	smithyd_str headers, payload;
	const char *value, *server_sent;
} events[] = {
	{BYTES(EVENT "\3say\2to\7\0\2me" JSON), BYTES("{\"text\":\"hi\"}"),
	 "say({to: 'me', text: 'hi'})", "event: say\ndata: {\"to\":\"me\",\"text\":\"hi\"}\n\n"},
	{BYTES(EVENT
	       "\4mark\4flag\1\4tiny\2\xff\5small\3\1\0\5whole\4\0\0\0\1\3big\5\0\0\0\1\0\0\0\0"),
	 BYTES(""), "mark({flag: false, tiny: -1, small: 256, whole: 1, big: 4294967296})",
	 "event: mark\ndata: "
	 "{\"flag\":false,\"tiny\":-1,\"small\":256,\"whole\":1,\"big\":4294967296}\n\n"},
	{BYTES(EVENT "\4mark\4data\6\0\1\xff\4when\10\xff\xff\xff\xff\xff\xff\xfe\x0c"), BYTES(""),
	 "mark({data: #ff, when: @-1.500000000})",
	 "event: mark\ndata: {\"data\":\"/w==\",\"when\":-0.5}\n\n"},
	{BYTES(EVENT "\3raw\15:content-type\7\0\30application/octet-stream"), BYTES("\0\xff"),
	 "raw({bytes: #00ff})", "event: raw\ndata: {\"bytes\":\"AP8=\"}\n\n"},
	{BYTES(EVENT "\4text\15:content-type\7\0\12text/plain"), BYTES("a\nb"),
	 "text({text: 'a\\x0ab'})", "event: text\ndata: {\"text\":\"a\\nb\"}\n\n"},
	{BYTES(EVENT "\4nest" JSON), BYTES("{\"n\":1}"), "nest({inner: {n: 1}})",
	 "event: nest\ndata: {\"inner\":{\"n\":1}}\n\n"},
	{BYTES(EVENT "\4nest"), BYTES(""), "nest({})", "event: nest\ndata: {}\n\n"},
	{BYTES(EVENT "\4ping" JSON), BYTES("{}"), "ping({})", "event: ping\ndata: {}\n\n"},
	{BYTES(EXCEPTION "\4oops" JSON), BYTES("{\"message\":\"no\"}"), "oops({message: 'no'})",
	 "event: exception:oops\ndata: {\"message\":\"no\"}\n\n"},
};

TEST_EACH(an_event_is_read_and_written_in_both_framings, events)
{
	start(REST, 0);
	ck_assert_str_eq(outcome(events[_i].headers, events[_i].payload), events[_i].value);
	ck_assert_int_eq(event_is_error(reader.set, reader.event), events[_i].value[0] == 'o');
	buffer_clear(&output);
	ck_assert_ptr_null(event_rig_write(&reader, false, &output));
	ck_assert(smithyd_str_equal(buffer_str(&output), buffer_str(&input)));
	buffer_clear(&output);
	ck_assert_ptr_null(event_rig_write(&reader, true, &output));
	assert_str_is(buffer_str(&output), events[_i].server_sent);
}
END_TEST

static const struct {
	smithyd_str headers;
	const char *payload, *outcome;
} verdicts[] = {
	{BYTES(EVENT "\4mark\4tiny\5\0\0\0\0\0\0\0\x7f\5other\0"), "", "mark({tiny: 127})"},
	{BYTES(EVENT "\4ping"), "", "ping({})"},
	{BYTES(EVENT "\4text"), "", "text({text: ''})"},
	{BYTES(EVENT "\4mark\4tiny\3\0\x80"), "", "400 at '/mark/tiny'"},
	{BYTES(EVENT "\4mark\4flag\2\1"), "", "400 at '/mark/flag': the header is of another type"},
	{BYTES(EVENT "\4mark\4data\7\0\1a"), "",
	 "400 at '/mark/data': the header is of another type"},
	{BYTES(EVENT "\4mark\4when\10\x80\0\0\0\0\0\0\0"), "", "outside the years"},
	{BYTES(EVENT "\4mark\4suit\7\0\1a"), "", "at '/mark/suit' failed to satisfy"},
	{BYTES(EVENT "\3say"), "",
	 "at '/say/text' failed to satisfy constraint: Member must not be null"},
	{BYTES(EVENT "\3say"), "{\"text\":\"0123456789\"}", "400 1 validation error"},
	{BYTES(EVENT "\3say"), "{\"text\":\"a\",\"to\":\"me\"}", "say({text: 'a'})"},
	{BYTES(EVENT "\3say"), "{", "400 "},
	{BYTES(EVENT "\4text"), "\xff", "400 at '/text/text'"},
	{BYTES(EVENT "\3Say"), "", "400 Events has no event \"Say\""},
	{BYTES(EVENT "\17initial-request"), "{}", "400 Events has no event"},
	{BYTES(EXCEPTION "\3say"), "", "400 Events has no error \"say\""},
	{BYTES("\15:message-type\7\0\5event"), "",
	 "400 a frame lacks the string header :event-type"},
	{BYTES("\15:message-type\6\0\5event"), "", "400 a frame's :message-type must be"},
	{BYTES("\15:message-type\7\0\5error\13:error-code\7\0\3Odd"), "", "with the error \"Odd\""},
	{BYTES("\20:chunk-signature\6\0\1s"), "", "end"},
	{BYTES("\20:chunk-signature\6\0\1s"), "short", "400 a frame does not have the length"},
};

TEST_EACH(other_frames_are_judged, verdicts)
{
	start(REST, 0);
	assert_contains(outcome(verdicts[_i].headers, smithyd_str_from(verdicts[_i].payload)),
			verdicts[_i].outcome);
}
END_TEST

TEST(a_long_name_is_quoted_in_whole_characters)
{
	start(REST, 0);
	buffer_clear(&output);
	buffer_append_str(&output, SMITHYD_STR(EVENT "\171x"));
	for (size_t i = 0; i < 60; i++)
		buffer_append_text(&output, "\xc3\xa9");
	assert_contains(outcome(buffer_str(&output), SMITHYD_STR("")), "has no event \"x\xc3\xa9");
	ck_assert(utf8_is_valid(reader.refusal.message));
}
END_TEST

TEST(only_the_first_frame_may_be_initial)
{
	const smithyd_str headers = SMITHYD_STR(EVENT "\17initial-request");

	start(AWS_1_1, 0);
	ck_assert_str_eq(outcome(headers, SMITHYD_STR("{}")), "initial: {}");
	assert_contains(outcome(headers, SMITHYD_STR("{}")), "400 Events has no event");
}
END_TEST

TEST(the_limit_on_size_is_exact_and_needs_only_the_prelude)
{
	const smithyd_str headers = SMITHYD_STR(EVENT "\4text");
	smithyd_str prelude;

	start(REST, 16 + headers.length + 1);
	ck_assert_str_eq(outcome(headers, SMITHYD_STR("a")), "text({text: 'a'})");
	buffer_clear(&input);
	append_frame(&input, headers, SMITHYD_STR("ab"));
	prelude = str_make(input.data, FRAME_PRELUDE_SIZE);
	ck_assert_int_eq(event_reader_feed(&reader, &prelude), EVENT_REFUSED);
	ck_assert_int_eq(reader.refusal.status, 413);
}
END_TEST

TEST(a_stream_may_end_only_between_frames)
{
	const struct endpoint_rig *rig = start(REST, 0);

	outcome(events[0].headers, events[0].payload);
	for (size_t length = 0; length <= input.length; length++) {
		smithyd_str part = str_make(input.data, length);

		event_reader_free(&reader);
		event_rig_open(&reader, rig, REST, &(struct arena){0});
		event_rig_feed(&reader, &part);
		ck_assert_int_eq(event_reader_end(&reader),
				 length % input.length ? EVENT_REFUSED : EVENT_END);
	}
}
END_TEST

/* Appends a row's event as a protocol writes it, perhaps inside a signed frame. */
static void append_event(struct buffer *out, const struct endpoint_rig *rig,
			 const struct protocol *protocol, size_t row, bool is_signed)
{
	struct event_reader other;

	outcome(events[row].headers, events[row].payload);
	event_rig_open(&other, rig, protocol, &(struct arena){0});
	other.event = reader.event;
	buffer_clear(&output);
	ck_assert_ptr_null(event_rig_write(&other, false, is_signed ? &output : out));
	if (is_signed)
		append_frame(out, SIGNATURE, buffer_str(&output));
	event_reader_free(&other);
}

TEST_REPEATED(events_come_back_wherever_the_stream_is_cut, PROTOCOL_COUNT)
{
	const struct endpoint_rig *rig = start(REST, 0);
	struct buffer stream = {0};
	struct event_reader back;
	uint64_t seed = _i;
	size_t rows[300], count = 0;

	for (size_t i = 0; i < COUNT_OF(rows); i++) {
		rows[i] = test_random(&seed) % COUNT_OF(events);
		append_event(&stream, rig, protocols[_i], rows[i], test_random(&seed) % 2);
	}
	event_rig_open(&back, rig, protocols[_i], &(struct arena){0});
	for (smithyd_str rest = buffer_str(&stream); rest.length;) {
		size_t size = 1 + test_random(&seed) % (test_random(&seed) % 8 ? 16 : 400);
		smithyd_str piece = str_make(rest.data, size < rest.length ? size : rest.length);

		rest = str_skip(rest, piece.length);
		while (piece.length) {
			enum event_status status = event_reader_feed(&back, &piece);

			if (status == EVENT_INCOMPLETE)
				continue;
			ck_assert_int_eq(status, EVENT_READ);
			ck_assert_uint_lt(count, COUNT_OF(rows));
			buffer_clear(&output);
			value_show(&output, event_rig_value(&back));
			assert_str_is(buffer_str(&output), events[rows[count++]].value);
		}
	}
	ck_assert_uint_eq(count, COUNT_OF(rows));
	ck_assert_int_eq(event_reader_end(&back), EVENT_END);
	event_reader_free(&back);
	buffer_free(&stream);
}
END_TEST

TEST_EACH(a_failed_allocation_is_never_the_client_s_fault_and_never_leaks, events)
{
	const struct endpoint_rig *rig = start(REST, 0);
	bool starved = true;

	outcome(events[_i].headers, events[_i].payload);
	for (size_t nth = 1; starved; nth++) {
		smithyd_str rest = buffer_str(&input);
		struct buffer out = {0};
		struct event_reader own;
		bool done = false;

		allocation_watch(nth);
		event_rig_open(&own, rig, REST, &(struct arena){0});
		if (event_rig_feed(&own, &rest) == EVENT_READ)
			done = !event_rig_write(&own, false, &out);
		else
			ck_assert_int_eq(own.refusal.status, 500);
		ck_assert(
			done ? smithyd_str_equal(str_make(out.data, out.length), buffer_str(&input))
			     : !out.length);
		event_reader_free(&own);
		buffer_free(&out);
		ck_assert_uint_eq(allocation_live(), 0);
		starved = allocation_stop();
		ck_assert(done != starved);
	}
}
END_TEST

TEST(an_event_that_cannot_be_written_leaves_the_buffer_as_it_was)
{
	static char long_text[FRAME_MAX_VALUE + 1];
	const struct member *say;
	smithyd_str *to;

	start(REST, 0);
	outcome(events[0].headers, events[0].payload);
	say = event_set_union(reader.set)->members;
	to = slot_in((void *)slot_value(say, slot_in(reader.event, say)), say->shape->members);
	*to = str_make(memset(long_text, 'x', sizeof(long_text)), sizeof(long_text));
	buffer_clear(&output);
	buffer_append_text(&output, "before");
	assert_contains(event_rig_write(&reader, false, &output), "at most 32767 bytes");
	assert_str_is(buffer_str(&output), "before");
	to->length--;
	ck_assert_ptr_null(event_rig_write(&reader, false, &output));
}
END_TEST

TEST(an_id_cannot_break_its_line)
{
	struct encoder encoder = {.out = &output, .arena = &reader.arena};
	struct framing framing;

	start(SIMPLE, 0);
	framing = (struct framing){reader.dialect, true};
	outcome(SMITHYD_STR(EVENT "\4ping"), SMITHYD_STR(""));
	buffer_clear(&output);
	ck_assert_ptr_nonnull(
		event_write(&encoder, framing, reader.set, reader.event, SMITHYD_STR("1\n")));
	ck_assert_ptr_null(
		event_write(&encoder, framing, reader.set, reader.event, SMITHYD_STR("2")));
	assert_str_is(buffer_str(&output), "event: ping\nid: 2\ndata: {}\n\n");
}
END_TEST

TEST(the_message_of_an_unmodelled_error_is_cut_to_fit_its_header)
{
	struct frame frame;

	start(REST, 0);
	buffer_clear(&input);
	buffer_clear(&output);
	while (input.length <= FRAME_MAX_VALUE)
		buffer_append_text(&input, "\xc3\xa9");
	event_write_unmodelled(&output, (struct framing){reader.dialect, false}, "Odd",
			       buffer_str(&input));
	ck_assert_ptr_null(frame_read(&reader.arena, buffer_str(&output), &frame));
	assert_str_is(frame_header(&frame, SMITHYD_STR(":error-code"))->bytes, "Odd");
	ck_assert_uint_eq(frame_header(&frame, SMITHYD_STR(":error-message"))->bytes.length,
			  FRAME_MAX_VALUE - 1);
}
END_TEST
