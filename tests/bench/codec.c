/*
 * Takes a workload's request through each step of its way, with no socket, for perf and callgrind.
 * A step is repeated by itself, so no clock is read between requests.
 */
#include <stdio.h>

#include "answers.h"
#include "http/wire.h"
#include "protocol/choice.h"
#include "protocol/transaction.h"
#include "tool.h"

#define USAGE \
	"usage: codec FOLDER WORKLOAD COUNT [parse|route|decode|encode]\n" \
	"FOLDER is what make bench-codec fills: WORKLOAD.http and WORKLOAD.model.json"

struct run {
	const struct endpoint *endpoint;
	smithyd_str bytes;
	struct response response;

	/* What each step leaves for the next. */
	struct request request;
	struct transaction routed;
	const void *input;
	enum {
		GET_ITEM,
		PUT_ORDER,
		PUT_ORDERS
	} operation;
};

static _Noreturn void fail_with_response(struct run *run)
{
	errx(1, "refused with %d: %s", run->response.status, buffer_str(&run->response.body).data);
}

static void parse(struct run *run, struct arena *arena)
{
	static const struct http_limits limits = {.head_size = 64 << 10,
						  .body_size = ENDPOINT_DEFAULT_BODY_SIZE};
	struct http_refusal refusal;

	if (!http_parse_request(arena, run->bytes, &limits, &run->request, &refusal))
		errx(1, "refused with %d: %s", refusal.status, refusal.message);
}

static void route(struct run *run, struct arena *arena)
{
	run->routed = (struct transaction){.endpoint = run->endpoint,
					   .request = &run->request,
					   .response = &run->response,
					   .arena = arena};
	transaction_begin(&run->routed);
	if (!transaction_route(&run->routed))
		fail_with_response(run);
}

static void decode(struct run *run, struct arena *arena)
{
	run->routed.arena = arena;
	if (!(run->input = transaction_read(&run->routed)))
		fail_with_response(run);
}

static void encode(struct run *run, struct arena *arena)
{
	union {
		orders_get_item_output item;
		orders_put_order_output order;
		orders_put_orders_output orders;
	} output;
	const char *cause;

	if (run->operation == GET_ITEM)
		output.item = answer_get_item(run->input);
	else if (run->operation == PUT_ORDER)
		output.order = answer_put_order(run->input);
	else
		output.orders = answer_put_orders(run->input);

	buffer_clear(&run->response.headers);
	buffer_clear(&run->response.body);
	run->routed.arena = arena;
	if (!transaction_write(&run->routed, NULL, &output, &cause))
		errx(1, "cannot write the answer: %s", cause);
}

static const struct step {
	const char *name;
	void (*take)(struct run *run, struct arena *arena);
} steps[] = {{"parse", parse}, {"route", route}, {"decode", decode}, {"encode", encode}};

static void note_operation(struct run *run)
{
	const char *name = run->routed.operation->name;

	if (!strcmp(name, "GetItem"))
		run->operation = GET_ITEM;
	else if (!strcmp(name, "PutOrder"))
		run->operation = PUT_ORDER;
	else if (!strcmp(name, "PutOrders"))
		run->operation = PUT_ORDERS;
	else
		errx(1, "the benchmark has no answer to %s", name);
}

/* Nanoseconds of CPU time for one step, in an arena that is reused as a connection's is. */
static double time_step(const struct step *step, struct run *run, size_t count)
{
	struct arena arena = {0};
	double start = tool_now(CLOCK_THREAD_CPUTIME_ID), seconds;

	for (size_t i = 0; i < count; i++) {
		step->take(run, &arena);
		arena_reset(&arena, SIZE_MAX);
	}
	seconds = tool_now(CLOCK_THREAD_CPUTIME_ID) - start;
	arena_free(&arena);
	return seconds * 1e9 / (double)count;
}

/* Times every step, or the one that is named. */
static void time_steps(struct run *run, struct arena *lasting, size_t count, const char *only)
{
	for (const struct step *step = steps; step < steps + COUNT_OF(steps); step++) {
		if (!only || !strcmp(only, step->name))
			printf("%-7s %10.1f ns\n", step->name, time_step(step, run, count));
		step->take(run, lasting);
		if (step->take == route)
			note_operation(run);
	}
	printf("bodies  %zu bytes in, %zu out\n", run->request.body.length,
	       run->response.body.length);
}

static bool is_step(const char *name)
{
	for (size_t i = 0; i < COUNT_OF(steps); i++)
		if (!strcmp(name, steps[i].name))
			return true;
	return false;
}

static const char *path_of(struct arena *arena, char **arguments, const char *ending)
{
	const char *path = arena_format(arena, "%s/%s%s", arguments[1], arguments[2], ending).data;

	if (!path)
		errx(1, "out of memory");
	return path;
}

int main(int count, char **arguments)
{
	struct arena lasting = {0};
	struct run run = {0};
	struct problem problem;
	struct model_shapes services;
	const char *model_path;
	struct model *model;
	struct schema *schema;
	struct endpoint *endpoint;
	char *bytes;

	if (count != 4 && !(count == 5 && is_step(arguments[4])))
		errx(2, USAGE);
	model_path = path_of(&lasting, arguments, ".model.json");
	if (!(model = model_load(&model_path, 1, &problem)) ||
	    !(services = choose_services(model, NULL, 0, &(struct endpoint_options){0}, &lasting,
					 &problem))
		     .count ||
	    !(schema = schema_compile(model, services.items[0], &(struct schema_options){0},
				      &problem)) ||
	    !(endpoint = endpoint_compile(schema, &(struct endpoint_options){0}, &problem)))
		errx(1, "%s", problem.text);

	bytes = tool_read_file(path_of(&lasting, arguments, ".http"), &run.bytes.length);
	run.bytes.data = bytes;
	run.endpoint = endpoint;
	time_steps(&run, &lasting, tool_count(arguments[3]), arguments[4]);

	free(bytes);
	buffer_free(&run.response.headers);
	buffer_free(&run.response.body);
	arena_free(&lasting);
	endpoint_free(endpoint);
	schema_free(schema);
	model_free(model);
	return 0;
}
