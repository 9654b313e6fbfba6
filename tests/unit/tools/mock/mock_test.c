/* The mock, the OpenAPI export and the docs page when memory runs out. tests/e2e has the rest. */
#include "tools/mock/mock.h"

#include <stdlib.h>

#include "base/log/log.h"
#include "support/allocation.h"
#include "support/test.h"
#include "tools/openapi/docs.h"
#include "tools/openapi/openapi.h"

#define MUSEUM "tests/e2e/plugins/museum.smithy"
#define MARKET "tests/e2e/plugins/market.smithy"
#define TICKER "tests/e2e/plugins/ticker.smithy"

static struct settings settings;

static smithyd_service *load(const char *model)
{
	struct problem problem;
	smithyd_service *service;

	log_configure(LOG_LEVEL_ERROR, LOG_FORMAT_PLAIN);
	settings_init(&settings);
	ck_assert(settings_set(&settings, "model", model, &problem));
	ck_assert(settings_set(&settings, "docs", "/docs", &problem));
	service = service_load(&settings, &problem);
	ck_assert_msg(service, "%s", problem.text);
	return service;
}

static void unload(smithyd_service *service)
{
	service_free(service);
	settings_free(&settings);
}

static const struct {
	smithyd_init *init;
	const char *model;
} plugins[] = {{mock_init, MUSEUM}, {mock_init, TICKER}, {docs_init, MUSEUM}, {docs_init, MARKET}};

TEST_EACH(a_built_in_plugin_that_runs_out_of_memory_says_so_and_leaks_nothing, plugins)
{
	smithyd_service *service = load(plugins[_i].model);
	struct problem problem;
	size_t failures = 0;

	/* The first match of a pattern gives the thread memory that it keeps. */
	ck_assert(service_add_plugin(service, "built-in", plugins[_i].init, NULL, &problem));
	unload(service);
	for (size_t nth = 1;; nth += 1 + nth / 16) {
		bool added;

		service = load(plugins[_i].model);

		allocation_watch(nth);
		added = service_add_plugin(service, "built-in", plugins[_i].init, NULL, &problem);
		unload(service);
		ck_assert_uint_eq(allocation_live(), 0);
		if (!allocation_stop()) {
			ck_assert(added);
			break;
		}
		if (!added)
			assert_contains(problem.text, "out of memory");
		failures += !added;
	}
	ck_assert_uint_gt(failures, 0);
}

/* Called from here, these are the wrapped ones, so jansson's allocations are watched too. */
static void *allocate_node(size_t size)
{
	return malloc(size);
}

static void free_node(void *memory)
{
	free(memory);
}

static const char *const models[] = {MUSEUM, TICKER, MARKET, "tests/e2e/plugins/depot.smithy"};

TEST_EACH(the_openapi_document_is_whole_or_not_written, models)
{
	smithyd_service *service = load(models[_i]);
	struct buffer whole = {0};
	struct problem problem;
	size_t failures = 0;

	ck_assert(openapi_write(service, &whole, &problem));
	json_set_alloc_funcs(allocate_node, free_node);
	for (size_t nth = 1;; nth += 1 + nth / 32) {
		struct buffer text = {0};
		bool written;

		allocation_watch(nth);
		written = openapi_write(service, &text, &problem);
		ck_assert_msg(!written || smithyd_str_equal(buffer_str(&text), buffer_str(&whole)),
			      "the document changes when allocation %zu fails", nth);
		ck_assert(written || strcmp(problem.text, "out of memory") == 0);
		failures += !written;
		buffer_free(&text);
		ck_assert_uint_eq(allocation_live(), 0);
		if (!allocation_stop())
			break;
	}
	ck_assert_uint_gt(failures, 50);
	buffer_free(&whole);
	unload(service);
}
