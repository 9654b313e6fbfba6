/* Reads the tokens that JSON and the IDL share, and says where they are. */
#include "model/read/scanner.h"

#include "base/number/number.h"
#include "base/utf8.h"
#include "model/place.h"
#include "model/shape_id.h"

#define UNICODE_ESCAPE_LENGTH 6
#define LONGEST_WORD_SHOWN 60

static const char escape_letters[] = "\"\\/bfnrt";
static const char escape_meanings[] = "\"\\/\b\f\n\r\t";

struct scanner scanner_make(const char *name, smithyd_str text, struct arena *arena,
			    struct problem *problem)
{
	return (struct scanner){.at = text.data,
				.end = text.data + text.length,
				.arena = arena,
				.problem = problem,
				.start = text.data,
				.last_place = {name, 1, 1, text.data}};
}

struct model_place scanner_place(struct scanner *scanner, const char *at)
{
	struct model_place *place = &scanner->last_place;
	const char *from = place->line_text + place->column - 1;

	while (at < place->line_text) {
		const char *before = memrchr(scanner->start, '\n',
					     (size_t)(place->line_text - 1 - scanner->start));

		place->line--;
		place->line_text = before ? before + 1 : scanner->start;
	}
	while (from < at && (from = memchr(from, '\n', (size_t)(at - from)))) {
		place->line++;
		place->line_text = ++from;
	}
	place->column = (unsigned)(at - place->line_text) + 1;
	return *place;
}

bool scanner_problem(struct scanner *scanner, const char *at, const char *format, ...)
{
	struct model_place place = scanner_place(scanner, at);
	va_list arguments;

	va_start(arguments, format);
	place_vproblem(&place, NULL, NULL, scanner->problem, format, arguments);
	va_end(arguments);
	return false;
}

/* For the punctuation that people bring from other languages. */
static const char *advice_on(char found)
{
	if (found == ';')
		return "; remove the semicolon";
	if (found == '\'')
		return "; strings take double quotes";
	return "";
}

bool scanner_expected(struct scanner *scanner, const char *what)
{
	const char *at = scanner->at;
	const char *after = at;
	smithyd_str found = scanner_peek_word(scanner);

	if (at == scanner->end || *at == '\n')
		return scanner_problem(scanner, at, "expected %s, but the %s ends", what,
				       *at ? "line" : "file");
	if (*at <= ' ' || *at > '~')
		return scanner_problem(scanner, at, "expected %s, but found the character U+%04X",
				       what, (unsigned)utf8_read(&after));
	if (!found.length)
		found.length = 1;
	if (found.length > LONGEST_WORD_SHOWN)
		found.length = LONGEST_WORD_SHOWN;
	return scanner_problem(scanner, at, "expected %s, but found '%.*s'%s", what, STR_ARG(found),
			       advice_on(*at));
}

smithyd_str scanner_peek_word(const struct scanner *scanner)
{
	const char *end = scanner->at;

	while (shape_id_is_word_character(*end))
		end++;
	return str_between(scanner->at, end);
}

bool scanner_take_word(struct scanner *scanner, const char *word)
{
	if (!smithyd_str_is(scanner_peek_word(scanner), word))
		return false;
	scanner->at += strlen(word);
	return true;
}

json_t *scanner_take_keyword(struct scanner *scanner)
{
	if (scanner_take_word(scanner, "true"))
		return json_true();
	if (scanner_take_word(scanner, "false"))
		return json_false();
	return scanner_take_word(scanner, "null") ? json_null() : NULL;
}

/* The code unit of the \uXXXX at `at`, or -1 if there is none. */
static int32_t unicode_escape(const char *at)
{
	int32_t unit = 0;

	if (at[0] != '\\' || at[1] != 'u')
		return -1;
	for (int i = 2; i < UNICODE_ESCAPE_LENGTH; i++) {
		int digit = ascii_hex_value(at[i]);

		if (digit < 0)
			return -1;
		unit = unit * 16 + digit;
	}
	return unit;
}

static bool check_escape(struct scanner *scanner, const char *at)
{
	if (at[1] == 'u')
		return unicode_escape(at) >= 0 ||
		       scanner_problem(scanner, at, "\\u takes four hexadecimal digits");
	if ((at[1] && strchr(escape_letters, at[1])) || (at[1] == '\n' && scanner->is_idl))
		return true;
	return scanner_problem(scanner, at, "unknown escape; for a backslash itself, write \\\\");
}

bool scanner_raw_string(struct scanner *scanner, smithyd_str quotes, smithyd_str *raw)
{
	const char *start = scanner->at + quotes.length;

	for (const char *at = start;; at++) {
		while ((uint8_t)*at >= ' ' && *at != '"' && *at != '\\')
			at++;
		if (str_has_prefix(str_between(at, scanner->end), quotes)) {
			*raw = str_between(start, at);
			scanner->at = at + quotes.length;
			return true;
		}
		if (at == scanner->end || (*at == '\n' && !scanner->is_idl))
			return scanner_problem(scanner, scanner->at,
					       "this string never ends; close it with %.*s",
					       STR_ARG(quotes));
		if (*at == '\\') {
			if (!check_escape(scanner, at++))
				return false;
		} else if (!scanner->is_idl) {
			return scanner_problem(scanner, at,
					       "a control character in a string; write \\u%04x",
					       (unsigned)*at);
		}
	}
}

/* Reads one \uXXXX, or two that make a surrogate pair. */
static uint32_t read_unicode_escapes(const char **at, const char *end)
{
	int32_t first = unicode_escape(*at);
	int32_t second;

	*at += UNICODE_ESCAPE_LENGTH;
	if (first < 0xd800 || first > 0xdfff)
		return (uint32_t)first;
	second = end - *at >= UNICODE_ESCAPE_LENGTH ? unicode_escape(*at) : -1;
	if (first > 0xdbff || second < 0xdc00 || second > 0xdfff)
		return 0xfffd;
	*at += UNICODE_ESCAPE_LENGTH;
	return (uint32_t)(0x10000 + (first - 0xd800) * 0x400 + (second - 0xdc00));
}

bool scanner_unescape(struct scanner *scanner, smithyd_str *text)
{
	const char *at = text->data;
	const char *end = at + text->length;
	char *out;

	if (!memchr(at, '\\', text->length))
		return true;
	out = arena_alloc(scanner->arena, text->length);
	if (!out)
		return problem_out_of_memory(scanner->problem);
	text->data = out;
	while (at < end) {
		if (*at != '\\') {
			*out++ = *at++;
		} else if (at[1] == 'u') {
			out = utf8_write(out, read_unicode_escapes(&at, end));
		} else {
			const char *letter = strchr(escape_letters, at[1]);

			/* What is left is an escaped newline, which stands for nothing. */
			if (letter)
				*out++ = escape_meanings[letter - escape_letters];
			at += 2;
		}
	}
	text->length = (size_t)(out - text->data);
	return true;
}

bool scanner_string(struct scanner *scanner, const char *what, smithyd_str *text)
{
	*text = SMITHYD_STR("");
	if (*scanner->at != '"')
		return scanner_expected(scanner, what);
	return scanner_raw_string(scanner, SMITHYD_STR("\""), text) &&
	       scanner_unescape(scanner, text);
}

json_t *scanner_number(struct scanner *scanner)
{
	const char *start = scanner->at;
	struct number_result number = number_scan(start, scanner->end);

	if (number.status == NUMBER_MALFORMED || ascii_is_digit(*number.end)) {
		scanner_problem(
			scanner, start,
			"malformed number; write it as 12, -0.5 or 1e9, with no leading zero");
		return NULL;
	}
	scanner->at = number.end;
	return scanner_made(scanner, node_new_number(str_between(start, number.end)));
}

json_t *scanner_made(struct scanner *scanner, json_t *node)
{
	if (!node)
		problem_out_of_memory(scanner->problem);
	return node;
}

json_t *scanner_nested(struct scanner *scanner, json_t *container,
		       bool (*fill)(struct scanner *scanner, json_t *container))
{
	bool filled;

	if (++scanner->depth > SCANNER_MAX_DEPTH)
		filled = scanner_problem(scanner, scanner->at,
					 "values nest more deeply than the limit of %d levels",
					 SCANNER_MAX_DEPTH);
	else
		filled = scanner_made(scanner, container) && fill(scanner, container);
	scanner->depth--;
	if (filled)
		return container;
	json_decref(container);
	return NULL;
}

bool scanner_append(struct scanner *scanner, json_t *array, json_t *value)
{
	return value && (json_array_append_new(array, value) == 0 ||
			 problem_out_of_memory(scanner->problem));
}

bool scanner_put(struct scanner *scanner, json_t *object, smithyd_str key, json_t *value)
{
	return value && (json_object_setn_new_nocheck(object, key.data, key.length, value) == 0 ||
			 problem_out_of_memory(scanner->problem));
}

bool scanner_repeated_key(struct scanner *scanner, const char *at, smithyd_str key)
{
	return scanner_problem(scanner, at, "duplicate key \"%.*s\"; keep one of the two",
			       STR_ARG(key));
}
