/* The sockets that one generation listens on. An all-zero set is empty. */
#ifndef PROCESS_SOCKETS_H
#define PROCESS_SOCKETS_H

#include "http/listener.h"
#include "settings/settings.h"

struct socket_entry {
	struct listener listener; /* its descriptor is this set's own; -1 once it is closed */
	const char *address;      /* in the settings; NULL if it was inherited */
	bool admin;
};

struct sockets {
	struct socket_entry *entries;
	size_t count;
};

/* How many of these addresses start with "tls:". */
size_t sockets_count_tls(const struct string_list *addresses);

/* Adds a socket, or closes it on a problem. */
bool sockets_add(struct sockets *sockets, struct socket_entry entry, struct problem *problem);

/*
 * Fills an empty set from the settings, which outlive it. It shares each socket of `previous` whose
 * address has stayed, with or without "tls:". Inherited ones always stay, and stand in for all the
 * addresses of their kind, so they speak TLS if those do. Close the set after a problem too.
 */
bool sockets_open(struct sockets *sockets, const struct settings *settings,
		  const struct sockets *previous, struct problem *problem);

/* Likewise, but `listen` may be empty, as for a server that gets its requests in memory. */
bool sockets_open_any(struct sockets *sockets, const struct settings *settings,
		      const struct sockets *previous, struct problem *problem);

/* Puts a set into service after `previous`: sets the files' mode, and logs what is new. */
void sockets_announce(const struct sockets *sockets, const struct settings *settings,
		      const struct sockets *previous);

/*
 * Lets no new connection reach the sockets that `kept` does not share, but for the admin ones, and
 * closes our copies. A server that still has them can then take what waits, and reset nobody.
 */
void sockets_shut(struct sockets *sockets, const struct sockets *kept);

/* Closes and empties the set, and removes the files of the sockets that `kept` does not share. */
void sockets_close(struct sockets *sockets, const struct sockets *kept);

/* The empty set, for `previous` and `kept`. */
extern const struct sockets no_sockets;

#endif
