/*
 * Settings. Each is a row in one table, which yields its flag, its key in the settings file, its
 * environment variable and its line of help. A flag beats a variable, which beats the file.
 */
#ifndef SETTINGS_SETTINGS_H
#define SETTINGS_SETTINGS_H

#include "base/arena.h"
#include "base/log/log.h"
#include "base/problem.h"
#include "http/http.h"

struct string_list {
	const char **items;
	size_t count;
};

/* A block of addresses. IPv4 ones are mapped into IPv6. */
struct network {
	struct in6_addr address;
	unsigned prefix_length; /* of the 128 bits */
};

struct trusted_proxies {
	struct network *networks;
	size_t count;
	bool unix_sockets;
};

enum auth_mode {
	AUTH_MODEL,
	AUTH_NONE
};
enum compat_mode {
	COMPAT_NONE,
	COMPAT_SMITHY4S
};

/* AUTO is text when standard output is a terminal, and otherwise off. */
enum access_log_mode {
	ACCESS_LOG_AUTO,
	ACCESS_LOG_OFF,
	ACCESS_LOG_TEXT,
	ACCESS_LOG_JSON
};

/* Sizes are in bytes and times in milliseconds. A string that is not set is NULL. */
struct settings {
	/* What is served */
	struct string_list models;
	struct string_list plugins;
	struct string_list services;
	struct string_list protocols;
	struct string_list waived_patterns;
	enum compat_mode compat;
	bool explicit_defaults;
	bool raw_streams;
	bool reject_nul;
	bool reject_unknown_members;
	bool mock;
	const char *base_path;   /* before every route */
	const char *docs;        /* the path that the API's documentation is served at */
	const char *docs_assets; /* a folder that holds Swagger UI */

	/* Where */
	struct string_list listen;
	struct string_list admin_listen;
	unsigned socket_mode;
	struct tls_files tls;

	/* Processes and threads */
	bool supervisor;
	bool watch;
	unsigned workers; /* never 0 */
	unsigned blocking_threads;
	unsigned blocking_queue;
	unsigned start_timeout; /* 0 for none */
	unsigned drain_timeout;

	/* Limits */
	struct http_limits http;
	size_t max_memory; /* 0 for auto; see settings_memory_limit */
	unsigned max_connections;
	unsigned max_depth;
	size_t max_arity; /* 0 for the protocol's own */

	/* Clients */
	enum auth_mode auth;
	const char *sigv4_credentials;
	struct string_list cors_origins;
	struct trusted_proxies trusted_proxies;

	/* Logs */
	enum access_log_mode access_log;
	enum log_level log_level;
	enum log_format log_format;

	const char *config;               /* the settings file that was read */
	struct string_list plugin_values; /* "KEY=VALUE"; a later one beats an earlier */

	uint64_t given;     /* a bit for each row that the source being read has set */
	struct arena arena; /* holds the strings and lists */
};

/* A setting as the command line or an embedding program gave it. */
struct assignment {
	const char *name;
	const char *value;
};

/* Where settings come from, apart from the file that these name. */
struct settings_sources {
	const struct assignment *assignments;
	size_t assignment_count;
	char *const *environment; /* as `environ`; NULL for none */
};

/* Fills in the defaults. It allocates nothing. */
void settings_init(struct settings *settings);

void settings_free(struct settings *settings);

/*
 * Sets one by its name, from text that is copied. The first value of a list replaces the default
 * and later ones add to it; the empty value empties it.
 */
bool settings_set(struct settings *settings, const char *name, const char *value,
		  struct problem *problem);

/* Reads the file, then the environment, then the assignments, into settings with defaults. */
bool settings_load(struct settings *settings, const struct settings_sources *sources,
		   struct problem *problem);

/* Whether the settings name a model, as every command needs them to. */
bool settings_require_model(const struct settings *settings, struct problem *problem);

/* The budget of a process that is about to serve. It warns if max-memory has to be raised. */
size_t settings_memory_limit(const struct settings *settings);

/* The value of a key in the [plugin] section, or NULL. Case is ignored, and "-._" are all one. */
const char *settings_plugin_value(const struct settings *settings, const char *key);

#endif
