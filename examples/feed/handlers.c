/* A live feed: one handler publishes to a topic, and the other subscribes to it. */
#include <inttypes.h>
#include <stdatomic.h>

#include "feed.h"

/* How many posts are kept for clients that are new, slow or reconnecting. */
#define BACKLOG 100

static smithyd_timestamp started;
static atomic_ulong post_count;

/* A reload starts a new process, so a count alone would repeat ids that clients already have. */
static const char *new_id(smithyd_call *call)
{
	return smithyd_format(call, "%" PRId64 ".%09" PRId32 "-%lu", started.seconds,
			      started.nanoseconds, ++post_count)
		.data;
}

static smithyd_status add_post(smithyd_call *call, const feed_add_post_input *in)
{
	const feed_post post = {.text = in->text, .at = smithyd_timestamp_now()};
	const feed_events event = {.tag = FEED_EVENTS_POST, .post = &post};
	const char *id = new_id(call);

	if (!id || feed_events_publish(smithyd_call_state(call), &event, id) != SMITHYD_OK)
		return smithyd_call_fail(call, "cannot publish the post");
	return feed_reply_add_post(call);
}

static smithyd_status watch_posts(smithyd_call *call, const feed_watch_posts_input *in)
{
	smithyd_stream *events = smithyd_topic_subscribe(smithyd_call_state(call), call, in->after);

	return feed_reply_watch_posts(call, &(feed_watch_posts_output){.events = events});
}

static void free_topic(void *topic)
{
	smithyd_topic_free(topic);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_topic *topic = smithyd_topic_new(service, BACKLOG);

	if (!topic)
		return smithyd_service_fail(service, "out of memory");
	smithyd_service_set_state(service, topic, free_topic);
	started = smithyd_timestamp_now();

	feed_on_add_post(service, add_post);
	feed_on_watch_posts(service, watch_posts);
	return SMITHYD_OK;
}
