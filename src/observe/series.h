/*
 * The inside of plugins' own metrics. series.c records, and exposition.c registers and writes.
 *
 * A family has one series for each set of labels. Series are only ever added, so they are found and
 * read with no lock.
 */
#ifndef OBSERVE_SERIES_H
#define OBSERVE_SERIES_H

#include <pthread.h>
#include <smithyd/metric.h>
#include <stdatomic.h>

#include "base/hash.h"

#define SERIES_MOST 1000 /* with labels, in one family */
#define SERIES_MOST_LABELS 8
#define SERIES_LONGEST_VALUE 128
#define SERIES_SLOTS 2048

enum family_kind {
	FAMILY_COUNTER,
	FAMILY_GAUGE,
	FAMILY_HISTOGRAM
};

struct label {
	smithyd_str name;
	smithyd_str value; /* not empty, well-formed, with no control character but the newline */
};

struct smithyd_metric {
	struct family *family;
	const struct label *labels; /* sorted by name */
	size_t label_count;
	_Atomic(smithyd_metric *) next; /* in the order in which they were made */
	atomic_bool used;               /* and not only a step to a series with more labels */
	_Atomic double value;           /* a histogram's sum */
	_Atomic uint64_t buckets[];     /* one more than there are bounds */
};

struct family {
	const char *name;
	const char *help;
	enum family_kind kind;
	const double *bounds;
	size_t bound_count;
	smithyd_metric *plain;           /* has no labels, and starts the list */
	smithyd_metric *overflow;        /* takes what has no series of its own */
	atomic_bool misused, overflowed; /* so that each is logged once */
	struct family *next;

	struct hash_key key;
	_Atomic(smithyd_metric *) slots[SERIES_SLOTS];
	pthread_mutex_t lock; /* for adding a series */
	smithyd_metric *last;
	atomic_size_t count;
};

/* Gives a family, of which the first five members are set, its first two series. */
bool series_begin(struct family *family);

/* Frees the series of a family, which is passed as a clean-up's data. */
void series_free(void *family);

/* Whether a name is letters, digits, "_" and `marks`, and starts with no digit. */
bool series_name_is_valid(smithyd_str name, const char *marks);

#endif
