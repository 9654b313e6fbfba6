/* Reads JSON exactly, keeping track of where things are. */
#include "model/read/json.h"

#include "base/utf8.h"

void json_reader_skip_space(struct scanner *scanner)
{
	const char *at = scanner->at;

	for (;;) {
		while (*at == ' ' || *at == '\n' || *at == '\t' || *at == '\r')
			at++;
		if (!scanner->has_comments || at[0] != '/' || at[1] != '/')
			break;
		at = strchrnul(at, '\n');
	}
	scanner->at = at;
}

/* Moves past the opening bracket or the comma before a value, or else the closing bracket. */
static bool step(struct scanner *scanner, struct json_walk *walk, bool is_object)
{
	char closing = is_object ? '}' : ']';
	const char *comma;

	if (!walk->count && !scanner_take(scanner, is_object ? '{' : '['))
		return scanner_expected(scanner, is_object ? "an object" : "an array");
	json_reader_skip_space(scanner);
	walk->finished = scanner_take(scanner, closing);
	if (walk->finished)
		return false;
	if (!walk->count++)
		return true;
	comma = scanner->at;
	if (!scanner_take(scanner, ','))
		return scanner_expected(scanner, is_object ? "',' or '}'" : "',' or ']'");
	json_reader_skip_space(scanner);
	return *scanner->at != closing ||
	       scanner_problem(scanner, comma, "JSON allows no comma before '%c'; remove it",
			       closing);
}

bool json_reader_next_item(struct scanner *scanner, struct json_walk *walk)
{
	return step(scanner, walk, false);
}

static bool remember_key(struct scanner *scanner, struct json_walk *walk)
{
	size_t earlier = walk->count - 1;
	bool repeated = table_get(&walk->later_keys, walk->key);

	for (size_t i = 0; i < earlier && i < COUNT_OF(walk->first_keys); i++)
		repeated |= smithyd_str_equal(walk->first_keys[i], walk->key);
	if (repeated)
		return scanner_repeated_key(scanner, walk->key_at, walk->key);
	if (earlier >= COUNT_OF(walk->first_keys))
		return table_put(&walk->later_keys, scanner->arena, walk->key, walk->key_at) ||
		       problem_out_of_memory(scanner->problem);
	walk->first_keys[earlier] = walk->key;
	return true;
}

bool json_reader_next_entry(struct scanner *scanner, struct json_walk *walk)
{
	if (!step(scanner, walk, true))
		return false;
	walk->key_at = scanner->at;
	if (!scanner_string(scanner, "a key in double quotes", &walk->key) ||
	    !remember_key(scanner, walk))
		return false;
	json_reader_skip_space(scanner);
	if (!scanner_take(scanner, ':'))
		return scanner_expected(scanner, "':'");
	json_reader_skip_space(scanner);
	return true;
}

static bool fill_array(struct scanner *scanner, json_t *array)
{
	struct json_walk walk = {0};

	while (json_reader_next_item(scanner, &walk))
		if (!scanner_append(scanner, array, json_reader_node(scanner)))
			return false;
	return walk.finished;
}

static bool fill_object(struct scanner *scanner, json_t *object)
{
	struct json_walk walk = {0};

	while (json_reader_next_entry(scanner, &walk))
		if (!scanner_put(scanner, object, walk.key, json_reader_node(scanner)))
			return false;
	return walk.finished;
}

json_t *json_reader_node(struct scanner *scanner)
{
	char first = *scanner->at;
	smithyd_str text;
	json_t *keyword;

	if (first == '{')
		return scanner_nested(scanner, json_object(), fill_object);
	if (first == '[')
		return scanner_nested(scanner, json_array(), fill_array);
	if (first == '-' || ascii_is_digit(first))
		return scanner_number(scanner);
	keyword = first == '"' ? NULL : scanner_take_keyword(scanner);
	if (keyword || !scanner_string(scanner, "a JSON value", &text))
		return keyword;
	return scanner_made(scanner, json_stringn_nocheck(text.data, text.length));
}

bool json_reader_skip_node(struct scanner *scanner)
{
	json_t *node = json_reader_node(scanner);
	bool was_read = node;

	json_decref(node);
	return was_read;
}

/* Moves to the comma or bracket after a value, looking at only strings, brackets and comments. */
static bool skim_value(struct scanner *scanner)
{
	smithyd_str ignored;

	for (size_t depth = 0;;) {
		scanner->at += strcspn(scanner->at, scanner->has_comments ? "\"[]{},/" : "\"[]{},");
		if (*scanner->at == '/') {
			scanner->at = scanner->at[1] == '/' ? strchrnul(scanner->at, '\n')
							    : scanner->at + 1;
			continue;
		}
		if (*scanner->at == '"') {
			if (!scanner_raw_string(scanner, SMITHYD_STR("\""), &ignored))
				return false;
			continue;
		}
		if (*scanner->at == '[' || *scanner->at == '{')
			depth++;
		else if (!*scanner->at || !depth)
			return true;
		else if (*scanner->at != ',')
			depth--;
		scanner->at++;
	}
}

const char *json_reader_find(const struct scanner *scanner, const char *key)
{
	struct scanner ahead = *scanner;
	struct json_walk walk = {0};

	while (json_reader_next_entry(&ahead, &walk)) {
		if (smithyd_str_is(walk.key, key))
			return ahead.at;
		if (!skim_value(&ahead))
			break;
	}
	return NULL;
}

bool json_reader_finish(struct scanner *scanner)
{
	json_reader_skip_space(scanner);
	return scanner->at == scanner->end || scanner_expected(scanner, "nothing after the value");
}

static json_t *read_whole(struct scanner *scanner)
{
	json_t *node;

	json_reader_skip_space(scanner);
	node = json_reader_node(scanner);
	if (!node || json_reader_finish(scanner))
		return node;
	json_decref(node);
	return NULL;
}

json_t *node_parse(const char *name, smithyd_str text, struct problem *problem)
{
	struct arena arena = {0};
	size_t valid = text.length ? utf8_valid_length(text) : 0;
	smithyd_str copy = arena_copy(&arena, str_make(text.length ? text.data : "", valid));
	struct scanner scanner;
	json_t *node = NULL;

	if (!copy.data) {
		problem_out_of_memory(problem);
		return NULL;
	}
	scanner = scanner_make(name, copy, &arena, problem);
	if (valid < text.length)
		scanner_problem(&scanner, scanner.end, "the text is not UTF-8");
	else
		node = read_whole(&scanner);
	arena_free(&arena);
	return node;
}
