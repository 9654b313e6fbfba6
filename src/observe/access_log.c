/*
 * The access log. It has no query, header or body, any of which may hold a credential or something
 * @sensitive, and no path that may.
 */
#include "observe/access_log.h"

#include <errno.h>

#include "base/log/escape.h"
#include "base/log/queue.h"
#include "observe/client.h"
#include "observe/trace.h"
#include "service/registry.h"

/* Even with every byte escaped, a line stays within what a pipe takes in one piece. */
#define MAX_PATH_SHOWN 512
#define MAX_METHOD_SHOWN 32

struct line {
	struct buffer *text;
	bool json;
};

static void add_separator(struct line line, const char *key)
{
	if (line.json)
		buffer_format(line.text, "%s\"%s\":", line.text->length ? "," : "{", key);
	else
		buffer_append(line.text, " ", line.text->length > 0);
}

/* An absent value is "-" in text, and left out of JSON. */
static void add_text(struct line line, const char *key, smithyd_str value, size_t most)
{
	if (!value.data && line.json)
		return;
	add_separator(line, key);
	buffer_append(line.text, "\"", line.json);
	log_append_escaped(line.text,
			   value.data
				   ? str_make(value.data, value.length < most ? value.length : most)
				   : SMITHYD_STR("-"),
			   line.json);
	buffer_append(line.text, "...", value.length > most ? 3 : 0);
	buffer_append(line.text, "\"", line.json);
}

static void add_word(struct line line, const char *key, smithyd_str value)
{
	add_text(line, key, value, 128);
}

static void add_time(struct line line)
{
	char text[TIMESTAMP_ROOM];

	timestamp_format_now(text);
	add_separator(line, "time");
	buffer_format(line.text, line.json ? "\"%s\"" : "%s", text);
}

/* These get the room that is left in the line. */
static void add_fields(struct line line, const struct log_field *fields, size_t count)
{
	const size_t most = PIPE_BUF - sizeof("}\n");
	size_t room = line.text->length < most ? most - line.text->length : 0;
	char *at = buffer_reserve(line.text, room);

	if (at)
		buffer_commit(line.text, log_write_fields(at, at + room, fields, count, line.json));
}

/* A path that matched no route may be a sensitive one with the wrong method, or a slip in it. */
static smithyd_str loggable_path(const smithyd_service *service,
				 const struct transaction *transaction)
{
	const struct operation *operation = transaction->operation;
	smithyd_str uri;

	if (!operation)
		return service->has_sensitive_paths ? (smithyd_str){0} : transaction->request->path;
	if (!service->handlers[operation->number].sensitive_path ||
	    !transaction->dialect->protocol->http_bindings)
		return transaction->request->path;
	uri = transaction->endpoint->routes[operation->index].uri;
	return str_split(&uri, '?');
}

void access_log_write(struct access_log *log, const struct http_exchange *exchange,
		      const struct transaction *transaction, uint64_t elapsed,
		      const struct log_fields *fields)
{
	const smithyd_service *service = log->service;
	struct line line = {&log->line, log->mode == ACCESS_LOG_JSON};
	unsigned long long microseconds = elapsed / 1000;
	char address[CLIENT_ADDRESS_ROOM];

	buffer_clear(line.text);
	add_time(line);
	add_word(line, "client",
		 client_address(&service->settings->trusted_proxies, exchange, address));
	add_text(line, "method", transaction->request->method, MAX_METHOD_SHOWN);
	add_text(line, "path", loggable_path(service, transaction), MAX_PATH_SHOWN);
	add_separator(line, "status");
	buffer_format(line.text, "%d", transaction->response->status);
	add_separator(line, "bytes");
	if (request_is_head(transaction->request) ||
	    status_forbids_body(transaction->response->status))
		buffer_append_char(line.text, '0');
	else if (transaction->stream)
		buffer_append_text(line.text, line.json ? "null" : "-");
	else
		buffer_format(line.text, "%zu", transaction->response->body.length);
	add_separator(line, "milliseconds");
	buffer_format(line.text, "%llu.%03llu%s", microseconds / 1000, microseconds % 1000,
		      line.json ? "" : "ms");
	add_word(line, "operation",
		 smithyd_str_from(transaction->operation ? transaction->operation->title : NULL));
	add_word(line, "error", smithyd_str_from(transaction->error_type));
	add_word(line, "request_id", transaction->request_id);
	add_fields(line, &(struct log_field){"trace_id", trace_id(transaction->request)}, 1);
	if (fields)
		add_fields(line, fields->items, fields->count);
	buffer_append_text(line.text, line.json ? "}\n" : "\n");
	if (line.text->failed)
		log_queue_count_loss(LOG_STREAM_ACCESS, ENOMEM);
	else
		log_queue_put(LOG_STREAM_ACCESS, str_make(line.text->data, line.text->length));
}

void access_log_free(struct access_log *log)
{
	buffer_free(&log->line);
}
