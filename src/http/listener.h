/* Listening sockets: from an address as users write it to a non-blocking descriptor. */
#ifndef HTTP_LISTENER_H
#define HTTP_LISTENER_H

#include <sys/types.h>

#include "base/problem.h"
#include "base/str.h"

#define LISTENER_UNIX_PREFIX "unix:"
#define LISTENER_TLS_PREFIX "tls:"
#define LISTENER_NAME_SIZE 128

/* The most sockets that one address gives: a host's name may stand for several. */
#define LISTENER_MOST_FOR_ADDRESS 8

struct listener {
	int fd;
	bool tcp;
	bool tls;
	bool inherited;                /* another program opened it, and may go on using it */
	char name[LISTENER_NAME_SIZE]; /* "127.0.0.1:8080", "[::1]:8080" or "unix:PATH" */
	dev_t device;                  /* of the file that we made for it */
	ino_t inode;                   /* likewise; 0 if there is none */
};

static inline bool listener_is_tls(smithyd_str address)
{
	return str_has_prefix(address, SMITHYD_STR(LISTENER_TLS_PREFIX));
}

/* An address without its "tls:", which makes no difference to the socket. */
static inline smithyd_str listener_place(smithyd_str address)
{
	return listener_is_tls(address) ? str_skip(address, strlen(LISTENER_TLS_PREFIX)) : address;
}

/* Whether the text is unix:PATH, or else HOST:PORT, [IPV6]:PORT or :PORT with or without "tls:". */
bool listener_check_address(smithyd_str address, struct problem *problem);

/*
 * Listens on all that an address stands for, and returns how many sockets that is; 0 on a problem.
 * A Unix socket gets the permissions `mode`, and replaces one that nobody listens on.
 */
size_t listener_open(struct listener listeners[LISTENER_MOST_FOR_ADDRESS], const char *address,
		     unsigned mode, struct problem *problem);

/* Takes over a socket that already listens. On a problem it is left open. */
bool listener_inherit(struct listener *listener, int fd, struct problem *problem);

/* Changes the permissions of the socket's file, if it has one of our making. */
void listener_set_mode(const struct listener *listener, unsigned mode);

/*
 * Lets no new connection begin, while those that wait can still be accepted: closing a socket would
 * reset them. It does nothing to an inherited socket, whose owner keeps them waiting.
 */
void listener_shut(struct listener *listener);

/* Closes the socket, and removes its file if that is still ours. */
void listener_close(struct listener *listener);

#endif
