/*
 * Topics. An event is encoded once for each framing that a service sends it in, into a ring of the
 * last few. A subscriber has only a place in that ring, so one that is slow costs nothing and holds
 * up nobody: when it next asks, its place is gone. Publishing posts one mail to each worker that
 * has subscribers, however many they are.
 */
#include "call/events/topic.h"

#include <stdlib.h>

#include "base/log/log.h"

#define FRAMING_COUNT (2 * PROTOCOL_COUNT)

struct entry {
	unsigned holds; /* the ring's, and those of subscribers that have taken a part */
	bool is_error;
	smithyd_str id;
	uint32_t starts[FRAMING_COUNT + 1]; /* of each framing in `bytes`, and then of the id */
	char bytes[];
};

/* A topic's subscribers on one worker. It keeps that from ending, as a call does. */
struct branch {
	smithyd_topic *topic;
	smithyd_worker *worker;
	struct link subscriptions; /* the worker's */
	struct mail mail;
	bool is_told; /* the mail is on its way */
	struct branch *next;
};

struct smithyd_topic {
	const smithyd_service *service;
	size_t backlog;
	atomic_uint holds; /* the plugin's, and one for each subscription and branch */

	/* The lock guards these and the entries' holds. The atomic ones are read without it. */
	pthread_mutex_t lock;
	const struct model_shape *shape; /* of its events; NULL until the first use decides it */
	struct branch *branches;
	_Atomic uint64_t end; /* the number of the next event */
	atomic_bool is_closed;
	struct entry *entries[]; /* by an event's number, modulo `backlog` */
};

static void let_go_of_entry(struct entry *entry)
{
	if (entry && --entry->holds == 0)
		free(entry);
}

static void let_go(smithyd_topic *topic)
{
	if (atomic_fetch_sub(&topic->holds, 1) > 1)
		return;
	for (size_t i = 0; i < topic->backlog; i++)
		free(topic->entries[i]);
	pthread_mutex_destroy(&topic->lock);
	free(topic);
}

/* The number of the oldest event that is kept. */
static uint64_t oldest(const smithyd_topic *topic)
{
	return topic->end > topic->backlog ? topic->end - topic->backlog : 0;
}

static bool takes(smithyd_topic *topic, const struct event_set *set)
{
	const struct model_shape *shape = event_set_union(set)->source;

	if (!topic->shape)
		topic->shape = shape;
	return topic->shape == shape;
}

/* Branches */

/* Frees a branch that has no subscribers, unless mail will find it so. */
static void prune(struct branch *branch)
{
	smithyd_topic *topic = branch->topic;
	struct branch **link = &topic->branches;
	bool is_told;

	if (!list_is_empty(&branch->subscriptions))
		return;
	pthread_mutex_lock(&topic->lock);
	while (*link != branch)
		link = &(*link)->next;
	if (!(is_told = branch->is_told))
		*link = branch->next;
	pthread_mutex_unlock(&topic->lock);
	if (is_told)
		return;
	branch->worker->call_count--;
	worker_check_drained(branch->worker);
	free(branch);
	let_go(topic);
}

static void deliver_news(struct mail *mail)
{
	struct branch *branch = CONTAINER_OF(mail, struct branch, mail);
	const struct link *list = &branch->subscriptions;

	pthread_mutex_lock(&branch->topic->lock);
	branch->is_told = false;
	pthread_mutex_unlock(&branch->topic->lock);
	for (struct link *link = list->next; link != list; link = link->next)
		http_exchange_wake(CONTAINER_OF(link, struct subscription, link)->exchange);
	prune(branch);
}

/* Under the lock. */
static void tell_branches(const smithyd_topic *topic)
{
	for (struct branch *branch = topic->branches; branch; branch = branch->next) {
		if (!branch->is_told)
			mailbox_post(&branch->worker->mailbox, &branch->mail, deliver_news);
		branch->is_told = true;
	}
}

/* Under the lock. NULL when memory runs out. */
static struct branch *branch_on(smithyd_topic *topic, smithyd_worker *worker)
{
	struct branch *branch = topic->branches;

	while (branch && branch->worker != worker)
		branch = branch->next;
	if (branch || !(branch = malloc(sizeof(*branch))))
		return branch;
	*branch = (struct branch){.topic = topic, .worker = worker, .next = topic->branches};
	list_init(&branch->subscriptions);
	topic->branches = branch;
	topic->holds++;
	worker->call_count++;
	return branch;
}

/* The plugin's side */

smithyd_topic *smithyd_topic_new(smithyd_service *service, size_t backlog)
{
	smithyd_topic *topic = NULL;

	if (!service || !backlog)
		log_error("smithyd_topic_new needs a service, and a backlog of at least 1");
	else if (backlog < SIZE_MAX / 2 / sizeof(void *))
		topic = calloc(1, sizeof(*topic) + backlog * sizeof(void *));
	if (!topic)
		return NULL;
	topic->service = service;
	topic->backlog = backlog;
	topic->holds = 1;
	pthread_mutex_init(&topic->lock, NULL);
	return topic;
}

void smithyd_topic_free(smithyd_topic *topic)
{
	if (!topic)
		return;
	pthread_mutex_lock(&topic->lock);
	topic->is_closed = true;
	tell_branches(topic);
	pthread_mutex_unlock(&topic->lock);
	let_go(topic);
}

static uint8_t number_of(struct framing framing)
{
	uint8_t place = 0;

	while (protocols[place] != framing.dialect->protocol)
		place++;
	return (uint8_t)(2 * place + framing.server_sent);
}

/* A union's events in some service, and the rules of one of that service's protocols. */
struct outlet {
	const struct event_set *set;
	const struct dialect *dialect;
};

/* Finds one for each protocol in which a service has the union. Returns any of their sets, or NULL.
 */
static const struct event_set *find_outlets(const smithyd_service *service, const char *id,
					    struct outlet outlets[PROTOCOL_COUNT])
{
	const struct event_set *found = NULL;

	for (size_t i = 0; i < service->api_count; i++) {
		const struct endpoint *endpoint = service->apis[i].endpoint;
		const struct shape *shape = schema_container(endpoint->schema, id);
		const struct event_set *set = shape ? endpoint_events(endpoint, shape) : NULL;

		for (size_t j = 0; set && j < endpoint->dialect_count; j++)
			outlets[number_of((struct framing){&endpoint->dialects[j], false}) / 2] =
				(struct outlet){found = set, &endpoint->dialects[j]};
	}
	return found;
}

/* Returns NULL, or why there is no entry. */
static const char *encode(const struct outlet *outlets, struct encoder *encoder, const void *event,
			  smithyd_str id, struct entry **made)
{
	struct entry head = {.holds = 1}, *entry;
	struct buffer *out = encoder->out;

	for (size_t i = 0; i < FRAMING_COUNT; i++) {
		const struct outlet *outlet = &outlets[i / 2];
		struct framing framing = {outlet->dialect, i % 2};
		const char *cause = outlet->set && framing_exists(framing)
					    ? event_write(encoder, framing, outlet->set, event, id)
					    : NULL;

		if (cause)
			return cause;
		head.is_error |= outlet->set && event_is_error(outlet->set, event);
		head.starts[i + 1] = (uint32_t)out->length;
	}
	if (out->length > UINT32_MAX || !(entry = malloc(sizeof(*entry) + out->length + id.length)))
		return "out of memory";
	*entry = head;
	memcpy(entry->bytes, out->data, out->length);
	if (id.data)
		entry->id =
			str_make(memcpy(entry->bytes + out->length, id.data, id.length), id.length);
	*made = entry;
	return NULL;
}

static const char *append(smithyd_topic *topic, const struct event_set *set, struct entry *entry)
{
	struct entry **place;
	bool fits;

	pthread_mutex_lock(&topic->lock);
	if ((fits = takes(topic, set))) {
		place = &topic->entries[topic->end % topic->backlog];
		let_go_of_entry(*place);
		*place = entry;
		topic->end++;
		tell_branches(topic);
	} else {
		free(entry);
	}
	pthread_mutex_unlock(&topic->lock);
	return fits ? NULL : "the topic is of another union";
}

NEVER_INLINE smithyd_status smithyd_abi_publish(smithyd_topic *topic, const char *name,
						uint64_t fingerprint, const void *event,
						const char *id)
{
	struct outlet outlets[PROTOCOL_COUNT] = {0};
	const struct event_set *set = topic ? find_outlets(topic->service, name, outlets) : NULL;
	struct buffer out = {0};
	struct arena scratch = {0};
	struct encoder encoder = {.out = &out, .arena = &scratch, .dead = STACK_GAP_OF_CALLER()};
	const char *cause = set     ? "it " CALL_STALE
			    : topic ? "it " CALL_MISSING
				    : "the topic is NULL";
	struct entry *entry = NULL;

	if (set && set->root->fingerprint == fingerprint)
		cause = encode(outlets, &encoder, event, smithyd_str_from(id), &entry);
	if (entry)
		cause = append(topic, set, entry);
	if (cause)
		log_error("cannot publish %s: %s", name, cause);
	buffer_free(&out);
	arena_free(&scratch);
	return cause ? SMITHYD_FAILED : SMITHYD_OK;
}

/* The subscriber's side */

/* The number of the event that follows the newest with this id; or else of the oldest. */
static uint64_t number_after(const smithyd_topic *topic, smithyd_str id)
{
	uint64_t number = topic->end, first = oldest(topic);

	while (number > first &&
	       !smithyd_str_equal(topic->entries[(number - 1) % topic->backlog]->id, id))
		number--;
	return number;
}

const char *subscription_begin(struct subscription *subscription, smithyd_topic *topic,
			       smithyd_call *call, smithyd_str after)
{
	const struct endpoint *endpoint = call->transaction.endpoint;
	uint8_t framing = number_of(framing_of(&call->transaction));
	bool fits;

	if (!topic)
		return "smithyd_topic_subscribe was given no topic";
	pthread_mutex_lock(&topic->lock);
	fits = topic->service == call_service(call) &&
	       takes(topic, endpoint_events(endpoint, call_operation(call)->output.events->shape));
	if (fits) {
		*subscription = (struct subscription){
			.topic = topic,
			.exchange = call->exchange,
			.next = after.length ? number_after(topic, after) : topic->end,
			.began = topic->end,
			.framing = framing,
			.is_resuming = after.length,
		};
		topic->holds++;
	}
	pthread_mutex_unlock(&topic->lock);
	return fits ? NULL : "it subscribed to a topic of another union than its output's";
}

bool subscription_listen(struct subscription *subscription, smithyd_worker *worker)
{
	smithyd_topic *topic = subscription->topic;

	pthread_mutex_lock(&topic->lock);
	subscription->branch = branch_on(topic, worker);
	pthread_mutex_unlock(&topic->lock);
	if (subscription->branch)
		list_append(&subscription->branch->subscriptions, &subscription->link);
	return subscription->branch;
}

/* Takes from the partial event, and lets go of it once it is whole. Under the lock. */
static size_t take(struct subscription *subscription, char *buffer, size_t size)
{
	struct entry *entry = subscription->partial;
	size_t start = entry->starts[subscription->framing] + subscription->offset;
	size_t rest = entry->starts[subscription->framing + 1] - start;
	size_t count = rest < size ? rest : size;

	memcpy(buffer, entry->bytes + start, count);
	subscription->offset += (uint32_t)count;
	if (count == rest) {
		subscription->is_over = entry->is_error;
		subscription->partial = NULL;
		subscription->offset = 0;
		let_go_of_entry(entry);
	}
	return count;
}

static size_t take_next(struct subscription *subscription, char *buffer, size_t size)
{
	const smithyd_topic *topic = subscription->topic;
	size_t count = 0;

	while (count < size && subscription->next < topic->end && !subscription->is_over) {
		struct entry *entry = topic->entries[subscription->next % topic->backlog];

		/* An old error would end each new connection of a client that resumes before it. */
		if (subscription->next++ < subscription->began && entry->is_error)
			continue;
		entry->holds++;
		subscription->partial = entry;
		count += take(subscription, buffer + count, size - count);
	}
	return count;
}

ptrdiff_t subscription_pull(struct subscription *subscription, char *buffer, size_t size)
{
	smithyd_topic *topic = subscription->topic;
	bool was_closed = topic->is_closed;
	ptrdiff_t result = 0;

	if (subscription->is_over)
		return SUBSCRIPTION_OVER;
	if (subscription->partial || subscription->next != topic->end) {
		pthread_mutex_lock(&topic->lock);
		if (subscription->is_resuming && subscription->next < oldest(topic))
			subscription->next = oldest(topic);
		if (subscription->partial)
			result = (ptrdiff_t)take(subscription, buffer, size);
		else if (subscription->next < oldest(topic))
			result = SUBSCRIPTION_BEHIND;
		else
			result = (ptrdiff_t)take_next(subscription, buffer, size);
		pthread_mutex_unlock(&topic->lock);
	}
	subscription->is_resuming = false;
	if (result)
		return result;
	return was_closed ? SUBSCRIPTION_OVER : SUBSCRIPTION_CAUGHT_UP;
}

void subscription_end(struct subscription *subscription)
{
	smithyd_topic *topic = subscription->topic;

	if (!topic)
		return;
	if (subscription->partial) {
		pthread_mutex_lock(&topic->lock);
		let_go_of_entry(subscription->partial);
		pthread_mutex_unlock(&topic->lock);
	}
	link_remove(&subscription->link);
	if (subscription->branch)
		prune(subscription->branch);
	*subscription = (struct subscription){0};
	let_go(topic);
}
