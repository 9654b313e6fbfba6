/* A settings file of 0.1.0 still means what it did. See tests/abi/README. */
#include "settings/settings.h"
#include "support/test.h"

#define FOLDER "tests/abi/0.1.0/"

static struct settings settings;

static void load(void)
{
	const struct assignment config = {"config", FOLDER "smithyd.conf"};
	struct problem problem;

	settings_init(&settings);
	ck_assert_msg(
		settings_load(&settings, &(struct settings_sources){&config, 1, NULL}, &problem),
		"%s", problem.text);
}

static void assert_list(struct string_list list, const char *first, const char *second)
{
	ck_assert_uint_eq(list.count, second ? 2 : 1);
	ck_assert_str_eq(list.items[0], first);
	if (second)
		ck_assert_str_eq(list.items[1], second);
}

TEST(frozen_texts_and_lists_are_read_whole)
{
	load();
	assert_list(settings.models, FOLDER "model.smithy", FOLDER "more models");
	assert_list(settings.plugins, "/opt/frozen/plugin.so", NULL);
	assert_list(settings.protocols, "restJson1", "alloy#simpleRestJson");
	assert_list(settings.waived_patterns, "tests.frozen#PointText", NULL);
	assert_list(settings.listen, "127.0.0.1:8001", "unix:/run/frozen.sock");
	assert_list(settings.admin_listen, "[::1]:8002", NULL);
	assert_list(settings.cors_origins, "https://shop.example.com", NULL);
	ck_assert_str_eq(settings.services.items[0], "tests.frozen#Frozen");
	ck_assert_str_eq(settings.docs, "/docs");
	ck_assert_str_eq(settings.docs_assets, "/opt/frozen/swagger ui");
	ck_assert_str_eq(settings_plugin_value(&settings, "database"), "/var/lib/frozen.db");
	ck_assert_str_eq(settings_plugin_value(&settings, "api-token"), "a #secret; with spaces");
	ck_assert(settings.trusted_proxies.unix_sockets && settings.trusted_proxies.count == 1);
	ck_assert_uint_eq(settings.trusted_proxies.networks[0].address.s6_addr[12], 10);
	ck_assert_uint_eq(settings.trusted_proxies.networks[0].prefix_length, 96 + 8);
	settings_free(&settings);
}
END_TEST

TEST(frozen_switches_and_choices_keep_their_meaning)
{
	load();
	ck_assert(settings.mock && settings.explicit_defaults && settings.watch);
	ck_assert(!settings.supervisor);
	ck_assert(settings.compat == COMPAT_SMITHY4S && settings.auth == AUTH_NONE);
	ck_assert(settings.access_log == ACCESS_LOG_JSON);
	ck_assert(settings.log_level == LOG_LEVEL_DEBUG && settings.log_format == LOG_FORMAT_JSON);
	settings_free(&settings);
}
END_TEST

TEST(frozen_numbers_keep_their_units)
{
	load();
	const uint64_t numbers[][2] = {
		{settings.socket_mode, 0600},
		{settings.workers, 3},
		{settings.blocking_threads, 4},
		{settings.blocking_queue, 5},
		{settings.start_timeout, 120000},
		{settings.drain_timeout, 3600000},
		{settings.http.drain_idle_timeout, 250},
		{settings.http.head_size, 32 << 10},
		{settings.http.body_size, 2 << 20},
		{settings.http.stream_size, UINT64_C(1) << 40},
		{settings.http.request_memory, 1 << 30},
		{settings.http.head_timeout, 1000},
		{settings.http.body_timeout, 2000},
		{settings.http.handler_timeout, 3000},
		{settings.http.write_timeout, 4000},
		{settings.http.idle_timeout, 0},
		{settings.max_connections, 100},
		{settings.max_depth, 20},
		{settings.max_arity, 30},
	};

	for (size_t i = 0; i < COUNT_OF(numbers); i++)
		ck_assert_uint_eq(numbers[i][0], numbers[i][1]);
	settings_free(&settings);
}
END_TEST
