/* Counters for each worker and operation, and their sums in Prometheus's text format. */
#include "observe/metrics.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>

#define STATUS_LIMIT 1000

static const struct {
	uint64_t microseconds;
	const char *seconds;
} bounds[] = {
	{100, "0.0001"}, {500, "0.0005"},  {1000, "0.001"},  {2500, "0.0025"}, {5000, "0.005"},
	{10000, "0.01"}, {25000, "0.025"}, {50000, "0.05"},  {100000, "0.1"},  {250000, "0.25"},
	{500000, "0.5"}, {1000000, "1"},   {2500000, "2.5"}, {10000000, "10"}, {UINT64_MAX, "+Inf"},
};

struct status_count {
	int status;
	_Atomic uint64_t count;
	struct status_count *next;
};

/* Of one operation on one worker. */
struct series {
	_Atomic(struct status_count *) statuses;
	_Atomic uint64_t buckets[COUNT_OF(bounds)];
	_Atomic uint64_t nanoseconds;
};

struct metrics {
	const smithyd_service *service;
	unsigned worker_count;
	struct series series[]; /* for each worker: each operation, and then "none" */
};

static size_t index_of(const struct metrics *metrics, unsigned worker, size_t operation)
{
	return worker * (metrics->service->handler_count + 1) + operation;
}

struct metrics *metrics_new(const smithyd_service *service, unsigned worker_count)
{
	struct metrics *metrics =
		calloc(1, sizeof(*metrics) + worker_count * (service->handler_count + 1) *
						     sizeof(struct series));

	if (metrics) {
		metrics->service = service;
		metrics->worker_count = worker_count;
	}
	return metrics;
}

void metrics_free(struct metrics *metrics)
{
	for (size_t i = 0; metrics && i < index_of(metrics, metrics->worker_count, 0); i++) {
		for (struct status_count *next, *entry = metrics->series[i].statuses; entry;
		     entry = next) {
			next = entry->next;
			free(entry);
		}
	}
	free(metrics);
}

static uint64_t value_of(const _Atomic uint64_t *counter)
{
	return atomic_load_explicit(counter, memory_order_relaxed);
}

/* A counter has one writer, so this need not be one atomic step. */
static void add(_Atomic uint64_t *counter, uint64_t amount)
{
	atomic_store_explicit(counter, value_of(counter) + amount, memory_order_relaxed);
}

static struct status_count *count_of(struct series *series, int status)
{
	struct status_count *first = atomic_load_explicit(&series->statuses, memory_order_relaxed);
	struct status_count *entry = first;

	while (entry && entry->status != status)
		entry = entry->next;
	if (!entry && (entry = malloc(sizeof(*entry)))) {
		*entry = (struct status_count){.status = status, .next = first};
		atomic_store_explicit(&series->statuses, entry, memory_order_release);
	}
	return entry;
}

void metrics_record(struct metrics *metrics, unsigned worker, const struct operation *operation,
		    int status, uint64_t nanoseconds)
{
	struct series *series = &metrics->series[index_of(
		metrics, worker, operation ? operation->number : metrics->service->handler_count)];
	struct status_count *entry = count_of(series, status);
	size_t bucket = 0;

	while (nanoseconds / 1000 > bounds[bucket].microseconds)
		bucket++;
	if (entry)
		add(&entry->count, 1);
	add(&series->buckets[bucket], 1);
	add(&series->nanoseconds, nanoseconds);
}

/* Starts a line, and leaves its labels open. */
static void begin_line(const struct metrics *metrics, size_t number, const char *name,
		       struct buffer *out)
{
	const smithyd_service *service = metrics->service;
	const struct operation *operation =
		number < service->handler_count ? service->handlers[number].operation : NULL;

	buffer_format(out, "%s{", name);
	if (service->api_count > 1)
		buffer_format(out, "service=\"%s\",", operation ? operation->schema->title : "");
	buffer_format(out, "operation=\"%s\"", operation ? operation->name : "");
}

static void write_counts(const struct metrics *metrics, size_t operation, struct buffer *out)
{
	uint64_t counts[STATUS_LIMIT] = {0};

	for (unsigned worker = 0; worker < metrics->worker_count; worker++) {
		const struct series *series =
			&metrics->series[index_of(metrics, worker, operation)];

		for (const struct status_count *entry =
			     atomic_load_explicit(&series->statuses, memory_order_acquire);
		     entry; entry = entry->next)
			counts[entry->status % STATUS_LIMIT] += value_of(&entry->count);
	}
	for (int status = 0; status < STATUS_LIMIT; status++) {
		if (!counts[status])
			continue;
		begin_line(metrics, operation, "smithyd_requests_total", out);
		buffer_format(out, ",status=\"%d\"} %" PRIu64 "\n", status, counts[status]);
	}
}

static void write_histogram(const struct metrics *metrics, size_t operation, struct buffer *out)
{
	uint64_t buckets[COUNT_OF(bounds)] = {0};
	uint64_t nanoseconds = 0, count = 0;

	for (unsigned worker = 0; worker < metrics->worker_count; worker++) {
		const struct series *series =
			&metrics->series[index_of(metrics, worker, operation)];

		for (size_t i = 0; i < COUNT_OF(bounds); i++)
			buckets[i] += value_of(&series->buckets[i]);
		nanoseconds += value_of(&series->nanoseconds);
	}
	for (size_t i = 0; i < COUNT_OF(bounds); i++)
		buckets[i] = count += buckets[i];
	if (!count)
		return;
	for (size_t i = 0; i < COUNT_OF(bounds); i++) {
		begin_line(metrics, operation, "smithyd_request_duration_seconds_bucket", out);
		buffer_format(out, ",le=\"%s\"} %" PRIu64 "\n", bounds[i].seconds, buckets[i]);
	}
	begin_line(metrics, operation, "smithyd_request_duration_seconds_sum", out);
	buffer_format(out, "} %" PRIu64 ".%09" PRIu64 "\n", nanoseconds / 1000000000,
		      nanoseconds % 1000000000);
	begin_line(metrics, operation, "smithyd_request_duration_seconds_count", out);
	buffer_format(out, "} %" PRIu64 "\n", count);
}

void metrics_describe(struct buffer *out, const char *name, const char *type, const char *help)
{
	buffer_format(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

void metrics_write(const struct metrics *metrics, struct buffer *out)
{
	metrics_describe(out, "smithyd_requests_total", "counter",
			 "Responses, by operation and status.");
	for (size_t i = 0; i <= metrics->service->handler_count; i++)
		write_counts(metrics, i, out);
	metrics_describe(out, "smithyd_request_duration_seconds", "histogram",
			 "From a request having been read to its answer being ready.");
	for (size_t i = 0; i <= metrics->service->handler_count; i++)
		write_histogram(metrics, i, out);
}
