/* A hash table from names to pointers, with open addressing. */
#include "base/table.h"

#include "base/hash.h"

struct table_entry {
	smithyd_str name;
	const void *value;
};

/* The entry that holds `name`, or the free one where it belongs. */
static struct table_entry *find(const struct table *table, smithyd_str name)
{
	uint64_t hash = hash_stable(HASH_STABLE_START, name.data, name.length);

	for (size_t i = (size_t)(hash ^ hash >> 32);; i++) {
		struct table_entry *entry = &table->entries[i & (table->capacity - 1)];

		if (!entry->value ||
		    (entry->name.length == name.length && str_has_prefix(entry->name, name)))
			return entry;
	}
}

void *table_get(const struct table *table, smithyd_str name)
{
	return table->count ? (void *)find(table, name)->value : NULL;
}

static bool grow(struct table *table, struct arena *arena)
{
	struct table larger = {.capacity = table->capacity ? table->capacity * 2 : 4,
			       .count = table->count};

	larger.entries = ARENA_ARRAY(arena, struct table_entry, larger.capacity);
	if (!larger.entries)
		return false;
	for (size_t i = 0; i < table->capacity; i++)
		if (table->entries[i].value)
			*find(&larger, table->entries[i].name) = table->entries[i];
	*table = larger;
	return true;
}

bool table_put(struct table *table, struct arena *arena, smithyd_str name, const void *value)
{
	struct table_entry *entry;

	if (table->count * 2 >= table->capacity && !grow(table, arena))
		return false;
	entry = find(table, name);
	table->count += !entry->value;
	*entry = (struct table_entry){name, value};
	return true;
}
