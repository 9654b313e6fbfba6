/*
 * Sends a mock's events and takes its client's, neither waiting for the other.
 *
 * The output stays open until the input has ended too. A client that is still sending may take an
 * earlier end for a broken connection, and its later events would go unchecked.
 */
#include "tools/mock/play.h"

#include <smithyd/events.h>
#include <smithyd/generated.h>

#include "call/call.h"
#include "schema/slot.h"
#include "tools/mock/prefer.h"

/* One direction. */
struct channel {
	smithyd_stream *stream;
	const struct event_set *set;
};

struct player {
	struct channel input, output;
	bool is_listening;
	struct performance performance;
	size_t sent;
};

static struct channel channel_of(const smithyd_call *call, const struct member *member,
				 smithyd_stream *stream)
{
	return (struct channel){stream, endpoint_events(call->transaction.endpoint, member->shape)};
}

/* These two return SMITHYD_STREAM_END when their direction is done, or else why it is not. */

/* To receive an event is to validate it. A client's own error is its last word, and no fault. */
static int take_events(struct player *player)
{
	const struct channel *input = &player->input;

	while (player->is_listening) {
		const void *event;
		int result =
			smithyd_abi_receive(input->stream, input->set->root->fingerprint, &event);

		if (result < 0)
			return result;
		player->is_listening = result > 0 && !event_is_error(input->set, event);
	}
	return SMITHYD_STREAM_END;
}

static int send_events(struct player *player)
{
	const struct channel *output = &player->output;
	const struct playlist *playlist = player->performance.playlist;

	for (; player->sent < playlist->count; player->sent++) {
		int result = smithyd_abi_send(output->stream, output->set->root->fingerprint,
					      playlist->events[player->sent], NULL);

		if (result < 0)
			return result;
	}
	return SMITHYD_STREAM_END;
}

/* The header is added last, so that the refusal of an event does not carry it. */
static smithyd_status send_answer(smithyd_call *call, smithyd_value answer, smithyd_str applied)
{
	if (applied.data)
		smithyd_call_add_header(call, PREFERENCE_APPLIED, applied);
	return smithyd_call_send(call, answer);
}

/* If an event was refused, the refusal takes the place of the answer. */
static void answer_after_input(smithyd_call *call, void *data)
{
	struct player *player = data;

	if (take_events(player) != SMITHYD_STREAM_AGAIN)
		send_answer(call, player->performance.answer, player->performance.applied);
}

static void play_on(smithyd_call *call, void *data)
{
	struct player *player = data;
	int sending = send_events(player);
	int taking = take_events(player);

	(void)call;
	if (sending == SMITHYD_STREAM_BROKEN || taking == SMITHYD_STREAM_BROKEN)
		smithyd_stream_abort(player->output.stream);
	else if (sending == SMITHYD_STREAM_END && taking == SMITHYD_STREAM_END)
		smithyd_stream_close(player->output.stream);
}

static smithyd_status answer_with_events(smithyd_call *call, struct player *player)
{
	const struct message *message = &call_operation(call)->output;
	void *output = smithyd_alloc(call, message->root.size);
	/* A client may keep its input open for ever, and a drain should not wait for that. */
	smithyd_span span = player->is_listening ? SMITHYD_ENDLESS : SMITHYD_FINITE;
	smithyd_stream *stream = output ? smithyd_events_open(call, span) : NULL;

	if (!stream)
		return smithyd_call_fail(call, "out of memory");
	memcpy(output, player->performance.answer.place_, message->root.size);
	memcpy(slot_in(output, message->events), (const void *)&stream, sizeof(void *));
	player->output = channel_of(call, message->events, stream);
	smithyd_stream_on_ready(stream, play_on, player);
	if (player->is_listening)
		smithyd_stream_on_ready(player->input.stream, play_on, player);
	return send_answer(call, slot_handle(&message->root, output), player->performance.applied);
}

smithyd_status play_answer(smithyd_call *call, const void *input,
			   const struct performance *performance)
{
	const struct playlist *playlist = performance->playlist;
	const struct operation *operation = call_operation(call);
	const struct member *events = operation->input.events;
	struct player *player;

	/* A duplex client may wait for the answer before it sends, so an error goes at once. */
	if (!playlist && (!events || operation->output.events))
		return send_answer(call, performance->answer, performance->applied);
	player = smithyd_alloc(call, sizeof(*player));
	if (!player)
		return smithyd_call_fail(call, "out of memory");
	*player = (struct player){.is_listening = events, .performance = *performance};
	if (events)
		player->input = channel_of(call, events, value_pointer(slot_in(input, events)));
	if (playlist)
		return answer_with_events(call, player);
	smithyd_stream_on_ready(player->input.stream, answer_after_input, player);
	return smithyd_defer(call);
}
