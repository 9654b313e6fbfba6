/* The steps of advice_give, and the state that they share. For this folder only. */
#ifndef SERVICE_ADVICE_ADVISER_H
#define SERVICE_ADVICE_ADVISER_H

#include "service/advice/advice.h"

struct adviser {
	const struct model *model;
	const struct endpoint *endpoint;
	const struct schema *schema;
	const struct settings *settings;
	struct arena arena;
	bool out_of_memory; /* a step that finds this out sets it, and need not stop */

	struct note *first_note; /* in the order that they are logged */
	struct note *last_note;
	struct table notes_by_cause;
	struct table noted; /* each cause with each of its places */
};

/* What a warning is about. */
struct site {
	const struct model_shape *shape;
	const struct model_member *member; /* NULL for the shape itself */
};

static inline struct site site_of_shape(const struct model_shape *shape)
{
	return (struct site){shape, NULL};
}

static inline struct site site_of_member(const struct model_member *member)
{
	return (struct site){member->container, member};
}

/*
 * Notes a warning. Those with one `cause` make one line, which has the first's words and counts the
 * other places. For NULL the words are the cause, and only at this place.
 */
void advise(struct adviser *adviser, const char *cause, struct site site, const char *format, ...)
	PRINTF_LIKE(4, 5);

/* Logs what has been noted. */
void adviser_log(const struct adviser *adviser);

/* Passes on the result of an allocation, and remembers if it failed. */
static inline bool adviser_has(struct adviser *adviser, bool allocated)
{
	adviser->out_of_memory |= !allocated;
	return allocated;
}

/* The steps, each in a file of its own. Only the first can refuse the service. */
bool advise_on_service_traits(struct adviser *adviser, struct problem *problem);
void advise_on_ignored_traits(struct adviser *adviser);
void advise_on_trait_members(struct adviser *adviser);
void advise_on_defaults(struct adviser *adviser);
void advise_on_pagination(struct adviser *adviser);
void advise_on_long_polls(struct adviser *adviser);
void advise_on_queries(struct adviser *adviser);
void advise_on_statuses(struct adviser *adviser);

#endif
