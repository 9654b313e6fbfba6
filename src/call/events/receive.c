/* A request's events, which the handler takes one at a time. */
#include "base/monotonic.h"
#include "call/events/events.h"
#include "protocol/events/reader.h"
#include "schema/slot.h"

/* A frame earns a new body-timeout with each run of this many bytes, as an upload does. */
#define RENEWAL_SIZE (64 * 1024)

#define PIECE_SIZE (16 * 1024)

struct receiver {
	/* These belong to the one thread that receives. */
	struct event_reader reader;
	enum event_status ahead; /* what has been read and not yet given; EVENT_END stays */
	bool has_failed;         /* the client has sent an error, or the stream has broken */

	_Atomic int64_t owed_since;   /* when the client's time for a frame began, or 0 */
	_Atomic int64_t queued_since; /* when its initial-request came, until the handler runs */
	struct verdict verdict;       /* under the call's lock */
};

/* Any thread. */
static COLD void refuse(smithyd_stream *input, const smithyd_refusal *refusal)
{
	smithyd_call *call = input->call;
	struct verdict *verdict = &input->receiver->verdict;

	stream_lock(input);
	if (!verdict->refusal.status) {
		verdict->refusal = *refusal;
		call->last_error = refusal->message.data;
		if (atomic_load(&call->answered)) {
			smithyd_log(call, SMITHYD_LOG_INFO, "the client's events are refused: %s",
				    refusal->message.data);
		} else {
			verdict->headers_before = call->transaction.response->headers.length;
			call->verdict = verdict;
		}
		for (smithyd_stream *stream = call->streams; stream; stream = stream->next)
			if (stream->sender && stream->claimed)
				sender_end_with(stream, refusal);
			else
				stream_break(stream);
	}
	stream_unlock(input);
}

static void check_client(smithyd_stream *stream, unsigned timeout)
{
	static const smithyd_refusal late = {
		.status = 408,
		.type = "RequestTimeoutException",
		.message = STR_INIT("a frame did not come within body-timeout")};
	struct receiver *receiver = stream->receiver;
	int64_t since = receiver->owed_since, now = monotonic_coarse_milliseconds();
	bool is_our_turn;

	if (!since || !timeout)
		return;
	stream_lock(stream);
	is_our_turn = stream->ring.count || stream->ended || stream->broken;
	stream_unlock(stream);
	if (is_our_turn)
		atomic_compare_exchange_strong(&receiver->owed_since, &since, now);
	else if (now - since >= timeout)
		refuse(stream, &late);
}

/* The connection runs no timeout once the body is being read, and the handler may be far off. */
static void check_queue(smithyd_stream *stream, unsigned timeout)
{
	static const smithyd_refusal late = {
		.status = 504,
		.type = "GatewayTimeoutException",
		.message = STR_INIT("no answer was ready within handler-timeout")};
	int64_t since = stream->receiver->queued_since;

	if (since && timeout && monotonic_coarse_milliseconds() - since >= timeout &&
	    !stream->call->recorded && !atomic_load(&stream->call->answered))
		answer_refuse_body(stream->call, &late);
}

void receiver_check_times(smithyd_stream *stream, const struct http_limits *limits)
{
	check_client(stream, limits->body_timeout);
	check_queue(stream, limits->handler_timeout);
}

static enum event_status feed(struct receiver *receiver, smithyd_str bytes)
{
	size_t before = receiver->reader.frame.length;
	enum event_status status = event_reader_feed(&receiver->reader, &bytes);

	if (status != EVENT_INCOMPLETE)
		receiver->owed_since = 0;
	else if (!before || before / RENEWAL_SIZE != receiver->reader.frame.length / RENEWAL_SIZE)
		receiver->owed_since = monotonic_coarse_milliseconds();
	return status;
}

/* Reads until something is `ahead`, the stream has failed, or this thread would have to wait. */
static void read_ahead(smithyd_stream *stream, bool may_wait)
{
	struct receiver *receiver = stream->receiver;
	char piece[PIECE_SIZE];

	while (receiver->ahead == EVENT_INCOMPLETE && !receiver->has_failed) {
		size_t wanted = event_reader_rest(&receiver->reader);
		ptrdiff_t count = stream_read(stream, piece,
					      wanted < PIECE_SIZE ? wanted : PIECE_SIZE, may_wait);

		if (count == SMITHYD_STREAM_AGAIN)
			return;
		if (count > 0)
			receiver->ahead = feed(receiver, str_make(piece, (size_t)count));
		else if (count == SMITHYD_STREAM_END)
			receiver->ahead = event_reader_end(&receiver->reader);
		if (receiver->ahead == EVENT_REFUSED)
			refuse(stream, &receiver->reader.refusal);
		receiver->has_failed =
			count == SMITHYD_STREAM_BROKEN || receiver->ahead == EVENT_REFUSED;
	}
}

int smithyd_abi_receive(smithyd_stream *stream, uint64_t fingerprint, const void **event)
{
	struct receiver *receiver = stream ? stream->receiver : NULL;

	*event = NULL;
	if (!stream)
		return SMITHYD_STREAM_BROKEN;
	if (!receiver || receiver->reader.set->root->fingerprint != fingerprint) {
		call_spoil(stream->call, "events were received from a stream that is no input of "
					 "their union, or that union " CALL_STALE);
		return SMITHYD_STREAM_BROKEN;
	}
	do {
		if (receiver->ahead == EVENT_INITIAL)
			receiver->ahead = EVENT_INCOMPLETE;
		read_ahead(stream, true);
	} while (receiver->ahead == EVENT_INITIAL);
	if (receiver->has_failed)
		return SMITHYD_STREAM_BROKEN;
	if (receiver->ahead != EVENT_READ)
		return receiver->ahead == EVENT_END ? SMITHYD_STREAM_END : SMITHYD_STREAM_AGAIN;
	receiver->ahead = EVENT_INCOMPLETE;
	receiver->has_failed = event_is_error(receiver->reader.set, receiver->reader.event);
	*event = receiver->reader.event;
	return 1;
}

/* Before the handler */

static void close_input(void *data)
{
	smithyd_stream *stream = data;

	link_remove(&stream->watched);
	event_reader_free(&stream->receiver->reader);
}

static bool open_input(smithyd_call *call)
{
	struct receiver *receiver = call_allocate(call, sizeof(*receiver));
	smithyd_stream *stream =
		receiver ? stream_open_input(call, call->exchange->request.body) : NULL;

	if (!stream)
		return false;
	event_reader_init(&receiver->reader, &call->transaction);
	stream_lock(stream);
	stream->receiver = receiver;
	stream_unlock(stream);
	return stream_on_end(stream, close_input);
}

bool events_lack_initial(smithyd_call *call)
{
	bool is_first = !call->input_stream;
	struct receiver *receiver;

	if ((is_first && !open_input(call)) || call->transaction.dialect->protocol->http_bindings ||
	    call_operation(call)->input.root.shape->member_count == 1)
		return false;
	receiver = call->input_stream->receiver;
	if (is_first)
		receiver->owed_since = monotonic_coarse_milliseconds();
	read_ahead(call->input_stream, false);
	if (receiver->ahead == EVENT_INCOMPLETE && !receiver->has_failed)
		return true;
	if (!receiver->queued_since)
		receiver->queued_since = monotonic_coarse_milliseconds();
	return false;
}

void events_reach_handler(smithyd_call *call)
{
	call->input_stream->receiver->queued_since = 0;
}

static void take_steps_again(smithyd_call *call, void *data)
{
	(void)data;
	call->input_stream->on_ready.function = NULL;
	schedule_run(call);
}

void events_await(smithyd_call *call)
{
	stream_await(call->input_stream, (struct callback){.function = take_steps_again});
}

void *events_read_input(smithyd_call *call)
{
	struct transaction *transaction = &call->transaction;
	struct receiver *receiver = call->spoiled ? NULL : call->input_stream->receiver;
	void *input = NULL;

	if (!receiver)
		transaction_refuse_for_memory(transaction);
	else if (receiver->has_failed)
		transaction_refuse(transaction, 400, "the request's body broke off");
	else
		input = transaction_read_initial(transaction, receiver->ahead == EVENT_INITIAL
								      ? receiver->reader.initial
								      : SMITHYD_STR(""));
	if (input)
		memcpy(slot_in(input, call_operation(call)->input.events),
		       (const void *)&call->input_stream, sizeof(void *));
	return input;
}
