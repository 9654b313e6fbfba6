/* How many CPUs and how much memory the process may use. */
#ifndef SETTINGS_MACHINE_H
#define SETTINGS_MACHINE_H

#include <stdint.h>

/* The fewer of those in its affinity mask and its control group's quota; at least 1. */
unsigned machine_cpus(void);

/* Its control group's limit in bytes, or UINT64_MAX. */
uint64_t machine_memory(void);

enum machine_resource {
	MACHINE_CPUS, /* a quota, rounded up */
	MACHINE_MEMORY
};

/*
 * The tightest limit of the groups that the file `membership` lists and their ancestors, in the
 * hierarchy at `mount`. UINT64_MAX if there is none.
 */
uint64_t machine_group_limit(enum machine_resource resource, const char *membership,
			     const char *mount);

#endif
