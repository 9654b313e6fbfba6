/* Loads a model, compiles each service for its cases' protocols, and reports on the cases. */
#include "tools/test/runner.h"

#include "base/log/escape.h"
#include "protocol/choice.h"
#include "service/service.h"
#include "tools/test/trial.h"

struct runner {
	const struct settings *settings;
	const struct model *model;
	enum protocol_tests_mode mode;
	FILE *out;
	struct problem *problem;

	/* Cases come service by service, so these are for the latest one only. */
	struct schema *schema;
	struct endpoint *endpoints[PROTOCOL_COUNT];

	struct arena arena;   /* of the running case */
	struct buffer report; /* likewise */
	size_t passed;
	size_t failed;
	size_t skipped;
	size_t partly_checked; /* among those that passed */
};

static void drop_service(struct runner *runner)
{
	for (size_t i = 0; i < PROTOCOL_COUNT; i++) {
		if (runner->endpoints[i])
			endpoint_free(runner->endpoints[i]);
		runner->endpoints[i] = NULL;
	}
	if (runner->schema)
		schema_free(runner->schema);
	runner->schema = NULL;
}

static bool compile_service(struct runner *runner, const struct model_shape *service)
{
	struct schema_options options = service_schema_options(runner->settings);

	if (runner->schema && runner->schema->service == service)
		return true;
	drop_service(runner);
	runner->schema = schema_compile(runner->model, service, &options, runner->problem);
	return runner->schema != NULL;
}

/* The service in that protocol alone. NULL on a problem. */
static const struct endpoint *endpoint_for(struct runner *runner, const struct model_shape *service,
					   const struct protocol *protocol)
{
	struct endpoint_options options = service_endpoint_options(runner->settings);
	size_t index = 0;

	options.protocols = &protocol->trait;
	options.protocol_count = 1;
	if (!compile_service(runner, service))
		return NULL;
	while (protocols[index] != protocol)
		index++;
	if (!runner->endpoints[index])
		runner->endpoints[index] =
			endpoint_compile(runner->schema, &options, runner->problem);
	return runner->endpoints[index];
}

/* Prints a heading, and the report under it. */
static void announce(struct runner *runner, const char *verdict, const struct test_case *test)
{
	struct buffer heading = {0};

	log_append_escaped(&heading, smithyd_str_from(test->id), false);
	buffer_append_text(&heading, " (");
	log_append_escaped(
		&heading,
		smithyd_str_from(test->skipped ? test->trait : case_kind_name(test->kind)), false);
	fprintf(runner->out, "%s %s case of %s)\n%s", verdict, buffer_str(&heading).data,
		test->shape->id, buffer_str(&runner->report).data);
	buffer_free(&heading);
}

static void record(struct runner *runner, const struct test_case *test, bool passed)
{
	*(passed ? &runner->passed : &runner->failed) += 1;
	if (!passed) {
		announce(runner, "FAIL", test);
	} else if (trial_ignores_vendor_params(test)) {
		runner->partly_checked++;
		buffer_append_text(&runner->report,
				   "  it passes, but smithyd ignores its vendorParams\n");
		announce(runner, "PARTLY", test);
	} else if (runner->mode == PROTOCOL_TESTS_VERBOSE) {
		announce(runner, "ok", test);
	}
}

static void skip_case(struct runner *runner, const struct test_case *test)
{
	runner->skipped++;
	buffer_clear(&runner->report);
	buffer_format(&runner->report, "  %s\n", test->skipped);
	announce(runner, "SKIP", test);
}

/* Scripts read the last line, so it always has the same form. */
static void summarize(const struct runner *runner)
{
	if (runner->skipped)
		fprintf(runner->out, "%zu skipped\n", runner->skipped);
	if (runner->partly_checked)
		fprintf(runner->out, "%zu partly checked\n", runner->partly_checked);
	fprintf(runner->out, "%zu passed, %zu failed\n", runner->passed, runner->failed);
}

/* A case runs under --protocol only if that names its own, which may then be supplied. */
static bool is_served_in(const struct runner *runner, const struct model_shape *service,
			 const struct protocol *protocol)
{
	const struct endpoint_options supplied = {.protocols = &protocol->name,
						  .protocol_count = 1};

	return runner->settings->protocols.count ? endpoint_has_protocol(service, &supplied)
						 : model_trait(service, protocol->trait) != NULL;
}

/* False on a problem, and not for a case that fails. */
static bool run_case(struct runner *runner, const struct test_case *test)
{
	const struct protocol *protocol = protocol_find(test->protocol);
	struct trial trial = {.test = test,
			      .limits = &runner->settings->http,
			      .arena = &runner->arena,
			      .report = &runner->report};
	bool passed = false;

	buffer_clear(&runner->report);
	if (!protocol) {
		trial_fail(&trial, "smithyd does not speak %s; --protocol leaves such cases out",
			   test->protocol);
	} else if (!is_served_in(runner, test->service, protocol)) {
		trial_fail(&trial, "%s does not have the trait %s", test->service->id,
			   protocol->trait);
	} else {
		trial.endpoint = endpoint_for(runner, test->service, protocol);
		if (!trial.endpoint)
			return false;
		trial.operation = runner->schema->operations;
		while (trial.operation->source != test->operation)
			trial.operation++;
		passed = trial_run(&trial);
	}
	record(runner, test, passed);
	arena_free(&runner->arena);
	return true;
}

static bool list_case(struct runner *runner, const struct test_case *test)
{
	struct buffer *line = &runner->report;

	buffer_clear(line);
	if (test->skipped)
		buffer_format(line,
			      "{\"shape\":\"%s\",\"kind\":\"skipped\",\"reason\":\"%s\",\"case\":",
			      test->shape->id, test->skipped);
	else
		buffer_format(line,
			      "{\"service\":\"%s\",\"shape\":\"%s\",\"kind\":\"%s\",\"case\":",
			      test->service->id, test->shape->id, case_kind_name(test->kind));
	node_write(line, test->node, 0);
	if (line->failed)
		return problem_out_of_memory(runner->problem);
	fprintf(runner->out, "%s}\n", buffer_str(line).data);
	return true;
}

/* Whether --protocol, if it is given, names the case's. One with no protocol is always wanted. */
static bool is_wanted(const struct string_list *names, const struct test_case *test)
{
	for (size_t i = 0; i < names->count; i++)
		if (!test->protocol ||
		    protocol_find(names->items[i]) == protocol_find(test->protocol))
			return true;
	return !names->count;
}

static bool run_cases(struct runner *runner, const struct test_case *test)
{
	bool listing = runner->mode == PROTOCOL_TESTS_LIST;
	bool any = false;

	for (; test; test = test->next) {
		if (!is_wanted(&runner->settings->protocols, test))
			continue;
		if (test->skipped && !listing)
			skip_case(runner, test);
		else if (!(listing ? list_case(runner, test) : run_case(runner, test)))
			return false;
		any = any || !test->skipped;
	}
	if (!listing && (any || runner->skipped))
		summarize(runner);
	if (!any)
		return problem_set(
			runner->problem,
			"the model has no protocol tests for a server%s; put "
			"smithy.test#httpRequestTests on an operation of the service, as "
			"smithyd-test(7) shows",
			runner->settings->protocols.count ? " of that protocol" : "");
	runner->problem->text[0] = '\0';
	return !runner->failed;
}

static bool check_protocol_names(const struct string_list *names, struct problem *problem)
{
	for (size_t i = 0; i < names->count; i++) {
		if (protocol_find(names->items[i]))
			continue;
		problem_set(problem, "there is no protocol \"%s\"; choose from", names->items[i]);
		for (size_t known = 0; known < PROTOCOL_COUNT; known++)
			problem_append(problem, "%s %s", known ? "," : "", protocols[known]->name);
		return false;
	}
	return true;
}

static bool run_model(struct runner *runner, struct arena *arena)
{
	const struct string_list *names = &runner->settings->services;
	struct model_shapes services = {0};
	struct test_case *first;

	if (names->count)
		services = choose_services(runner->model, names->items, names->count,
					   &(struct endpoint_options){0}, arena, runner->problem);
	return (services.count || !names->count) &&
	       cases_collect(arena, runner->model, services, &first, runner->problem) &&
	       run_cases(runner, first);
}

bool protocol_tests_run(const struct settings *settings, enum protocol_tests_mode mode, FILE *out,
			struct problem *problem)
{
	struct runner runner = {.settings = settings, .mode = mode, .out = out, .problem = problem};
	struct arena cases = {0};
	struct model *model;
	bool passed;

	if (!check_protocol_names(&settings->protocols, problem))
		return false;
	model = model_load(settings->models.items, settings->models.count, problem);
	if (!model)
		return false;
	runner.model = model;
	passed = run_model(&runner, &cases);
	drop_service(&runner);
	buffer_free(&runner.report);
	arena_free(&cases);
	model_free(model);
	return passed;
}
