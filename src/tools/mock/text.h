/* Making up text that a @pattern matches. One thread at a time. */
#ifndef TOOLS_MOCK_TEXT_H
#define TOOLS_MOCK_TEXT_H

#include "base/buffer.h"
#include "pattern/pattern.h"

/* A pattern, prepared for writing from. */
struct recipe;

/* It lives as long as the arena. NULL if the source is not a pattern, or memory runs out. */
const struct recipe *recipe_from_pattern(struct arena *arena, smithyd_str source);

struct text_order {
	const struct recipe *recipe;
	const struct pattern *pattern; /* of the same source: it has the last word */
	size_t shortest;               /* in scalar values */
	size_t longest;
	size_t variant; /* 0 gives the plainest text; others tend to differ from each other */
};

/* Replaces the buffer's contents, with the same text each time. False if it finds none. */
bool text_invent(const struct text_order *order, struct buffer *text);

#endif
