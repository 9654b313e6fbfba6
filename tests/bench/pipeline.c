/*
 * A client that costs little: it sends a burst of one request on each connection, and the next
 * when all of it is answered. Answers have a known length, so it checks their status and parses
 * nothing. It prints how many came.
 */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>

#include "tool.h"

#define CONNECTIONS 64
#define BURST 64
#define STATUS_LINE "HTTP/1.1 200 "

struct bytes {
	char *data;
	size_t length;
};

struct client {
	int fd;
	struct bytes answers; /* room for a burst of them */
	size_t received;
};

static struct bytes allocate(size_t length)
{
	struct bytes bytes = {malloc(length), length};

	if (!bytes.data)
		err(1, "malloc");
	return bytes;
}

static struct bytes read_burst(const char *path)
{
	size_t length;
	char *request = tool_read_file(path, &length);
	struct bytes burst = allocate(length * BURST);

	for (size_t i = 0; i < BURST; i++)
		memcpy(burst.data + i * length, request, length);
	free(request);
	return burst;
}

static int connect_to(size_t port)
{
	const struct sockaddr_in address = {.sin_family = AF_INET,
					    .sin_port = htons((uint16_t)port),
					    .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
	int fd = socket(AF_INET, SOCK_STREAM, 0);

	if (fd < 0 || connect(fd, (const struct sockaddr *)&address, sizeof(address)) != 0 ||
	    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)) != 0)
		err(1, "port %zu", port);
	return fd;
}

static void send_burst(struct client *client, struct bytes burst)
{
	client->received = 0;
	if (send(client->fd, burst.data, burst.length, MSG_NOSIGNAL) != (ssize_t)burst.length)
		err(1, "send");
}

/* Returns whether the whole burst has now been answered. */
static int receive(struct client *client)
{
	const struct bytes answers = client->answers;
	ssize_t count = read(client->fd, answers.data + client->received,
			     answers.length - client->received);

	if (count <= 0)
		errx(1, "the server closed a connection");
	client->received += (size_t)count;
	if (client->received < answers.length)
		return 0;
	for (size_t at = 0; at < answers.length; at += answers.length / BURST)
		if (memcmp(answers.data + at, STATUS_LINE, strlen(STATUS_LINE)) != 0)
			errx(1, "an answer has another status or length than was expected");
	return 1;
}

static size_t keep_busy(int poller, struct bytes burst, double end)
{
	struct epoll_event events[CONNECTIONS];
	size_t answered = 0;

	while (tool_now(CLOCK_MONOTONIC) < end) {
		int count = epoll_wait(poller, events, CONNECTIONS, 100);

		for (int i = 0; i < count; i++) {
			if (receive(events[i].data.ptr)) {
				answered += BURST;
				send_burst(events[i].data.ptr, burst);
			}
		}
	}
	return answered;
}

int main(int count, char **arguments)
{
	static struct client clients[CONNECTIONS];
	int poller = epoll_create1(0);
	struct bytes burst;
	double end;

	if (count != 5)
		errx(2, "usage: pipeline PORT REQUEST-FILE ANSWER-LENGTH SECONDS");
	burst = read_burst(arguments[2]);
	end = tool_now(CLOCK_MONOTONIC) + (double)tool_count(arguments[4]);
	for (struct client *client = clients; client < clients + CONNECTIONS; client++) {
		struct epoll_event event = {.events = EPOLLIN, .data.ptr = client};

		client->fd = connect_to(tool_count(arguments[1]));
		client->answers = allocate(tool_count(arguments[3]) * BURST);
		if (epoll_ctl(poller, EPOLL_CTL_ADD, client->fd, &event) != 0)
			err(1, "epoll");
		send_burst(client, burst);
	}
	printf("%zu\n", keep_busy(poller, burst, end));
	free(burst.data);
	return 0;
}
