/* The keys that callers sign with, and the file that lists them. */
#ifndef SERVICE_SIGV4_KEYS_H
#define SERVICE_SIGV4_KEYS_H

#include "base/problem.h"
#include "base/table.h"

struct sigv4_key {
	smithyd_str secret; /* "AWS4" and the secret access key */
	smithyd_str token;  /* that must come with it; absent if it has none */
};

/* Copies both into the arena. An empty token is none. NULL when memory runs out. */
const struct sigv4_key *sigv4_key_new(struct arena *arena, smithyd_str secret, smithyd_str token);

/*
 * Adds to a table, by id, the keys of a file in the format of ~/.aws/credentials. `path` is for the
 * problem and for warnings, which repeat nothing that the file says.
 */
bool sigv4_keys_parse(struct table *keys, struct arena *arena, const char *path, smithyd_str text,
		      struct problem *problem);
bool sigv4_keys_read(struct table *keys, struct arena *arena, const char *path,
		     struct problem *problem);

#endif
