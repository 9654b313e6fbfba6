/*
 * The subject of a client's verified certificate. A connection and its exchanges share one, since
 * either may outlive the other. Any thread may read it; only the loop's holds it and lets it go.
 */
#ifndef HTTP_SUBJECT_H
#define HTTP_SUBJECT_H

#include <stdlib.h>

#include "base/compiler.h"

struct http_subject {
	size_t holds;
	size_t length;
	char text[]; /* in the form of RFC 2253; it ends in NUL */
};

/* Both accept a subject that is NULL. */
static inline struct http_subject *subject_hold(struct http_subject *subject)
{
	if (subject)
		subject->holds++;
	return subject;
}

static inline void subject_let_go(struct http_subject **holder)
{
	if (likely(!*holder))
		return;
	if (!--(*holder)->holds)
		free(*holder);
	*holder = NULL;
}

#endif
