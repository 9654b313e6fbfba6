/* Socket activation, readiness notices and the watchdog. */
#include "process/systemd.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/monotonic.h"

#define FIRST_DESCRIPTOR 3

static long number_in(const char *variable)
{
	const char *text = getenv(variable);

	return text ? strtol(text, NULL, 10) : 0;
}

bool systemd_take_sockets(struct sockets *sockets, struct problem *problem)
{
	long count = number_in("LISTEN_PID") == getpid() ? number_in("LISTEN_FDS") : 0;
	smithyd_str names = smithyd_str_from(getenv("LISTEN_FDNAMES"));

	for (int i = 0; i < count; i++) {
		struct socket_entry entry = {
			.admin = smithyd_str_is(str_split(&names, ':'), "admin")};

		if (!listener_inherit(&entry.listener, FIRST_DESCRIPTOR + i, problem))
			return problem_prepend(problem, "socket activation: ") ||
			       problem_append(problem, "; use ListenStream= with Accept=no");
		if (!sockets_add(sockets, entry, problem))
			return false;
	}
	unsetenv("LISTEN_PID");
	unsetenv("LISTEN_FDS");
	unsetenv("LISTEN_FDNAMES");
	return true;
}

static void notify(const char *notice)
{
	smithyd_str path = smithyd_str_from(getenv("NOTIFY_SOCKET"));
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	socklen_t size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + path.length);
	int fd;

	if (!path.length || path.length > sizeof(address.sun_path))
		return;
	memcpy(address.sun_path, path.data, path.length);
	if (address.sun_path[0] == '@')
		address.sun_path[0] = '\0';
	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0 || sendto(fd, notice, strlen(notice), MSG_NOSIGNAL | MSG_DONTWAIT,
			     (struct sockaddr *)&address, size) < 0)
		log_warning("cannot notify systemd at %s: %s", path.data, strerror(errno));
	if (fd >= 0)
		close(fd);
}

void systemd_notify_ready(void)
{
	notify("READY=1");
}

void systemd_notify_reloading(void)
{
	char notice[64];

	snprintf(notice, sizeof(notice), "RELOADING=1\nMONOTONIC_USEC=%" PRId64,
		 monotonic_nanoseconds() / 1000);
	notify(notice);
}

void systemd_notify_stopping(void)
{
	notify("STOPPING=1");
}

void systemd_feed_watchdog(int64_t *due)
{
	int64_t now = monotonic_milliseconds();
	long timeout;

	if (now < *due)
		return;
	timeout = number_in("WATCHDOG_USEC") / 1000;
	*due = INT64_MAX;
	if (timeout <= 0 || (getenv("WATCHDOG_PID") && number_in("WATCHDOG_PID") != getpid()))
		return;
	notify("WATCHDOG=1");
	*due = now + timeout / 3 + 1;
}
