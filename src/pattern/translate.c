/* Writing a pattern's tree in PCRE2's syntax. */
#include "pattern/translate.h"

/* The greatest count that PCRE2 takes. */
#define BLOCK 65535U

/* A fixed count up to this is too little work to be worth a checkpoint. */
#define LONGEST_FREE_SCAN 64

static void write_term(struct translation *translation, const struct term *term);

static void write_text(struct translation *translation, const char *text)
{
	buffer_append_text(&translation->text, text);
}

static void write_checkpoint(struct translation *translation)
{
	write_text(translation, "(?C)");
	translation->checkpoints++;
}

static void write_character(struct buffer *out, uint32_t code)
{
	if (code < ' ' || code > '~') {
		buffer_format(out, "\\x{%x}", code);
		return;
	}
	if (!ascii_is_letter((char)code) && !ascii_is_digit((char)code))
		buffer_append_char(out, '\\');
	buffer_append_char(out, (char)code);
}

static bool is_surrogate(uint32_t code)
{
	return code >= FIRST_HIGH_SURROGATE && code <= LAST_SURROGATE;
}

/* PCRE2 refuses a surrogate as the end of a range, and no text has one, so they are cut off. */
static void write_range(struct buffer *out, uint32_t first, uint32_t last)
{
	if (is_surrogate(first))
		first = LAST_SURROGATE + 1;
	if (is_surrogate(last))
		last = FIRST_HIGH_SURROGATE - 1;
	if (first <= last)
		write_character(out, first);
	if (first < last) {
		buffer_append_char(out, '-');
		write_character(out, last);
	}
}

/* Writes the ranges, or the gaps before each of them. */
static void write_ranges(struct buffer *out, const struct term *set, bool gaps)
{
	for (size_t i = 0; i < set->range_count; i++) {
		struct code_range range = set->ranges[i];

		if (!gaps)
			write_range(out, range.first, range.last);
		else if (range.first)
			write_range(out, i ? set->ranges[i - 1].last + 1 : 0, range.first - 1);
	}
}

static void write_set(struct buffer *out, const struct term *set)
{
	uint32_t last = set->range_count ? set->ranges[set->range_count - 1].last : 0;
	/* A set such as [^/] is shorter, and quicker to test, by what it lacks. */
	bool by_gaps = !set->text && last == LAST_CODE_POINT;
	size_t start = out->length;
	size_t members;

	if (term_is_within(set, last, last) && !is_surrogate(last)) {
		write_character(out, last);
		return;
	}
	buffer_append_text(out, by_gaps || set->negated ? "[^" : "[");
	members = out->length;
	write_ranges(out, set, by_gaps);
	if (set->text)
		buffer_append_text(out, set->text);
	if (out->length > members) {
		buffer_append_char(out, ']');
		return;
	}
	out->length = start;
	buffer_append_text(out, by_gaps ? "." : "[^\\x{0}-\\x{10ffff}]");
}

/* Writes a term where it needs no brackets even if it is a choice. */
static void write_bare(struct translation *translation, const struct term *term)
{
	if (term->kind != TERM_CHOICE) {
		write_term(translation, term);
		return;
	}
	for (const struct term *child = term->children; child; child = child->next) {
		write_bare(translation, child);
		if (child->next) {
			write_text(translation, "|");
			write_checkpoint(translation);
		}
	}
}

static void write_group(struct translation *translation, const char *opening,
			const struct term *body)
{
	write_text(translation, opening);
	write_bare(translation, body);
	write_text(translation, ")");
}

/* Defines a group without running it, and then calls it. */
static void write_subroutine(struct translation *translation, const struct term *body)
{
	unsigned number = ++translation->subroutines;

	write_group(translation, "(", body);
	buffer_format(&translation->text, "{0}(?%u)", number);
}

static void write_counted(struct translation *translation, const struct term *term, uint32_t least,
			  uint32_t most)
{
	if (term->kind == TERM_SET || term->kind == TERM_GROUP)
		write_term(translation, term);
	else if (translation->compact && (most == TERM_UNBOUNDED ? least : most) > 1)
		write_subroutine(translation, term);
	else
		write_group(translation, "(?:", term);
	if (most == TERM_UNBOUNDED)
		buffer_format(&translation->text, "{%u,}", least);
	else
		buffer_format(&translation->text, "{%u,%u}", least, most);
}

/* Writes from `least` to `most` whole blocks of a set. */
static void write_blocks(struct translation *translation, const struct term *set, uint32_t least,
			 uint32_t most)
{
	write_text(translation, "(?:");
	write_counted(translation, set, BLOCK, BLOCK);
	buffer_format(&translation->text, "){%u,%u}", least, most);
}

/* A count past PCRE2's is made of blocks, in a way that leaves each length one way to match. */
static void write_long_repeat(struct translation *translation, const struct term *repeat)
{
	const struct term *set = repeat->children;
	uint32_t optional = repeat->most - repeat->least;

	write_text(translation, repeat->greed == TERM_POSSESSIVE ? "(?>" : "(?:");
	write_blocks(translation, set, repeat->least / BLOCK, repeat->least / BLOCK);
	write_counted(translation, set, repeat->least % BLOCK, repeat->least % BLOCK);
	if (repeat->most == TERM_UNBOUNDED || optional <= BLOCK) {
		write_counted(translation, set, 0,
			      repeat->most == TERM_UNBOUNDED ? TERM_UNBOUNDED : optional);
	} else {
		write_text(translation, "(?:");
		write_blocks(translation, set, optional / BLOCK, optional / BLOCK);
		write_counted(translation, set, 0, optional % BLOCK);
		write_text(translation, "|");
		write_blocks(translation, set, 0, optional / BLOCK - 1);
		write_counted(translation, set, 0, BLOCK - 1);
		write_text(translation, ")");
	}
	write_text(translation, ")");
}

static void write_repeat(struct translation *translation, const struct term *repeat)
{
	static const char *const suffixes[] = {
		[TERM_GREEDY] = "", [TERM_LAZY] = "?", [TERM_POSSESSIVE] = "+"};
	uint32_t greatest = repeat->most == TERM_UNBOUNDED ? repeat->least : repeat->most;

	if (greatest > BLOCK && repeat->children->kind == TERM_SET) {
		write_long_repeat(translation, repeat);
	} else {
		write_counted(translation, repeat->children, repeat->least, repeat->most);
		write_text(translation, suffixes[repeat->greed]);
	}
	if (repeat->least != repeat->most || repeat->most > LONGEST_FREE_SCAN)
		write_checkpoint(translation);
}

static void write_term(struct translation *translation, const struct term *term)
{
	switch (term->kind) {
	case TERM_SET:
		write_set(&translation->text, term);
		break;
	case TERM_SEQUENCE:
		for (const struct term *child = term->children; child; child = child->next)
			write_term(translation, child);
		break;
	case TERM_CHOICE:
		write_group(translation, "(?:", term);
		break;
	case TERM_REPEAT:
		write_repeat(translation, term);
		break;
	case TERM_GROUP:
		write_group(translation, term->text, term->children);
		break;
	case TERM_LOOK:
		write_group(translation, term->text, term->children);
		write_checkpoint(translation);
		break;
	case TERM_START:
		write_text(translation, "\\A");
		break;
	case TERM_END:
		write_text(translation, "\\z");
		break;
	case TERM_ASSERTION:
		write_text(translation, term->text);
		break;
	case TERM_BACK_REFERENCE:
		buffer_format(&translation->text, "(?C%d)%s", CHECKPOINT_BEFORE_REFERENCE,
			      term->text);
		translation->checkpoints++;
		translation->has_back_reference = true;
		break;
	}
}

void pattern_translate(struct translation *translation, const struct term *tree)
{
	write_bare(translation, tree);
}
