/* A connection's bytes, in the clear or under TLS. Nothing here blocks. For src/http only. */
#ifndef HTTP_SOCKET_H
#define HTTP_SOCKET_H

#include <sys/socket.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/compiler.h"
#include "base/str.h"

struct http_socket {
	int fd;                  /* -1 once it is closed */
	struct tls_session *tls; /* NULL in the clear */
};

/* As recv. */
static inline ssize_t socket_receive(struct http_socket *socket, void *buffer, size_t size)
{
	return recv(socket->fd, buffer, size, 0);
}

/* Whether bytes wait in the process itself, so that no event of the descriptor will announce them.
 */
static inline bool socket_has_input(const struct http_socket *socket)
{
	return socket->tls;
}

/*
 * As send, for two runs of bytes. What it does not take must start the next call, though it may
 * have moved and grown by then. If it takes less than all, wait until the descriptor is writable.
 */
static inline ssize_t socket_send(struct http_socket *socket, smithyd_str first, smithyd_str second)
{
	struct iovec parts[] = {{(char *)first.data, first.length},
				{(char *)second.data, second.length}};

	if (likely(!second.length))
		return send(socket->fd, first.data, first.length, MSG_NOSIGNAL);
	return sendmsg(socket->fd,
		       &(struct msghdr){.msg_iov = parts, .msg_iovlen = COUNT_OF(parts)},
		       MSG_NOSIGNAL);
}

/* Tells the client that all has been sent. Input may still be read from `fd`, to discard it. */
static inline bool socket_end_output(struct http_socket *socket)
{
	return shutdown(socket->fd, SHUT_WR) == 0;
}

static inline void socket_close(struct http_socket *socket)
{
	close(socket->fd);
	socket->fd = -1;
}

#endif
