/* Finds the series for a set of labels, and records values in it. */
#include "observe/series.h"

#include <math.h>
#include <stdlib.h>

#include "base/log/log.h"
#include "base/utf8.h"

/* So that threads which write different series do not slow each other. */
#define CACHE_LINE 64

bool series_name_is_valid(smithyd_str name, const char *marks)
{
	for (size_t i = 0; i < name.length; i++)
		if (!ascii_is_letter(name.data[i]) && !(i && ascii_is_digit(name.data[i])) &&
		    name.data[i] != '_' && !strchr(marks, name.data[i]))
			return false;
	return name.length > 0 && name.length <= SERIES_LONGEST_VALUE;
}

static smithyd_str copy_to(char **at, smithyd_str text)
{
	char *start = *at;

	*at = mempcpy(start, text.data, text.length);
	return str_between(start, *at);
}

/* Makes a series, with its buckets and labels in one block, and adds it to the list. */
static smithyd_metric *add_series(struct family *family, const struct label *labels, size_t count)
{
	size_t buckets = family->kind == FAMILY_HISTOGRAM ? family->bound_count + 1 : 0;
	size_t head = sizeof(smithyd_metric) + buckets * sizeof(uint64_t);
	size_t size = head + count * sizeof(*labels) + CACHE_LINE;
	smithyd_metric *series;
	struct label *copies;
	char *text;

	for (size_t i = 0; i < count; i++)
		size += labels[i].name.length + labels[i].value.length;
	if (!(series = calloc(1, size)))
		return NULL;
	copies = (struct label *)(void *)((char *)series + head);
	text = (char *)(copies + count);
	for (size_t i = 0; i < count; i++) {
		copies[i].name = copy_to(&text, labels[i].name);
		copies[i].value = copy_to(&text, labels[i].value);
	}
	series->family = family;
	series->labels = copies;
	series->label_count = count;
	if (family->last)
		family->last->next = series;
	return family->last = series;
}

bool series_begin(struct family *family)
{
	static const struct label overflow = {STR_INIT("overflow"), STR_INIT("true")};

	family->key = hash_key_new();
	pthread_mutex_init(&family->lock, NULL);
	return (family->plain = add_series(family, NULL, 0)) &&
	       (family->overflow = add_series(family, &overflow, 1));
}

void series_free(void *family)
{
	for (smithyd_metric *next, *series = ((struct family *)family)->plain; series;
	     series = next) {
		next = series->next;
		free(series);
	}
}

/* A mistake may be made at every request, so it is logged once. */
static COLD void complain(struct family *family, const char *mistake)
{
	if (!atomic_exchange(&family->misused, true))
		log_error("the metric %s %s", family->name, mistake);
}

static bool has_labels(const smithyd_metric *series, const struct label *labels, size_t count)
{
	for (size_t i = 0; i < count && i < series->label_count; i++)
		if (!smithyd_str_equal(series->labels[i].value, labels[i].value) ||
		    !smithyd_str_equal(series->labels[i].name, labels[i].name))
			return false;
	return series->label_count == count;
}

/* Looks from `*slot` on. With no such series it stops at an empty slot, and gives NULL. */
static smithyd_metric *probe(struct family *family, size_t *slot, const struct label *labels,
			     size_t count)
{
	smithyd_metric *series;

	while ((series = family->slots[*slot]) && !has_labels(series, labels, count))
		*slot = (*slot + 1) % SERIES_SLOTS;
	return series;
}

static smithyd_metric *find_or_add(struct family *family, const struct label *labels, size_t count)
{
	smithyd_metric *series;
	uint64_t hash = 0;
	size_t slot;

	/* Clients may choose the values, so the hash is keyed. */
	for (size_t i = 0; i < count; i++)
		hash = hash_keyed(&family->key,
				  hash_stable(hash, labels[i].name.data, labels[i].name.length),
				  labels[i].value.data, labels[i].value.length);
	slot = hash % SERIES_SLOTS;
	if (likely(series = probe(family, &slot, labels, count)))
		return series;
	if (family->count < SERIES_MOST) {
		pthread_mutex_lock(&family->lock);
		if (!(series = probe(family, &slot, labels, count)) &&
		    family->count < SERIES_MOST && (series = add_series(family, labels, count))) {
			family->slots[slot] = series;
			family->count++;
		}
		pthread_mutex_unlock(&family->lock);
	}
	if (!series && !family->overflowed && !atomic_exchange(&family->overflowed, true))
		log_warning("the metric %s has %d series; further labels are recorded as "
			    "overflow=\"true\"",
			    family->name, SERIES_MOST);
	return series ? series : family->overflow;
}

/* Values that a scraper could not tell apart must be one series, so they are mended first. */
static smithyd_str mend_value(smithyd_str value, char room[static SERIES_LONGEST_VALUE])
{
	size_t length = 0;

	while (value.length) {
		uint8_t first = (uint8_t)value.data[0];
		size_t size = first < 0x80 ? (first >= ' ' && first != 0x7f) || first == '\n'
					   : utf8_multibyte_length(value.data, value.length);
		smithyd_str next = size ? str_make(value.data, size) : SMITHYD_STR("\xef\xbf\xbd");

		if (next.length > SERIES_LONGEST_VALUE - length)
			break;
		for (size_t i = 0; i < next.length; i++)
			room[length++] = next.data[i];
		value = str_skip(value, size ? size : 1);
	}
	return str_make(room, length);
}

static bool comes_before(smithyd_str a, smithyd_str b)
{
	int order = memcmp(a.data, b.data, a.length < b.length ? a.length : b.length);

	return order ? order < 0 : a.length < b.length;
}

static bool is_label_name(const struct family *family, smithyd_str name)
{
	return series_name_is_valid(name, "") && !str_has_prefix(name, SMITHYD_STR("__")) &&
	       !smithyd_str_is(name, "overflow") &&
	       !(family->kind == FAMILY_HISTOGRAM && smithyd_str_is(name, "le"));
}

smithyd_metric *smithyd_metric_label(smithyd_metric *metric, const char *name, smithyd_str value)
{
	char room[SERIES_LONGEST_VALUE];
	struct label added = {smithyd_str_from(name), mend_value(value, room)};
	struct label labels[SERIES_MOST_LABELS + 1];
	size_t count = 0, next = 0;

	if (!metric || metric == metric->family->overflow)
		return metric;
	if (!is_label_name(metric->family, added.name)) {
		complain(metric->family,
			 "was given a label whose name is not valid or is reserved");
		return metric->family->overflow;
	}
	while (next < metric->label_count && comes_before(metric->labels[next].name, added.name))
		labels[count++] = metric->labels[next++];
	/* To Prometheus an empty value is no label. */
	if (added.value.length)
		labels[count++] = added;
	for (; next < metric->label_count; next++)
		if (!smithyd_str_equal(metric->labels[next].name, added.name))
			labels[count++] = metric->labels[next];
	if (count > SERIES_MOST_LABELS) {
		complain(metric->family, "was given more than 8 labels");
		return metric->family->overflow;
	}
	return count ? find_or_add(metric->family, labels, count) : metric->family->plain;
}

static void mark_used(smithyd_metric *metric)
{
	if (unlikely(!atomic_load_explicit(&metric->used, memory_order_relaxed)))
		metric->used = true;
}

void smithyd_metric_add(smithyd_metric *metric, double amount)
{
	const struct family *family;
	size_t bucket = 0;
	double old;

	if (!metric)
		return;
	family = metric->family;
	/* One such amount would spoil the total for good. */
	if (unlikely(!isfinite(amount) || (amount < 0 && family->kind == FAMILY_COUNTER))) {
		complain(metric->family, isfinite(amount)
						 ? "is a counter, so a negative amount is ignored"
						 : "ignores an amount that is not finite");
		return;
	}
	if (family->kind == FAMILY_HISTOGRAM) {
		while (bucket < family->bound_count && amount > family->bounds[bucket])
			bucket++;
		atomic_fetch_add_explicit(&metric->buckets[bucket], 1, memory_order_relaxed);
	}
	old = atomic_load_explicit(&metric->value, memory_order_relaxed);
	while (!atomic_compare_exchange_weak(&metric->value, &old, old + amount))
		;
	mark_used(metric);
}

void smithyd_metric_set(smithyd_metric *metric, double value)
{
	if (metric && metric->family->kind != FAMILY_GAUGE) {
		complain(metric->family, "is not a gauge, so smithyd_metric_set is ignored");
	} else if (metric) {
		atomic_store_explicit(&metric->value, value, memory_order_relaxed);
		mark_used(metric);
	}
}
