/*
 * Making up text that a @pattern matches.
 *
 * A walk of the pattern's tree writes a candidate, steered by the lengths that each part can have.
 * It ignores anchors and look-arounds, so the real matcher judges the candidate, and each further
 * attempt leaves more to (seeded) chance.
 */
#include "tools/mock/text.h"

#include "base/utf8.h"
#include "pattern/engine.h"
#include "pattern/parser.h"

#define ENDLESS ((size_t)1 << 30) /* a length that stands for no limit */
#define PLAIN_RUN 6               /* characters for a repeat that leaves the choice open */
#define ALPHABET_SIZE 96
#define MOST_GROUPS 32

#define ATTEMPTS 400
#define TAME_ATTEMPTS 20     /* these keep to letters or digits where they can */
#define MOST_STEPS (4 << 20) /* for all attempts together */
#define LONGEST_TEXT (1 << 20)

struct recipe {
	enum term_kind kind;
	struct recipe *children;
	struct recipe *next;
	size_t shortest, longest;           /* of its text */
	size_t rest_shortest, rest_longest; /* of the text of those after it in a sequence */
	size_t least, most;                 /* of a repeat */
	size_t group;                       /* the number that it captures or refers to, or 0 */
	const uint32_t *alphabet;           /* some of a set, the most readable first */
	size_t alphabet_size;
	size_t plain_size; /* how many at its start are of one class */
};

struct preparation {
	struct arena *arena;
	const struct recipe *groups[MOST_GROUPS];
	size_t group_count;
};

struct span {
	size_t shortest, longest;
};

struct writing {
	struct buffer *text;
	size_t count; /* of the scalar values in it */
	size_t steps;
	uint64_t random;
	bool by_chance;
	bool wild; /* any character of a set will do */
	struct {
		size_t start, end, count;
	} captures[MOST_GROUPS];
};

static size_t smaller(size_t a, size_t b)
{
	return a < b ? a : b;
}

static size_t larger(size_t a, size_t b)
{
	return a > b ? a : b;
}

static size_t less_by(size_t a, size_t b)
{
	return a > b ? a - b : 0;
}

static size_t times(size_t a, size_t b)
{
	return b && a > ENDLESS / b ? ENDLESS : a * b;
}

/* Preparing */

static bool set_has(const struct term *set, struct pattern_engine *engine, uint32_t code)
{
	char bytes[UTF8_MAX_LENGTH];

	if (engine)
		return pattern_engine_match(engine, str_between(bytes, utf8_write(bytes, code))) ==
		       PATTERN_MATCH;
	for (size_t i = 0; i < set->range_count; i++)
		if (code >= set->ranges[i].first && code <= set->ranges[i].last)
			return true;
	return false;
}

static bool choose_alphabet(struct arena *arena, struct recipe *recipe, const struct term *set)
{
	/* In order of readability. Past the printable ones, a class is only for want of any. */
	static const struct code_range classes[] = {
		{'a', 'z'},   {'A', 'Z'}, {'0', '9'},
		{'!', '/'},   {':', '@'}, {'[', '`'},
		{'{', '~'},   {' ', ' '}, {0xa0, FIRST_HIGH_SURROGATE - 1},
		{'\t', 0x9f}, {0, '\b'},  {LAST_SURROGATE + 1, LAST_CODE_POINT},
	};
	const size_t printable = 8;
	struct pattern_engine *engine = NULL;
	uint32_t found[ALPHABET_SIZE];
	size_t count = 0;
	struct problem problem;

	if (set->text && !(engine = pattern_engine_compile(arena, set, false, &problem)))
		return false;
	for (size_t i = 0; i < COUNT_OF(classes) && (i < printable || !count); i++) {
		for (uint32_t code = classes[i].first;
		     code <= classes[i].last && count < ALPHABET_SIZE; code++)
			if (set_has(set, engine, code))
				found[count++] = code;
		if (!recipe->plain_size)
			recipe->plain_size = count;
	}
	recipe->alphabet_size = count;
	recipe->alphabet =
		(const void *)arena_copy(arena, str_make((char *)found, count * sizeof(*found)))
			.data;
	return recipe->alphabet;
}

/* Works out the lengths of a list of siblings from its end, and returns those of all together. */
static struct span measure_sequence(struct recipe *first)
{
	uint64_t shortest = 0, longest = 0;
	struct span whole;

	for (const struct recipe *part = first; part; part = part->next) {
		shortest += part->shortest;
		longest += part->longest;
	}
	whole = (struct span){shortest < ENDLESS ? shortest : ENDLESS,
			      longest < ENDLESS ? longest : ENDLESS};
	for (struct recipe *part = first; part; part = part->next) {
		shortest -= part->shortest;
		longest -= part->longest;
		part->rest_shortest = shortest < ENDLESS ? shortest : ENDLESS;
		part->rest_longest = longest < ENDLESS ? longest : ENDLESS;
	}
	return whole;
}

static struct span measure(const struct preparation *preparation, struct recipe *recipe)
{
	const struct recipe *child = recipe->children;
	struct span span = {ENDLESS, 0};

	switch (recipe->kind) {
	case TERM_SET:
		return recipe->alphabet_size ? (struct span){1, 1} : span;
	case TERM_CHOICE:
		for (; child; child = child->next)
			span = (struct span){smaller(span.shortest, child->shortest),
					     larger(span.longest, child->longest)};
		return span;
	case TERM_REPEAT:
		span = measure_sequence(recipe->children);
		return (struct span){times(span.shortest, recipe->least),
				     times(span.longest, recipe->most)};
	case TERM_BACK_REFERENCE:
		child = preparation->groups[recipe->group];
		return child ? (struct span){child->shortest, child->longest} : (struct span){0, 0};
	case TERM_LOOK:
		return (struct span){0, 0};
	default:
		return measure_sequence(recipe->children);
	}
}

/* The group that a term opens or refers to by number; 0 for none, or for one past those kept. */
static size_t group_number(struct preparation *preparation, const struct term *term)
{
	size_t number = 0;

	if (term->kind == TERM_GROUP && strcmp(term->text, "(?>") != 0)
		number = ++preparation->group_count;
	if (term->kind == TERM_BACK_REFERENCE && strchr(term->text, '{'))
		for (const char *at = strchr(term->text, '{') + 1; ascii_is_digit(*at); at++)
			number = number * 10 + (size_t)(*at - '0');
	return number < MOST_GROUPS ? number : 0;
}

static struct recipe *prepare(struct preparation *preparation, const struct term *term)
{
	struct recipe *recipe = ARENA_NEW(preparation->arena, struct recipe);
	struct recipe **link;
	struct span span;

	if (!recipe ||
	    (term->kind == TERM_SET && !choose_alphabet(preparation->arena, recipe, term)))
		return NULL;
	recipe->kind = term->kind;
	recipe->least = smaller(term->least, ENDLESS);
	recipe->most = smaller(term->most, ENDLESS);
	recipe->group = group_number(preparation, term);
	link = &recipe->children;
	for (const struct term *child = term->children; child; child = child->next) {
		if (!(*link = prepare(preparation, child)))
			return NULL;
		link = &(*link)->next;
	}
	span = measure(preparation, recipe);
	recipe->shortest = span.shortest;
	recipe->longest = span.longest;
	if (term->kind == TERM_GROUP && recipe->group)
		preparation->groups[recipe->group] = recipe;
	return recipe;
}

const struct recipe *recipe_from_pattern(struct arena *arena, smithyd_str source)
{
	struct preparation preparation = {.arena = arena};
	struct problem problem;
	const struct term *tree = pattern_parse(arena, source, &problem);

	return tree ? prepare(&preparation, tree) : NULL;
}

/* Writing */

static void write_part(struct writing *writing, const struct recipe *recipe, struct span wanted);

/* A number below `bound`, from a linear congruential sequence (Knuth's constants). */
static size_t draw(struct writing *writing, size_t bound)
{
	writing->random =
		writing->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
	return (size_t)(writing->random >> 33) % bound;
}

static void write_character(struct writing *writing, const struct recipe *set)
{
	char bytes[UTF8_MAX_LENGTH];
	size_t index;

	if (!set->alphabet_size)
		return;
	if (!writing->by_chance)
		index = writing->count % set->plain_size;
	else
		index = draw(writing, writing->wild && draw(writing, 4) ? set->alphabet_size
									: set->plain_size);
	buffer_append_str(writing->text,
			  str_between(bytes, utf8_write(bytes, set->alphabet[index])));
	writing->count++;
}

/* What is wanted of a part, after `used` characters and before a rest of the given lengths. */
static struct span narrow(struct span wanted, size_t used, size_t rest_shortest,
			  size_t rest_longest)
{
	return (struct span){less_by(wanted.shortest, used + rest_longest),
			     less_by(wanted.longest, used + rest_shortest)};
}

static void write_sequence(struct writing *writing, const struct recipe *recipe, struct span wanted)
{
	size_t start = writing->count;

	for (const struct recipe *part = recipe->children; part; part = part->next)
		write_part(writing, part,
			   narrow(wanted, writing->count - start, part->rest_shortest,
				  part->rest_longest));
}

static void write_choice(struct writing *writing, const struct recipe *recipe, struct span wanted)
{
	const struct recipe *chosen = recipe->children;
	size_t fitting = 0;

	for (const struct recipe *part = recipe->children; part; part = part->next) {
		if (part->shortest > wanted.longest || part->longest < wanted.shortest)
			continue;
		if (!fitting++ || (writing->by_chance && !draw(writing, fitting)))
			chosen = part;
	}
	if (chosen)
		write_part(writing, chosen, wanted);
}

static size_t choose_count(struct writing *writing, const struct recipe *repeat, struct span wanted)
{
	const struct recipe *part = repeat->children;
	size_t usual = part->kind == TERM_SET && part->alphabet_size > 1 ? PLAIN_RUN : 0;
	size_t least = repeat->least, most = repeat->most;

	if (!part->longest)
		return smaller(least, 1);
	least = larger(least, (wanted.shortest + part->longest - 1) / part->longest);
	if (part->shortest)
		most = smaller(most, wanted.longest / part->shortest);
	if (writing->by_chance)
		usual = least + draw(writing, writing->wild ? 2 * usual + 4 : usual + 2);
	return larger(repeat->least, smaller(larger(usual, least), most));
}

static void write_repeat(struct writing *writing, const struct recipe *repeat, struct span wanted)
{
	const struct recipe *part = repeat->children;
	size_t start = writing->count;

	for (size_t left = choose_count(writing, repeat, wanted);
	     left-- && writing->steps < MOST_STEPS;)
		write_part(writing, part,
			   narrow(wanted, writing->count - start, times(left, part->shortest),
				  times(left, part->longest)));
}

static void write_group(struct writing *writing, const struct recipe *group, struct span wanted)
{
	size_t start = writing->text->length, count = writing->count;

	write_sequence(writing, group, wanted);
	if (group->group) {
		writing->captures[group->group].start = start;
		writing->captures[group->group].end = writing->text->length;
		writing->captures[group->group].count = writing->count - count;
	}
}

static void write_reference(struct writing *writing, size_t group)
{
	size_t start = writing->captures[group].start;
	size_t length = writing->captures[group].end - start;

	/* Room comes first, since the copy is from the same buffer. */
	if (length && buffer_reserve(writing->text, length))
		buffer_append(writing->text, writing->text->data + start, length);
	writing->count += writing->captures[group].count;
	writing->steps += length;
}

static void write_part(struct writing *writing, const struct recipe *recipe, struct span wanted)
{
	if (++writing->steps >= MOST_STEPS)
		return;
	switch (recipe->kind) {
	case TERM_SET:
		write_character(writing, recipe);
		break;
	case TERM_SEQUENCE:
		write_sequence(writing, recipe, wanted);
		break;
	case TERM_CHOICE:
		write_choice(writing, recipe, wanted);
		break;
	case TERM_REPEAT:
		write_repeat(writing, recipe, wanted);
		break;
	case TERM_GROUP:
		write_group(writing, recipe, wanted);
		break;
	case TERM_BACK_REFERENCE:
		write_reference(writing, recipe->group);
		break;
	default:
		break;
	}
}

/* A pattern need match only a part of the text, so filler at one end may make up the length. */
static void pad(struct writing *writing, size_t shortest, bool in_front)
{
	struct buffer *text = writing->text;
	size_t missing = less_by(shortest, writing->count);

	if (!missing || !buffer_reserve(text, missing))
		return;
	if (in_front)
		memmove(text->data + missing, text->data, text->length);
	memset(text->data + (in_front ? 0 : text->length), 'a', missing);
	text->length += missing;
	writing->count += missing;
	writing->steps += missing;
}

static bool attempt(struct writing *writing, const struct text_order *order, size_t number)
{
	/* Empty text is the last resort. */
	bool may_be_empty = number >= ATTEMPTS / 2 || !order->longest;
	struct span wanted = {larger(order->shortest, !may_be_empty),
			      smaller(order->longest, LONGEST_TEXT)};

	buffer_clear(writing->text);
	memset(writing->captures, 0, sizeof(writing->captures));
	writing->count = 0;
	writing->by_chance = number || order->variant;
	writing->wild = number >= TAME_ATTEMPTS && number % 2;
	write_part(writing, order->recipe, wanted);
	if (number >= TAME_ATTEMPTS)
		pad(writing, wanted.shortest, number % 4 >= 2);
	return writing->count >= wanted.shortest && writing->count <= wanted.longest &&
	       pattern_match(order->pattern, buffer_str(writing->text)) == PATTERN_MATCH &&
	       !writing->text->failed;
}

bool text_invent(const struct text_order *order, struct buffer *text)
{
	struct writing writing = {.text = text, .random = order->variant};

	if (order->shortest > LONGEST_TEXT)
		return false;
	for (size_t number = 0; number < ATTEMPTS && writing.steps < MOST_STEPS; number++)
		if (attempt(&writing, order, number))
			return true;
	return false;
}
