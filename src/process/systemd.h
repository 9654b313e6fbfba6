/* systemd's two small protocols, spoken without libsystemd. Elsewhere these do nothing. */
#ifndef PROCESS_SYSTEMD_H
#define PROCESS_SYSTEMD_H

#include "process/sockets.h"

/* Adds the sockets of sd_listen_fds(3) to the set, and unsets their variables. */
bool systemd_take_sockets(struct sockets *sockets, struct problem *problem);

/* The notices of sd_notify(3). A reload ends in "ready", whether or not it succeeded. */
void systemd_notify_ready(void);
void systemd_notify_reloading(void);
void systemd_notify_stopping(void);

/*
 * Tells the watchdog that all is well, if it is time to. `due` is 0 at first, and becomes when to
 * call again: in milliseconds on the monotonic clock, or INT64_MAX if there is no watchdog.
 */
void systemd_feed_watchdog(int64_t *due);

#endif
