/* Each share is a fraction of what is free, so that a small limit still leaves most for clients. */
#include "server/descriptors.h"

#include <dirent.h>
#include <errno.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/log/log.h"

#define MOST_ADMIN_CONNECTIONS 256
#define MOST_FOR_HANDLERS 1024

/* Without /proc, the lowest free number is near enough: descriptors are given out from 0 up. */
static unsigned count_open(unsigned limit)
{
	DIR *folder = opendir("/proc/self/fd");
	unsigned count = 0;
	int lowest;

	if (folder) {
		for (const struct dirent *entry; (entry = readdir(folder));)
			count += entry->d_name[0] != '.';
		closedir(folder);
		return count - 1; /* the folder's own */
	}
	if ((lowest = eventfd(0, EFD_CLOEXEC)) < 0)
		return limit;
	close(lowest);
	return (unsigned)lowest;
}

static unsigned clamp(unsigned value, unsigned least, unsigned most)
{
	return value < least ? least : value > most ? most : value;
}

void descriptors_init(struct descriptors *descriptors, unsigned max_connections, bool has_admin)
{
	struct rlimit limits = {.rlim_cur = RLIM_INFINITY};
	unsigned limit, reserve, left;

	descriptors_restock(descriptors);
	getrlimit(RLIMIT_NOFILE, &limits);
	limit = limits.rlim_cur < INT_MAX ? (unsigned)limits.rlim_cur : INT_MAX;
	reserve = clamp(count_open(limit), 0, limit);
	left = limit - reserve;

	descriptors->admin_connections = clamp(left / 16, 2, MOST_ADMIN_CONNECTIONS);
	descriptors->lingering = clamp(left / 16, 1, DESCRIPTORS_MOST_LINGERING);
	reserve += (has_admin ? descriptors->admin_connections : 0) + descriptors->lingering +
		   clamp(left / 8, 2, MOST_FOR_HANDLERS) + 1; /* the one being accepted */
	descriptors->connections = clamp(limit > reserve ? limit - reserve : 0, 1, max_connections);
	if (descriptors->connections < max_connections)
		log_warning(
			"max-connections is lowered from %u to %u: the limit on descriptors is %u, "
			"and %u are reserved; raise the limit (ulimit -n), or lower "
			"max-connections",
			max_connections, descriptors->connections, limit, reserve);
}

bool descriptors_spend_spare(struct descriptors *descriptors)
{
	if (!descriptors->spare_count)
		return false;
	close(descriptors->spares[--descriptors->spare_count]);
	return true;
}

void descriptors_restock(struct descriptors *descriptors)
{
	int saved_errno = errno;

	for (int fd;
	     descriptors->spare_count < DESCRIPTORS_SPARES && (fd = eventfd(0, EFD_CLOEXEC)) >= 0;)
		descriptors->spares[descriptors->spare_count++] = fd;
	errno = saved_errno;
}

void descriptors_destroy(struct descriptors *descriptors)
{
	while (descriptors_spend_spare(descriptors))
		continue;
}
