/* Reads control groups. A container's limits are often far below what the machine has. */
#include "settings/machine.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/str.h"

/* The number at a position in a group's one-line file; 0 if there is none, as for "max". */
static long long read_number(const char *folder, const char *name, int position)
{
	char text[PATH_MAX + 32];
	char *at = text;
	long long number = 0;
	FILE *file;

	snprintf(text, sizeof(text), "%s/%s", folder, name);
	if (!(file = fopen(text, "re")))
		return 0;
	if (fgets(text, sizeof(text), file))
		for (int i = 0; i <= position; i++)
			number = strtoll(at, &at, 10);
	fclose(file);
	return number;
}

static uint64_t least(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static uint64_t cpus_of(const char *folder, bool unified)
{
	long long quota = read_number(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
	long long period = read_number(folder, unified ? "cpu.max" : "cpu.cfs_period_us", unified);

	return quota > 0 && period > 0 ? (uint64_t)((quota - 1) / period + 1) : UINT64_MAX;
}

static uint64_t memory_of(const char *folder, bool unified)
{
	long long limit = read_number(folder, unified ? "memory.max" : "memory.limit_in_bytes", 0);

	return limit > 0 ? (uint64_t)limit : UINT64_MAX;
}

static const struct controller {
	const char *name;
	uint64_t (*limit_of)(const char *folder, bool unified);
} controllers[] = {[MACHINE_CPUS] = {"cpu", cpus_of}, [MACHINE_MEMORY] = {"memory", memory_of}};

static bool lists(smithyd_str names, const char *name)
{
	while (names.data)
		if (smithyd_str_is(str_split(&names, ','), name))
			return true;
	return false;
}

/* A line is "ID:CONTROLLERS:PATH". The unified hierarchy's has no controllers. */
static uint64_t limit_of_line(const struct controller *controller, smithyd_str line,
			      const char *mount)
{
	uint64_t limit = UINT64_MAX;
	char folder[PATH_MAX];
	smithyd_str names;
	size_t root_length;
	int length;

	str_split(&line, ':');
	names = str_split(&line, ':');
	if (!line.data || (names.length && !lists(names, controller->name)))
		return limit;
	length = snprintf(folder, sizeof(folder), "%s/%s%.*s", mount,
			  names.length ? controller->name : "", STR_ARG(line));
	if (length >= PATH_MAX)
		return limit;
	root_length = (size_t)length - line.length;
	/* From the group's folder up to the root. */
	for (char *end = folder + length; end; end = strrchr(folder + root_length, '/')) {
		*end = '\0';
		limit = least(limit, controller->limit_of(folder, !names.length));
	}
	return limit;
}

uint64_t machine_group_limit(enum machine_resource resource, const char *membership,
			     const char *mount)
{
	FILE *file = fopen(membership, "re");
	uint64_t limit = UINT64_MAX;
	char line[PATH_MAX];

	if (!file)
		return limit;
	while (fgets(line, sizeof(line), file))
		limit = least(limit, limit_of_line(&controllers[resource],
						   str_make(line, strcspn(line, "\n")), mount));
	fclose(file);
	return limit;
}

static uint64_t own_limit(enum machine_resource resource)
{
	return machine_group_limit(resource, "/proc/self/cgroup", "/sys/fs/cgroup");
}

unsigned machine_cpus(void)
{
	cpu_set_t allowed;
	long count = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
			     ? CPU_COUNT(&allowed)
			     : sysconf(_SC_NPROCESSORS_ONLN);

	return (unsigned)least(own_limit(MACHINE_CPUS), count > 0 ? (uint64_t)count : 1);
}

uint64_t machine_memory(void)
{
	return own_limit(MACHINE_MEMORY);
}
