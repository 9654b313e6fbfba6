/*
 * Every line goes into a ring, which takes no lock, so a crash may add to it. Whoever holds the
 * queue's pen takes lines out and writes them. That is the line's author while the reader keeps up,
 * and the tender while the queue is behind. Nobody waits for the pen without a limit, and nobody
 * waits for a reader while holding it, but for the sake of a line that skips the queue.
 */
#include "base/log/queue.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log/line_ring.h"
#include "base/log/log.h"
#include "base/log/nowait.h"
#include "base/monotonic.h"
#include "base/semaphore.h"

/* Times are in milliseconds. */
#define PATIENCE 100 /* with another thread's write; also the time between two tries */
#define CRASH_FLUSH 400
#define SHORTEST_FLUSH 500
#define USUAL_FLUSH 5000 /* where no deadline has been set */
#define LONGEST_STALL 1000
#define WARNING_INTERVAL 10000

/* Kept free of access lines, so that a flood of them does not crowd the errors out. */
#define ERROR_RESERVE (LINE_RING_SIZE / 16)

struct queue {
	sem_t pen;
	atomic_bool behind; /* authors leave the writing to the tender */
	atomic_bool remote; /* they always do, since any write may hang */
	atomic_bool has_thread;
	sem_t bell;            /* wakes that thread */
	atomic_bool *mid_line; /* the output does not end in a newline */
	struct line_ring ring;
};

struct loss {
	_Atomic uint64_t count, reported;
	atomic_int cause; /* the last one's errno; EAGAIN for a reader that is behind */
	_Atomic int64_t next_warning;
};

static struct queue queues[LOG_STREAM_COUNT];
static struct queue *const errors = &queues[LOG_STREAM_ERROR];
static struct loss losses[LOG_STREAM_COUNT];
static atomic_bool is_started, may_use_threads;
static atomic_bool is_one_file; /* then both logs use one queue, which keeps their lines apart */
static _Atomic int64_t flush_deadline;

static int fd_of(enum log_stream stream)
{
	return stream == LOG_STREAM_ERROR ? STDERR_FILENO : STDOUT_FILENO;
}

static struct pollfd room_in(const struct queue *queue)
{
	return (struct pollfd){.fd = fd_of((enum log_stream)(queue - queues)), .events = POLLOUT};
}

static void nap(void)
{
	poll(NULL, 0, 1);
}

void log_queue_count_loss(enum log_stream stream, int cause)
{
	losses[stream].cause = cause;
	losses[stream].count++;
}

static uint64_t enqueue(struct queue *queue, enum log_stream stream, smithyd_str line)
{
	return line_ring_add(&queue->ring, (int)stream, line,
			     stream == LOG_STREAM_ACCESS ? ERROR_RESERVE : 0);
}

/* Writing, with the pen in hand */

static void drop_first(struct queue *queue, int cause)
{
	log_queue_count_loss((enum log_stream)line_ring_first_tag(&queue->ring), cause);
	line_ring_drop(&queue->ring);
}

/* Writes some of the text after its first `sent` bytes, as nowait_write does. */
static ssize_t write_some(struct queue *queue, int fd, smithyd_str text, size_t sent)
{
	ssize_t written;

	/* Whoever was cut short, a new line must not run on from theirs. */
	if (!sent && *queue->mid_line) {
		if (nowait_write(fd, "\n", 1) < 0)
			return -1;
		*queue->mid_line = false;
	}
	/* Only a write that waits keeps other processes out of the middle of a terminal's line. */
	written = (queue->remote && queue->has_thread ? write : nowait_write)(fd, text.data + sent,
									      text.length - sent);
	if (written > 0 && (sent || text.data[written - 1] != '\n'))
		*queue->mid_line = text.data[sent + (size_t)written - 1] != '\n';
	return written;
}

/* Writes or drops the lines before `goal` that are all there. False if the reader has no room. */
static bool write_lines(struct queue *queue, uint64_t goal)
{
	struct line_ring *ring = &queue->ring;
	char batch[PIPE_BUF];

	for (int stream; ring->head < goal && (stream = line_ring_first_tag(ring)) >= 0;) {
		ssize_t written = write_some(queue, fd_of((enum log_stream)stream),
					     line_ring_peek(ring, batch), ring->taken);

		if (written > 0)
			line_ring_take(ring, (size_t)written);
		else if (written == 0 || errno == EAGAIN || errno == EINTR)
			return false;
		else
			drop_first(queue, errno);
	}
	return true;
}

/* Writes a line ahead of the queue. It waits for room until the deadline, or longer once begun. */
static bool write_ahead(smithyd_str line, int64_t deadline)
{
	struct pollfd room = room_in(errors);

	for (size_t sent = 0; sent < line.length;) {
		ssize_t written = write_some(errors, room.fd, line, sent);

		if (written > 0)
			sent += (size_t)written;
		else if ((written < 0 && errno != EAGAIN) ||
			 monotonic_milliseconds() >= deadline + (sent ? PATIENCE : 0))
			return false;
		else
			poll(&room, 1, 10);
	}
	return true;
}

/* Tending */

/* Writes the lines before `goal`. False if that takes the reader, or a writer that is stuck. */
static bool push(struct queue *queue, uint64_t goal)
{
	bool has_room = true;

	/* An earlier line may still be on its way into the ring. */
	for (int naps = 0; has_room && queue->ring.head < goal && naps < PATIENCE; naps++) {
		if (!semaphore_wait_for(&queue->pen, PATIENCE))
			break;
		has_room = write_lines(queue, goal);
		sem_post(&queue->pen);
		if (has_room && queue->ring.head < goal)
			nap();
	}
	return queue->ring.head >= goal;
}

/* With the error log's pen: warns of the loss that is untold, if the log takes the warning. */
static void warn_of_loss(enum log_stream stream, const char *cause, int64_t deadline)
{
	struct loss *loss = &losses[stream];
	uint64_t count = loss->count - loss->reported;
	char message[256], room[PIPE_BUF];
	smithyd_str line;
	bool told;

	if (!count || !log_is_enabled(LOG_LEVEL_WARNING))
		return;
	snprintf(message, sizeof(message), "dropped %" PRIu64 " line%s of the %s log: %s", count,
		 count == 1 ? "" : "s", stream == LOG_STREAM_ERROR ? "error" : "access", cause);
	line = log_format_line(room, LOG_LEVEL_WARNING, NULL, message);
	if (errors->remote)
		told = enqueue(errors, LOG_STREAM_ERROR, line) && sem_post(&errors->bell) == 0;
	else /* ahead of the queue, which a slow reader may keep full for good */
		told = !errors->ring.taken && write_ahead(line, deadline);
	if (told) {
		loss->reported += count;
		loss->next_warning = monotonic_milliseconds() + WARNING_INTERVAL;
	}
}

/* Warns of a log's loss if it is time. False while some is untold. */
static bool report(enum log_stream stream, bool is_last)
{
	struct loss *loss = &losses[stream];
	int64_t now = monotonic_milliseconds();
	int cause;

	if (loss->count == loss->reported || !log_is_enabled(LOG_LEVEL_WARNING))
		return true;
	if ((!is_last && now < loss->next_warning) || !semaphore_wait_for(&errors->pen, PATIENCE))
		return false;
	cause = loss->cause;
	if (is_last || now >= loss->next_warning)
		warn_of_loss(stream,
			     cause == EAGAIN ? "its reader does not keep up" : strerror(cause),
			     is_last ? now + PATIENCE : now);
	sem_post(&errors->pen);
	return loss->count == loss->reported;
}

static int tend(struct queue *queue, struct pollfd *room)
{
	uint64_t head = queue->ring.head;
	bool told = report(LOG_STREAM_ERROR, false);

	told &= report(LOG_STREAM_ACCESS, false);
	*room = room_in(queue);
	if (push(queue, queue->ring.tail))
		queue->behind = false;
	else if (queue->ring.head == head)
		nap(); /* a terminal may claim room that is too small for the next character */
	if (queue->ring.head != queue->ring.tail)
		return PATIENCE;
	room->fd = -1;
	return told ? INT_MAX : PATIENCE;
}

int log_queue_tend(struct pollfd *room)
{
	return tend(errors, room);
}

static void *run_tender(void *data)
{
	struct queue *queue = data;
	struct pollfd room;

	pthread_setname_np(pthread_self(), "smithyd-log");
	for (;;) {
		int wait;

		while (sem_trywait(&queue->bell) == 0)
			continue;
		wait = tend(queue, &room);
		if (room.fd >= 0)
			poll(&room, 1, wait);
		else
			semaphore_wait_for(&queue->bell, (unsigned)wait);
	}
	return NULL;
}

/* If no thread can be started, the authors of later lines write what is queued. */
static void call_tender(struct queue *queue)
{
	sigset_t all, before;
	pthread_t thread;

	if (!may_use_threads)
		return;
	if (atomic_exchange(&queue->has_thread, true)) {
		sem_post(&queue->bell);
		return;
	}
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	if (pthread_create(&thread, NULL, run_tender, queue) == 0)
		pthread_detach(thread);
	else
		queue->has_thread = false;
	pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* Lines */

static void write_and_wait(int fd, smithyd_str line)
{
	while (line.length) {
		ssize_t written = write(fd, line.data, line.length);

		if (written > 0)
			line = str_skip(line, (size_t)written);
		else if (written < 0 && errno == EAGAIN)
			poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, -1);
		else if (written == 0 || errno != EINTR)
			return;
	}
}

void log_queue_put(enum log_stream stream, smithyd_str line)
{
	struct queue *queue = is_one_file ? errors : &queues[stream];
	uint64_t lost = losses[stream].count;
	bool done;
	uint64_t end;

	if (!is_started) {
		write_and_wait(fd_of(stream), line);
		return;
	}
	if (!(end = enqueue(queue, stream, line)))
		log_queue_count_loss(stream, EAGAIN);
	done = !(queue->has_thread && (queue->behind || queue->remote)) &&
	       push(queue, end ? end : queue->ring.tail);
	if (!done)
		queue->behind = true;
	if (!done || losses[stream].count != lost)
		call_tender(queue);
	/* That one may be held in a write, and so unable to warn. */
	if (queue->remote && queue != errors && losses[stream].count != lost)
		call_tender(errors);
}

uint64_t log_queue_dropped(enum log_stream stream)
{
	return losses[stream].count;
}

/* The end */

/* Waits for what is queued now, for both readers at once. False if some is left. */
static bool flush_until(int64_t deadline)
{
	uint64_t goals[] = {queues[0].ring.tail, queues[1].ring.tail};
	int64_t now = monotonic_milliseconds(), moved_at = now;
	uint64_t progress = 0;

	for (; now < deadline && now - moved_at < LONGEST_STALL; now = monotonic_milliseconds()) {
		for (size_t i = 0; i < COUNT_OF(queues); i++) {
			struct queue *queue = &queues[i];

			if (queue->has_thread) {
				sem_post(&queue->bell);
			} else if (sem_trywait(&queue->pen) == 0) {
				write_lines(queue, goals[i]);
				sem_post(&queue->pen);
			}
		}
		if (queues[0].ring.head >= goals[0] && queues[1].ring.head >= goals[1])
			return true;
		if (progress != queues[0].ring.head + queues[1].ring.head) {
			progress = queues[0].ring.head + queues[1].ring.head;
			moved_at = now;
		}
		nap();
	}
	return false;
}

void log_queue_set_deadline(unsigned milliseconds)
{
	flush_deadline = monotonic_milliseconds() + milliseconds;
}

bool log_queue_flush(void)
{
	int64_t now = monotonic_milliseconds();
	int64_t deadline = flush_deadline ? flush_deadline : now + USUAL_FLUSH;

	return flush_until(deadline > now + SHORTEST_FLUSH ? deadline : now + SHORTEST_FLUSH);
}

static void drop_the_rest(void)
{
	for (struct queue *queue = queues; queue < queues + COUNT_OF(queues); queue++) {
		if (!semaphore_wait_for(&queue->pen, PATIENCE))
			continue;
		while (line_ring_first_tag(&queue->ring) >= 0)
			drop_first(queue, EAGAIN);
		sem_post(&queue->pen);
	}
}

void log_queue_finish(void)
{
	if (!log_queue_flush())
		drop_the_rest();
	report(LOG_STREAM_ERROR, true);
	report(LOG_STREAM_ACCESS, true);
	if (errors->remote)
		flush_until(monotonic_milliseconds() + PATIENCE);
}

bool log_queue_put_last(smithyd_str line)
{
	bool has_pen, written;
	uint64_t end = errors->remote ? enqueue(errors, LOG_STREAM_ERROR, line) : 0;
	bool flushed = flush_until(monotonic_milliseconds() + CRASH_FLUSH);

	if (errors->remote)
		return end && errors->ring.head >= end;
	if (!flushed)
		drop_the_rest();
	/* The crashed thread may be the one that has the pen. */
	has_pen = semaphore_wait_for(&errors->pen, PATIENCE);
	written = write_ahead(line, monotonic_milliseconds() + PATIENCE);
	if (!has_pen)
		return written;
	for (enum log_stream stream = 0; written && stream < LOG_STREAM_COUNT; stream++)
		warn_of_loss(stream, "the process crashed first",
			     monotonic_milliseconds() + PATIENCE);
	sem_post(&errors->pen);
	return written;
}

/* The start */

/* After a fork, the lines, the losses and the threads are the parent's. */
static void reset(void)
{
	for (size_t i = 0; i < COUNT_OF(queues); i++) {
		struct queue *queue = &queues[i];

		line_ring_clear(&queue->ring);
		queue->behind = queue->has_thread = false;
		sem_init(&queue->pen, 0, 1);
		sem_init(&queue->bell, 0, 0);
		losses[i].count = losses[i].reported = 0;
		losses[i].next_warning = 0;
	}
}

static void prepare(void)
{
	/* Shared with children: on a full disk, one process may cut a line and another go on. */
	static atomic_bool unshared[COUNT_OF(queues)];
	atomic_bool *shared = mmap(NULL, sizeof(unshared), PROT_READ | PROT_WRITE,
				   MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	for (size_t i = 0; i < COUNT_OF(queues); i++)
		queues[i].mid_line = shared == MAP_FAILED ? &unshared[i] : &shared[i];
	reset();
	pthread_atfork(NULL, NULL, reset);
	atexit(log_queue_finish);
}

void log_queue_start(enum log_tender tender)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	struct stat output, error;

	pthread_once(&once, prepare);
	is_one_file = fstat(STDOUT_FILENO, &output) == 0 && fstat(STDERR_FILENO, &error) == 0 &&
		      output.st_dev == error.st_dev && output.st_ino == error.st_ino;
	may_use_threads = tender == LOG_TENDER_THREAD;
	flush_deadline = 0;
	for (struct queue *queue = queues; queue < queues + COUNT_OF(queues); queue++) {
		queue->remote = may_use_threads &&
				(nowait_is_remote(room_in(queue).fd) || isatty(room_in(queue).fd));
		if (queue->remote)
			call_tender(queue);
	}
	is_started = true;
}
