/* Finding the name that a misspelt one was meant to be. */
#ifndef BASE_SPELLING_H
#define BASE_SPELLING_H

#include "base/str.h"

/* A search for the nearest name. Set `written`, and leave the rest zero. */
struct spelling {
	smithyd_str written;
	const char *nearest; /* NULL until a name is near enough to be a slip */
	size_t distance;
	char advice[256];
};

/* Weighs `name`. If it is the nearest so far, `shown`, which must outlive the search, is kept. */
void spelling_consider_as(struct spelling *spelling, smithyd_str name, const char *shown);

static inline void spelling_consider(struct spelling *spelling, const char *name)
{
	spelling_consider_as(spelling, smithyd_str_from(name), name);
}

/* "did you mean ...?", held in the search, or `otherwise` if no name was near. */
const char *spelling_advice(struct spelling *spelling, const char *otherwise);

#endif
