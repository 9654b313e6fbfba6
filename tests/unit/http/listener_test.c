/* Listening sockets, on loopback and in a scratch folder. */
#include "http/listener.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/test.h"

static struct listener listeners[LISTENER_MOST_FOR_ADDRESS];
static struct problem problem;

static const char *const good_addresses[] = {
	"127.0.0.1:0", "[::1]:65535",       ":80",      "localhost:8080", "[fe80::1%lo]:1",
	"unix:a",      "tls:localhost:443", "tls::443", "tls:[::1]:0",
};

static const char *const bad_addresses[] = {
	"",          "80",    "host",  "host:",   "host:65536",  "host:-1",
	"host:http", "::1:",  "::1:8", "[::1]",   "http://a:80", "unix:",
	"[]:80",     "a:80/", "tls:",  "tls:443", "tls:unix:1",  "tls:tls:a:1",
};

TEST_EACH(an_address_is_taken, good_addresses)
{
	ck_assert(listener_check_address(smithyd_str_from(good_addresses[_i]), &problem));
}

TEST_EACH(a_malformed_address_is_refused, bad_addresses)
{
	ck_assert_uint_eq(listener_open(listeners, bad_addresses[_i], 0, &problem), 0);
	assert_contains(problem.text, "is not an address");
}

/* Starts a connection, and says whether its handshake ends within the time. */
static bool reaches(const struct listener *listener, int milliseconds)
{
	struct sockaddr_storage address = {0};
	socklen_t size = sizeof(address);
	int fd;

	ck_assert_int_eq(getsockname(listener->fd, (struct sockaddr *)&address, &size), 0);
	fd = socket(address.ss_family, SOCK_STREAM | SOCK_NONBLOCK, 0);
	return connect(fd, (struct sockaddr *)&address, size) == 0 ||
	       poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, milliseconds) == 1;
}

TEST(connections_inherit_no_delay)
{
	socklen_t size = sizeof(int);
	int value = 0;

	ck_assert_uint_eq(listener_open(listeners, "127.0.0.1:0", 0, &problem), 1);
	ck_assert(reaches(listeners, 2000));
	getsockopt(accept(listeners->fd, NULL, NULL), IPPROTO_TCP, TCP_NODELAY, &value, &size);
	ck_assert_int_eq(value, 1);
}

TEST(a_name_gets_one_port_for_all_its_addresses)
{
	size_t count = listener_open(listeners, "localhost:0", 0, &problem);

	ck_assert_uint_ge(count, 1);
	ck_assert_str_ne(strrchr(listeners->name, ':'), ":0");
	ck_assert_str_eq(strrchr(listeners[count - 1].name, ':'), strrchr(listeners->name, ':'));
}

TEST(a_port_in_use_is_explained)
{
	struct listener first;

	ck_assert_uint_eq(listener_open(listeners, "127.0.0.1:0", 0, &problem), 1);
	first = *listeners;
	ck_assert_uint_eq(listener_open(listeners, first.name, 0, &problem), 0);
	assert_contains(problem.text, first.name);
	assert_contains(problem.text, "stop what listens there");
}

TEST(a_shut_socket_keeps_who_waits_and_lets_nobody_in)
{
	ck_assert_uint_eq(listener_open(listeners, "127.0.0.1:0", 0, &problem), 1);
	ck_assert(reaches(listeners, 2000));
	listener_shut(listeners);
	ck_assert(!reaches(listeners, 100));
	ck_assert_int_ge(accept(listeners->fd, NULL, NULL), 0);
	ck_assert_int_lt(accept(listeners->fd, NULL, NULL), 0);
}

TEST(an_inherited_socket_is_never_shut)
{
	struct listener heir;

	ck_assert_uint_eq(listener_open(listeners, "127.0.0.1:0", 0, &problem), 1);
	ck_assert(listener_inherit(&heir, listeners->fd, &problem));
	ck_assert_str_eq(heir.name, listeners->name);
	listener_shut(&heir);
	ck_assert(reaches(&heir, 2000));
	ck_assert(!listener_inherit(&heir, socket(AF_INET, SOCK_STREAM, 0), &problem));
}

TEST(only_a_stale_socket_is_replaced)
{
	char folder[] = "/tmp/smithyd-listener-XXXXXX";
	struct listener first;
	struct stat status;

	ck_assert(mkdtemp(folder) && chdir(folder) == 0);
	ck_assert_uint_eq(listener_open(listeners, "unix:s", 0606, &problem), 1);
	ck_assert(stat("s", &status) == 0 && (status.st_mode & 0777) == 0606);
	first = *listeners;
	ck_assert_uint_eq(listener_open(listeners, "unix:s", 0600, &problem), 0);
	assert_contains(problem.text, "stop what listens there");

	close(first.fd);
	ck_assert_uint_eq(listener_open(listeners, "unix:s", 0600, &problem), 1);

	/* A file that has taken the socket's place is not ours to remove. */
	close(creat("file", 0600));
	ck_assert_int_eq(rename("file", "s"), 0);
	listener_close(listeners);
	ck_assert_uint_eq(listener_open(listeners, "unix:s", 0600, &problem), 0);
	assert_contains(problem.text, "a file and not a socket");
	ck_assert_int_eq(unlink("s"), 0);

	ck_assert_uint_eq(listener_open(listeners, "unix:s", 0600, &problem), 1);
	listener_close(listeners);
	ck_assert_int_eq(rmdir(folder), 0);
}

TEST(a_long_path_is_refused_and_not_cut)
{
	char address[200];

	snprintf(address, sizeof(address), "unix:%0108d", 0);
	ck_assert_uint_eq(listener_open(listeners, address, 0600, &problem), 0);
	assert_contains(problem.text, "107 bytes at most");
}
