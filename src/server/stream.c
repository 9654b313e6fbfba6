/*
 * Streams: a ring of bytes between a connection and a handler, which may be on any thread.
 *
 * Whoever changes a stream wakes the threads that wait on it, and nudges the worker, which then
 * lets the connection and the handler's callback go on. An input can be the answer's body too, and
 * then the connection is at both ends. The call's lock guards every stream of the call.
 */
#include "server/stream.h"

#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "schema/slot.h"

#define RING_SIZE ((size_t)128 << 10)

enum source {
	FROM_CLIENT,
	FROM_HANDLER,
	FROM_FILE
};

struct smithyd_stream {
	smithyd_call *call;
	smithyd_stream *next;
	enum source source;
	int64_t length;

	char *ring; /* a body that came whole is its own */
	size_t capacity, first, count;
	uint64_t written;
	bool ended;  /* nothing more will be written */
	bool broken; /* what has been written is not all, or is not wanted */
	pthread_cond_t changed;

	bool wanted;        /* an input has been asked for, so the client may be told to send it */
	bool claimed;       /* it is the answer's body */
	bool open;          /* the handler has yet to close it */
	bool handler_waits; /* it was told SMITHYD_STREAM_AGAIN */
	bool nudged;
	struct mail nudge_mail, close_mail;

	/* These are the worker's. */
	bool pulled; /* the connection is sending it */
	struct callback on_ready;
	int fd;
	struct event *readable;
};

static void lock(smithyd_stream *stream)
{
	pthread_mutex_lock(&stream->call->lock);
}

static void unlock(smithyd_stream *stream)
{
	pthread_mutex_unlock(&stream->call->lock);
}

static size_t smaller(size_t a, size_t b)
{
	return a < b ? a : b;
}

static size_t ring_put(smithyd_stream *stream, const char *bytes, size_t size)
{
	size_t count = smaller(size, stream->capacity - stream->count);
	size_t end = (stream->first + stream->count) % stream->capacity;
	size_t before_wrap = smaller(count, stream->capacity - end);

	memcpy(stream->ring + end, bytes, before_wrap);
	memcpy(stream->ring, bytes + before_wrap, count - before_wrap);
	stream->count += count;
	stream->written += count;
	return count;
}

static size_t ring_take(smithyd_stream *stream, char *out, size_t size)
{
	size_t count = smaller(size, stream->count);
	size_t before_wrap = smaller(count, stream->capacity - stream->first);

	memcpy(out, stream->ring + stream->first, before_wrap);
	memcpy(out + before_wrap, stream->ring, count - before_wrap);
	stream->first = (stream->first + count) % stream->capacity;
	stream->count -= count;
	return count;
}

/* Whether the handler's next read or write would do something other than wait. */
static bool is_ready(const smithyd_stream *stream)
{
	if (stream->source == FROM_HANDLER)
		return stream->broken || stream->count < stream->capacity;
	return stream->broken || stream->count || stream->ended;
}

static void deliver_nudge(struct mail *mail)
{
	smithyd_stream *stream = CONTAINER_OF(mail, smithyd_stream, nudge_mail);
	smithyd_call *call = stream->call;
	bool reads, calls_back;

	lock(stream);
	stream->nudged = false;
	reads = stream->wanted && !stream->ended && !stream->broken &&
		stream->count < stream->capacity;
	calls_back = stream->handler_waits && is_ready(stream) &&
		     (stream->open || stream->source == FROM_CLIENT);
	stream->handler_waits &= !calls_back;
	unlock(stream);
	if (reads)
		http_exchange_read(call->exchange);
	if (stream->pulled)
		http_exchange_wake(call->exchange);
	if (calls_back)
		call_run_callback(call, &stream->on_ready);
	call_let_go(call);
}

/* Under the lock. */
static void announce_change(smithyd_stream *stream)
{
	pthread_cond_broadcast(&stream->changed);
	if (!stream->nudged) {
		stream->nudged = true;
		call_post(stream->call, &stream->nudge_mail, deliver_nudge);
	}
}

/* Under the lock. Waits until the stream is ready, or returns false if this thread may not. */
static bool wait_until_ready(smithyd_stream *stream)
{
	while (!is_ready(stream)) {
		if (activity.worker && activity.worker->base) {
			stream->handler_waits = true;
			return false;
		}
		pthread_cond_wait(&stream->changed, &stream->call->lock);
	}
	return true;
}

static smithyd_stream *stream_new(smithyd_call *call, enum source source, int64_t length,
				  smithyd_blob whole)
{
	size_t capacity =
		length >= 0 && (uint64_t)length < RING_SIZE ? (size_t)length + 1 : RING_SIZE;
	bool has_ring = !whole.data && source != FROM_FILE;
	smithyd_stream *stream = call_allocate(call, sizeof(*stream) + (has_ring ? capacity : 0));

	if (!stream)
		return NULL;
	*stream = (smithyd_stream){
		.call = call,
		.source = source,
		.length = length < 0 ? SMITHYD_LENGTH_UNKNOWN : length,
		.ring = whole.data ? (char *)whole.data : (char *)(stream + 1),
		.capacity = whole.data ? whole.length + 1 : capacity,
		.count = whole.length,
		.ended = whole.data,
		.changed = PTHREAD_COND_INITIALIZER,
		.open = source == FROM_HANDLER,
	};
	lock(stream);
	/* If the worker is breaking the call's streams just now, it finds this one or we see why.
	 */
	atomic_store(&call->has_streams, true);
	stream->broken =
		!stream->ended && (atomic_load(&call->abandoned) || atomic_load(&call->answered) ||
				   (source == FROM_CLIENT && smithyd_call_is_gone(call)));
	stream->next = call->streams;
	call->streams = stream;
	unlock(stream);
	return stream;
}

bool stream_attach_input(smithyd_call *call)
{
	smithyd_body *body = slot_in(call->input, call_operation(call)->input.stream);
	smithyd_blob whole = {body->data ? body->data : (const uint8_t *)"", body->length};

	if (call->exchange->streamed)
		body->stream = stream_new(call, FROM_CLIENT, call->exchange->body_length,
					  (smithyd_blob){0});
	else
		body->stream = stream_new(call, FROM_CLIENT, (int64_t)whole.length, whole);
	return body->stream;
}

int64_t smithyd_stream_length(const smithyd_stream *stream)
{
	return stream ? stream->length : SMITHYD_LENGTH_UNKNOWN;
}

/* Under the lock. What a read gives from a stream that is ready. */
static ptrdiff_t take(smithyd_stream *stream, char *buffer, size_t size)
{
	size_t count = stream->broken ? 0 : ring_take(stream, buffer, size);

	if (count && !stream->ended)
		announce_change(stream);
	if (count)
		return (ptrdiff_t)count;
	return stream->ended && !stream->broken ? SMITHYD_STREAM_END : SMITHYD_STREAM_BROKEN;
}

/* Under the lock. */
static void want(smithyd_stream *stream)
{
	if (stream->source == FROM_CLIENT && !stream->wanted && !stream->ended) {
		stream->wanted = true;
		announce_change(stream);
	}
}

ptrdiff_t smithyd_stream_read(smithyd_stream *stream, void *buffer, size_t size)
{
	ptrdiff_t result;

	if (!stream || stream->source != FROM_CLIENT || !size)
		return SMITHYD_STREAM_BROKEN;
	lock(stream);
	want(stream);
	result = wait_until_ready(stream) ? take(stream, buffer, size) : SMITHYD_STREAM_AGAIN;
	unlock(stream);
	return result;
}

void smithyd_stream_on_ready(smithyd_stream *stream, smithyd_callback *callback, void *data)
{
	if (!stream || !call_expect_worker(stream->call, __func__))
		return;
	stream->on_ready = call_callback(stream->call, callback, data);
	lock(stream);
	want(stream);
	stream->handler_waits = true;
	announce_change(stream);
	unlock(stream);
}

smithyd_body smithyd_body_open(smithyd_call *call, int64_t length)
{
	smithyd_stream *stream = stream_new(call, FROM_HANDLER, length, (smithyd_blob){0});

	if (stream)
		call_hold(call);
	return (smithyd_body){.stream = stream};
}

/* Under the lock. */
static void break_for(smithyd_stream *stream, const char *mistake)
{
	if (!stream->broken)
		smithyd_log(stream->call, SMITHYD_LOG_ERROR, "%s", mistake);
	stream->broken = true;
	announce_change(stream);
}

ptrdiff_t smithyd_stream_write(smithyd_stream *stream, const void *bytes, size_t size)
{
	size_t done = 0;
	bool broken;

	if (!stream || stream->source != FROM_HANDLER)
		return SMITHYD_STREAM_BROKEN;
	lock(stream);
	if (stream->length >= 0 && size > (uint64_t)stream->length - stream->written)
		break_for(stream,
			  "more was written to a stream than the length that it was opened with");
	if (!stream->claimed && pipeline_is_running(stream->call) &&
	    stream->call->handler->blocking && size > stream->capacity - stream->count)
		break_for(stream, "a stream was filled before the reply, so nothing would ever "
				  "empty it; reply first");
	while (done < size && wait_until_ready(stream) && !stream->broken) {
		done += ring_put(stream, (const char *)bytes + done, size - done);
		announce_change(stream);
	}
	/* The connection lets go of a stream as soon as it has all of its length. */
	broken = stream->broken && (done < size || !size);
	unlock(stream);
	if (broken)
		return SMITHYD_STREAM_BROKEN;
	return done || !size ? (ptrdiff_t)done : SMITHYD_STREAM_AGAIN;
}

static void deliver_close(struct mail *mail)
{
	call_let_go(CONTAINER_OF(mail, smithyd_stream, close_mail)->call);
}

static void end_output(smithyd_stream *stream, bool whole)
{
	bool was_open;

	if (!stream)
		return;
	lock(stream);
	was_open = stream->open;
	if (was_open) {
		if (whole && stream->length >= 0 && stream->written < (uint64_t)stream->length)
			break_for(
				stream,
				"a stream was closed short of the length that it was opened with");
		stream->open = false;
		stream->ended = true;
		stream->broken |= !whole;
		announce_change(stream);
	}
	unlock(stream);
	if (was_open)
		mailbox_post(&stream->call->worker->mailbox, &stream->close_mail, deliver_close);
}

void smithyd_stream_close(smithyd_stream *stream)
{
	end_output(stream, true);
}

void smithyd_stream_abort(smithyd_stream *stream)
{
	end_output(stream, false);
}

static void close_file(void *fd)
{
	close((int)(intptr_t)fd);
}

smithyd_body smithyd_body_from_fd(smithyd_call *call, int fd, int64_t length)
{
	smithyd_stream *stream = NULL;
	struct stat status;

	if (fstat(fd, &status) != 0) {
		call_spoil(call, "smithyd_body_from_fd was given no open descriptor");
		return (smithyd_body){0};
	}
	if (!S_ISREG(status.st_mode))
		fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK);
	else if (length < 0 && status.st_size > 0) /* files in /proc say that they are empty */
		length = status.st_size - lseek(fd, 0, SEEK_CUR);
	if (smithyd_call_on_end(call, close_file, (void *)(intptr_t)fd) == SMITHYD_OK)
		stream = stream_new(call, FROM_FILE, length, (smithyd_blob){0});
	if (stream)
		stream->fd = fd;
	return (smithyd_body){.stream = stream};
}

const char *stream_claim(smithyd_call *call, smithyd_stream *stream)
{
	if (stream->call != call)
		return "its stream belongs to another call";
	if (stream->length < 0 && call->transaction.stream_needs_length)
		return "its stream has no length, which @requiresLength demands";
	stream->claimed = true;
	return NULL;
}

static void break_where(smithyd_call *call, bool inputs, bool outputs, const smithyd_stream *spared)
{
	pthread_mutex_lock(&call->lock);
	for (smithyd_stream *stream = call->streams; stream; stream = stream->next) {
		bool breaks = stream->source == FROM_CLIENT ? inputs && !stream->ended
							    : outputs && stream != spared;

		/* A client that has left cannot be told from one that has only closed its side. */
		if (!stream->broken && (breaks || (inputs && stream->pulled && stream->open))) {
			stream->broken = true;
			announce_change(stream);
		}
	}
	pthread_mutex_unlock(&call->lock);
}

void streams_break(smithyd_call *call, bool outputs)
{
	break_where(call, true, outputs, NULL);
}

bool streams_are_being_written(smithyd_call *call)
{
	bool open = false;

	pthread_mutex_lock(&call->lock);
	for (const smithyd_stream *stream = call->streams; stream; stream = stream->next)
		open |= stream->open;
	pthread_mutex_unlock(&call->lock);
	return open;
}

void stream_send(smithyd_call *call, smithyd_stream *stream)
{
	int64_t length = stream->length;

	lock(stream);
	want(stream);
	/* Of an input, the handler may have read some. */
	if (stream->source == FROM_CLIENT && length >= 0)
		length = stream->ended ? (int64_t)stream->count
				       : length - (int64_t)(stream->written - stream->count);
	unlock(stream);
	break_where(call, false, true, stream);
	stream->pulled = true;
	call_hold(call);
	http_exchange_answer_in_pieces(call->exchange, length);
}

static smithyd_stream *input_of(const struct http_exchange *exchange)
{
	const smithyd_call *call = exchange->data;

	return ((const smithyd_body *)slot_in(call->input, call_operation(call)->input.stream))
		->stream;
}

size_t stream_on_piece(void *context, struct http_exchange *exchange, smithyd_str bytes)
{
	smithyd_stream *stream = input_of(exchange);
	size_t count;

	(void)context;
	lock(stream);
	count = ring_put(stream, bytes.data, bytes.length);
	if (count)
		announce_change(stream);
	unlock(stream);
	return count;
}

void stream_on_pieces_ended(void *context, struct http_exchange *exchange)
{
	smithyd_stream *stream = input_of(exchange);

	(void)context;
	lock(stream);
	stream->ended = true;
	announce_change(stream);
	unlock(stream);
}

static void on_file_readable(int fd, short events, void *data)
{
	smithyd_stream *stream = data;

	(void)fd;
	(void)events;
	if (stream->pulled)
		http_exchange_wake(stream->call->exchange);
}

static ptrdiff_t pull_from_file(smithyd_stream *stream, char *buffer, size_t size)
{
	ssize_t count = read(stream->fd, buffer, size);

	if (count > 0 || (count == 0 && stream->length < 0))
		return count;
	if (count < 0 && errno == EAGAIN) {
		if (!stream->readable)
			stream->readable = call_new_event(stream->call, stream->fd, EV_READ,
							  on_file_readable, stream);
		return stream->readable && event_add(stream->readable, NULL) == 0
			       ? HTTP_PULL_WAIT
			       : HTTP_PULL_FAILED;
	}
	smithyd_log(stream->call, SMITHYD_LOG_ERROR, "cannot read the file that is the answer: %s",
		    count ? strerror(errno) : "it is shorter than the length that was given");
	return HTTP_PULL_FAILED;
}

ptrdiff_t stream_on_pull(void *context, struct http_exchange *exchange, char *buffer, size_t size)
{
	smithyd_stream *stream = ((smithyd_call *)exchange->data)->transaction.stream;
	ptrdiff_t result = HTTP_PULL_WAIT;

	(void)context;
	if (stream->source == FROM_FILE)
		return pull_from_file(stream, buffer, size);
	lock(stream);
	if (stream->count || stream->ended || stream->broken) {
		result = take(stream, buffer, size);
		if (result == SMITHYD_STREAM_BROKEN)
			result = HTTP_PULL_FAILED;
	}
	unlock(stream);
	return result;
}

void stream_on_pulls_ended(void *context, struct http_exchange *exchange)
{
	smithyd_call *call = exchange->data;

	(void)context;
	call->transaction.stream->pulled = false;
	streams_break(call, true);
	call_let_go(call);
}
