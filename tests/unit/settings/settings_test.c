/* Settings: their values, their file, and which source wins. */
#include "settings/settings.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "settings/machine.h"
#include "support/allocation.h"
#include "support/test.h"

#define FOLDER "/tmp"

static struct settings settings;
static struct problem problem;

static void set(const char *name, const char *value)
{
	ck_assert_msg(settings_set(&settings, name, value, &problem), "%s", problem.text);
}

/* Loads from a file with this text, an environment, and one flag (or none). */
static bool load_all(const char *text, char *const *environment, const char *name,
		     const char *value)
{
	char path[] = FOLDER "/smithyd-settings-XXXXXX";
	struct assignment flags[] = {{"config", path}, {name, value}};
	int fd = mkstemp(path);
	bool done;

	ck_assert_int_eq(write(fd, text, strlen(text)), strlen(text));
	close(fd);
	settings_init(&settings);
	done = settings_load(
		&settings, &(struct settings_sources){flags, name ? 2 : 1, environment}, &problem);
	unlink(path);
	return done;
}

static void load(const char *text)
{
	ck_assert_msg(load_all(text, NULL, NULL, NULL), "%s", problem.text);
}

static void assert_list_is(struct string_list list, const char *expected)
{
	struct buffer joined = {0};

	for (size_t i = 0; i < list.count; i++)
		buffer_format(&joined, "%s%s", i ? "|" : "", list.items[i]);
	assert_str_is(buffer_str(&joined), expected);
	buffer_free(&joined);
}

TEST(defaults_need_no_memory)
{
	allocation_watch(0);
	settings_init(&settings);
	allocation_stop();
	ck_assert_uint_eq(allocation_count(), 0);
	assert_list_is(settings.listen, "127.0.0.1:8080");
	ck_assert(settings.supervisor && !settings.watch && !settings.services.count);
	ck_assert_uint_ge(settings.workers, 1);
	ck_assert_uint_eq(settings.socket_mode, 0660);
	ck_assert_uint_eq(settings.http.head_size, 65536);
	ck_assert_uint_eq(settings.http.stream_size, UINT64_C(16) << 30);
	ck_assert_uint_eq(settings.http.idle_timeout, 75000);
	ck_assert_int_eq(settings.log_level, LOG_LEVEL_INFO);
	ck_assert_int_eq(settings.log_format, LOG_FORMAT_TEXT);
}

TEST(memory_is_256m_or_half_of_a_smaller_control_group)
{
	uint64_t half = machine_memory() / 2;

	settings_init(&settings);
	settings.http.body_size = settings.http.request_memory = 1;
	ck_assert_uint_eq(settings_memory_limit(&settings), half < 256 << 20 ? half : 256 << 20);
}

TEST(quantities_take_units)
{
	settings_init(&settings);
	set("max-head-size", "512");
	set("max-body-size", "3 MiB");
	set("max-request-memory", "1G");
	set("head-timeout", "250ms");
	set("body-timeout", "2m");
	set("idle-timeout", "1h");
	set("write-timeout", "0");
	ck_assert_uint_eq(settings.http.head_size, 512);
	ck_assert_uint_eq(settings.http.body_size, 3 << 20);
	ck_assert_uint_eq(settings.http.request_memory, 1 << 30);
	ck_assert_uint_eq(settings.http.head_timeout, 250);
	ck_assert_uint_eq(settings.http.body_timeout, 120000);
	ck_assert_uint_eq(settings.http.idle_timeout, 3600000);
	ck_assert_uint_eq(settings.http.write_timeout, 0);
}

TEST(words_become_their_constants)
{
	settings_init(&settings);
	set("compat", "smithy4s");
	set("auth", "none");
	set("access-log", "json");
	set("log-level", "DEBUG");
	set("log-format", "json");
	set("mock", "True");
	ck_assert(settings.compat == COMPAT_SMITHY4S && settings.auth == AUTH_NONE);
	ck_assert(settings.access_log == ACCESS_LOG_JSON && settings.log_level == LOG_LEVEL_DEBUG);
	ck_assert(settings.log_format == LOG_FORMAT_JSON && settings.mock);
}

static const char *const bad_values[][3] = {
	{"wrokers", "1", "did you mean workers?"},
	{"max_body_size", "1", "did you mean max-body-size?"},
	{"colour", "1", "smithyd.conf(5) lists them"},
	{"workers", "0", "workers: 0 is too little; the least is 1"},
	{"workers", "-1", "not a whole number"},
	{"workers", "", "not a whole number"},
	{"workers", "4k", "not a whole number"},
	{"max-depth", "1001", "the most is 1000"},
	{"max-connections", "4294967297", "too much"},
	{"max-body-size", "18446744073709551617", "too much"},
	{"max-stream-size", "16777216t", "too much"},
	{"max-body-size", "1.5m", "not a size"},
	{"max-body-size", "0x10", "not a size"},
	{"idle-timeout", "30", "not a time with its unit"},
	{"idle-timeout", "1200h", "too much"},
	{"socket-mode", "0668", "octal"},
	{"socket-mode", "1777", "octal"},
	{"mock", "maybe", "not yes or no"},
	{"auth", "", "not one of model|none"},
	{"docs", "docs", "such as /docs"},
	{"docs", "/a\"b", "such as /docs"},
	{"listen", "8080", "not an address"},
	{"cors-origin", "https://example.com/", "no path"},
	{"cors-origin", "example.com", "no path"},
	{"cors-origin", "https://a\r\nb: c", "no path"},
	{"trusted-proxy", "10.0.0.0/33", "not an IP address"},
	{"trusted-proxy", "10.0.0.0/", "not an IP address"},
	{"trusted-proxy", "proxy.example", "not an IP address"},
	{"set", "secret", "expected KEY=VALUE"},
};

TEST_EACH(a_bad_value_is_explained, bad_values)
{
	ck_assert(!settings_set(&settings, bad_values[_i][0], bad_values[_i][1], &problem));
	assert_contains(problem.text, bad_values[_i][2]);
}

TEST(a_list_replaces_its_default_and_then_grows)
{
	settings_init(&settings);
	set("listen", ":1");
	set("listen", ":2, :3,:4");
	set("listen", ":5");
	assert_list_is(settings.listen, ":1|:2|:3|:4|:5");
	set("listen", "");
	assert_list_is(settings.listen, "");
	set("model", "a,b.json");
	assert_list_is(settings.models, "a,b.json");
	settings_free(&settings);
}

static const struct {
	const char *text;
	const char *address;
	unsigned prefix_length;
} networks[] = {
	{"10.1.2.3", "::ffff:10.1.2.3", 128}, {"10.255.2.3/9", "::ffff:10.128.0.0", 105},
	{"0.0.0.0/0", "::ffff:0.0.0.0", 96},  {"::1", "::1", 128},
	{"fd00::5/8", "fd00::", 8},
};

TEST_EACH(proxies_are_networks_in_ipv6, networks)
{
	const struct trusted_proxies *proxies = &settings.trusted_proxies;
	char text[INET6_ADDRSTRLEN];

	settings_init(&settings);
	set("trusted-proxy", "unix");
	set("trusted-proxy", networks[_i].text);
	ck_assert(proxies->unix_sockets && proxies->count == 1);
	ck_assert_str_eq(inet_ntop(AF_INET6, &proxies->networks->address, text, sizeof(text)),
			 networks[_i].address);
	ck_assert_uint_eq(proxies->networks->prefix_length, networks[_i].prefix_length);
	settings_free(&settings);
}

TEST(a_flag_beats_a_variable_which_beats_the_file)
{
	char *environment[] = {"SMITHYD_WORKERS=2",
			       "SMITHYD_MAX_DEPTH=2",
			       "SMITHYD_MODEL=a,b",
			       "SMITHYD_MAX_ARITY=",
			       "SMITHYD_PORT=tcp://[::1]:1",
			       "SMITHYD_SERVICE_HOST=::1",
			       NULL};

	ck_assert(load_all("workers=1\nmax-depth=1\nmax-arity=1\nmodel=c\nplugin=/p\nplugin=/q",
			   environment, "workers", "3"));
	ck_assert_uint_eq(settings.workers, 3);
	ck_assert_uint_eq(settings.max_depth, 2);
	ck_assert_uint_eq(settings.max_arity, 1);
	ck_assert_uint_eq(settings.services.count, 0);
	assert_list_is(settings.models, "a|b");
	assert_list_is(settings.plugins, "/p|/q");
	settings_free(&settings);

	ck_assert(load_all("model=c", environment, "model", "d"));
	assert_list_is(settings.models, "d");
	settings_free(&settings);
}

TEST(a_bad_variable_is_named)
{
	ck_assert(!load_all("", (char *[]){"SMITHYD_WORKERS=many", NULL}, NULL, NULL));
	ck_assert_str_eq(problem.text, "SMITHYD_WORKERS: \"many\" is not a whole number");
	settings_free(&settings);
}

TEST(plugin_values_are_overruled_one_by_one)
{
	char *environment[] = {"SMITHYD_PLUGIN_DB_URL=a=b,c", "SMITHYD_PLUGIN_TOKEN=variable",
			       NULL};

	ck_assert(load_all("[plugin]\ndb-url=file\ntoken=file\nkept=file\nempty=", environment,
			   "set", "token=flag"));
	ck_assert_str_eq(settings_plugin_value(&settings, "db-url"), "a=b,c");
	ck_assert_str_eq(settings_plugin_value(&settings, "token"), "flag");
	ck_assert_str_eq(settings_plugin_value(&settings, "kept"), "file");
	ck_assert_str_eq(settings_plugin_value(&settings, "empty"), "");
	ck_assert_ptr_null(settings_plugin_value(&settings, "db"));
	ck_assert_ptr_null(settings_plugin_value(&settings, "db-url=a"));
	ck_assert_uint_eq(settings.plugins.count, 0);
	settings_free(&settings);
}

TEST(paths_start_from_the_file)
{
	load("model = a.json\nmodel = /b\nlisten = unix:s\nlisten = :80\ndocs-assets = 'u i'");
	assert_list_is(settings.models, FOLDER "/a.json|/b");
	assert_list_is(settings.listen, "unix:" FOLDER "/s|:80");
	ck_assert_str_eq(settings.docs_assets, FOLDER "/u i");
	settings_free(&settings);
}

TEST(comments_indents_and_line_endings_change_nothing)
{
	load("\xef\xbb\xbf# a\r\nworkers = 3 # b\r\n\tmax-depth=4\t; c\r\n  ; d = e\r\n"
	     "service = a.b#C\r\n[plugin] # f\r\n[smithyd]\r\n  mock = yes");
	ck_assert(settings.workers == 3 && settings.max_depth == 4 && settings.mock);
	ck_assert_str_eq(settings.services.items[0], "a.b#C");
	settings_free(&settings);
}

static const char *const whole_values[][2] = {
	{"a;b#c", "a;b#c"},         {"\"a ;b #c\" # comment", "a ;b #c"},
	{"' \"x\" '", " \"x\" "},   {"it's: {\"a\": [1]}", "it's: {\"a\": [1]}"},
	{"C:\\new\\", "C:\\new\\"}, {"\"\"", ""},
};

TEST_EACH(a_value_is_never_cut, whole_values)
{
	char text[100];

	snprintf(text, sizeof(text), "[plugin]\nkey = %s\n", whole_values[_i][0]);
	load(text);
	ck_assert_str_eq(settings_plugin_value(&settings, "key"), whole_values[_i][1]);
	settings_free(&settings);
}

TEST(a_line_may_be_long)
{
	static char text[30000];

	snprintf(text, sizeof(text), "#%010000d=\n[plugin]\nkey = %010000d", 1, 2);
	load(text);
	ck_assert_str_eq(settings_plugin_value(&settings, "key"), strrchr(text, ' ') + 1);
	settings_free(&settings);
}

static const char *const bad_files[][2] = {
	{"\n\nwrokers = 2", ":3: there is no setting \"wrokers\"; did you mean workers?"},
	{"workers = two", ":1: workers: \"two\" is not"},
	{"workers = 1\nworkers = 2", ":2: workers is set twice"},
	{"listen 127.0.0.1:80", ":1: expected KEY = VALUE"},
	{"workers: 2", ":1: expected KEY = VALUE"},
	{"[plugin]\nurl: a?b=c", ":2: expected KEY = VALUE"},
	{"[plugin]\na ;b = c\nd = e", ":2: "},
	{"model = a\n  b", ":2: expected KEY = VALUE"},
	{"[plugin", ":1: expected"},
	{"[plugin] a = b", ":1: expected"},
	{"[plugins]\na = b", ":2: the section is [plugins]"},
	{"[plugin]\na = b #c", ":2: a: the # may start a comment"},
	{"model = a ;b", ":1: model: the ; may start a comment"},
	{"[plugin]\na = \"b", ":2: a: the closing \" is missing"},
	{"[plugin]\na = \"b\"c\"", ":2: a: text follows"},
	{"[plugin]\na = \u201cb\u201d", ":2: a: the value starts with a curly quote"},
	{"[plugin]\na-b = 1\nA_B = 2", ":3: A_B is set twice"},
	{"[plugin]\na b = 1", ":2: expected KEY=VALUE"},
	{"model =\u00a0/a", ":1: model: there is a no-break space"},
	{"config = other", ":1: one settings file cannot name another"},
};

TEST_EACH(a_bad_line_is_named, bad_files)
{
	ck_assert(!load_all(bad_files[_i][0], NULL, NULL, NULL));
	assert_contains(problem.text, FOLDER "/smithyd-settings-");
	assert_contains(problem.text, bad_files[_i][1]);
	settings_free(&settings);
}

TEST(loading_survives_a_lack_of_memory)
{
	for (size_t nth = 1;; nth++) {
		bool done;

		allocation_watch(nth);
		done = load_all("model=a\ntrusted-proxy=::1\n[plugin]\na=b", NULL, "plugin", "p");
		settings_free(&settings);
		ck_assert_uint_eq(allocation_live(), 0);
		if (!allocation_stop())
			break;
		ck_assert(!done);
		assert_contains(problem.text, "memory");
	}
}
