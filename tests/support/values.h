/* Showing and comparing values, through reflection alone and so apart from any codec. */
#ifndef SUPPORT_VALUES_H
#define SUPPORT_VALUES_H

#include <smithyd/reflect.h>

#include "base/buffer.h"

/*
 * Appends a value on one line, less the members that are absent:
 *
 *	structure  {a: 1, b: null}     string     'a\x0ab'
 *	union      first(1)            blob       #00ff
 *	list       [1, 2]              timestamp  @60, @60.500000000, @60+3600
 *	map        <'k': 1>            document   `[1]`
 */
void value_show(struct buffer *out, smithyd_value value);

/*
 * Whether two values are the same, in the same order, but for what a wire form may lose: the
 * fraction of an http-date, and how a number in a document or a big number is spelt.
 */
bool values_agree(smithyd_value a, smithyd_value b);

#endif
