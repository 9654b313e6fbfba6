/*
 * OpenSSL's way to the socket. Unlike its own, this one raises no SIGPIPE, and takes every write
 * whole, keeping what the socket has no room for. So a read never has to wait for a write.
 */
#include <errno.h>
#include <sys/socket.h>

#include "http/tls/parts.h"

/* A send leaves at most a record. Only a client that provokes alerts and never reads adds more. */
#define MOST_UNSENT (2 * RECORD_SIZE)

static size_t send_some(struct tls_session *session, const char *bytes, size_t size)
{
	ssize_t count = send(session->fd, bytes, size, MSG_NOSIGNAL);

	if (likely(count >= 0))
		return (size_t)count;
	if (errno != EAGAIN && errno != EINTR)
		session->error = errno;
	return 0;
}

bool bio_flush(struct tls_session *session)
{
	struct buffer *unsent = &session->unsent;
	size_t count;

	if (likely(!unsent->length))
		return true;
	count = send_some(session, unsent->data, unsent->length);
	unsent->length -= count;
	if (!unsent->length)
		buffer_free(unsent);
	else
		memmove(unsent->data, unsent->data + count, unsent->length);
	return !unsent->length;
}

static int write_bytes(BIO *bio, const char *bytes, size_t size, size_t *written)
{
	struct tls_session *session = BIO_get_data(bio);
	struct buffer *unsent = &session->unsent;
	size_t count = likely(!unsent->length) ? send_some(session, bytes, size) : 0;

	if (unlikely(count < size) && !session->error) {
		buffer_append(unsent, bytes + count, size - count);
		if (unsent->failed || (session->established && unsent->length > MOST_UNSENT))
			session->error = ENOBUFS;
	}
	*written = session->error ? 0 : size;
	return !session->error;
}

static int read_bytes(BIO *bio, char *room, size_t size, size_t *received)
{
	struct tls_session *session = BIO_get_data(bio);
	ssize_t count = session->allowance ? recv(session->fd, room, size, 0) : -1;

	BIO_clear_retry_flags(bio);
	*received = count > 0 ? (size_t)count : 0;
	if (likely(count > 0)) {
		session->held += *received;
		/* After a short read the socket is empty, and no system call need find that out. */
		if (*received < size || *received > session->allowance)
			session->allowance = 0;
		else
			session->allowance -= *received;
	} else if (count == 0) {
		session->saw_eof = true;
	} else if (!session->allowance || errno == EAGAIN || errno == EINTR) {
		session->starved = true;
		BIO_set_retry_read(bio);
	} else {
		session->error = errno;
	}
	return count > 0;
}

static long control(BIO *bio, int command, long number, void *pointer)
{
	(void)number;
	(void)pointer;
	if (command == BIO_CTRL_EOF)
		return ((const struct tls_session *)BIO_get_data(bio))->saw_eof;
	return command == BIO_CTRL_FLUSH;
}

BIO_METHOD *bio_method_new(void)
{
	BIO_METHOD *method = BIO_meth_new(BIO_TYPE_SOURCE_SINK, "smithyd");

	if (method) {
		BIO_meth_set_write_ex(method, write_bytes);
		BIO_meth_set_read_ex(method, read_bytes);
		BIO_meth_set_ctrl(method, control);
	}
	return method;
}
