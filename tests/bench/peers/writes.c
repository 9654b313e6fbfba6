/*
 * The floor for sending an event: one write to each subscriber, and nothing else. A connection that
 * begins with "GET" subscribes. What any other sends, until it closes its side, is an event.
 */
#include <poll.h>
#include <string.h>

#include "../tool.h"
#include "listen.h"

#define HEAD "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"

static void write_whole(int fd, const char *bytes, size_t length)
{
	if (send(fd, bytes, length, MSG_NOSIGNAL) != (ssize_t)length)
		err(1, "send");
}

/* Up to the end of a request's head, or of the input. */
static size_t read_message(int fd, char *bytes, size_t size)
{
	size_t length = 0;
	ssize_t count;

	do {
		if ((count = read(fd, bytes + length, size - length)) < 0)
			err(1, "read");
		length += (size_t)count;
	} while (count && !memmem(bytes, length, "\r\n\r\n", 4));
	return length;
}

int main(int count, char **arguments)
{
	struct pollfd listener = {.events = POLLIN};
	size_t most, subscribed = 0;
	int *subscribers;

	if (count != 2)
		errx(2, "usage: writes MOST-SUBSCRIBERS");
	most = tool_count(arguments[1]);
	if (!(subscribers = calloc(most, sizeof(*subscribers))))
		err(1, "calloc");
	listener.fd = listen_on_free_port();
	for (;;) {
		char message[4096];
		int fd = poll(&listener, 1, -1) > 0 ? accept(listener.fd, NULL, NULL) : -1;
		size_t length;

		if (fd < 0)
			err(1, "accept");
		length = read_message(fd, message, sizeof(message));
		if (length < 3 || memcmp(message, "GET", 3) != 0) {
			for (size_t i = 0; i < subscribed; i++)
				write_whole(subscribers[i], message, length);
			close(fd);
		} else if (subscribed < most) {
			write_whole(fd, HEAD, strlen(HEAD));
			subscribers[subscribed++] = fd;
		} else {
			errx(1, "there are more than %zu subscribers", most);
		}
	}
}
