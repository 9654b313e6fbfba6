/* Answers the admin port. */
#include "server/admin.h"

#include <inttypes.h>
#include <unistd.h>

#include "base/log/queue.h"
#include "observe/exposition.h"
#include "observe/metrics.h"
#include "worker/pool.h"

static void answer_text(struct response *response, int status, const char *text)
{
	response->status = status;
	buffer_append_text(&response->headers, "Content-Type: text/plain; charset=utf-8\r\n");
	buffer_format(&response->body, "%s\n", text);
}

static size_t count_queued(const struct crew *crew)
{
	size_t count = crew->pool ? pool_backlog(crew->pool) : 0;

	for (size_t i = 0; i < crew->service->handler_count; i++)
		count += turns_backlog(&crew->traffic[i].turns);
	return count;
}

static void answer_metrics(const struct admin *admin, struct response *response)
{
	const struct crew *crew = admin->crew;
	struct buffer *out = &response->body;

	response->status = 200;
	buffer_append_text(&response->headers,
			   "Content-Type: text/plain; version=0.0.4; charset=utf-8\r\n");
	metrics_write(crew->metrics, out);
	metrics_describe(out, "smithyd_connections", "gauge", "Open connections, by worker.");
	for (unsigned i = 0; i < crew->service->settings->workers; i++)
		buffer_format(out, "smithyd_connections{worker=\"%u\"} %u\n", i,
			      atomic_load(&admin->workers[i].connection_count));
	metrics_describe(out, "smithyd_connections_refused_total", "counter",
			 "Connections past max-connections, or past the limit on descriptors.");
	buffer_format(out, "smithyd_connections_refused_total %" PRIu64 "\n", admin->turned_away);
	metrics_describe(
		out, "smithyd_blocking_queue_length", "gauge",
		"Calls that wait for a thread of the pool, or under their handler's limit.");
	buffer_format(out, "smithyd_blocking_queue_length %zu\n", count_queued(crew));
	metrics_describe(out, "smithyd_memory_bytes", "gauge",
			 "Memory of requests and answers, as max-memory counts it.");
	buffer_format(out, "smithyd_memory_bytes %zu\n", budget_used(&crew->budget));
	metrics_describe(out, "smithyd_memory_limit_bytes", "gauge", "The max-memory in force.");
	buffer_format(out, "smithyd_memory_limit_bytes %zu\n", crew->budget.limit);
	metrics_describe(out, "smithyd_log_lines_dropped_total", "counter",
			 "Lines that could not be written, by log.");
	buffer_format(out,
		      "smithyd_log_lines_dropped_total{log=\"access\"} %" PRIu64 "\n"
		      "smithyd_log_lines_dropped_total{log=\"error\"} %" PRIu64 "\n",
		      log_queue_dropped(LOG_STREAM_ACCESS), log_queue_dropped(LOG_STREAM_ERROR));
	exposition_write(crew->service, out);
}

/* `complaint` is the server's own, or NULL. */
static void answer_readiness(const struct admin *admin, const char *complaint,
			     struct response *response)
{
	struct buffer reasons = {0};

	if (!complaint && readiness_complain(admin->crew->service->readiness, &reasons))
		complaint = buffer_str(&reasons).data;
	answer_text(response, complaint ? 503 : 200, complaint ? complaint : "ready");
	buffer_free(&reasons);
}

static void on_request(void *context, struct http_exchange *exchange)
{
	const struct admin *admin = context;
	const struct request *request = &exchange->request;
	struct response *response = &exchange->response;
	const char *complaint = health_complaint(&admin->crew->health);

	if (!smithyd_str_is(request->method, "GET") && !smithyd_str_is(request->method, "HEAD")) {
		buffer_append_text(&response->headers, "Allow: GET, HEAD\r\n");
		answer_text(response, 405, "the admin port takes only GET and HEAD");
	} else if (smithyd_str_is(request->path, "/healthz")) {
		answer_text(response, complaint ? 503 : 200, complaint ? complaint : "ok");
	} else if (smithyd_str_is(request->path, "/readyz")) {
		answer_readiness(admin, admin->ready ? complaint : "draining", response);
	} else if (smithyd_str_is(request->path, "/metrics")) {
		answer_metrics(admin, response);
	} else {
		answer_text(response, 404, "the admin port has /healthz, /readyz and /metrics");
	}
	http_exchange_answer(exchange);
	http_exchange_release(exchange);
}

static void on_refuse(void *context, struct http_exchange *exchange,
		      const struct http_refusal *refusal, struct response *response)
{
	(void)context;
	(void)exchange;
	answer_text(response, refusal->status, refusal->message);
}

static void on_closed(void *context)
{
	struct admin *admin = context;

	admin->connection_count--;
	/* It may have had a spare's place, which a handler would soon take. */
	descriptors_restock(admin->descriptors);
}

bool admin_init(struct admin *admin, struct event_base *base)
{
	/* Every request is answered as it comes, so no other callback can be called. */
	static const struct http_callbacks callbacks = {
		.request = on_request, .refuse = on_refuse, .closed = on_closed};

	admin->limits = admin->crew->service->settings->http;
	admin->limits.body_size = 4096;
	admin->limits.check_memory = false;
	admin->http = http_loop_new(base, &admin->limits, NULL, &callbacks, admin);
	return admin->http;
}

void admin_adopt(struct admin *admin, int fd, const union http_peer *peer)
{
	if (admin->connection_count >= admin->descriptors->admin_connections)
		close(fd);
	else if (http_loop_adopt(admin->http, fd, peer, NULL))
		admin->connection_count++;
}

void admin_destroy(struct admin *admin)
{
	http_loop_free(admin->http);
}
