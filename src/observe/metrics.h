/*
 * Counts and latencies of responses, for Prometheus. Each worker writes to counters of its own, so
 * recording takes no lock; any thread may read.
 */
#ifndef OBSERVE_METRICS_H
#define OBSERVE_METRICS_H

#include "base/buffer.h"
#include "service/registry.h"

/* NULL when memory runs out. */
struct metrics *metrics_new(const smithyd_service *service, unsigned worker_count);

void metrics_free(struct metrics *metrics);

/* On that worker's thread. `operation` is NULL for a request that reached none. */
void metrics_record(struct metrics *metrics, unsigned worker, const struct operation *operation,
		    int status, uint64_t nanoseconds);

/* Appends the text exposition format. */
void metrics_write(const struct metrics *metrics, struct buffer *out);

/* Appends a metric's HELP and TYPE lines. */
void metrics_describe(struct buffer *out, const char *name, const char *type, const char *help);

#endif
