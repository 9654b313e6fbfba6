/* What the benchmark's small programs share. Any failure ends the program, with its cause. */
#ifndef BENCH_TOOL_H
#define BENCH_TOOL_H

#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* A clock's reading, in seconds. */
static inline double tool_now(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* An argument that must be a whole number above 0. */
static inline size_t tool_count(const char *text)
{
	char *end;
	long count = strtol(text, &end, 10);

	if (*end || count <= 0)
		errx(2, "\"%s\" is not a whole number above 0", text);
	return (size_t)count;
}

/* A file's exact bytes. The caller frees them. */
static inline char *tool_read_file(const char *path, size_t *length)
{
	int fd = open(path, O_RDONLY);
	struct stat status;
	char *bytes;

	if (fd < 0 || fstat(fd, &status) != 0)
		err(1, "%s", path);
	*length = (size_t)status.st_size;
	if (!(bytes = malloc(*length + 1)) || read(fd, bytes, *length) != status.st_size)
		err(1, "%s", path);
	close(fd);
	return bytes;
}

#endif
