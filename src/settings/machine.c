/* Counts CPUs. In a container the quota is often far below the number that the kernel shows. */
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

static unsigned fewer(unsigned count, long long other)
{
	return other < count ? (unsigned)other : count;
}

/* Walks from a group's folder up to the root, whose path is `root_length` long. */
static unsigned tightest_quota(char *folder, size_t root_length, bool unified)
{
	unsigned cpus = UINT_MAX;

	for (char *end = strchr(folder, '\0'); end; end = strrchr(folder + root_length, '/')) {
		long long quota;
		long long period;

		*end = '\0';
		quota = read_number(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
		period = read_number(folder, unified ? "cpu.max" : "cpu.cfs_period_us", unified);
		if (quota > 0 && period > 0)
			cpus = fewer(cpus, (quota - 1) / period + 1);
	}
	return cpus;
}

static bool controls_cpu(smithyd_str controllers)
{
	while (controllers.data)
		if (smithyd_str_is(str_split(&controllers, ','), "cpu"))
			return true;
	return false;
}

/* A line is "ID:CONTROLLERS:PATH". The unified hierarchy's has no controllers. */
static unsigned quota_of_line(smithyd_str line, const char *mount)
{
	char folder[PATH_MAX];
	smithyd_str controllers;
	const char *branch;

	str_split(&line, ':');
	controllers = str_split(&line, ':');
	if (!line.data || (controllers.length && !controls_cpu(controllers)))
		return UINT_MAX;
	branch = controllers.length ? "/cpu" : "";
	if (snprintf(folder, sizeof(folder), "%s%s%.*s", mount, branch, STR_ARG(line)) >= PATH_MAX)
		return UINT_MAX;
	return tightest_quota(folder, strlen(mount) + strlen(branch), !controllers.length);
}

unsigned cpus_quota(const char *membership, const char *mount)
{
	FILE *file = fopen(membership, "re");
	unsigned cpus = UINT_MAX;
	char line[PATH_MAX];

	if (!file)
		return cpus;
	while (fgets(line, sizeof(line), file))
		cpus = fewer(cpus, quota_of_line(str_make(line, strcspn(line, "\n")), mount));
	fclose(file);
	return cpus;
}

unsigned cpus_usable(void)
{
	cpu_set_t allowed;
	long count = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
			     ? CPU_COUNT(&allowed)
			     : sysconf(_SC_NPROCESSORS_ONLN);

	return fewer(cpus_quota("/proc/self/cgroup", "/sys/fs/cgroup"), count > 0 ? count : 1);
}
