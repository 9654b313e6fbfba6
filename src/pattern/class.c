/* Parsing the parts of a pattern that match one character: literals, escapes and classes. */
#include "pattern/parser.h"

#include "base/utf8.h"

#define FIRST_ASTRAL 0x10000
#define NOT_A_CHARACTER UINT32_MAX

/* What a class lists: one character, or else a set, which is NULL after a failure. */
struct member {
	uint32_t character;
	struct term *set;
};

static struct member character_member(uint32_t character)
{
	return (struct member){character, NULL};
}

static struct member set_member(struct term *set)
{
	return (struct member){NOT_A_CHARACTER, set};
}

static bool is_high_surrogate(uint32_t code)
{
	return code >= FIRST_HIGH_SURROGATE && code < FIRST_LOW_SURROGATE;
}

static bool is_low_surrogate(uint32_t code)
{
	return code >= FIRST_LOW_SURROGATE && code <= LAST_SURROGATE;
}

static uint32_t join_surrogates(uint32_t high, uint32_t low)
{
	return FIRST_ASTRAL + ((high - FIRST_HIGH_SURROGATE) << 10) + (low - FIRST_LOW_SURROGATE);
}

bool pattern_is_high_half(const struct term *term)
{
	return term_is_within(term, FIRST_HIGH_SURROGATE, FIRST_LOW_SURROGATE - 1);
}

bool pattern_is_low_half(const struct term *term)
{
	return term_is_within(term, FIRST_LOW_SURROGATE, LAST_SURROGATE);
}

struct term *pattern_join_halves(struct arena *arena, const struct term *high,
				 const struct term *low)
{
	struct term *set = term_new(arena, TERM_SET, NULL);

	for (size_t i = 0; i < high->range_count; i++)
		for (uint32_t code = high->ranges[i].first; code <= high->ranges[i].last; code++)
			for (size_t j = 0; j < low->range_count; j++)
				set = term_add_range(arena, set,
						     join_surrogates(code, low->ranges[j].first),
						     join_surrogates(code, low->ranges[j].last));
	return set;
}

/* The value of exactly that many hexadecimal digits, or NOT_A_CHARACTER. */
static uint32_t hex_value(const char *text, size_t count)
{
	uint32_t value = 0;

	for (size_t i = 0; i < count; i++) {
		if (ascii_hex_value(text[i]) < 0 || value > LAST_CODE_POINT)
			return NOT_A_CHARACTER;
		value = value * 16 + (uint32_t)ascii_hex_value(text[i]);
	}
	return count && value <= LAST_CODE_POINT ? value : NOT_A_CHARACTER;
}

/* Takes "{...}" and gives what is inside; absent if that is not what comes next. */
static smithyd_str take_braces(struct pattern_parser *parser)
{
	const char *start = parser->at + 1;
	const char *end = *parser->at == '{' ? strchr(start, '}') : NULL;

	if (!end)
		return (smithyd_str){0};
	parser->at = end + 1;
	return str_between(start, end);
}

/* Reads what follows \x or \u. With too few digits, the letter stands for itself. */
static struct member parse_hex(struct pattern_parser *parser, char letter)
{
	smithyd_str braced = take_braces(parser);
	size_t count = letter == 'u' ? 4 : 2;
	uint32_t code =
		braced.data ? hex_value(braced.data, braced.length) : hex_value(parser->at, count);

	if (braced.data && code == NOT_A_CHARACTER)
		return set_member(
			pattern_fail(parser, "a code point is hexadecimal, up to 10FFFF"));
	if (braced.data || code == NOT_A_CHARACTER)
		return character_member(braced.data ? code : (uint32_t)letter);
	parser->at += count;
	if (is_high_surrogate(code) && strncmp(parser->at, "\\u", 2) == 0 &&
	    is_low_surrogate(hex_value(parser->at + 2, 4))) {
		code = join_surrogates(code, hex_value(parser->at + 2, 4));
		parser->at += strlen("\\uDC00");
	}
	return character_member(code);
}

static uint32_t parse_octal(struct pattern_parser *parser)
{
	uint32_t code = 0;

	for (int i = 0; i < 3 && code < 040 && *parser->at >= '0' && *parser->at <= '7'; i++)
		code = code * 8 + (uint32_t)(*parser->at++ - '0');
	return code;
}

/* Adds the other case of each ASCII letter in a set, if the flag asks for that. */
static struct term *fold_case(struct pattern_parser *parser, struct term *set)
{
	struct term *others;

	if (!set || !(parser->flags & PATTERN_IGNORE_CASE))
		return set;
	others = term_new(parser->arena, TERM_SET, NULL);
	for (size_t i = 0; i < set->range_count; i++)
		for (uint32_t c = set->ranges[i].first; c <= set->ranges[i].last && c <= 'z'; c++)
			if (ascii_is_letter((char)c))
				others = term_add_range(parser->arena, others, c ^ 0x20, c ^ 0x20);
	return term_union(parser->arena, set, others);
}

/* Reads the name after \p or \P: in braces, or one letter. */
static struct term *parse_property(struct pattern_parser *parser)
{
	smithyd_str name = take_braces(parser);

	if (!name.data && ascii_is_letter(*parser->at))
		name = str_make(parser->at++, 1);
	if (!name.length)
		return pattern_fail(parser, "\\p needs the name of a property, as in \\p{L}");
	return fold_case(parser, pattern_property(parser, name));
}

/* Reads \d, \p{L} and the like, where a capital letter asks for the complement. */
static struct term *parse_set_escape(struct pattern_parser *parser)
{
	char letter = *parser->at++;
	char lower = ascii_to_lower(letter);
	struct term *set =
		lower == 'p' ? parse_property(parser) : pattern_shorthand(parser->arena, lower);

	if (letter == lower || !set)
		return set;
	/* A lone \P{L} stays fit to merge with other sets, which a negated set is not. */
	if (set->text && strrchr(set->text, '\\') == set->text) {
		set->text =
			arena_format(parser->arena, "\\%c%s", set->text[1] ^ 0x20, set->text + 2)
				.data;
		return set->text ? set : NULL;
	}
	return term_complement(parser->arena, set);
}

/* Reads what follows a backslash. */
static struct member parse_escape(struct pattern_parser *parser)
{
	static const char letters[] = "abefnrtv";
	static const char controls[] = "\a\b\033\f\n\r\t\v";
	char c = *parser->at;

	if (!c)
		return set_member(pattern_fail(parser, "nothing follows the backslash"));
	if (strchr("dDhHsSwWpP", c))
		return set_member(parse_set_escape(parser));
	if (c >= '0' && c <= '7')
		return character_member(parse_octal(parser));
	if (pattern_take(parser, "x") || pattern_take(parser, "u"))
		return parse_hex(parser, c);
	if (pattern_take(parser, "c")) {
		if (!ascii_is_letter(*parser->at))
			return set_member(pattern_fail(parser, "\\c needs a letter after it"));
		return character_member((uint32_t)*parser->at++ % 32);
	}
	if (!strchr(letters, c))
		return character_member(utf8_read(&parser->at));
	parser->at++;
	return character_member((uint32_t)controls[strchr(letters, c) - letters]);
}

static struct member parse_member(struct pattern_parser *parser)
{
	struct member member = pattern_take(parser, "\\")
				       ? parse_escape(parser)
				       : character_member(utf8_read(&parser->at));

	if (is_high_surrogate(member.character) || is_low_surrogate(member.character))
		parser->named_surrogate = true;
	return member;
}

static struct term *member_set(struct pattern_parser *parser, struct member member)
{
	if (member.character == NOT_A_CHARACTER)
		return member.set;
	return fold_case(parser, term_range(parser->arena, member.character, member.character));
}

struct term *pattern_parse_character(struct pattern_parser *parser)
{
	return member_set(parser, parse_member(parser));
}

/* Reads a member or a range. Next to a set, as in [\w-.], a hyphen stands for itself. */
static struct term *parse_range(struct pattern_parser *parser, bool nests)
{
	struct arena *arena = parser->arena;
	struct member first = parse_member(parser);
	struct member last;

	if (parser->error || parser->at[0] != '-' || !parser->at[1] || parser->at[1] == ']' ||
	    (nests && parser->at[1] == '['))
		return member_set(parser, first);
	parser->at++;
	last = parse_member(parser);
	if (first.character == NOT_A_CHARACTER || last.character == NOT_A_CHARACTER)
		return term_union(
			arena,
			term_union(arena, member_set(parser, first), term_range(arena, '-', '-')),
			member_set(parser, last));
	if (first.character > last.character)
		return pattern_fail(parser, "this range runs backwards; write \\- for a hyphen");
	return fold_case(parser, term_range(arena, first.character, last.character));
}

/*
 * Whether a "[" in this class opens another, as in Java, or stands for itself, as in ECMA 262.
 * It opens one if the brackets then balance: ECMA 262 would be left with a stray "]".
 */
static bool has_nested_classes(const char *at)
{
	int depth = 1;

	for (; *at && depth; at++) {
		if (at[0] == '[' && at[1] == ']')
			return false;
		if (at[0] == '\\' && at[1])
			at++;
		else
			depth += (*at == '[') - (*at == ']');
	}
	return !depth;
}

/* Reads what follows a nested "[". In no dialect but POSIX's does [[:alpha:]] make sense. */
static struct term *parse_nested(struct pattern_parser *parser)
{
	const char *start = parser->at + 1;
	const char *end = *parser->at == ':' ? strstr(start, ":]") : NULL;

	if (!end || !pattern_is_posix_class(str_between(start, end)))
		return pattern_parse_class(parser);
	parser->at = end + 2;
	return fold_case(parser, pattern_property(parser, str_between(start, end)));
}

/* "&&" is Java's intersection before a class or a property. Elsewhere it is two ampersands. */
static bool is_at_intersection(const char *at, bool nests)
{
	return strncmp(at, "&&", 2) == 0 &&
	       ((nests && at[2] == '[') || (at[2] == '\\' && ascii_to_lower(at[3]) == 'p'));
}

/* Reads up to the end of the class or an intersection. */
static struct term *parse_members(struct pattern_parser *parser, bool nests)
{
	struct term *set = term_new(parser->arena, TERM_SET, NULL);

	while (set && *parser->at && *parser->at != ']') {
		bool nested = nests && pattern_take(parser, "[");

		set = term_union(parser->arena, set,
				 nested ? parse_nested(parser) : parse_range(parser, nests));
		if (is_at_intersection(parser->at, nests))
			break;
	}
	return set;
}

static struct term *parse_intersection(struct pattern_parser *parser, bool nests)
{
	struct term *set;

	if (parser->depth == PATTERN_MOST_DEPTH)
		return pattern_fail(parser, "classes are nested too deeply");
	parser->depth++;
	set = parse_members(parser, nests);
	if (set && pattern_take(parser, "&&"))
		set = term_intersection(parser->arena, set, parse_intersection(parser, nests));
	parser->depth--;
	return set;
}

struct term *pattern_parse_class(struct pattern_parser *parser)
{
	bool negated = pattern_take(parser, "^");
	bool outer_named_surrogate = parser->named_surrogate;
	struct term *set;

	parser->named_surrogate = false;
	set = parse_intersection(parser, has_nested_classes(parser->at));
	if (!set)
		return NULL;
	if (!pattern_take(parser, "]"))
		return pattern_fail(parser, "a class lacks its closing ]");
	/*
	 * Text never holds a surrogate. A class that names some was written for UTF-16 and means
	 * the characters that need them, unless it is one half, to be joined with its neighbour.
	 */
	if (parser->named_surrogate &&
	    (negated || !(pattern_is_high_half(set) || pattern_is_low_half(set))))
		set = term_union(parser->arena, set,
				 term_range(parser->arena, FIRST_ASTRAL, LAST_CODE_POINT));
	parser->named_surrogate = outer_named_surrogate;
	return negated ? term_complement(parser->arena, set) : set;
}
