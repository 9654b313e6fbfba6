/* CPUs and memory, from affinity and from control groups laid out in a scratch folder. */
#include "settings/machine.h"

#include <ftw.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/test.h"

static const struct {
	const char *membership;
	const char *files[2][2];
	uint64_t limit;
	enum machine_resource resource;
} groups[] = {
	{"0::/\n", {{"cpu.max", "200000 100000\n"}}, 2, MACHINE_CPUS},
	{"0::/\n", {{"cpu.max", "max 100000\n"}}, UINT64_MAX, MACHINE_CPUS},
	{"0::/a\n", {{"a/cpu.max", "250000 100000\n"}}, 3, MACHINE_CPUS},
	{"0::/a\n", {{"a/cpu.max", "1000 100000\n"}}, 1, MACHINE_CPUS},
	{"0::/a/b\n",
	 {{"a/b/cpu.max", "800000 100000\n"}, {"a/cpu.max", "400000 100000\n"}},
	 4,
	 MACHINE_CPUS},
	{"3:cpuset:/\n2:cpu,cpuacct:/hidden/from/us\n",
	 {{"cpu/cpu.cfs_quota_us", "500000\n"}, {"cpu/cpu.cfs_period_us", "100000\n"}},
	 5,
	 MACHINE_CPUS},
	{"2:cpu:/\n",
	 {{"cpu/cpu.cfs_quota_us", "-1\n"}, {"cpu/cpu.cfs_period_us", "100000\n"}},
	 UINT64_MAX,
	 MACHINE_CPUS},
	{"", {{0}}, UINT64_MAX, MACHINE_CPUS},
	{"0::/a/b\n",
	 {{"a/b/memory.max", "max\n"}, {"a/memory.max", "8589934592\n"}},
	 UINT64_C(8) << 30,
	 MACHINE_MEMORY},
	{"0::/a\n",
	 {{"a/memory.max", "max\n"}, {"a/cpu.max", "1000 100000\n"}},
	 UINT64_MAX,
	 MACHINE_MEMORY},
	{"4:memory:/hidden\n2:cpu:/\n",
	 {{"memory/memory.limit_in_bytes", "1048576\n"}},
	 1 << 20,
	 MACHINE_MEMORY},
};

static void write_file(const char *path, const char *text)
{
	FILE *file = fopen(path, "w");

	ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	(void)status, (void)type, (void)walk;
	return remove(path);
}

TEST_EACH(the_tightest_limit_is_found_and_a_quota_rounded_up, groups)
{
	char root[] = "/tmp/smithyd-cgroup-XXXXXX";
	uint64_t limit;

	ck_assert(mkdtemp(root) && chdir(root) == 0);
	ck_assert(mkdir("a", 0700) == 0 && mkdir("a/b", 0700) == 0 && mkdir("cpu", 0700) == 0);
	ck_assert(mkdir("memory", 0700) == 0);
	write_file("membership", groups[_i].membership);
	for (size_t i = 0; i < 2 && groups[_i].files[i][0]; i++)
		write_file(groups[_i].files[i][0], groups[_i].files[i][1]);
	limit = machine_group_limit(groups[_i].resource, "membership", root);
	nftw(root, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
	ck_assert_uint_eq(limit, groups[_i].limit);
}

TEST(affinity_limits_the_count)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET(sched_getcpu(), &one);
	ck_assert_int_eq(sched_setaffinity(0, sizeof(one), &one), 0);
	ck_assert_uint_eq(machine_cpus(), 1);
}
