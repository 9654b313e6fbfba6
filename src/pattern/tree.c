/* Building a pattern's tree, and the algebra of its character sets. */
#include "pattern/tree.h"

struct term *term_new(struct arena *arena, enum term_kind kind, const char *text)
{
	struct term *term = ARENA_NEW(arena, struct term);

	if (term) {
		term->kind = kind;
		term->text = text;
	}
	return term;
}

struct term *term_append(struct term *parent, struct term *child)
{
	if (!parent || !child)
		return NULL;
	*(parent->children ? &parent->last_child->next : &parent->children) = child;
	parent->last_child = child;
	return parent;
}

static bool make_room_for_range(struct arena *arena, struct term *set)
{
	size_t capacity = set->range_capacity ? set->range_capacity * 4 : 2;
	struct code_range *ranges;

	if (set->range_count < set->range_capacity)
		return true;
	ranges = ARENA_ARRAY(arena, struct code_range, capacity);
	if (!ranges)
		return false;
	if (set->range_count)
		memcpy(ranges, set->ranges, set->range_count * sizeof(*ranges));
	set->ranges = ranges;
	set->range_capacity = capacity;
	return true;
}

struct term *term_add_range(struct arena *arena, struct term *set, uint32_t first, uint32_t last)
{
	size_t from, to;

	if (!set || !make_room_for_range(arena, set))
		return NULL;
	/* The new range replaces those that it touches: from `from` up to `to`. */
	for (to = set->range_count; to && set->ranges[to - 1].first > last + 1;)
		to--;
	for (from = to; from && set->ranges[from - 1].last + 1 >= first;)
		from--;
	if (from < to && set->ranges[from].first < first)
		first = set->ranges[from].first;
	if (from < to && set->ranges[to - 1].last > last)
		last = set->ranges[to - 1].last;
	memmove(set->ranges + from + 1, set->ranges + to,
		(set->range_count - to) * sizeof(*set->ranges));
	set->ranges[from] = (struct code_range){first, last};
	set->range_count = set->range_count + 1 - (to - from);
	return set;
}

struct term *term_range(struct arena *arena, uint32_t first, uint32_t last)
{
	return term_add_range(arena, term_new(arena, TERM_SET, NULL), first, last);
}

static bool can_merge(const struct term *term)
{
	return term->kind == TERM_SET && !term->negated;
}

static struct term *merge(struct arena *arena, struct term *set, const struct term *other)
{
	if (other->text && !(set->text && strstr(set->text, other->text))) {
		set->text =
			arena_format(arena, "%s%s", set->text ? set->text : "", other->text).data;
		if (!set->text)
			return NULL;
	}
	for (size_t i = 0; i < other->range_count; i++)
		set = term_add_range(arena, set, other->ranges[i].first, other->ranges[i].last);
	return set;
}

struct term *term_union(struct arena *arena, struct term *a, struct term *b)
{
	struct term *neighbour;

	if (!a || !b)
		return NULL;
	/* Only neighbours merge, since the order of choices shows inside an atomic group. */
	neighbour = a->kind == TERM_CHOICE ? a->last_child : a;
	if (can_merge(neighbour) && can_merge(b))
		return merge(arena, neighbour, b) ? a : NULL;
	if (a->kind != TERM_CHOICE)
		a = term_append(term_new(arena, TERM_CHOICE, NULL), a);
	return term_append(a, b);
}

static struct term *invert_ranges(struct arena *arena, const struct term *set)
{
	struct term *gaps = term_new(arena, TERM_SET, NULL);
	uint32_t next = 0;

	for (size_t i = 0; i < set->range_count; i++) {
		if (set->ranges[i].first > next)
			gaps = term_add_range(arena, gaps, next, set->ranges[i].first - 1);
		next = set->ranges[i].last + 1;
	}
	return next > LAST_CODE_POINT ? gaps : term_add_range(arena, gaps, next, LAST_CODE_POINT);
}

/* A character of `set`, where a look-ahead for `condition` allows it. */
static struct term *guarded(struct arena *arena, const char *opening, struct term *condition,
			    struct term *set)
{
	struct term *look = term_append(term_new(arena, TERM_LOOK, opening), condition);

	return term_append(term_append(term_new(arena, TERM_SEQUENCE, NULL), look), set);
}

struct term *term_complement(struct arena *arena, struct term *term)
{
	if (!term)
		return NULL;
	if (term_is_ranges(term))
		return invert_ranges(arena, term);
	if (term->kind != TERM_SET)
		return guarded(arena, "(?!", term, term_range(arena, 0, LAST_CODE_POINT));
	term->negated = !term->negated;
	return term;
}

struct term *term_intersection(struct arena *arena, struct term *a, struct term *b)
{
	if (!a || !b)
		return NULL;
	if (!term_is_ranges(a) || !term_is_ranges(b))
		return guarded(arena, "(?=", a, b);
	return term_complement(arena,
			       term_union(arena, invert_ranges(arena, a), invert_ranges(arena, b)));
}
