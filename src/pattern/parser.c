/* Parsing the structure of a pattern: choices, sequences, repeats, groups and assertions. */
#include "pattern/parser.h"

#include "base/utf8.h"

#define LONGEST_SOURCE 65536

/* The greatest count that Java takes. Models write it to mean "no limit". */
#define GREATEST_COUNT INT32_MAX

/* How much of the pattern an error shows, in bytes before the fault. */
#define ERROR_CONTEXT 24

#define NOT_LINE_TERMINATOR "[^\\n\\r\\x{2028}\\x{2029}]"

/* A piece of syntax, its kind of term, and what PCRE2 calls it. */
struct token {
	const char *source;
	enum term_kind kind;
	const char *text;
};

static const struct token line_anchors[] = {
	{"^", TERM_ASSERTION, "(?<!" NOT_LINE_TERMINATOR ")"},
	{"$", TERM_ASSERTION, "(?!" NOT_LINE_TERMINATOR ")"},
	{0},
};

static const struct token assertions[] = {
	{"^", TERM_START, NULL},
	{"$", TERM_END, NULL},
	{"\\A", TERM_START, NULL},
	{"\\z", TERM_END, NULL},
	{"\\Z", TERM_ASSERTION, "(?=(?:\\r\\n|(?<!\\r)\\n|[\\r\\x{85}\\x{2028}\\x{2029}])?\\z)"},
	{"\\b", TERM_ASSERTION, "\\b"},
	{"\\B", TERM_ASSERTION, "\\B"},
	{0},
};

static const struct token group_openings[] = {
	{"?:", TERM_SEQUENCE, NULL},
	{"?=", TERM_LOOK, "(?="},
	{"?!", TERM_LOOK, "(?!"},
	{"?<=", TERM_LOOK, "(?<="},
	{"?<!", TERM_LOOK, "(?<!"},
	{"?>", TERM_GROUP, "(?>"},
	{0},
};

static struct term *parse_choice(struct pattern_parser *parser);

static const struct token *take_token(struct pattern_parser *parser, const struct token *tokens)
{
	for (; tokens->source; tokens++)
		if (*parser->at == *tokens->source && pattern_take(parser, tokens->source))
			return tokens;
	return NULL;
}

static struct term *empty(struct pattern_parser *parser)
{
	return term_new(parser->arena, TERM_SEQUENCE, NULL);
}

/* Reads any digits, stopping the value at GREATEST_COUNT. False if there are none. */
static bool take_count(struct pattern_parser *parser, uint32_t *count)
{
	const char *start = parser->at;
	uint64_t value = 0;

	for (; ascii_is_digit(*parser->at); parser->at++) {
		value = value * 10 + (uint64_t)(*parser->at - '0');
		if (value > GREATEST_COUNT)
			value = GREATEST_COUNT;
	}
	*count = (uint32_t)value;
	return parser->at > start;
}

/* Reads "{2}", "{2,}" or "{2,5}". Any other brace stands for itself, and is left. */
static bool take_counts(struct pattern_parser *parser, struct term *repeat)
{
	const char *start = parser->at;

	if (pattern_take(parser, "{") && take_count(parser, &repeat->least)) {
		repeat->most = repeat->least;
		if (pattern_take(parser, ",") &&
		    (!take_count(parser, &repeat->most) || repeat->most == GREATEST_COUNT))
			repeat->most = TERM_UNBOUNDED;
		if (pattern_take(parser, "}"))
			return true;
	}
	parser->at = start;
	return false;
}

static bool take_quantifier(struct pattern_parser *parser, struct term *repeat)
{
	char c = *parser->at;

	*repeat = (struct term){.kind = TERM_REPEAT};
	if (c == '*' || c == '+' || c == '?') {
		repeat->least = c == '+';
		repeat->most = c == '?' ? 1 : TERM_UNBOUNDED;
		parser->at++;
	} else if (c != '{' || !take_counts(parser, repeat)) {
		return false;
	}
	if (pattern_take(parser, "?"))
		repeat->greed = TERM_LAZY;
	else if (pattern_take(parser, "+"))
		repeat->greed = TERM_POSSESSIVE;
	return true;
}

/* Reads "name>", and gives the name. */
static const char *take_name(struct pattern_parser *parser)
{
	const char *start = parser->at;
	smithyd_str name;

	while (ascii_is_letter(*parser->at) || ascii_is_digit(*parser->at) || *parser->at == '_')
		parser->at++;
	name = str_between(start, parser->at);
	if (name.length && pattern_take(parser, ">"))
		return arena_format(parser->arena, "%.*s", STR_ARG(name)).data;
	pattern_fail(parser, "a group's name is letters, digits and _, and ends with >");
	return NULL;
}

/* Reads what follows the backslash of \1 or \k<name>. */
static struct term *parse_back_reference(struct pattern_parser *parser)
{
	struct term *term = term_new(parser->arena, TERM_BACK_REFERENCE, NULL);

	if (!term)
		return NULL;
	if (take_count(parser, &term->number))
		term->text = arena_format(parser->arena, "\\g{%u}", term->number).data;
	else if (pattern_take(parser, "k<") && (term->name = take_name(parser)))
		term->text = arena_format(parser->arena, "\\k<%s>", term->name).data;
	term->ignores_case = parser->flags & PATTERN_IGNORE_CASE;
	if (term->text && term->ignores_case)
		term->text = arena_format(parser->arena, "(?i:%s)", term->text).data;
	return term->text ? term : NULL;
}

static bool is_back_reference(const char *at)
{
	return at[0] == '\\' && ((at[1] >= '1' && at[1] <= '9') || (at[1] == 'k' && at[2] == '<'));
}

/* Applies flags such as "is-m" to the parser. */
static void take_flags(struct pattern_parser *parser)
{
	static const char letters[] = "ims"; /* in the order of enum pattern_flag */
	bool turning_on = true;

	for (; *parser->at; parser->at++) {
		const char *letter = strchr(letters, *parser->at);
		unsigned flag = letter ? 1U << (letter - letters) : 0;

		if (letter)
			parser->flags = turning_on ? parser->flags | flag : parser->flags & ~flag;
		else if (*parser->at == '-' && turning_on)
			turning_on = false;
		else
			break;
	}
}

/* Reads up to the ")", puts that in the wrapper if there is one, and goes back to `flags`. */
static struct term *parse_group_body(struct pattern_parser *parser, enum term_kind kind,
				     const char *opening, unsigned flags)
{
	struct term *body;

	if (parser->depth == PATTERN_MOST_DEPTH)
		return pattern_fail(parser, "groups are nested too deeply");
	parser->depth++;
	body = parse_choice(parser);
	parser->depth--;
	parser->flags = flags;
	if (body && !pattern_take(parser, ")"))
		return pattern_fail(parser, "a group lacks its closing )");
	return opening ? term_append(term_new(parser->arena, kind, opening), body) : body;
}

/* Reads the body of a group that has a number, and perhaps a name. */
static struct term *parse_capture(struct pattern_parser *parser, const char *name)
{
	uint32_t number = ++parser->group_count;
	const char *opening;
	struct term *group;

	if (!parser->captures)
		return parse_group_body(parser, TERM_GROUP, NULL, parser->flags);
	opening = name ? arena_format(parser->arena, "(?<%s>", name).data : "(";
	group = opening ? parse_group_body(parser, TERM_GROUP, opening, parser->flags) : NULL;
	if (group) {
		group->number = number;
		group->name = name;
	}
	return group;
}

/* Reads what follows a "(". */
static struct term *parse_group(struct pattern_parser *parser)
{
	const struct token *token = take_token(parser, group_openings);
	unsigned flags = parser->flags;

	if (token)
		return parse_group_body(parser, token->kind, token->text, flags);
	if (pattern_take(parser, "?<")) {
		const char *name = take_name(parser);

		return name ? parse_capture(parser, name) : NULL;
	}
	if (!pattern_take(parser, "?"))
		return parse_capture(parser, NULL);
	take_flags(parser);
	/* Flags on their own last to the end of the group around them. */
	if (pattern_take(parser, ")"))
		return empty(parser);
	if (!pattern_take(parser, ":"))
		return pattern_fail(parser,
				    "this kind of group is unknown; the flags are i, m and s");
	return parse_group_body(parser, TERM_GROUP, NULL, flags);
}

static struct term *parse_dot(struct pattern_parser *parser)
{
	if (parser->flags & PATTERN_DOT_ALL)
		return term_range(parser->arena, 0, LAST_CODE_POINT);
	return term_complement(parser->arena, pattern_shorthand(parser->arena, 'n'));
}

static struct term *parse_atom(struct pattern_parser *parser)
{
	const struct token *token =
		parser->flags & PATTERN_MULTILINE ? take_token(parser, line_anchors) : NULL;
	struct term unused;

	if (!token)
		token = take_token(parser, assertions);
	if (token)
		return term_new(parser->arena, token->kind, token->text);
	if (take_quantifier(parser, &unused))
		return pattern_fail(parser, "there is nothing to repeat; put \\ before a literal");
	if (pattern_take(parser, "("))
		return parse_group(parser);
	if (pattern_take(parser, "["))
		return pattern_parse_class(parser);
	if (pattern_take(parser, "."))
		return parse_dot(parser);
	if (is_back_reference(parser->at) && pattern_take(parser, "\\"))
		return parse_back_reference(parser);
	/* ECMA 262 would take these for letters, which is never what their writer meant. */
	if (parser->at[0] == '\\' && parser->at[1] && strchr("GRVX", parser->at[1])) {
		parser->at += 2;
		return pattern_fail(parser, "Java's \\G, \\R, \\V and \\X are not supported");
	}
	return pattern_parse_character(parser);
}

/* Reads an atom. Two halves of surrogate pairs, as in \uD83D[\uDE00-\uDE4F], make one. */
static struct term *parse_whole_atom(struct pattern_parser *parser)
{
	struct term *atom = parse_atom(parser);
	struct pattern_parser ahead = *parser;
	struct term *next;

	if (!atom || !pattern_is_high_half(atom))
		return atom;
	if (pattern_take(&ahead, "["))
		next = pattern_parse_class(&ahead);
	else if (*ahead.at == '\\')
		next = pattern_parse_character(&ahead);
	else
		return atom;
	if (!next && !ahead.error)
		return NULL;
	if (!next || !pattern_is_low_half(next))
		return atom;
	parser->at = ahead.at;
	return pattern_join_halves(parser->arena, atom, next);
}

static bool is_position(const struct term *term)
{
	return term->kind == TERM_START || term->kind == TERM_END || term->kind == TERM_ASSERTION;
}

static struct term *parse_repeat(struct pattern_parser *parser)
{
	struct term *atom = parse_whole_atom(parser);
	struct term quantifier, ignored;
	struct term *repeat;

	if (!atom || !take_quantifier(parser, &quantifier))
		return atom;
	if (quantifier.least > quantifier.most)
		return pattern_fail(parser, "the first count is greater than the second");
	/* As in Java, counts after a quantifier do nothing, and a position may be repeated. */
	while (*parser->at == '{' && take_quantifier(parser, &ignored))
		continue;
	if (is_position(atom))
		return quantifier.least ? atom : empty(parser);
	if (quantifier.least == 1 && quantifier.most == 1 && quantifier.greed != TERM_POSSESSIVE)
		return atom;
	repeat = term_new(parser->arena, TERM_REPEAT, NULL);
	if (repeat)
		*repeat = quantifier;
	return term_append(repeat, atom);
}

/* Adds a term to a sequence; if it is a sequence too, its children. */
static struct term *extend(struct term *sequence, struct term *term)
{
	if (!term || term->kind != TERM_SEQUENCE)
		return term_append(sequence, term);
	if (term->children) {
		term_append(sequence, term->children);
		sequence->last_child = term->last_child;
	}
	return sequence;
}

static struct term *parse_sequence(struct pattern_parser *parser)
{
	struct term *sequence = empty(parser);

	while (sequence && *parser->at && *parser->at != '|' && *parser->at != ')')
		sequence = extend(sequence, parse_repeat(parser));
	if (sequence && sequence->children && !sequence->children->next)
		return sequence->children;
	return sequence;
}

static struct term *parse_choice(struct pattern_parser *parser)
{
	struct term *choice = parse_sequence(parser);

	while (choice && pattern_take(parser, "|"))
		choice = term_union(parser->arena, choice, parse_sequence(parser));
	return choice;
}

/* Writes a character so that it stands for itself. */
static char *write_quoted(char *out, char c)
{
	if (!c)
		return stpcpy(out, "\\x00");
	if ((uint8_t)c < 0x80 && !ascii_is_letter(c) && !ascii_is_digit(c))
		*out++ = '\\';
	*out++ = c;
	return out;
}

/* A copy in which \Q...\E and NUL have become escapes, which spares the parser both. */
static const char *unquote(struct arena *arena, smithyd_str source)
{
	char *copy = arena_alloc(arena, source.length * strlen("\\x00") + 1);
	char *out = copy;
	bool quoting = false;

	if (!copy)
		return NULL;
	for (size_t i = 0; i < source.length; i++) {
		bool escapes = source.data[i] == '\\' && i + 1 < source.length;

		if (escapes && source.data[i + 1] == (quoting ? 'E' : 'Q')) {
			quoting = !quoting;
			i++;
		} else if (quoting || !source.data[i]) {
			out = write_quoted(out, source.data[i]);
		} else if (escapes && source.data[i + 1]) {
			out = mempcpy(out, source.data + i++, 2);
		} else if (!escapes) {
			*out++ = source.data[i];
		}
	}
	*out = '\0';
	return copy;
}

static bool has_back_reference(const char *text)
{
	for (; *text && !is_back_reference(text); text++)
		text += text[0] == '\\' && text[1];
	return *text;
}

static void report(const struct pattern_parser *parser, const char *text, struct problem *problem)
{
	const char *from = parser->at - text > ERROR_CONTEXT ? parser->at - ERROR_CONTEXT : text;

	while (((uint8_t)*from & 0xc0) == 0x80)
		from--;
	if (parser->error)
		problem_set(problem, "after \"%s%.*s\": %s", from > text ? "..." : "",
			    (int)(parser->at - from), from, parser->error);
	else
		problem_out_of_memory(problem);
}

struct term *pattern_parse(struct arena *arena, smithyd_str source, struct problem *problem)
{
	struct pattern_parser parser = {.arena = arena};
	struct term *tree;
	const char *text;

	if (source.length > LONGEST_SOURCE || !utf8_is_valid(source)) {
		problem_set(problem, "a pattern must be UTF-8 of at most %d bytes", LONGEST_SOURCE);
		return NULL;
	}
	text = unquote(arena, source);
	if (!text) {
		problem_out_of_memory(problem);
		return NULL;
	}
	parser.at = text;
	parser.captures = has_back_reference(text);
	tree = parse_choice(&parser);
	if (tree && pattern_take(&parser, ")"))
		tree = pattern_fail(&parser, "this ) closes no group; write \\) for a literal");
	if (!tree)
		report(&parser, text, problem);
	return tree;
}
