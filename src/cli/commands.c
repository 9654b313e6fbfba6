/* The table of commands, and the few lines that join each to the code that does its work. */
#include "cli/commands.h"

#include "process/serve.h"
#include "tools/check.h"
#include "tools/gen/gen.h"
#include "tools/mock/mock.h"
#include "tools/new.h"
#include "tools/openapi/docs.h"
#include "tools/openapi/openapi.h"
#include "tools/test/runner.h"

/* Positions in a command's options. */
enum {
	GEN_PREFIX,
	GEN_OUTPUT,
	GEN_STUBS
};
enum {
	TEST_VERBOSE,
	TEST_LIST
};

struct builtins commands_builtins(smithyd_init *init, void *state)
{
	return (struct builtins){init, state, .mock = mock_init, .docs = docs_init};
}

static bool run_serve(struct invocation *invocation, struct problem *problem)
{
	return serve_run(&invocation->settings, &invocation->sources, &invocation->builtins,
			 problem);
}

static bool run_check(struct invocation *invocation, struct problem *problem)
{
	struct generation *generation;
	bool done;

	log_configure(invocation->settings.log_level, LOG_FORMAT_PLAIN);
	generation = generation_load(&invocation->settings, problem);
	done = generation && generation_load_secrets(generation, problem) &&
	       generation_open_plugins(generation, &invocation->builtins, false, problem);
	if (done)
		check_write_routes(generation->service, &invocation->output);
	generation_free(generation, &no_sockets);
	return done;
}

static bool run_gen(struct invocation *invocation, struct problem *problem)
{
	struct gen_options options = {.prefix = invocation->options[GEN_PREFIX],
				      .output = invocation->options[GEN_OUTPUT],
				      .stubs = invocation->options[GEN_STUBS] != NULL};

	return gen_run(&invocation->settings, &options, problem);
}

static bool run_test(struct invocation *invocation, struct problem *problem)
{
	enum protocol_tests_mode mode = PROTOCOL_TESTS_RUN;

	if (invocation->options[TEST_VERBOSE])
		mode = PROTOCOL_TESTS_VERBOSE;
	if (invocation->options[TEST_LIST])
		mode = PROTOCOL_TESTS_LIST;
	return protocol_tests_run(&invocation->settings, mode, stdout, problem);
}

static bool run_ast(struct invocation *invocation, struct problem *problem)
{
	const struct string_list *paths = &invocation->settings.models;
	struct model *model = model_load(paths->items, paths->count, problem);

	if (!model)
		return false;
	model_write_ast(model, &invocation->output);
	model_free(model);
	return true;
}

static bool run_openapi(struct invocation *invocation, struct problem *problem)
{
	struct generation *generation = generation_load(&invocation->settings, problem);
	bool done = generation && openapi_write(generation->service, &invocation->output, problem);

	generation_free(generation, &no_sockets);
	return done;
}

static bool run_new(struct invocation *invocation, struct problem *problem)
{
	return new_run(invocation->operand, problem);
}

const struct command commands[] = {
	{
		.name = "serve",
		.usage = "--model PATH [--plugin FILE] [--mock] [OPTION]...",
		.summary = "serve a Smithy model over HTTP (the default)",
		.manual = "smithyd(8) and smithyd.conf(5)",
		.topics = TOPIC_ALL,
		.run = run_serve,
	},
	{
		.name = "new",
		.usage = "FOLDER",
		.summary = "write a working project",
		.manual = "smithyd-tutorial(7)",
		.operand = "a folder",
		.run = run_new,
	},
	{
		.name = "gen",
		.usage = "--model PATH [--prefix NAME] [-o FILE] [--stubs]",
		.summary = "write the C header that handlers include",
		.manual = "smithyd-gen(7)",
		.topics = TOPIC_MODEL | TOPIC_SERVICE,
		.options = {[GEN_PREFIX] = {"prefix", 0, "NAME",
					    "of C names; by default, from each service's name"},
			    [GEN_OUTPUT] = {"output", 'o', "FILE",
					    "write here, not to standard output"},
			    [GEN_STUBS] = {"stubs", 0, NULL, "also write a handlers.c to fill in"}},
		.run = run_gen,
	},
	{
		.name = "check",
		.usage = "--model PATH [--plugin FILE] [OPTION]...",
		.summary = "start up without listening, and print the routes",
		.manual = "smithyd(8) and smithyd.conf(5)",
		.topics = TOPIC_ALL,
		.run = run_check,
	},
	{
		.name = "test",
		.usage = "--model PATH [OPTION]...",
		.summary = "run the protocol tests that are written in the model",
		.manual = "smithyd-test(7)",
		.topics = TOPIC_MODEL | TOPIC_SERVICE | TOPIC_PROTOCOL,
		.options = {[TEST_VERBOSE] = {"verbose", 'v', NULL, "name the cases that pass too"},
			    [TEST_LIST] = {"list", 0, NULL,
					   "print the cases as JSON, and run none"}},
		.run = run_test,
	},
	{
		.name = "ast",
		.usage = "--model PATH",
		.summary = "print the merged model as JSON AST",
		.manual = "smithyd(8)",
		.topics = TOPIC_MODEL,
		.run = run_ast,
	},
	{
		.name = "openapi",
		.usage = "--model PATH [OPTION]...",
		.summary = "print the service as OpenAPI 3.1",
		.manual = "smithyd-openapi(7)",
		.topics = TOPIC_MODEL | TOPIC_SERVICE | TOPIC_PROTOCOL,
		.run = run_openapi,
	},
	{0},
};
