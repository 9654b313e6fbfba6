/*
 * A hash table from names to pointers, living in an arena.
 *
 * It is for names that the model chose: clients may look them up but never add any. An all-zero
 * table is empty. Names are not copied. Any number of threads may read a finished table.
 */
#ifndef BASE_TABLE_H
#define BASE_TABLE_H

#include "base/arena.h"

struct table {
	struct table_entry *entries;
	size_t capacity; /* 0 or a power of two */
	size_t count;
};

/* The value under `name`, or NULL. */
void *table_get(const struct table *table, smithyd_str name);

/* Adds or replaces a value, which must not be NULL. False when memory runs out. */
bool table_put(struct table *table, struct arena *arena, smithyd_str name, const void *value);

#endif
