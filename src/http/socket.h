/* A connection's bytes, in the clear or under TLS. Nothing here blocks. For src/http only. */
#ifndef HTTP_SOCKET_H
#define HTTP_SOCKET_H

#include <sys/socket.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/compiler.h"
#include "base/str.h"
#include "http/tls/session.h"

struct http_socket {
	int fd;                  /* -1 once it is closed */
	struct tls_session *tls; /* NULL in the clear */
};

/* As recv, for a `size` that is not 0. */
static inline ssize_t socket_receive(struct http_socket *socket, void *buffer, size_t size)
{
	if (unlikely(socket->tls))
		return tls_receive(socket->tls, buffer, size);
	return recv(socket->fd, buffer, size, 0);
}

/*
 * Whether bytes, or their end, wait in the process itself, so that no event of the descriptor will
 * announce them. Receiving may still give EAGAIN, and this is then false.
 */
static inline bool socket_has_input(const struct http_socket *socket)
{
	return unlikely(socket->tls) && tls_has_input(socket->tls);
}

/*
 * As send, for two runs of bytes. What it does not take must start the next call, though it may
 * have moved and grown by then. If it takes less than all, wait until the descriptor is writable.
 */
static inline ssize_t socket_send(struct http_socket *socket, smithyd_str first, smithyd_str second)
{
	struct iovec parts[] = {{(char *)first.data, first.length},
				{(char *)second.data, second.length}};

	if (unlikely(socket->tls))
		return tls_send(socket->tls, first, second);
	if (likely(!second.length))
		return send(socket->fd, first.data, first.length, MSG_NOSIGNAL);
	return sendmsg(socket->fd,
		       &(struct msghdr){.msg_iov = parts, .msg_iovlen = COUNT_OF(parts)},
		       MSG_NOSIGNAL);
}

/* Tells the client that all has been sent. Input may still be read from `fd`, to discard it. */
static inline bool socket_end_output(struct http_socket *socket)
{
	if (socket->tls)
		tls_notify_close(socket->tls);
	return shutdown(socket->fd, SHUT_WR) == 0;
}

/* Under TLS, a client takes this for a failure unless the output has been ended first. */
static inline void socket_close(struct http_socket *socket)
{
	if (socket->tls)
		tls_session_free(socket->tls);
	close(socket->fd);
	*socket = (struct http_socket){.fd = -1};
}

#endif
