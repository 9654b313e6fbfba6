/* One HTTP connection, with a client and a small owner. */
#include "support/http_rig.h"

#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/hash.h"

#define REQUIRE(condition) require(condition, #condition)

/* How much /pipe holds between its two streams. */
#define PIPE_SIZE 5000

/* What the owner knows of one exchange. It lives in the exchange's arena. */
struct job {
	struct rig *rig;
	uint64_t fingerprint;
	bool answered, gone, pulling, taken_whole;
	size_t pulled;
	struct buffer taken;
};

static void require(bool holds, const char *condition)
{
	if (holds)
		return;
	fprintf(stderr, "the HTTP rig requires %s\n", condition);
	abort();
}

/* Also reads the NUL that must follow. */
static uint64_t hash_text(uint64_t hash, smithyd_str text)
{
	if (!text.data)
		return hash;
	REQUIRE(text.data[text.length] == '\0');
	return hash_stable(hash, text.data, text.length);
}

static uint64_t fingerprint(const struct request *request)
{
	uint64_t hash = hash_text(hash_text(HASH_STABLE_START, request->method), request->path);

	REQUIRE(header_name_is_valid(request->method));
	for (size_t i = 0; i < request->header_count; i++) {
		const struct header *header = &request->headers[i];

		REQUIRE(header_name_is_valid(header->name) && header_value_is_valid(header->value));
		hash = hash_text(hash_text(hash, header->name), header->value);
	}
	if (request->body.data)
		hash = hash_stable(hash, request->body.data + request->body.length,
				   1 + BODY_PADDING);
	return hash_text(hash_text(hash, request->query), request->body);
}

static size_t index_of(const struct rig *rig, const struct http_exchange *exchange)
{
	size_t index = 0;

	while (index < rig->held_count && rig->held[index] != exchange)
		index++;
	return index;
}

static struct job *job_of(const struct rig *rig, const struct http_exchange *exchange)
{
	REQUIRE(index_of(rig, exchange) < rig->held_count);
	return exchange->data;
}

static bool path_is(const struct http_exchange *exchange, const char *path)
{
	return smithyd_str_is(exchange->request.path, path);
}

static void release(struct rig *rig, struct http_exchange *exchange)
{
	REQUIRE(job_of(rig, exchange)->fingerprint == fingerprint(&exchange->request));
	for (size_t i = index_of(rig, exchange) + 1; i < rig->held_count; i++)
		rig->held[i - 1] = rig->held[i];
	rig->held_count--;
	http_exchange_release(exchange);
}

static void answer(struct rig *rig, struct http_exchange *exchange)
{
	const struct request *request = &exchange->request;
	struct job *job = job_of(rig, exchange);
	struct buffer *body = &exchange->response.body;

	if (path_is(exchange, "/large")) {
		for (size_t i = 0; i < rig->source_size; i++)
			buffer_append_char(body, rig_pattern(i));
	} else {
		buffer_format(body, "%s %s%s%.*s ", request->method.data, request->path.data,
			      request->query.data ? "?" : "", STR_ARG(request->query));
		buffer_append_str(body,
				  exchange->streamed ? buffer_str(&job->taken) : request->body);
		body->failed |= job->taken.failed;
	}
	job->answered = true;
	http_exchange_answer(exchange);
}

static void answer_in_pieces(struct rig *rig, struct http_exchange *exchange, int64_t length)
{
	struct job *job = job_of(rig, exchange);

	job->answered = job->pulling = true;
	http_exchange_answer_in_pieces(exchange, length);
}

void rig_answer(struct rig *rig)
{
	struct http_exchange *exchange = rig->held[0];
	const struct job *job = job_of(rig, exchange);

	if (!job->answered)
		answer(rig, exchange);
	if (!job->pulling)
		release(rig, exchange);
}

void rig_answer_in_pieces(struct rig *rig)
{
	if (!job_of(rig, rig->held[0])->answered)
		answer_in_pieces(rig, rig->held[0], rig->source_announced);
}

static bool on_head(void *context, struct http_exchange *exchange)
{
	REQUIRE(!exchange->data && !exchange->request.body.data);
	if (((struct rig *)context)->lasting)
		http_exchange_make_lasting(exchange);
	return path_is(exchange, "/upload") || path_is(exchange, "/pipe") ||
	       path_is(exchange, "/unread") || path_is(exchange, "/peek");
}

static void end_job(void *data)
{
	struct job *job = data;

	job->rig->cleanups++;
	buffer_free(&job->taken);
}

static bool hold(struct rig *rig, struct http_exchange *exchange)
{
	struct job *job = ARENA_NEW(&exchange->arena, struct job);

	if (!job || rig->held_count == RIG_MOST_HELD)
		return false;
	job->rig = rig;
	job->fingerprint = fingerprint(&exchange->request);
	if (!arena_on_release(&exchange->arena, end_job, job))
		return false;
	exchange->data = job;
	rig->held[rig->held_count++] = exchange;
	return true;
}

static void serve(struct rig *rig, struct http_exchange *exchange)
{
	struct response *response = &exchange->response;

	REQUIRE(!exchange->data && !response->status && !response->body.length);
	rig->requests++;
	response->status = 200;
	response->has_date = true;
	if (!hold(rig, exchange)) {
		response->body.failed = true;
		http_exchange_answer(exchange);
		http_exchange_release(exchange);
	} else if (path_is(exchange, "/hold") || path_is(exchange, "/unread")) {
		return;
	} else if (path_is(exchange, "/download")) {
		answer_in_pieces(rig, exchange, rig->source_announced);
	} else if (exchange->streamed) {
		if (path_is(exchange, "/pipe"))
			answer_in_pieces(rig, exchange, exchange->request.body_length);
		http_exchange_read(exchange);
	} else {
		answer(rig, exchange);
		if (!path_is(exchange, "/keep"))
			release(rig, exchange);
	}
}

static void on_request(void *context, struct http_exchange *exchange)
{
	bool gathers = exchange->streamed
			       ? path_is(exchange, "/peek")
			       : !exchange->request.body.data && !path_is(exchange, "/early");

	REQUIRE(!exchange->streamed || !exchange->request.body.data);
	if (gathers)
		REQUIRE(http_exchange_gather(exchange));
	else
		serve(context, exchange);
}

static void on_gathered(void *context, struct http_exchange *exchange, bool failed)
{
	struct rig *rig = context;

	REQUIRE(failed ? !exchange->request.body.data
		       : exchange->request.body.data || exchange->streamed);
	rig->gathered = exchange->request.body.length;
	if (failed)
		http_exchange_release(exchange);
	else
		serve(rig, exchange);
}

static void on_refuse(void *context, struct http_exchange *exchange,
		      const struct http_refusal *refusal, struct response *response)
{
	struct rig *rig = context;

	REQUIRE(response != &exchange->response);
	rig->refusals++;
	response->status = refusal->status;
	response->has_date = true;
	buffer_append_text(&response->body, refusal->message);
}

static void on_gone(void *context, struct http_exchange *exchange)
{
	struct rig *rig = context;
	struct job *job;

	if (!exchange->data) /* its body was being gathered */
		return;
	job = job_of(rig, exchange);
	REQUIRE(!job->gone && (!job->answered || job->pulling));
	job->gone = true;
	rig->gone++;
}

static size_t least(size_t a, size_t b)
{
	return a < b ? a : b;
}

static size_t on_piece(void *context, struct http_exchange *exchange, smithyd_str bytes)
{
	struct rig *rig = context;
	struct job *job = job_of(rig, exchange);
	size_t count = least(bytes.length, rig->appetite);

	REQUIRE(bytes.length && !job->taken_whole && (!job->answered || job->pulling));
	if (path_is(exchange, "/pipe"))
		count = least(count, PIPE_SIZE - job->taken.length);
	buffer_append(&job->taken, bytes.data, count);
	rig->appetite -= count;
	rig->taken += count;
	http_exchange_wake(exchange);
	return count;
}

static void on_pieces_ended(void *context, struct http_exchange *exchange)
{
	struct job *job = job_of(context, exchange);

	REQUIRE(!job->taken_whole);
	job->taken_whole = true;
	if (job->pulling) {
		http_exchange_wake(exchange);
	} else {
		answer(context, exchange);
		release(context, exchange);
	}
}

static ptrdiff_t pull_from_pipe(struct job *job, struct http_exchange *exchange, char *buffer,
				size_t size)
{
	size_t count = job->taken.length;

	if (job->taken.failed)
		return HTTP_PULL_FAILED;
	if (!count)
		return job->taken_whole ? HTTP_PULL_END : HTTP_PULL_WAIT;
	REQUIRE(count <= size);
	memcpy(buffer, job->taken.data, count);
	buffer_clear(&job->taken);
	http_exchange_read(exchange);
	return (ptrdiff_t)count;
}

static ptrdiff_t on_pull(void *context, struct http_exchange *exchange, char *buffer, size_t size)
{
	struct rig *rig = context;
	struct job *job = job_of(rig, exchange);
	size_t count = least(size, rig->source_size - job->pulled);

	REQUIRE(job->pulling && size);
	if (path_is(exchange, "/pipe"))
		return pull_from_pipe(job, exchange, buffer, size);
	for (size_t i = 0; i < count; i++)
		buffer[i] = rig_pattern(job->pulled++);
	rig->pulled += count;
	return count ? (ptrdiff_t)count : rig->source_end;
}

static void on_pulls_ended(void *context, struct http_exchange *exchange)
{
	struct rig *rig = context;
	struct job *job = job_of(rig, exchange);
	size_t cleanups = rig->cleanups;

	REQUIRE(job->pulling);
	job->pulling = false;
	rig->pulls_ended++;
	release(rig, exchange);
	REQUIRE(rig->cleanups == cleanups);
}

static void on_closed(void *context)
{
	((struct rig *)context)->closed++;
}

struct rig rig_default(void)
{
	return (struct rig){
		.limits = {.head_size = 64 << 10, .body_size = 8 << 20, .request_memory = 64 << 20},
		.appetite = SIZE_MAX,
		.source_announced = -1,
		.client = -1,
	};
}

static void make_tcp_pair(int ends[2])
{
	union http_peer address = {
		.v4 = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)}};
	socklen_t size = sizeof(address.v4);
	int listener = socket(AF_INET, SOCK_STREAM, 0);

	REQUIRE(bind(listener, &address.any, size) == 0 && listen(listener, 1) == 0);
	REQUIRE(getsockname(listener, &address.any, &size) == 0);
	ends[0] = socket(AF_INET, SOCK_STREAM, 0);
	REQUIRE(connect(ends[0], &address.any, size) == 0);
	ends[1] = accept(listener, NULL, NULL);
	close(listener);
	for (int i = 0; i < 2; i++) {
		REQUIRE(fcntl(ends[i], F_SETFL, O_NONBLOCK) == 0);
		setsockopt(ends[i], IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
	}
}

int rig_connect(struct rig *rig)
{
	int ends[2];

	if (rig->tcp)
		make_tcp_pair(ends);
	else
		REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
	if (http_loop_adopt(rig->loop, ends[1], &(union http_peer){.any.sa_family = AF_UNIX}, NULL))
		return ends[0];
	close(ends[0]);
	return -1;
}

bool rig_open(struct rig *rig)
{
	static const struct http_callbacks callbacks = {
		.head = on_head,
		.request = on_request,
		.gathered = on_gathered,
		.refuse = on_refuse,
		.gone = on_gone,
		.piece = on_piece,
		.pieces_ended = on_pieces_ended,
		.pull = on_pull,
		.pulls_ended = on_pulls_ended,
		.closed = on_closed,
	};

	rig->base = event_base_new();
	rig->loop = http_loop_new(rig->base, &rig->limits, rig->budget, &callbacks, rig);
	rig->client = rig->loop ? rig_connect(rig) : -1;
	return rig->client >= 0;
}

void rig_close(struct rig *rig)
{
	http_loop_free(rig->loop);
	event_base_free(rig->base);
	rig_leave(rig, false);
	buffer_free(&rig->received);
}

void rig_leave(struct rig *rig, bool reset)
{
	if (rig->client < 0)
		return;
	setsockopt(rig->client, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = reset},
		   sizeof(struct linger));
	close(rig->client);
	rig->client = -1;
}

static bool client_reads(struct rig *rig)
{
	char bytes[64 * 1024];
	ssize_t count;

	if (rig->deaf || rig->ended || rig->client < 0)
		return false;
	count = recv(rig->client, bytes, sizeof(bytes), 0);
	if (count < 0 && errno == EAGAIN)
		return false;
	rig->ended = count <= 0;
	rig->reset = count < 0;
	if (count > 0)
		buffer_append(&rig->received, bytes, (size_t)count);
	return true;
}

void rig_settle(struct rig *rig)
{
	do
		event_base_loop(rig->base, EVLOOP_NONBLOCK);
	while (client_reads(rig));
}

size_t rig_send(struct rig *rig, smithyd_str bytes)
{
	size_t sent = 0;

	while (sent < bytes.length) {
		ssize_t count =
			send(rig->client, bytes.data + sent, bytes.length - sent, MSG_NOSIGNAL);

		if (count < 0)
			break;
		sent += (size_t)count;
		rig_settle(rig);
	}
	return sent;
}
