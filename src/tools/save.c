/* Writing files whole or not at all. */
#include "tools/save.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Each of these returns 0 or an errno value. */

static int write_all(int fd, smithyd_str bytes)
{
	while (bytes.length) {
		ssize_t count = write(fd, bytes.data, bytes.length);

		if (count >= 0)
			bytes = str_skip(bytes, (size_t)count);
		else if (errno != EINTR)
			return errno;
	}
	return 0;
}

static int write_file(const char *path, int flags, mode_t mode, smithyd_str bytes)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC | flags, mode);
	int error;

	if (fd < 0)
		return errno;
	error = write_all(fd, bytes);
	if (close(fd) != 0 && !error)
		error = errno;
	if (error && (flags & O_EXCL))
		unlink(path);
	return error;
}

static int replace_file(const char *path, smithyd_str bytes)
{
	char target[PATH_MAX], draft[PATH_MAX + 32];
	struct stat status;
	int error;

	/* A device or pipe is written to, and a symbolic link followed: neither is replaced. */
	if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
		return write_file(path, 0, 0, bytes);
	if (realpath(path, target))
		path = target;

	snprintf(draft, sizeof(draft), "%s.%ld.tmp", path, (long)getpid());
	error = write_file(draft, O_CREAT | O_EXCL, 0666, bytes);
	if (!error && rename(draft, path) != 0) {
		error = errno;
		unlink(draft);
	}
	return error;
}

static bool report(int error, const char *path, struct problem *problem)
{
	return !error || problem_set(problem, "cannot write %s: %s", path, strerror(error));
}

bool save_new(const char *path, smithyd_str bytes, mode_t mode, struct problem *problem)
{
	return report(write_file(path, O_CREAT | O_EXCL, mode, bytes), path, problem);
}

bool save_replacing(const char *path, smithyd_str bytes, struct problem *problem)
{
	if (!path)
		return report(write_all(STDOUT_FILENO, bytes), "to standard output", problem);
	return report(replace_file(path, bytes), path, problem);
}
