/* How many CPUs the process can keep busy. */
#ifndef SETTINGS_CPUS_H
#define SETTINGS_CPUS_H

/* The fewer of those in its affinity mask and its control group's quota; at least 1. */
unsigned cpus_usable(void);

/*
 * The tightest quota, in CPUs and rounded up, of the groups that the file `membership` lists and
 * their ancestors, in the hierarchy at `mount`. UINT_MAX if there is none.
 */
unsigned cpus_quota(const char *membership, const char *mount);

#endif
