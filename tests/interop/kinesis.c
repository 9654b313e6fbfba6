/* Sends events from the loop, and from a topic. The server has one worker, so there is no lock. */
#include "kinesis.h"

enum {
	STORED_RECORDS = 3
};

struct shard {
	smithyd_topic *topic;
	int records;
};

/* An event of one record, with the parts that it points to. */
struct delivery {
	kinesis_record record;
	kinesis_subscribe_to_shard_event batch;
	kinesis_subscribe_to_shard_event_stream event;
};

struct replay {
	smithyd_str shard_id;
	smithyd_stream *stream;
	int sent;
};

static void pack(struct delivery *delivery, smithyd_str number, smithyd_blob data, smithyd_str key)
{
	*delivery = (struct delivery){
		.record.sequence_number = number,
		.record.approximate_arrival_timestamp =
			SMITHYD_SOME({.seconds = 1700000000, .nanoseconds = 250000000}),
		.record.data = data,
		.record.partition_key = key,
		.batch.records = {&delivery->record, 1},
		.batch.continuation_sequence_number = number,
		.event.tag = KINESIS_SUBSCRIBE_TO_SHARD_EVENT_STREAM_SUBSCRIBE_TO_SHARD_EVENT,
		.event.subscribe_to_shard_event = &delivery->batch,
	};
}

static smithyd_status put_record(smithyd_call *call, const kinesis_put_record_input *in)
{
	struct shard *live = smithyd_call_state(call);
	kinesis_put_record_output out = {
		.shard_id = SMITHYD_STR("live"),
		.sequence_number = smithyd_format(call, "%d", ++live->records),
	};
	struct delivery delivery;

	pack(&delivery, out.sequence_number, in->data, in->partition_key);
	if (kinesis_subscribe_to_shard_event_stream_publish(live->topic, &delivery.event, NULL) !=
	    SMITHYD_OK)
		return SMITHYD_FAILED;
	return kinesis_reply_put_record(call, &out);
}

static int send_stored(smithyd_call *call, const struct replay *replay)
{
	static const uint8_t data[] = {0, 255};
	struct delivery delivery;

	pack(&delivery, smithyd_format(call, "%d", replay->sent + 1),
	     (smithyd_blob){data, sizeof(data)}, (smithyd_str)SMITHYD_STR("stored"));
	return kinesis_subscribe_to_shard_event_stream_send(replay->stream, &delivery.event, NULL);
}

static int send_in_use(smithyd_stream *stream)
{
	kinesis_resource_in_use_exception error = {.message = SMITHYD_STR("the shard is taken")};
	kinesis_subscribe_to_shard_event_stream event = {
		.tag = KINESIS_SUBSCRIBE_TO_SHARD_EVENT_STREAM_RESOURCE_IN_USE_EXCEPTION,
		.resource_in_use_exception = &error,
	};

	return kinesis_subscribe_to_shard_event_stream_send(stream, &event, NULL);
}

static void replay_on(smithyd_call *call, void *data)
{
	struct replay *replay = data;
	int result = 1;

	while (replay->sent < STORED_RECORDS && (result = send_stored(call, replay)) > 0)
		replay->sent++;
	if (result > 0 && smithyd_str_is(replay->shard_id, "raise"))
		result = send_in_use(replay->stream);
	if (result > 0 && smithyd_str_is(replay->shard_id, "reject"))
		smithyd_call_reject(call, 503, "Overheated", "let it cool");
	if (result != SMITHYD_STREAM_AGAIN)
		smithyd_stream_close(replay->stream);
}

static smithyd_stream *start_replay(smithyd_call *call, smithyd_str shard_id)
{
	struct replay *replay = smithyd_alloc(call, sizeof(*replay));

	if (!replay)
		return NULL;
	replay->shard_id = shard_id;
	replay->stream = smithyd_events_open(call, SMITHYD_FINITE);
	smithyd_stream_on_ready(replay->stream, replay_on, replay);
	return replay->stream;
}

static smithyd_status subscribe_to_shard(smithyd_call *call,
					 const kinesis_subscribe_to_shard_input *in)
{
	const struct shard *live = smithyd_call_state(call);
	kinesis_resource_not_found_exception error = {.message = SMITHYD_STR("no shard none")};
	kinesis_subscribe_to_shard_output out = {0};

	if (smithyd_str_is(in->shard_id, "none"))
		return kinesis_raise_resource_not_found_exception(call, &error);
	if (smithyd_str_is(in->shard_id, "live"))
		out.event_stream = smithyd_topic_subscribe(live->topic, call, (smithyd_str){0});
	else
		out.event_stream = start_replay(call, in->shard_id);
	return kinesis_reply_subscribe_to_shard(call, &out);
}

static void free_shard(void *state)
{
	smithyd_topic_free(((struct shard *)state)->topic);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	static struct shard live;

	live.topic = smithyd_topic_new(service, 16);
	if (!live.topic)
		return smithyd_service_fail(service, "there is no memory for the topic");
	smithyd_service_set_state(service, &live, free_shard);
	kinesis_on_put_record(service, put_record);
	kinesis_on_subscribe_to_shard(service, subscribe_to_shard);
	return SMITHYD_OK;
}
