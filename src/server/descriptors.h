/* Shares the process's limit on descriptors among a server's uses of them. */
#ifndef SERVER_DESCRIPTORS_H
#define SERVER_DESCRIPTORS_H

#include <stdbool.h>

#define DESCRIPTORS_MOST_LINGERING 64
#define DESCRIPTORS_SPARES 4

struct descriptors {
	/* The most that may be open at once, each at least 1. */
	unsigned connections;
	unsigned admin_connections;
	unsigned lingering; /* turned away, and not yet closed */

	/* Held open for nothing, to accept into when others have used up the rest. */
	int spares[DESCRIPTORS_SPARES];
	unsigned spare_count;
};

/* Once all else is open: shares out what is left, and warns if max-connections does not fit. */
void descriptors_init(struct descriptors *descriptors, unsigned max_connections, bool has_admin);

/* Closes a spare, so that a descriptor is free. False if there is none. */
bool descriptors_spend_spare(struct descriptors *descriptors);

/* Takes back as many of the spares as it can. It leaves errno alone. */
void descriptors_restock(struct descriptors *descriptors);

/* It accepts all zero. */
void descriptors_destroy(struct descriptors *descriptors);

#endif
