/* Opens, inherits and closes listening sockets. */
#include "http/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/filter.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/number/number.h"

#define SOCKET_TYPE (SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC)
#define BACKLOG INT_MAX /* the kernel lowers it to net.core.somaxconn */
#define PREFIX_LENGTH (sizeof(LISTENER_UNIX_PREFIX) - 1)

union socket_address {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
	struct sockaddr_un local;
	struct sockaddr_storage room;
};

struct host_and_port {
	char host[NI_MAXHOST]; /* empty for every interface */
	char port[sizeof("65535")];
};

static bool is_port(smithyd_str text)
{
	const char *end = text.data + text.length;
	int64_t port;
	struct number_result result = number_read_int64(text.data, end, &port);

	return result.status == NUMBER_OK && result.end == end && text.data[0] != '-' &&
	       port <= UINT16_MAX;
}

static bool split_address(smithyd_str address, struct host_and_port *parts)
{
	const char *colon = memrchr(address.data, ':', address.length);
	const char *forbidden = ":[]/ \t";
	smithyd_str host;
	smithyd_str port;

	if (!colon)
		return false;
	host = str_between(address.data, colon);
	port = str_skip(address, host.length + 1);
	if (host.length > 2 && host.data[0] == '[' && colon[-1] == ']') {
		host = str_between(host.data + 1, colon - 1);
		forbidden++;
	}
	if (!is_port(port) || host.length >= sizeof(parts->host))
		return false;
	snprintf(parts->host, sizeof(parts->host), "%.*s", STR_ARG(host));
	snprintf(parts->port, sizeof(parts->port), "%.*s", STR_ARG(port));
	return !strpbrk(parts->host, forbidden);
}

static bool is_unix(smithyd_str address)
{
	return str_has_prefix(address, SMITHYD_STR(LISTENER_UNIX_PREFIX));
}

bool listener_check_address(smithyd_str address, struct problem *problem)
{
	struct host_and_port parts;

	if (listener_is_tls(address))
		return (!is_unix(listener_place(address)) &&
			split_address(listener_place(address), &parts)) ||
		       problem_set(problem,
				   "\"%.*s\" is not an address for TLS, such as tls:127.0.0.1:8443 "
				   "or tls::8443 (every interface)",
				   STR_ARG(address));
	if (is_unix(address) ? address.length > PREFIX_LENGTH : split_address(address, &parts))
		return true;
	return problem_set(problem,
			   "\"%.*s\" is not an address, such as 127.0.0.1:8080, [::1]:8080, :8080 "
			   "(every interface) or unix:PATH",
			   STR_ARG(address));
}

static void set_option(int fd, int level, int name, int value)
{
	setsockopt(fd, level, name, &value, sizeof(value));
}

/* Names a bound socket, and sets what its connections inherit. */
static void describe(struct listener *listener)
{
	union socket_address bound = {.room = {0}};
	socklen_t size = sizeof(bound);
	char host[INET6_ADDRSTRLEN + 32] = "";
	char port[sizeof("65535")] = "";

	getsockname(listener->fd, &bound.any, &size);
	if (bound.any.sa_family == AF_UNIX) {
		const char *path = bound.local.sun_path;

		snprintf(listener->name, sizeof(listener->name), LISTENER_UNIX_PREFIX "%s%.107s",
			 *path ? "" : "@", *path ? path : path + 1);
		return;
	}
	listener->tcp = true;
	set_option(listener->fd, IPPROTO_TCP, TCP_NODELAY, 1);
	getnameinfo(&bound.any, size, host, sizeof(host), port, sizeof(port),
		    NI_NUMERICHOST | NI_NUMERICSERV);
	snprintf(listener->name, sizeof(listener->name),
		 bound.any.sa_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host, port);
}

static bool explain(int error, struct problem *problem)
{
	problem_set(problem, "%s", strerror(error));
	if (error == EADDRINUSE)
		problem_append(problem, "; stop what listens there, or choose another address");
	if (error == EADDRNOTAVAIL)
		problem_append(problem, "; it is not an address of this machine");
	return false;
}

/* TCP */

static in_port_t *port_of(union socket_address *address)
{
	return address->any.sa_family == AF_INET6 ? &address->v6.sin6_port : &address->v4.sin_port;
}

/* Returns 0 or the error. Unless it is 0, `port` replaces the address's; it is left as bound. */
static int open_tcp_socket(struct listener *listener, const struct addrinfo *found, in_port_t *port)
{
	union socket_address address = {.room = {0}};
	socklen_t size = found->ai_addrlen;
	int fd = socket(found->ai_family, SOCKET_TYPE, 0);
	int error;

	if (fd < 0)
		return errno;
	memcpy(&address, found->ai_addr, size);
	if (*port)
		*port_of(&address) = *port;
	set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
	if (found->ai_family == AF_INET6)
		set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
	if (bind(fd, &address.any, size) < 0 || listen(fd, BACKLOG) < 0 ||
	    getsockname(fd, &address.any, &size) < 0) {
		error = errno;
		close(fd);
		return error;
	}
	*port = *port_of(&address);
	*listener = (struct listener){.fd = fd};
	describe(listener);
	return 0;
}

/* /etc/hosts may give one address twice. */
static bool is_repeat(const struct addrinfo *all, const struct addrinfo *one)
{
	for (; all != one; all = all->ai_next)
		if (all->ai_addrlen == one->ai_addrlen &&
		    memcmp(all->ai_addr, one->ai_addr, one->ai_addrlen) == 0)
			return true;
	return false;
}

static size_t open_tcp_sockets(struct listener *listeners, const struct addrinfo *all,
			       struct problem *problem)
{
	in_port_t port = 0;
	size_t count = 0;

	for (const struct addrinfo *one = all; one && count < LISTENER_MOST_FOR_ADDRESS;
	     one = one->ai_next) {
		int error;

		if (is_repeat(all, one))
			continue;
		if (!(error = open_tcp_socket(&listeners[count], one, &port))) {
			count++;
			continue;
		}
		explain(error, problem);
		/* "localhost" stands for ::1 even where IPv6 is off, and the rest will do. */
		if (error == EAFNOSUPPORT || error == EADDRNOTAVAIL)
			continue;
		while (count)
			listener_close(&listeners[--count]);
		break;
	}
	return count;
}

static size_t open_tcp(struct listener *listeners, const char *address, struct problem *problem)
{
	struct addrinfo hints = {.ai_socktype = SOCK_STREAM,
				 .ai_flags = AI_PASSIVE | AI_NUMERICSERV};
	struct host_and_port parts = {0};
	struct addrinfo *all;
	size_t count;
	int error;

	split_address(listener_place(smithyd_str_from(address)), &parts);
	error = getaddrinfo(*parts.host ? parts.host : NULL, parts.port, &hints, &all);
	if (error)
		return problem_set(problem, "%s", gai_strerror(error));
	count = open_tcp_sockets(listeners, all, problem);
	freeaddrinfo(all);
	return count;
}

/* Unix sockets */

/* Removes a socket that was left behind by a process that has died, and nothing else. */
static bool clear_path(const union socket_address *address, struct problem *problem)
{
	const char *path = address->local.sun_path;
	struct stat status;
	int error;
	int probe;

	if (lstat(path, &status) < 0)
		return true;
	if (!S_ISSOCK(status.st_mode))
		return problem_set(problem, "that is a file and not a socket; choose another path");
	if ((probe = socket(AF_UNIX, SOCKET_TYPE, 0)) < 0)
		return explain(errno, problem);
	error = connect(probe, &address->any, sizeof(address->local)) == 0 ? EADDRINUSE : errno;
	close(probe);
	if (error != ECONNREFUSED)
		return explain(error == EAGAIN ? EADDRINUSE : error, problem);
	return unlink(path) == 0 || explain(errno, problem);
}

static bool bind_unix(struct listener *listener, const union socket_address *address, unsigned mode)
{
	const char *path = address->local.sun_path;
	struct stat status;

	if (bind(listener->fd, &address->any, sizeof(address->local)) < 0 ||
	    lstat(path, &status) < 0)
		return false;
	describe(listener);
	listener->device = status.st_dev;
	listener->inode = status.st_ino;
	/* Nobody can connect until it listens, so the mode is in time. */
	return chmod(path, mode) == 0 && listen(listener->fd, BACKLOG) == 0;
}

static bool open_unix(struct listener *listener, const char *path, unsigned mode,
		      struct problem *problem)
{
	union socket_address address = {.local.sun_family = AF_UNIX};

	if (strlen(path) >= sizeof(address.local.sun_path))
		return problem_set(problem, "a socket's path may have %zu bytes at most",
				   sizeof(address.local.sun_path) - 1);
	memcpy(address.local.sun_path, path, strlen(path));
	if (!clear_path(&address, problem))
		return false;
	*listener = (struct listener){.fd = socket(AF_UNIX, SOCKET_TYPE, 0)};
	if (listener->fd < 0)
		return explain(errno, problem);
	if (bind_unix(listener, &address, mode))
		return true;
	explain(errno, problem);
	listener_close(listener);
	return false;
}

size_t listener_open(struct listener listeners[LISTENER_MOST_FOR_ADDRESS], const char *address,
		     unsigned mode, struct problem *problem)
{
	size_t count;

	if (!listener_check_address(smithyd_str_from(address), problem))
		return 0;
	count = is_unix(smithyd_str_from(address))
			? open_unix(listeners, address + PREFIX_LENGTH, mode, problem)
			: open_tcp(listeners, address, problem);
	for (size_t i = 0; i < count; i++)
		listeners[i].tls = listener_is_tls(smithyd_str_from(address));
	if (!count)
		problem_prepend(problem, "cannot listen on %s: ", address);
	return count;
}

static int get_option(int fd, int name)
{
	socklen_t size = sizeof(int);
	int value;

	return getsockopt(fd, SOL_SOCKET, name, &value, &size) == 0 ? value : 0;
}

bool listener_inherit(struct listener *listener, int fd, struct problem *problem)
{
	if (get_option(fd, SO_TYPE) != SOCK_STREAM || !get_option(fd, SO_ACCEPTCONN))
		return problem_set(problem, "descriptor %d is not a listening stream socket", fd);
	fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK);
	fcntl(fd, F_SETFD, FD_CLOEXEC);
	*listener = (struct listener){.fd = fd, .inherited = true};
	describe(listener);
	return true;
}

/* The path of the socket's file; NULL if it has none, or another has taken its place. */
static const char *own_file(const struct listener *listener)
{
	const char *path = listener->name + PREFIX_LENGTH;
	struct stat status;

	if (!listener->inode || lstat(path, &status) < 0)
		return NULL;
	return status.st_dev == listener->device && status.st_ino == listener->inode ? path : NULL;
}

static void remove_file(struct listener *listener)
{
	const char *path = own_file(listener);

	if (path)
		unlink(path);
	listener->inode = 0;
}

void listener_set_mode(const struct listener *listener, unsigned mode)
{
	const char *path = own_file(listener);

	if (path)
		chmod(path, mode);
}

/*
 * A client whose SYN is dropped sends it again a second later, and is then refused or finds our
 * successor. Handshakes that are under way still complete.
 */
static void drop_new_handshakes(int fd)
{
	enum {
		FLAGS_OFFSET = 13 /* in the TCP header, where the filter's view starts */
	};
	struct sock_filter steps[] = {
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, FLAGS_OFFSET),
		BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, TH_SYN, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, 0),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
	};
	struct sock_fprog filter = {COUNT_OF(steps), steps};

	setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof(filter));
}

void listener_shut(struct listener *listener)
{
	if (listener->tcp && !listener->inherited)
		drop_new_handshakes(listener->fd);
	remove_file(listener);
}

void listener_close(struct listener *listener)
{
	remove_file(listener);
	close(listener->fd);
	listener->fd = -1;
}
