/* Registers families of metrics under names that a scraper accepts, and writes them. */
#include "observe/exposition.h"

#include <inttypes.h>
#include <math.h>

#include "base/number/number.h"
#include "base/utf8.h"
#include "observe/series.h"
#include "service/registry.h"

#define MOST_BOUNDS 100

static const char *const kind_names[] = {"counter", "gauge", "histogram"};

/* Whether a family's lines would be under this name. */
static bool writes_name(const struct family *family, const char *name)
{
	size_t length = strlen(family->name);
	const char *rest = strncmp(name, family->name, length) == 0 ? name + length : "?";

	return !*rest ||
	       (family->kind == FAMILY_HISTOGRAM &&
		(!strcmp(rest, "_bucket") || !strcmp(rest, "_sum") || !strcmp(rest, "_count")));
}

/* What is wrong with a new family, or NULL. */
static const char *fault_of(const smithyd_service *service, const struct family *wanted)
{
	smithyd_str name = smithyd_str_from(wanted->name);

	if (!series_name_is_valid(name, ":"))
		return "needs a name of up to 128 letters, digits, _ and :, with no digit first";
	if (str_has_prefix(name, SMITHYD_STR("smithyd_")))
		return "starts with smithyd_, which is for smithyd's own";
	for (const struct family *other = service->families; other; other = other->next)
		if (writes_name(other, wanted->name) || writes_name(wanted, other->name))
			return "has a name that another metric uses";
	if (!utf8_is_valid(smithyd_str_from(wanted->help)))
		return "has a help text that is not UTF-8";
	if (wanted->bound_count > MOST_BOUNDS)
		return "has more than 100 bounds";
	for (size_t i = 0; i < wanted->bound_count; i++)
		if (!isfinite(wanted->bounds[i]) ||
		    (i && wanted->bounds[i] <= wanted->bounds[i - 1]))
			return "needs bounds that are finite, and each larger than the one before";
	return NULL;
}

static smithyd_metric *add_family(smithyd_service *service, const char *name, const char *help,
				  enum family_kind kind, const double *bounds, size_t bound_count)
{
	struct arena *arena = &service->arena;
	struct family *family, **end = &service->families;
	const char *fault = "cannot be made: out of memory";

	if (!registry_is_open(service, "a metric"))
		return NULL;
	if ((family = ARENA_NEW(arena, struct family))) {
		smithyd_str bytes = str_make((const char *)bounds, bound_count * sizeof(*bounds));

		family->name = arena_copy(arena, smithyd_str_from(name)).data;
		family->help = arena_copy(arena, smithyd_str_from(help)).data;
		family->kind = kind;
		family->bounds = (const double *)(const void *)arena_copy(arena, bytes).data;
		family->bound_count = bound_count;
	}
	if (family && family->name && family->help && family->bounds &&
	    arena_on_release(arena, series_free, family) && series_begin(family))
		fault = fault_of(service, family);
	if (fault) {
		smithyd_service_fail(service, "its metric \"%s\" %s", name ? name : "", fault);
		return NULL;
	}
	while (*end)
		end = &(*end)->next;
	*end = family;
	return family->plain;
}

smithyd_metric *smithyd_service_counter(smithyd_service *service, const char *name,
					const char *help)
{
	return add_family(service, name, help, FAMILY_COUNTER, NULL, 0);
}

smithyd_metric *smithyd_service_gauge(smithyd_service *service, const char *name, const char *help)
{
	return add_family(service, name, help, FAMILY_GAUGE, NULL, 0);
}

smithyd_metric *smithyd_service_histogram(smithyd_service *service, const char *name,
					  const char *help, const double *bounds,
					  size_t bound_count)
{
	static const double seconds[] = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1,
					 0.25,  0.5,    1,     2.5,  5,     10};

	if (!bounds || !bound_count) {
		bounds = seconds;
		bound_count = COUNT_OF(seconds);
	}
	return add_family(service, name, help, FAMILY_HISTOGRAM, bounds, bound_count);
}

/* `special` has the characters that take a backslash. */
static void append_escaped(struct buffer *out, smithyd_str text, const char *special)
{
	for (size_t i = 0; i < text.length; i++) {
		buffer_append(out, "\\", strchr(special, text.data[i]) != NULL);
		buffer_append(out, text.data[i] == '\n' ? "n" : &text.data[i], 1);
	}
}

/* A whole number has no point, since a query selects a bucket by the text of its bound. */
static void append_number(struct buffer *out, double number)
{
	char text[NUMBER_ROOM];

	if (!isfinite(number))
		buffer_append_text(out, isnan(number) ? "NaN" : number > 0 ? "+Inf" : "-Inf");
	else if (fabs(number) < 0x1p53 && number == (double)(int64_t)number)
		buffer_format(out, "%" PRId64, (int64_t)number);
	else
		buffer_append_str(out, str_between(text, number_write_double(text, number)));
}

/* Appends what precedes a value. `bound` is a bucket's, or NULL. */
static void begin_line(struct buffer *out, const smithyd_metric *series, const char *suffix,
		       const double *bound)
{
	buffer_format(out, "%s%s", series->family->name, suffix);
	for (size_t i = 0; i < series->label_count; i++) {
		buffer_format(out, "%c%.*s=\"", i ? ',' : '{', STR_ARG(series->labels[i].name));
		append_escaped(out, series->labels[i].value, "\\\n\"");
		buffer_append_char(out, '"');
	}
	if (bound) {
		buffer_append_text(out, series->label_count ? ",le=\"" : "{le=\"");
		append_number(out, *bound);
		buffer_append_char(out, '"');
	}
	buffer_append_text(out, series->label_count || bound ? "} " : " ");
}

static void write_series(struct buffer *out, const smithyd_metric *series)
{
	const struct family *family = series->family;
	bool is_histogram = family->kind == FAMILY_HISTOGRAM;
	uint64_t count = 0;

	for (size_t i = 0; is_histogram && i <= family->bound_count; i++) {
		count += series->buckets[i];
		begin_line(out, series, "_bucket",
			   &(double){i < family->bound_count ? family->bounds[i] : INFINITY});
		buffer_format(out, "%" PRIu64 "\n", count);
	}
	begin_line(out, series, is_histogram ? "_sum" : "", NULL);
	append_number(out, series->value);
	buffer_append_char(out, '\n');
	if (is_histogram) {
		begin_line(out, series, "_count", NULL);
		buffer_format(out, "%" PRIu64 "\n", count);
	}
}

void exposition_write(const smithyd_service *service, struct buffer *out)
{
	for (const struct family *family = service->families; family; family = family->next) {
		buffer_format(out, "# HELP %s ", family->name);
		append_escaped(out, smithyd_str_from(family->help), "\\\n");
		buffer_format(out, "\n# TYPE %s %s\n", family->name, kind_names[family->kind]);
		/* A metric that has no labels is there from the start, as 0. */
		for (const smithyd_metric *series = family->plain; series; series = series->next)
			if (series->used || (series == family->plain && !family->count))
				write_series(out, series);
	}
}
