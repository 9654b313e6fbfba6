/* Snake case, and who keeps a name that several want. */
#include "tools/gen/names.h"

#include <stdlib.h>

#include "base/utf8.h"

static bool is_word_character(char c)
{
	return ascii_is_letter(c) || ascii_is_digit(c);
}

static char character_at(smithyd_str text, size_t index)
{
	return index < text.length ? text.data[index] : '\0';
}

/* Whether what follows an acronym belongs to it: the "s" of ARNs, or the "v6" of IPv6. */
static bool ends_acronym(smithyd_str rest)
{
	char next = character_at(rest, 1);

	return (character_at(rest, 0) == 's' && !ascii_is_lower(next)) ||
	       (character_at(rest, 0) == 'v' && ascii_is_digit(next));
}

static bool starts_word(smithyd_str run, size_t index)
{
	if (index == 0 || !ascii_is_upper(run.data[index]))
		return false;
	if (!ascii_is_upper(run.data[index - 1]))
		return true;
	return ascii_is_lower(character_at(run, index + 1)) &&
	       !ends_acronym(str_skip(run, index + 1));
}

static void start_word(struct buffer *out)
{
	if (out->length)
		buffer_append_char(out, '_');
}

/* A run of letters and digits. One with no small letter is a single word, as 2XLARGE is. */
static void append_run(struct buffer *out, smithyd_str run)
{
	bool has_small_letter = false;

	for (size_t i = 0; i < run.length; i++)
		has_small_letter |= ascii_is_lower(run.data[i]);
	start_word(out);
	for (size_t i = 0; i < run.length; i++) {
		if (has_small_letter && starts_word(run, i))
			start_word(out);
		buffer_append_char(out, ascii_to_lower(run.data[i]));
	}
}

static void append_symbol(struct buffer *out, uint32_t scalar)
{
	static const char symbols[] = " !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~";
	static const char words[] =
		"space exclamation quote hash dollar percent ampersand apostrophe left_paren "
		"right_paren asterisk plus comma minus dot slash colon semicolon less equals "
		"greater question at left_bracket backslash right_bracket caret underscore "
		"backquote left_brace bar right_brace tilde";
	smithyd_str rest = smithyd_str_from(words);

	start_word(out);
	for (const char *symbol = symbols; *symbol; symbol++) {
		smithyd_str word = str_split(&rest, ' ');

		if ((uint32_t)*symbol == scalar) {
			buffer_append_str(out, word);
			return;
		}
	}
	buffer_format(out, "u%04x", (unsigned)scalar);
}

static void append_words(struct buffer *out, smithyd_str text, bool spell_symbols)
{
	const char *at = text.data;

	for (const char *end = at + text.length; at < end;) {
		const char *start = at;
		uint32_t scalar;

		while (at < end && is_word_character(*at))
			at++;
		if (at > start) {
			append_run(out, str_between(start, at));
			continue;
		}
		scalar = utf8_read(&at);
		if (spell_symbols || scalar >= 0x80)
			append_symbol(out, scalar);
	}
}

smithyd_str names_snake_case(struct arena *arena, smithyd_str text)
{
	struct buffer words = {0};
	smithyd_str result = {0};

	if (!text.length)
		return SMITHYD_STR("empty");
	append_words(&words, text, false);
	if (!words.length)
		append_words(&words, text, true);
	if (!words.failed)
		result = arena_copy(arena, buffer_str(&words));
	buffer_free(&words);
	return result;
}

bool names_is_plain(const char *text)
{
	for (const char *at = text; *at; at++)
		if (!is_word_character(*at) && !(*at == '_' && is_word_character(at[1])))
			return false;
	return ascii_is_letter(text[0]);
}

static int compare_claims(const void *left, const void *right)
{
	const struct name_claim *a = left, *b = right;
	int order = strcmp(a->owner, b->owner);

	if (a->rank != b->rank)
		return a->rank < b->rank ? -1 : 1;
	return order ? order : (a->position > b->position) - (a->position < b->position);
}

/*
 * Grants NAME_, or else NAME_2_, NAME_3_ and so on. No wanted name ends in an underscore, so these
 * displace none, and a collision never spreads.
 */
static bool grant_other_name(struct arena *arena, struct table *taken, struct table *attempts,
			     const struct name_claim *claim)
{
	smithyd_str wanted = smithyd_str_from(claim->wanted), name;
	size_t *count = table_get(attempts, wanted);

	if (!count) {
		count = ARENA_NEW(arena, size_t);
		if (!count || !table_put(attempts, arena, wanted, count))
			return false;
	}
	do {
		name = ++*count == 1 ? arena_format(arena, "%s_", claim->wanted)
				     : arena_format(arena, "%s_%zu_", claim->wanted, *count);
	} while (name.data && table_get(taken, name));
	*claim->result = name.data;
	return name.data && table_put(taken, arena, name, claim);
}

bool names_settle(struct arena *arena, enum name_scope scope, struct name_claim *claims,
		  size_t count)
{
	struct table taken = {0}, attempts = {0};

	if (count)
		qsort(claims, count, sizeof(*claims), compare_claims);
	for (size_t i = 0; i < count; i++) {
		smithyd_str wanted = smithyd_str_from(claims[i].wanted);
		bool is_free = !table_get(&taken, wanted) && !names_is_reserved(scope, wanted.data);

		*claims[i].result = is_free ? wanted.data : NULL;
		if (is_free && !table_put(&taken, arena, wanted, &claims[i]))
			return false;
	}
	for (size_t i = 0; i < count; i++)
		if (!*claims[i].result && !grant_other_name(arena, &taken, &attempts, &claims[i]))
			return false;
	return true;
}
