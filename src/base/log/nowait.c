/* Each kind of descriptor has its own way not to wait. None is remembered, as dup2 may change it.
 */
#include "base/log/nowait.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "base/compiler.h"

/* Opens a pipe or a terminal again, to have flags of our own. It takes /proc, and permission. */
static int reopen(int fd, const struct stat *status)
{
	char path[sizeof("/proc/self/fd/2147483647")];
	unsigned number;

	/* Opening the master side of a pseudo-terminal would make a new one. */
	if (!S_ISFIFO(status->st_mode) && (!isatty(fd) || ioctl(fd, TIOCGPTN, &number) == 0))
		return -1;
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	return open(path, O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
}

/* The last resort, since another process may take the room between the two calls. */
static ssize_t write_if_ready(int fd, const void *data, size_t size)
{
	if (poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, 0) > 0)
		return write(fd, data, size);
	errno = EAGAIN;
	return -1;
}

ssize_t nowait_write(int fd, const void *data, size_t size)
{
	struct stat status;
	ssize_t written;
	int own, error;

	if (fstat(fd, &status) < 0 || S_ISREG(status.st_mode))
		return write(fd, data, size);
	if (S_ISSOCK(status.st_mode))
		return send(fd, data, size, MSG_DONTWAIT | MSG_NOSIGNAL);

	/* Pipes that have no name take this flag since Linux 6.4. */
	written = pwritev2(fd, &(struct iovec){(void *)data, size}, 1, -1, RWF_NOWAIT);
	if (written >= 0 || errno == EAGAIN || errno == EPIPE)
		return written;
	if ((own = reopen(fd, &status)) < 0)
		return write_if_ready(fd, data, size);
	written = write(own, data, size);
	error = errno;
	close(own);
	errno = error;
	return written;
}

bool nowait_is_remote(int fd)
{
	/* From statfs(2): NFS, FUSE, CIFS, SMB2, Ceph and 9P. */
	static const uint32_t remote[] = {0x6969,     0x65735546, 0xff534d42,
					  0xfe534d42, 0x00c36400, 0x01021997};
	struct statfs system;
	struct stat status;

	if (fstat(fd, &status) < 0 || !S_ISREG(status.st_mode) || fstatfs(fd, &system) < 0)
		return false;
	for (size_t i = 0; i < COUNT_OF(remote); i++)
		if ((uint32_t)system.f_type == remote[i])
			return true;
	return false;
}
