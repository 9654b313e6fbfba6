/* An answer's body from a file or a pipe, which is read only as fast as the client takes it. */
#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "call/stream_parts.h"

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
	if (stream) {
		stream->fd = fd;
		stream->is_regular_file = S_ISREG(status.st_mode);
	}
	return (smithyd_body){.stream = stream};
}

static void on_file_readable(int fd, short events, void *data)
{
	smithyd_stream *stream = data;

	(void)fd;
	(void)events;
	if (stream->pulled)
		http_exchange_wake(stream->call->exchange);
}

ptrdiff_t stream_pull_from_file(smithyd_stream *stream, char *buffer, size_t size)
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
