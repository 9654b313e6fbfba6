/* Whom a connection is waiting for, and what happens when that takes too long. */
#include "http/h1/connection.h"

/* An upload earns a new body_timeout with each run of this many bytes. */
#define RENEWAL_SIZE (64 * 1024)

static bool is_silent(const struct connection *connection)
{
	return !connection->exchange || parser_is_blank(&connection->exchange->parser);
}

static enum timeout timeout_when_serving(const struct connection *connection)
{
	const struct progress *progress = &connection->exchange->base.progress;
	bool lasting = connection->exchange->base.shared.lasting;

	if (input_is_wanted(connection))
		return lasting && progress->taking ? TIMEOUT_NONE : TIMEOUT_BODY;
	if (progress->starving.began)
		return TIMEOUT_MEMORY;
	/* A client that has closed its side may have gone, behind input that nobody reads. */
	return progress->pulling && ((lasting && !connection->input_ended) || !progress->pull_waits)
		       ? TIMEOUT_NONE
		       : TIMEOUT_HANDLER;
}

static enum timeout timeout_for(const struct connection *connection)
{
	switch (connection->phase) {
	case PHASE_IDLE:
	case PHASE_HEAD:
		if (!is_silent(connection))
			return TIMEOUT_HEAD;
		if (connection->blocked)
			return TIMEOUT_NONE;
		if (connection->channel.loop->draining)
			return TIMEOUT_DRAIN;
		return connection->has_answered ? TIMEOUT_IDLE : TIMEOUT_HEAD;
	case PHASE_SERVING:
		return timeout_when_serving(connection);
	case PHASE_FINISHING:
		return TIMEOUT_NONE;
	case PHASE_SKIPPING:
		return TIMEOUT_BODY;
	case PHASE_LINGERING:
		return TIMEOUT_LINGER;
	}
	return TIMEOUT_NONE;
}

void timeout_choose(struct connection *connection)
{
	struct deadline *wait = &connection->wait;
	enum timeout kind = timeout_for(connection);

	if (kind == wait->kind)
		return;
	/* An owner that pauses an upload must not hand a trickling client a fresh timeout. */
	if (wait->kind == TIMEOUT_BODY && connection->phase == PHASE_SERVING)
		connection->exchange->base.progress.body_waits += deadline_age(wait);
	deadline_start(&connection->channel.loop->deadlines, wait, kind);
}

static void refuse(struct connection *connection, int status, const char *cause, unsigned limit)
{
	parser_refuse_over(&connection->exchange->parser, status, cause, limit, "ms");
	output_refuse(connection);
}

static COLD void refuse_body(struct connection *connection)
{
	refuse(connection, 408, HTTP_LATE_BODY, connection->channel.loop->limits->body_timeout);
}

void timeout_note_streamed(struct connection *connection, size_t count)
{
	struct progress *progress = &connection->exchange->base.progress;

	progress->taken += count;
	if (progress->taken >= RENEWAL_SIZE) {
		progress->taken %= RENEWAL_SIZE;
		progress->body_waits = 0;
		deadline_stop(&connection->wait);
	}
}

bool timeout_refuse_if_body_is_late(struct connection *connection)
{
	unsigned timeout = connection->channel.loop->limits->body_timeout;

	if (likely(!timeout || connection->exchange->base.progress.body_waits < timeout))
		return false;
	refuse_body(connection);
	return true;
}

void timeout_of_wait(struct deadline *deadline, enum timeout kind)
{
	struct connection *connection = CONTAINER_OF(deadline, struct connection, wait);
	const struct http_limits *limits = connection->channel.loop->limits;

	/* A loop that was busy may not have seen what a lingering client has sent meanwhile. */
	if (kind == TIMEOUT_MEMORY ||
	    (kind == TIMEOUT_LINGER && recv(connection->socket.fd, &(char){0}, 1, MSG_PEEK) > 0)) {
		connection_run(connection);
		return;
	}
	connection->channel.running = true;
	if (connection_is_cut(connection) || is_silent(connection))
		connection_cut(connection);
	else if (kind == TIMEOUT_HEAD)
		refuse(connection, 408, HTTP_LATE_HEAD, limits->head_timeout);
	else if (kind == TIMEOUT_BODY)
		refuse_body(connection);
	else if (connection->exchange->base.progress.answered)
		stream_cut_off(connection, HTTP_SILENT_STREAM);
	else
		refuse(connection, 504, HTTP_NO_ANSWER, limits->handler_timeout);
	connection_run(connection);
}

/* TCP calls a socket writable only when much of its buffer is free, so it may have room unsaid. */
void timeout_of_write(struct deadline *deadline, enum timeout kind)
{
	struct connection *connection = CONTAINER_OF(deadline, struct connection, write);

	(void)kind;
	connection->blocked = false;
	if (connection->phase == PHASE_LINGERING)
		connection_cut(connection);
	else if (!output_flush(connection) ||
		 (connection->phase == PHASE_FINISHING && connection->closing &&
		  !closing_notify(connection)) ||
		 (stream_sends_file(connection) && !stream_send_file(connection)))
		stream_cut_off(connection, HTTP_UNREAD_ANSWER);
	connection_run(connection);
}
