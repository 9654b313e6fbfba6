/* What a real service needs of smithyd, and the mistakes that its author makes. See desk.smithy. */
#include "desk.h"

#include <stdatomic.h>
#include <unistd.h>

#include "threads.h"

#define MOST_LOOPS 8

struct seat {
	smithyd_call *polling; /* a long poll, which draining ends */
	int posts;
};

static smithyd_service *desk;
static smithyd_metric *sold, *level, *wait_time, *sizes;
static smithyd_worker *loops[MOST_LOOPS];
static struct seat seats[MOST_LOOPS];
static const desk_ticket *seed;
static desk_deed cached;
static atomic_int accepted_posts, posts_run;

static bool is_set(const char *key, const char *value)
{
	return smithyd_str_is(smithyd_str_from(smithyd_service_setting(desk, key)), value);
}

static void crash_if(const char *place)
{
	if (is_set("crash", place))
		abort();
}

static smithyd_status say(smithyd_call *call, smithyd_str text)
{
	return smithyd_call_respond(call, 200, "text/plain", text);
}

/* Values */

static void *load_on_own_thread(void *data)
{
	smithyd_call *call = data, *own = smithyd_call_new(desk);
	smithyd_str text =
		smithyd_value_str(smithyd_value_member(smithyd_call_input(call), "text"));
	const desk_ticket *ticket = desk_ticket_keep(own, desk_ticket_from_json(own, text));
	smithyd_str reason = smithyd_copy(call, smithyd_str_from(smithyd_call_last_error(own)));

	smithyd_call_free(own);
	desk_reply_act(call, &(desk_result){.ticket = ticket, .text = reason});
	smithyd_release(ticket);
	return NULL;
}

/* These return after their variables have gone. */

__attribute__((noinline)) static void point_at_ticket(desk_result *result)
{
	volatile desk_ticket tickets[8] = {{.title = SMITHYD_STR("gone")}};

	memcpy((void *)&result->ticket, (const void *)&(volatile void *){tickets}, sizeof(void *));
}

__attribute__((noinline)) static void point_at_text(desk_result *result)
{
	volatile char text[256] = "gone";

	memcpy((void *)&result->text.data, (const void *)&(volatile void *){text}, sizeof(void *));
	result->text.length = 4;
}

static smithyd_status use_values(smithyd_call *call, const desk_deed *in)
{
	desk_result result = {0};

	if (smithyd_str_is(in->how, "store")) {
		result.text = desk_ticket_to_json(call, in->ticket);
	} else if (smithyd_str_is(in->how, "load")) {
		result.ticket = desk_ticket_from_json(call, in->text);
		result.text = smithyd_str_from(smithyd_call_last_error(call));
	} else if (smithyd_str_is(in->how, "load-on-thread")) {
		start_thread(load_on_own_thread, call);
		return smithyd_defer(call);
	} else if (smithyd_str_is(in->how, "list")) {
		result.text = desk_tags_to_json(call, desk_tags_from_json(call, in->text));
	} else if (smithyd_str_is(in->how, "seed")) {
		result.ticket = seed;
	} else if (smithyd_str_is(in->how, "store-incomplete")) {
		desk_ticket_to_json(call, &(desk_ticket){.stars = SMITHYD_SOME(1)});
	} else if (smithyd_str_is(in->how, "release-wrongly")) {
		smithyd_release((char *)smithyd_alloc(call, 64) + 32);
	} else if (smithyd_str_is(in->how, "dead-ticket")) {
		point_at_ticket(&result);
	} else if (smithyd_str_is(in->how, "dead-text")) {
		point_at_text(&result);
	} else if (smithyd_str_is(in->how, "cache")) {
		cached = *in;
	} else if (smithyd_str_is(in->how, "read-cached")) {
		result.text = smithyd_copy(call, smithyd_str_is(in->name, "note") ? cached.note
										  : cached.text);
	}
	return desk_reply_act(call, &result);
}

/* Threads */

static void count_post(void *seat)
{
	crash_if("post");
	((struct seat *)seat)->posts++;
	posts_run++;
}

static void report_posts(void *call)
{
	say(call, smithyd_format(call, "%d",
				 seats[smithyd_worker_index(smithyd_call_worker(call))].posts));
}

static void *post_from_own_thread(void *call)
{
	smithyd_worker *worker = smithyd_call_worker(call);

	for (int i = 0; i < 1000; i++)
		accepted_posts +=
			smithyd_worker_post(worker, count_post,
					    &seats[smithyd_worker_index(worker)]) == SMITHYD_OK;
	smithyd_worker_post(worker, report_posts, call);
	return NULL;
}

static void *post_until_refused(void *data)
{
	(void)data;
	for (; smithyd_worker_post(loops[0], count_post, &seats[0]) == SMITHYD_OK; usleep(50))
		accepted_posts++;
	usleep(20000);
	smithyd_log(NULL, SMITHYD_LOG_INFO, "a late post %s",
		    smithyd_worker_post(loops[0], count_post, &seats[0]) ? "fails" : "is taken");
	return NULL;
}

static void end_poll(void *data)
{
	struct seat *seat = data;

	if (seat->polling)
		say(seat->polling, SMITHYD_STR("draining"));
	seat->polling = NULL;
}

static void drain(void *state)
{
	crash_if("drain");
	smithyd_log(NULL, SMITHYD_LOG_INFO, "draining with %s", (const char *)state);
	usleep(20000); /* so that an idle worker would have ended */
	for (size_t i = 0; i < MOST_LOOPS && loops[i]; i++)
		if (smithyd_worker_post(loops[i], end_poll, &seats[i]) != SMITHYD_OK)
			smithyd_log(NULL, SMITHYD_LOG_ERROR, "worker %zu has ended", i);
}

static void end_call(void *data)
{
	(void)data;
	crash_if("end");
}

static bool tick(void *data)
{
	(void)data;
	crash_if("tick");
	return false;
}

/* Observing */

static void *sell_often(void *data)
{
	(void)data;
	for (int i = 0; i < 20000; i++) {
		char value[] = {(char)('a' + i % 20), '\0'};

		smithyd_metric_add(smithyd_metric_label(sold, "kind", smithyd_str_from(value)), 1);
		smithyd_metric_add(wait_time, 0.5);
	}
	return NULL;
}

static void observe(smithyd_call *call, const desk_deed *in)
{
	double amount = in->amount.value;

	if (smithyd_str_is(in->how, "sell")) {
		smithyd_metric_add(
			in->name.data ? smithyd_metric_label(sold, in->name.data, in->text) : sold,
			amount);
	} else if (smithyd_str_is(in->how, "sell-both-ways")) {
		smithyd_metric *a = smithyd_metric_label(sold, "a", SMITHYD_STR("old"));
		smithyd_metric *b = smithyd_metric_label(sold, "b", SMITHYD_STR("\xff\x01"));

		smithyd_metric_add(smithyd_metric_label(b, "a", SMITHYD_STR("1")), 1);
		a = smithyd_metric_label(a, "b", SMITHYD_STR("\xfe\x02"));
		smithyd_metric_add(smithyd_metric_label(a, "a", SMITHYD_STR("1")), 1);
	} else if (smithyd_str_is(in->how, "sell-many")) {
		for (int i = 0; i < 1500; i++)
			smithyd_metric_add(
				smithyd_metric_label(sold, "id", smithyd_format(call, "%d", i)), 1);
	} else if (smithyd_str_is(in->how, "sell-on-threads")) {
		for (int i = 0; i < 3; i++)
			start_thread(sell_often, NULL);
	} else if (smithyd_str_is(in->how, "level")) {
		smithyd_metric_set(level, amount);
		smithyd_metric_add(level, -1);
	} else if (smithyd_str_is(in->how, "size")) {
		smithyd_metric_add(smithyd_metric_label(sizes, "kind", in->text), amount);
	} else if (smithyd_str_is(in->how, "unready")) {
		smithyd_service_set_unready(desk, in->name.data, in->text.data);
	} else if (smithyd_str_is(in->how, "field")) {
		smithyd_call_log_field(call, in->name.data, SMITHYD_STR("replaced"));
		smithyd_call_log_field(call, in->name.data, in->text);
		smithyd_log(call, SMITHYD_LOG_INFO, "noted %s",
			    in->note.data ? in->note.data : "it");
	} else if (smithyd_str_is(in->how, "fields")) {
		for (int i = 0; i < 17; i++)
			smithyd_call_log_field(call, smithyd_format(call, "f%d", i).data, in->text);
	}
}

static smithyd_status act(smithyd_call *call, const desk_deed *in)
{
	smithyd_call_on_end(call, end_call, NULL);
	observe(call, in);
	if (smithyd_str_is(in->how, "trace"))
		return say(call, smithyd_call_traceparent(call));
	if (smithyd_str_is(in->how, "respond"))
		return smithyd_call_respond(call, (int)in->amount.value, in->name.data, in->text);
	if (smithyd_str_is(in->how, "fail"))
		return smithyd_call_fail(call, "a secret cause");
	if (smithyd_str_is(in->how, "reject"))
		return smithyd_call_reject(call, 403, "Mine", "my own");
	if (smithyd_str_is(in->how, "post-here"))
		return say(call, smithyd_format(call, "%d",
						smithyd_worker_post(smithyd_call_worker(call),
								    end_call, NULL)));
	if (smithyd_str_is(in->how, "sleep")) {
		smithyd_call_log_field(call, "user", SMITHYD_STR("sleeper"));
		while (!smithyd_call_is_gone(call))
			usleep(1000);
		return say(call, SMITHYD_STR("late"));
	}
	if (smithyd_str_is(in->how, "pool-state"))
		return say(call, smithyd_format(call, "%d",
						*(volatile int *)smithyd_call_worker_state(call)));
	if (smithyd_str_is(in->how, "post")) {
		start_thread(post_from_own_thread, call);
		return smithyd_defer(call);
	}
	if (smithyd_str_is(in->how, "poll")) {
		seats[smithyd_worker_index(smithyd_call_worker(call))].polling = call;
		smithyd_log(call, SMITHYD_LOG_INFO, "polling");
		return smithyd_defer(call);
	}
	if (smithyd_str_is(in->how, "keep-posting"))
		start_thread(post_until_refused, NULL);
	return use_values(call, in);
}

static smithyd_status enter(smithyd_call *call, const desk_enter_input *in)
{
	(void)in;
	return desk_reply_enter(call);
}

static smithyd_status authenticate(smithyd_call *call, const smithyd_credential *credential)
{
	smithyd_call_add_header(call, "X-Checked", SMITHYD_STR("yes"));
	smithyd_call_set_data(call, "token", (void *)credential->secret.data);
	smithyd_call_log_field(call, "user", credential->secret);
	return smithyd_str_is(credential->secret, "ada") ? smithyd_call_accept(call, "Ada")
							 : SMITHYD_OK;
}

/* Refusals */

static smithyd_str describe(smithyd_call *call, const smithyd_refusal *refusal)
{
	const char *identity = smithyd_call_identity(call),
		   *token = smithyd_call_data(call, "token");
	smithyd_str text = smithyd_format(call, "%d %s [%s] %s %s", refusal->status, refusal->type,
					  smithyd_call_operation(call), identity ? identity : "-",
					  token ? token : "-");

	for (size_t i = 0; i < refusal->violation_count; i++)
		text = smithyd_format(call, "%s\n%s=%s", text.data,
				      refusal->violations[i].path.data,
				      refusal->violations[i].constraint);
	return text;
}

static void do_nothing(smithyd_call *call, void *data)
{
	(void)call;
	(void)data;
}

/* The header X-Hook says what it does. */
static smithyd_status review(smithyd_call *call, const smithyd_refusal *refusal)
{
	smithyd_str how = smithyd_call_header(call, "X-Hook");

	crash_if("hook");
	if (!smithyd_worker_event_base(smithyd_call_worker(call)) || !smithyd_call_state(call))
		abort();
	smithyd_call_add_header(call, "X-Seen", smithyd_format(call, "%d", refusal->status));
	smithyd_call_log_field(call, "seen", smithyd_str_from(refusal->type));
	if (!how.data)
		return smithyd_call_respond(call, refusal->status, "text/plain",
					    describe(call, refusal));
	if (smithyd_str_is(how, "raise"))
		return desk_raise_problem(call, &(desk_problem){.title = refusal->message});
	if (smithyd_str_is(how, "own"))
		return desk_raise_own(call, &(desk_own){0});
	if (smithyd_str_is(how, "reject"))
		return smithyd_call_reject(call, 409, smithyd_format(call, "Other").data,
					   "reworded");
	if (smithyd_str_is(how, "incomplete"))
		return desk_raise_problem(call, &(desk_problem){0});
	if (smithyd_str_is(how, "reply"))
		return desk_reply_enter(call);
	if (smithyd_str_is(how, "fail"))
		return smithyd_call_fail(call, "the hook gives up");
	if (smithyd_str_is(how, "defer"))
		return smithyd_defer(call);
	if (smithyd_str_is(how, "wait"))
		smithyd_call_after(call, 0, do_nothing, NULL);
	return SMITHYD_OK;
}

static smithyd_status note_status(smithyd_call *call)
{
	smithyd_str status = smithyd_format(call, "%d", smithyd_call_status(call));

	smithyd_call_log_field(call, "sent", status);
	return smithyd_call_add_header(call, "X-Sent", status);
}

/* Start and end */

static smithyd_status start(smithyd_worker *worker, void *state, void **worker_state)
{
	static int pool_state = 7;

	(void)state;
	crash_if("start");
	if (!smithyd_worker_event_base(worker)) {
		*worker_state = &pool_state;
		return SMITHYD_OK;
	}
	loops[smithyd_worker_index(worker)] = worker;
	return smithyd_worker_every(worker, 1, tick, NULL);
}

static void stop(void *worker_state)
{
	if (!worker_state)
		crash_if("stop");
}

static void clean_up(void *state)
{
	crash_if("clean-up");
	join_threads(state);
	smithyd_release(seed);
	smithyd_log(NULL, SMITHYD_LOG_INFO, "%d of %d posts have run", posts_run, accepted_posts);
}

static smithyd_status load_seed(smithyd_service *service, const char *text)
{
	smithyd_call *call = smithyd_call_new(service);
	smithyd_status status = SMITHYD_OK;

	if (!(seed = desk_ticket_keep(call, desk_ticket_from_json(call, smithyd_str_from(text)))))
		status = smithyd_service_fail(service, "%s", smithyd_call_last_error(call));
	smithyd_call_free(call);
	return status;
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	const char *metric = smithyd_service_setting(service, "metric");
	const char *text = smithyd_service_setting(service, "seed");

	desk = service;
	crash_if("init");
	smithyd_service_set_state(service, "its state", clean_up);
	if (text && load_seed(service, text) != SMITHYD_OK)
		return SMITHYD_FAILED;
	if (is_set("hook", "yes"))
		smithyd_service_on_refusal(service, review);
	sold = smithyd_service_counter(service, "desk_sold_total", "Items sold,\nor \\ given away");
	level = smithyd_service_gauge(service, "desk_level", NULL);
	wait_time = smithyd_service_histogram(service, "desk_wait_seconds", "Waits", NULL, 0);
	sizes = smithyd_service_histogram(service, "desk_size", "Sizes",
					  (double[]){-1.5, is_set("bounds", "falling") ? -2 : 10},
					  2);
	if (metric)
		smithyd_service_gauge(service, metric, "Another");
	if (is_set("after", "yes"))
		smithyd_service_intercept(service, SMITHYD_AFTER_REPLY, note_status);
	smithyd_service_on_worker(service, start, stop);
	smithyd_service_on_drain(service, drain);
	smithyd_service_authenticate_head(service, SMITHYD_AUTH_BEARER, authenticate);
	desk_on_act(service, act);
	desk_on_enter(service, enter);
	smithyd_handler_set_blocking(desk_on_block(service, act));
	return SMITHYD_OK;
}
