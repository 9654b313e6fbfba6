/* Every setting. smithyd.conf(5) and conf/smithyd.conf follow this table, and a test checks it. */
#include "server/settings_table.h"

#include "codec/codec.h"

#define FIELD(member) .offset = offsetof(struct settings, member)
#define MOST_THREADS 4096

/* clang-format off */
const struct setting settings_table[] = {
	{"config", "FILE", NULL, "read settings from this file",
	 &setting_path, FIELD(config), .topic = TOPIC_MODEL},
	{"model", "PATH", NULL, "a .smithy or .json file, or a folder",
	 &setting_paths, FIELD(models), .topic = TOPIC_MODEL},
	{"service", "ID", NULL, "which service, if the model has several",
	 &setting_name, FIELD(service), .topic = TOPIC_SERVICE},
	{"plugin", "FILE", NULL, "a shared object with handlers",
	 &setting_paths, FIELD(plugins), .topic = TOPIC_SERVING},
	{"set", "KEY=VALUE", NULL, "a value for plugins to read",
	 &setting_plugin_values, FIELD(plugin_values), .topic = TOPIC_SERVING},
	{"mock", NULL, "no", "answer unhandled operations from the model",
	 &setting_boolean, FIELD(mock), .topic = TOPIC_SERVING},
	{"docs", "PATH", NULL, "serve API documentation at this URL path",
	 &setting_url_path, FIELD(docs), .topic = TOPIC_SERVING},
	{"docs-assets", "FOLDER", NULL, "serve Swagger UI from here, not a CDN",
	 &setting_path, FIELD(docs_assets), .topic = TOPIC_SERVING},

	{"protocol", "NAME", NULL, "use only this one of the service's protocols",
	 &setting_names, FIELD(protocols), .topic = TOPIC_PROTOCOL},
	{"waive-pattern", "ID", NULL, "do not enforce this shape's @pattern",
	 &setting_names, FIELD(waived_patterns), .topic = TOPIC_PROTOCOL},
	{"compat", "none|smithy4s", "none", "follow a client's departures",
	 &setting_choice, FIELD(compat), .topic = TOPIC_PROTOCOL},
	{"explicit-defaults", NULL, "no", "simpleRestJson: write defaults and nulls",
	 &setting_boolean, FIELD(explicit_defaults), .topic = TOPIC_PROTOCOL},

	{"listen", "ADDRESS", "127.0.0.1:8080", "HOST:PORT or unix:PATH",
	 &setting_addresses, FIELD(listen), .topic = TOPIC_SERVING},
	{"admin-listen", "ADDRESS", NULL, "for /healthz, /readyz and /metrics",
	 &setting_addresses, FIELD(admin_listen), .topic = TOPIC_SERVING},
	{"socket-mode", "OCTAL", "0660", "permissions of Unix sockets",
	 &setting_mode, FIELD(socket_mode), .topic = TOPIC_SERVING},

	{"supervisor", NULL, "yes", "reload, and restart after a crash",
	 &setting_boolean, FIELD(supervisor), .topic = TOPIC_SERVING},
	{"watch", NULL, "no", "reload when a file changes",
	 &setting_boolean, FIELD(watch), .topic = TOPIC_SERVING},
	{"workers", "N", "auto", "event loops; auto is one a CPU",
	 &setting_workers, FIELD(workers), .topic = TOPIC_SERVING, .least = 1, .most = MOST_THREADS},
	{"blocking-threads", "N", "16", "threads for blocking handlers",
	 &setting_number, FIELD(blocking_threads), .topic = TOPIC_SERVING, .least = 1,
	 .most = MOST_THREADS},
	{"blocking-queue", "N", "1024", "calls that may wait for them",
	 &setting_number, FIELD(blocking_queue), .topic = TOPIC_SERVING},
	{"drain-timeout", "TIME", "30s", "for calls to end on a stop or reload",
	 &setting_time, FIELD(drain_timeout), .topic = TOPIC_SERVING, .least = 1},
	{"drain-idle-timeout", "TIME", "1s", "for idle connections to end then",
	 &setting_time, FIELD(http.drain_idle_timeout), .topic = TOPIC_SERVING},

	{"max-head-size", "SIZE", "64k", "of a request's line and headers",
	 &setting_size, FIELD(http.head_size), .topic = TOPIC_SERVING, .least = 1, .most = 1 << 30},
	{"max-body-size", "SIZE", "8m", "of a body that is read whole",
	 &setting_size, FIELD(http.body_size), .topic = TOPIC_SERVING, .least = 1},
	{"max-stream-size", "SIZE", "16g", "of a streamed body; 0 for no limit",
	 &setting_large_size, FIELD(http.stream_size), .topic = TOPIC_SERVING},
	{"max-request-memory", "SIZE", "64m", "that one request may use",
	 &setting_size, FIELD(http.request_memory), .topic = TOPIC_SERVING, .least = 1},
	{"head-timeout", "TIME", "10s", "to send a request's head",
	 &setting_time, FIELD(http.head_timeout), .topic = TOPIC_SERVING},
	{"body-timeout", "TIME", "60s", "to send its body",
	 &setting_time, FIELD(http.body_timeout), .topic = TOPIC_SERVING},
	{"handler-timeout", "TIME", "30s", "for a handler to answer",
	 &setting_time, FIELD(http.handler_timeout), .topic = TOPIC_SERVING},
	{"write-timeout", "TIME", "60s", "for the client to take the answer",
	 &setting_time, FIELD(http.write_timeout), .topic = TOPIC_SERVING},
	{"idle-timeout", "TIME", "75s", "between requests on a connection",
	 &setting_time, FIELD(http.idle_timeout), .topic = TOPIC_SERVING},
	{"max-connections", "N", "16384", "open at once",
	 &setting_number, FIELD(max_connections), .topic = TOPIC_SERVING, .least = 1},
	{"max-depth", "N", "128", "of nesting in a body",
	 &setting_number, FIELD(max_depth), .topic = TOPIC_PROTOCOL, .least = 1,
	 .most = CODEC_MAX_DEPTH},
	{"max-arity", "N", NULL, "entries in a list or map of a request",
	 &setting_count, FIELD(max_arity), .topic = TOPIC_PROTOCOL},

	{"auth", "model|none", "model", "none if a proxy authenticates",
	 &setting_choice, FIELD(auth), .topic = TOPIC_SERVING},
	{"cors-origin", "ORIGIN", NULL, "an origin that browsers may call from",
	 &setting_origins, FIELD(cors_origins), .topic = TOPIC_SERVING},
	{"trusted-proxy", "NETWORK", NULL, "believe X-Forwarded-For from here",
	 &setting_proxies, FIELD(trusted_proxies), .topic = TOPIC_SERVING},

	{"access-log", "auto|off|text|json", "auto", "on standard output",
	 &setting_choice, FIELD(access_log), .topic = TOPIC_SERVING},
	{"log-level", "error|warning|info|debug", "info", "the least that is logged",
	 &setting_choice, FIELD(log_level), .topic = TOPIC_SERVING},
	{"log-format", "text|json", "text", "of the log on standard error",
	 &setting_choice, FIELD(log_format), .topic = TOPIC_SERVING, .least = LOG_FORMAT_TEXT},
	{0},
};
/* clang-format on */

_Static_assert(COUNT_OF(settings_table) <= 64, "`given` has a bit for each row");
