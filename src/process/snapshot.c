/* Copies of plugins, in anonymous files. */
#include "process/snapshot.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <unistd.h>

static bool copy_file(int to, int from)
{
	ssize_t sent;

	do
		sent = sendfile(to, from, NULL, 1 << 24);
	while (sent > 0 || (sent < 0 && errno == EINTR));
	return sent == 0;
}

static bool mentions_origin(int fd)
{
	size_t size = (size_t)lseek(fd, 0, SEEK_END);
	void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
	bool found;

	if (bytes == MAP_FAILED)
		return false;
	found = memmem(bytes, size, "$ORIGIN", strlen("$ORIGIN")) ||
		memmem(bytes, size, "${ORIGIN}", strlen("${ORIGIN}"));
	munmap(bytes, size);
	return found;
}

static bool copy(struct snapshot *snapshot, int file, struct problem *problem)
{
	if (fstat(file, &snapshot->status) < 0 || !S_ISREG(snapshot->status.st_mode))
		return problem_set(problem, "it is not a file; name the shared object");
	if ((snapshot->fd = memfd_create("smithyd-plugin", MFD_CLOEXEC)) < 0)
		return true;
	if (!copy_file(snapshot->fd, file)) {
		problem_set(problem, "%s", strerror(errno));
		snapshot_free(snapshot);
		return false;
	}
	snapshot->needs_folder = mentions_origin(snapshot->fd);
	snprintf(snapshot->copy_path, sizeof(snapshot->copy_path), "/proc/self/fd/%d",
		 snapshot->fd);
	return true;
}

bool snapshot_take(struct snapshot *snapshot, const char *path, struct problem *problem)
{
	int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	bool done;

	*snapshot = (struct snapshot){.path = path, .fd = -1};
	if (file < 0)
		return problem_set(problem, "%s: cannot read the plugin: %s", path,
				   strerror(errno));
	done = copy(snapshot, file, problem) ||
	       problem_prepend(problem, "%s: cannot read the plugin: ", path);
	close(file);
	return done;
}

static bool is_unchanged(const struct snapshot *snapshot)
{
	const struct stat *then = &snapshot->status;
	struct stat now;

	return stat(snapshot->path, &now) == 0 && now.st_dev == then->st_dev &&
	       now.st_ino == then->st_ino && now.st_size == then->st_size &&
	       now.st_ctim.tv_sec == then->st_ctim.tv_sec &&
	       now.st_ctim.tv_nsec == then->st_ctim.tv_nsec;
}

/* Debuggers, sanitizers and backtraces seek symbols in the file that the loader names. */
static void name_after_file(void *library, const char *path)
{
	struct link_map *entry;
	char *name;

	if (dlinfo(library, RTLD_DI_LINKMAP, &entry) == 0 && (name = realpath(path, NULL)))
		entry->l_name = name;
}

const char *snapshot_load(struct snapshot *snapshot)
{
	bool unchanged = is_unchanged(snapshot);
	void *library;

	if (snapshot->fd < 0 || (snapshot->needs_folder && unchanged))
		return snapshot->path;
	library = dlopen(snapshot->copy_path, RTLD_NOW | RTLD_LOCAL);
	if (library)
		name_after_file(library, snapshot->path);
	/* Without /proc the file must do; and if it is at fault, the message should name it. */
	return library || !unchanged ? snapshot->copy_path : snapshot->path;
}

void snapshot_free(struct snapshot *snapshot)
{
	if (snapshot->fd >= 0)
		close(snapshot->fd);
	snapshot->fd = -1;
}
