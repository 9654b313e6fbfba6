/* A call's lifetime, its memory and its timers. */
#include "call/call.h"

#include <event2/event.h>
#include <stdalign.h>
#include <stdlib.h>

#include "call/stream.h"

struct datum {
	const char *name;
	void *data;
	struct datum *next;
};

struct lone_call {
	smithyd_call call;
	struct http_exchange exchange;
};

struct ending {
	void (*cleanup)(void *data);
	void *data;
	const struct plugin *plugin;
};

struct timer {
	smithyd_call *call;
	struct callback callback;
	struct event *event;
	struct timer *next_spare;
};

void call_let_go(smithyd_call *call)
{
	smithyd_worker *worker = call->worker;
	struct turns *turns = NULL;

	if (atomic_fetch_sub_explicit(&call->holds, 1, memory_order_acq_rel) > 1)
		return;
	if (unlikely(call->has_turn))
		turns = &call_traffic(call)->turns;
	http_exchange_release(call->exchange);
	if (unlikely(turns))
		turns_give_back(turns);
	worker->call_count--;
	worker_check_drained(worker);
}

smithyd_call *smithyd_call_new(smithyd_service *service)
{
	struct lone_call *lone = service ? malloc(sizeof(*lone)) : NULL;

	if (!lone)
		return NULL;
	lone->exchange =
		(struct http_exchange){.arena.quarantined = service->settings->http.check_memory};
	lone->call = (smithyd_call){
		.transaction = {.endpoint = service->apis->endpoint,
				.request = &lone->exchange.request,
				.response = &lone->exchange.response,
				.arena = &lone->exchange.arena,
				.request_id = SMITHYD_STR(""),
				.operation = &service->apis->schema->unrouted},
		.exchange = &lone->exchange,
		.service = service,
		.kind = CALL_BY_HAND,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.answered = true,
	};
	return &lone->call;
}

void smithyd_call_free(smithyd_call *call)
{
	if (call && call->kind != CALL_BY_HAND) {
		call_spoil(call, "smithyd_call_free is only for a call of smithyd_call_new");
	} else if (call) {
		arena_free(call->transaction.arena);
		free(CONTAINER_OF(call, struct lone_call, call));
	}
}

smithyd_status call_spoil(smithyd_call *call, const char *reason)
{
	call->last_error = reason;
	pthread_mutex_lock(&call->lock);
	if (atomic_load(&call->answered))
		smithyd_log(call, SMITHYD_LOG_ERROR, "%s", reason);
	else if (!call->spoiled)
		call->spoiled = reason;
	pthread_mutex_unlock(&call->lock);
	return SMITHYD_FAILED;
}

smithyd_status call_spoil_for_memory(smithyd_call *call)
{
	if (account_was_denied(call->transaction.arena->account))
		return call_spoil(call, BUDGET_REFUSAL);
	return call_spoil(call, "out of memory, or past max-request-memory");
}

void *call_allocate(smithyd_call *call, size_t size)
{
	void *memory;

	pthread_mutex_lock(&call->lock);
	memory = arena_calloc(call->transaction.arena, 1, size);
	pthread_mutex_unlock(&call->lock);
	if (!memory)
		call_spoil_for_memory(call);
	return memory;
}

void *smithyd_alloc(smithyd_call *call, size_t size)
{
	const size_t slack = alignof(max_align_t) - 1;
	char *memory = call_allocate(call, size < SIZE_MAX - slack ? size + slack : SIZE_MAX);

	return memory ? memory + (-(uintptr_t)memory & slack) : NULL;
}

smithyd_str smithyd_format(smithyd_call *call, const char *format, ...)
{
	va_list arguments;
	smithyd_str text;

	va_start(arguments, format);
	pthread_mutex_lock(&call->lock);
	text = arena_vformat(call->transaction.arena, format, arguments);
	pthread_mutex_unlock(&call->lock);
	va_end(arguments);
	if (!text.data)
		call_spoil_for_memory(call);
	return text;
}

smithyd_str smithyd_copy(smithyd_call *call, smithyd_str text)
{
	smithyd_str copy;

	if (!text.data)
		return (smithyd_str){0};
	pthread_mutex_lock(&call->lock);
	copy = arena_copy(call->transaction.arena, text);
	pthread_mutex_unlock(&call->lock);
	if (!copy.data)
		call_spoil_for_memory(call);
	return copy;
}

static void run_ending(void *data)
{
	const struct ending *ending = data;
	struct activity outer = activity_enter(ending->plugin, "a clean-up of smithyd_call_on_end");

	ending->cleanup(ending->data);
	activity = outer;
}

smithyd_status smithyd_call_on_end(smithyd_call *call, void (*cleanup)(void *), void *data)
{
	struct ending *ending = call_allocate(call, sizeof(*ending));
	bool added;

	if (!ending) {
		cleanup(data);
		return SMITHYD_FAILED;
	}
	*ending = (struct ending){cleanup, data, call_plugin(call)};
	pthread_mutex_lock(&call->lock);
	added = arena_on_release(call->transaction.arena, run_ending, ending);
	pthread_mutex_unlock(&call->lock);
	return added ? SMITHYD_OK : call_spoil_for_memory(call);
}

smithyd_status smithyd_call_set_data(smithyd_call *call, const char *name, void *data)
{
	struct datum *datum = call_allocate(call, sizeof(*datum));

	if (!datum)
		return SMITHYD_FAILED;
	pthread_mutex_lock(&call->lock);
	*datum = (struct datum){name, data, call->data};
	call->data = datum;
	pthread_mutex_unlock(&call->lock);
	return SMITHYD_OK;
}

void *smithyd_call_data(smithyd_call *call, const char *name)
{
	const struct datum *datum;

	pthread_mutex_lock(&call->lock);
	datum = call->data;
	pthread_mutex_unlock(&call->lock);
	while (datum && strcmp(datum->name, name) != 0)
		datum = datum->next;
	return datum ? datum->data : NULL;
}

bool call_expect_served(smithyd_call *call, const char *function)
{
	if (likely(call->kind == CALL_SERVED))
		return true;
	smithyd_log(call, SMITHYD_LOG_ERROR, "%s does not work %s", function,
		    call->kind == CALL_BY_HAND ? "on a call of smithyd_call_new"
					       : "in the refusal hook");
	call->last_error = call->spoiled =
		"a function was used on a call that cannot wait or stream";
	return false;
}

bool call_expect_worker(smithyd_call *call, const char *function)
{
	if (!call_expect_served(call, function))
		return false;
	if (activity.worker == call->worker)
		return true;
	smithyd_log(call, SMITHYD_LOG_ERROR,
		    "%s works only on the thread of the call's event loop, so not in a blocking "
		    "handler",
		    function);
	call_spoil(call, "a function was called on the wrong thread");
	return false;
}

struct callback call_callback(const smithyd_call *call, smithyd_callback *function, void *data)
{
	return (struct callback){function, data, call_plugin(call)};
}

void call_run_callback(smithyd_call *call, const struct callback *callback)
{
	struct activity outer;

	if (!callback->function ||
	    (atomic_load(&call->answered) && !streams_are_being_written(call)))
		return;
	outer = call_enter(call);
	activity.plugin = callback->plugin;
	activity.hook = "a callback";
	callback->function(call, callback->data);
	call_leave(outer);
}

static void remove_event(void *event)
{
	event_del(event);
	event_debug_unassign(event); /* for a plugin that has libevent in its debug mode */
}

struct event *call_new_event(smithyd_call *call, int fd, short events,
			     void (*function)(int, short, void *), void *data)
{
	struct event *event = call_allocate(call, event_get_struct_event_size());

	if (!event || event_assign(event, call->worker->base, fd, events, function, data) != 0)
		return NULL;
	return smithyd_call_on_end(call, remove_event, event) == SMITHYD_OK ? event : NULL;
}

static void on_timer(int fd, short events, void *data)
{
	struct timer *timer = data;
	struct callback callback = timer->callback;

	(void)fd;
	(void)events;
	timer->next_spare = timer->call->spare_timer;
	timer->call->spare_timer = timer;
	call_run_callback(timer->call, &callback);
}

/* Timers are used again, or a long stream that is paced by one would use up the call's memory. */
static struct timer *take_timer(smithyd_call *call)
{
	struct timer *timer = call->spare_timer;

	if (timer) {
		call->spare_timer = timer->next_spare;
	} else if ((timer = call_allocate(call, sizeof(*timer)))) {
		timer->call = call;
		timer->event = call_new_event(call, -1, 0, on_timer, timer);
	}
	return timer && timer->event ? timer : NULL;
}

smithyd_status call_after(smithyd_call *call, unsigned milliseconds, struct callback callback)
{
	struct timeval delay = timeval_from_milliseconds(milliseconds);
	struct timer *timer = take_timer(call);

	if (!timer)
		return SMITHYD_FAILED;
	timer->callback = callback;
	/* Otherwise the delay would count from when the loop woke, however long ago that was. */
	event_base_update_cache_time(call->worker->base);
	return event_add(timer->event, &delay) == 0 ? SMITHYD_OK : call_spoil_for_memory(call);
}

smithyd_status smithyd_call_after(smithyd_call *call, unsigned milliseconds,
				  smithyd_callback *callback, void *data)
{
	if (!call_expect_worker(call, __func__))
		return SMITHYD_FAILED;
	return call_after(call, milliseconds, call_callback(call, callback, data));
}

static void run_on_gone(smithyd_call *call, void *data)
{
	struct callback callback = call->on_gone;

	(void)data;
	call->on_gone.function = NULL;
	call_run_callback(call, &callback);
}

void call_lose_client(smithyd_call *call)
{
	atomic_store(&call->gone, true);
	streams_break(call, false);
	run_on_gone(call, NULL);
}

smithyd_status smithyd_call_on_gone(smithyd_call *call, smithyd_callback *callback, void *data)
{
	if (!call_expect_worker(call, __func__))
		return SMITHYD_FAILED;
	call->on_gone = call_callback(call, callback, data);
	return smithyd_call_is_gone(call) ? smithyd_call_after(call, 0, run_on_gone, NULL)
					  : SMITHYD_OK;
}
