/*
 * Writing to an inherited descriptor without waiting for its reader. O_NONBLOCK cannot be set on
 * it: the flag would reach the shell, and every other process that shares the descriptor.
 */
#ifndef BASE_LOG_NOWAIT_H
#define BASE_LOG_NOWAIT_H

#include <stdbool.h>
#include <sys/types.h>

/*
 * As write, but fails with EAGAIN where a pipe, a socket or a terminal has no room. A file takes as
 * long as its file system does. A signal's handler may call it.
 */
ssize_t nowait_write(int fd, const void *data, size_t size);

/* Whether it is a file that a server keeps, so that any write may hang with that server. */
bool nowait_is_remote(int fd);

#endif
