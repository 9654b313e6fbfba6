/* How a peer gets its socket. */
#ifndef BENCH_PEERS_LISTEN_H
#define BENCH_PEERS_LISTEN_H

#include <arpa/inet.h>
#include <err.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>

/*
 * Listens on a free loopback port, and announces it as smithyd does. Connections inherit
 * TCP_NODELAY, and a client that leaves raises no signal.
 */
static inline int listen_on_free_port(void)
{
	struct sockaddr_in address = {.sin_family = AF_INET,
				      .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
	socklen_t size = sizeof(address);
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);

	if (fd < 0 || setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)) != 0 ||
	    bind(fd, (struct sockaddr *)&address, size) != 0 || listen(fd, SOMAXCONN) != 0 ||
	    getsockname(fd, (struct sockaddr *)&address, &size) != 0)
		err(1, "cannot listen");
	signal(SIGPIPE, SIG_IGN);
	fprintf(stderr, "listening on http://127.0.0.1:%d\n", ntohs(address.sin_port));
	return fd;
}

#endif
