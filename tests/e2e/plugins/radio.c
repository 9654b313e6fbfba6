/* Event streams in each direction, on the loop and in the pool, and a topic. */
#include "radio.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static _Atomic(smithyd_topic *) topic;
static atomic_int calls, sent, published;

static void count_end(void *data)
{
	(void)data;
	calls--;
}

static void count_call(smithyd_call *call)
{
	calls++;
	smithyd_call_on_end(call, count_end, NULL);
}

static void pause_for(long milliseconds)
{
	nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000}, NULL);
}

/* Receiving */

struct relay {
	smithyd_stream *from, *to;
	const radio_events *held; /* received, and not yet sent */
	int32_t count;
};

static struct relay *new_relay(smithyd_call *call, smithyd_stream *from, smithyd_stream *to)
{
	struct relay *relay = smithyd_alloc(call, sizeof(*relay));

	if (!relay)
		abort();
	*relay = (struct relay){.from = from, .to = to};
	count_call(call);
	return relay;
}

static void pump(smithyd_call *call, void *data)
{
	struct relay *relay = data;
	int result = 1;

	(void)call;
	while (result > 0) {
		if (!relay->held)
			result = radio_events_receive(relay->from, &relay->held);
		if (result > 0 && (result = radio_events_send(relay->to, relay->held, NULL)) > 0)
			relay->held = NULL;
	}
	if (result == SMITHYD_STREAM_END)
		smithyd_stream_close(relay->to);
	else if (result == SMITHYD_STREAM_BROKEN)
		smithyd_stream_abort(relay->to);
}

static smithyd_status echo(smithyd_call *call, const radio_echo_input *in)
{
	struct relay *relay =
		new_relay(call, in->events, smithyd_events_open(call, SMITHYD_FINITE));

	smithyd_stream_on_ready(relay->from, pump, relay);
	smithyd_stream_on_ready(relay->to, pump, relay);
	return radio_reply_echo(call, &(radio_programme){in->title, relay->to});
}

static smithyd_status echo_blocking(smithyd_call *call, const radio_echo_input *in)
{
	struct relay *relay =
		new_relay(call, in->events, smithyd_events_open(call, SMITHYD_FINITE));
	smithyd_status status =
		radio_reply_echo_blocking(call, &(radio_programme){in->title, relay->to});

	pump(call, relay);
	return status;
}

static void count_on(smithyd_call *call, void *data)
{
	struct relay *relay = data;
	int result;

	while ((result = radio_events_receive(relay->from, &relay->held)) > 0)
		relay->count++;
	if (result != SMITHYD_STREAM_AGAIN)
		radio_reply_count(call, &(radio_count_output){relay->count});
}

static smithyd_status count(smithyd_call *call, const radio_count_input *in)
{
	smithyd_stream_on_ready(in->events, count_on, new_relay(call, in->events, NULL));
	return smithyd_defer(call);
}

/* Sending */

struct player {
	const radio_play_input *in;
	smithyd_stream *stream;
	radio_note note;
};

static const radio_events off_air = {
	.tag = RADIO_EVENTS_OFF_AIR,
	.off_air = &(const radio_off_air){.message = {"good night", 10}},
};

static radio_note note_for(smithyd_call *call, const radio_play_input *in)
{
	size_t size = (size_t)in->size.value;
	char *words = smithyd_alloc(call, size);

	if (!words)
		abort();
	return (radio_note){.number = {0, true}, .words = {memset(words, 'x', size), size}};
}

static void misbehave(smithyd_call *call, smithyd_stream *stream, smithyd_str how)
{
	radio_events note = {.tag = RADIO_EVENTS_NOTE, .note = &(radio_note){.words = {0}}};

	if (smithyd_str_is(how, "raise"))
		radio_events_send(stream, &off_air, NULL);
	else if (smithyd_str_is(how, "late"))
		radio_raise_off_air(call, off_air.off_air);
	else if (smithyd_str_is(how, "reject"))
		smithyd_call_reject(call, 429, "ThrottlingException", "slow\ndown");
	else if (smithyd_str_is(how, "fail"))
		smithyd_call_fail(call, "the valve has blown");
	else if (smithyd_str_is(how, "unset"))
		radio_events_send(stream, &note, NULL);
	else if (smithyd_str_is(how, "inject"))
		radio_events_send(stream, &(radio_events){.tag = RADIO_EVENTS_PING}, "1\ndata: 2");
	else
		return;
	radio_events_send(stream, &(radio_events){.tag = RADIO_EVENTS_PING}, NULL);
}

static bool stays_open(const radio_play_input *in)
{
	return smithyd_str_is(in->then, "wait") || smithyd_str_is(in->then, "linger");
}

static void play_on(smithyd_call *call, void *data)
{
	struct player *player = data;
	radio_events event = {.tag = RADIO_EVENTS_NOTE, .note = &player->note};
	int result = 1;

	while (player->note.number.value < player->in->count.value &&
	       (result = radio_events_send(player->stream, &event, NULL)) > 0) {
		player->note.number.value++;
		sent++;
	}
	if (result == SMITHYD_STREAM_AGAIN ||
	    (result > 0 && stays_open(player->in) && !smithyd_call_is_gone(call)))
		return;
	misbehave(call, player->stream, player->in->then);
	if (smithyd_str_is(player->in->then, "abort"))
		smithyd_stream_abort(player->stream);
	else
		smithyd_stream_close(player->stream);
}

static struct player *new_player(smithyd_call *call, const radio_play_input *in)
{
	struct player *player = smithyd_alloc(call, sizeof(*player));
	smithyd_span span = smithyd_str_is(in->then, "wait") ? SMITHYD_ENDLESS : SMITHYD_FINITE;

	if (!player)
		abort();
	*player = (struct player){in, smithyd_events_open(call, span), note_for(call, in)};
	count_call(call);
	return player;
}

static smithyd_status play(smithyd_call *call, const radio_play_input *in)
{
	struct player *player;

	if (smithyd_str_is(in->then, "nothing"))
		return radio_reply_play(call, &(radio_programme){.title = SMITHYD_STR("silence")});
	player = new_player(call, in);
	smithyd_stream_on_ready(player->stream, play_on, player);
	return radio_reply_play(call, &(radio_programme){SMITHYD_STR("notes"), player->stream});
}

static smithyd_status play_blocking(smithyd_call *call, const radio_play_input *in)
{
	struct player *player = new_player(call, in);
	smithyd_status status = radio_reply_play_blocking(
		call, &(radio_programme){SMITHYD_STR("notes"), player->stream});

	play_on(call, player);
	if (smithyd_str_is(in->then, "hang"))
		pause_for(2500);
	while (stays_open(in) && !smithyd_call_is_gone(call))
		pause_for(5);
	smithyd_stream_close(player->stream);
	return status;
}

/* The topic */

static void close_stream(void *stream)
{
	smithyd_stream_close(stream);
}

static smithyd_status listen_in(smithyd_call *call, const radio_listen_input *in)
{
	smithyd_stream *stream = smithyd_topic_subscribe(topic, call, in->after);
	radio_note note = {.words = in->greeting};

	count_call(call);
	smithyd_call_on_end(call, close_stream,
			    stream); /* which is needless, and must do no harm */
	if (smithyd_str_is(in->greeting, "everyone"))
		radio_events_publish(topic, &(radio_events){.tag = RADIO_EVENTS_PING}, "joined");
	else if (in->greeting.data)
		radio_events_send(stream, &(radio_events){.tag = RADIO_EVENTS_NOTE, .note = &note},
				  NULL);
	return radio_reply_listen(call, &(radio_programme){.events = stream});
}

static void chat_on(smithyd_call *call, void *data)
{
	struct relay *relay = data;
	int result;

	(void)call;
	while ((result = radio_events_receive(relay->from, &relay->held)) > 0)
		radio_events_publish(topic, relay->held, NULL);
	if (result != SMITHYD_STREAM_AGAIN)
		smithyd_stream_close(relay->to);
}

static smithyd_status chat(smithyd_call *call, const radio_echo_input *in)
{
	struct relay *relay =
		new_relay(call, in->events, smithyd_topic_subscribe(topic, call, (smithyd_str){0}));

	if (!smithyd_str_is(in->title, "deaf"))
		smithyd_stream_on_ready(relay->from, chat_on, relay);
	return radio_reply_chat(call, &(radio_programme){.events = relay->to});
}

static smithyd_status broadcast(smithyd_call *call, const radio_play_input *in)
{
	radio_note note = note_for(call, in);
	radio_events event = {.tag = RADIO_EVENTS_NOTE, .note = &note};

	for (int32_t i = 0; i < in->count.value; i++) {
		note.number.value = published++;
		if (radio_events_publish(topic, &event,
					 smithyd_format(call, "n%d", note.number.value).data) !=
		    SMITHYD_OK)
			return SMITHYD_FAILED;
	}
	if (smithyd_str_is(in->then, "raise"))
		radio_events_publish(topic, &off_air, NULL);
	else if (smithyd_str_is(in->then, "unset") &&
		 radio_events_publish(topic, &(radio_events){0}, NULL) != SMITHYD_OK)
		return SMITHYD_FAILED;
	else if (smithyd_str_is(in->then, "free"))
		smithyd_topic_free(atomic_exchange(&topic, NULL));
	return radio_reply_broadcast(call);
}

static smithyd_status stats(smithyd_call *call)
{
	return radio_reply_stats(call, &(radio_stats_output){calls, sent});
}

static smithyd_status let_pass(smithyd_call *call)
{
	(void)call;
	return SMITHYD_OK;
}

static void free_topic(void *state)
{
	(void)state;
	smithyd_topic_free(topic);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	const char *backlog = smithyd_service_setting(service, "backlog");

	topic = smithyd_topic_new(service, backlog ? strtoul(backlog, NULL, 10) : 1000);
	smithyd_service_set_state(service, NULL, free_topic);
	if (smithyd_service_setting(service, "intercept"))
		smithyd_service_intercept(service, SMITHYD_BEFORE_DECODE, let_pass);
	smithyd_handler_set_limit(radio_on_echo(service, echo),
				  smithyd_service_setting(service, "single") ? 1 : 0);
	smithyd_handler_set_blocking(radio_on_echo_blocking(service, echo_blocking));
	radio_on_count(service, count);
	radio_on_play(service, play);
	smithyd_handler_set_blocking(radio_on_play_blocking(service, play_blocking));
	radio_on_listen(service, listen_in);
	radio_on_chat(service, chat);
	smithyd_handler_set_blocking(radio_on_broadcast(service, broadcast));
	radio_on_stats(service, stats);
	return topic ? SMITHYD_OK : smithyd_service_fail(service, "it has no topic");
}
