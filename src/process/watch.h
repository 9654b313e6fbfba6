/* --watch: notices when the settings file, the model, a plugin or a file of TLS has changed. */
#ifndef PROCESS_WATCH_H
#define PROCESS_WATCH_H

#include "settings/settings.h"

/* How often watch_poll should be called, in milliseconds. */
#define WATCH_INTERVAL 150

/* An all-zero watch watches nothing. */
struct watch {
	char **paths;    /* ends in NULL; NULL if nothing is watched */
	size_t count;    /* of the paths */
	uint64_t loaded; /* a hash of the files' state when they were last read */
	uint64_t seen;   /* and at the last poll */
	struct arena arena;
};

/*
 * Watches the files of these settings, and those that a smithy-build.json among them names, as they
 * are now; or nothing, if `watch` is off.
 */
void watch_follow(struct watch *watch, const struct settings *settings);

/* True once for each change, when the files have stayed the same since the poll before. */
bool watch_poll(struct watch *watch);

void watch_free(struct watch *watch);

#endif
