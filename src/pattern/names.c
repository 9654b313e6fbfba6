/* The character sets that patterns call by name: \d, \p{Alnum}, \p{IsLatin} and so on. */
#include "pattern/parser.h"

#include <uchar.h>

#include "pattern/engine.h"

struct named_ranges {
	const char *name;
	const char32_t *ends; /* the first and last character of each range */
	size_t count;
};

#define ENDS(literal) literal, COUNT_OF(literal) - 1

static const struct named_ranges shorthands[] = {
	{"d", ENDS(U"09")},
	{"w", ENDS(U"09AZ__az")},
	{"n", ENDS(U"\n\n\r\r\x2028\x2029")},
	{"s", ENDS(U"\t\r  \xa0\xa0\x1680\x1680\x2000\x200a\x2028\x2029\x202f\x202f\x205f\x205f"
		   U"\x3000\x3000\xfeff\xfeff")},
	{"h", ENDS(U"\t\t  \xa0\xa0\x1680\x1680\x180e\x180e\x2000\x200a\x202f\x202f\x205f\x205f"
		   U"\x3000\x3000")},
};

/* In Java these hold only ASCII. */
static const struct named_ranges posix_classes[] = {
	{"Alnum", ENDS(U"09AZaz")},  {"Alpha", ENDS(U"AZaz")},
	{"ASCII", ENDS(U"\0\x7f")},  {"Blank", ENDS(U"\t\t  ")},
	{"Digit", ENDS(U"09")},      {"Cntrl", ENDS(U"\0\x1f\x7f\x7f")},
	{"Graph", ENDS(U"!~")},      {"Lower", ENDS(U"az")},
	{"Print", ENDS(U" ~")},      {"Punct", ENDS(U"!/:@[`{~")},
	{"Space", ENDS(U"\t\r  ")},  {"Upper", ENDS(U"AZ")},
	{"XDigit", ENDS(U"09AFaf")},
};

/* Java's other sets that are plain ranges. PCRE2 knows no blocks; these are the common ones. */
static const struct named_ranges java_classes[] = {
	{"all", ENDS(U"\0\x10ffff")},
	{"L1", ENDS(U"\0\xff")},
	{"javaISOControl", ENDS(U"\0\x1f\x7f\x9f")},
	{"javaWhitespace", ENDS(U"\t\r\x1c \x1680\x1680\x2000\x2006\x2008\x200a\x2028\x2029"
				U"\x205f\x205f\x3000\x3000")},
	{"InBasicLatin", ENDS(U"\0\x7f")},
	{"InLatin1Supplement", ENDS(U"\x80\xff")},
	{"InLatinExtendedA", ENDS(U"\x100\x17f")},
	{"InLatinExtendedB", ENDS(U"\x180\x24f")},
	{"InCombiningDiacriticalMarks", ENDS(U"\x300\x36f")},
	{"InGreek", ENDS(U"\x370\x3ff")},
	{"InCyrillic", ENDS(U"\x400\x4ff")},
	{"InHebrew", ENDS(U"\x590\x5ff")},
	{"InArabic", ENDS(U"\x600\x6ff")},
	{"InDevanagari", ENDS(U"\x900\x97f")},
	{"InThai", ENDS(U"\xe00\xe7f")},
	{"InGeneralPunctuation", ENDS(U"\x2000\x206f")},
	{"InCJKSymbolsAndPunctuation", ENDS(U"\x3000\x303f")},
	{"InHiragana", ENDS(U"\x3040\x309f")},
	{"InKatakana", ENDS(U"\x30a0\x30ff")},
	{"InCJKUnifiedIdeographs", ENDS(U"\x4e00\x9fff")},
	{"InHangulSyllables", ENDS(U"\xac00\xd7af")},
	{"InHalfwidthAndFullwidthForms", ENDS(U"\xff00\xffef")},
};

/* Unicode properties that PCRE2 knows under another name. */
static const struct {
	const char *name;
	const char *properties;
} aliases[] = {
	{"LC", "\\p{L&}"},
	{"LD", "\\p{L}\\p{Nd}"},
	{"Alnum", "\\p{Alphabetic}\\p{Nd}"},
	{"Assigned", "\\P{Cn}"},
	{"Control", "\\p{Cc}"},
	{"Digit", "\\p{Nd}"},
	{"DecimalNumber", "\\p{Nd}"},
	{"Letter", "\\p{L}"},
	{"LowercaseLetter", "\\p{Ll}"},
	{"UppercaseLetter", "\\p{Lu}"},
	{"Mark", "\\p{M}"},
	{"Number", "\\p{N}"},
	{"Other", "\\p{C}"},
	{"Punct", "\\p{P}"},
	{"Punctuation", "\\p{P}"},
	{"Separator", "\\p{Z}"},
	{"SpaceSeparator", "\\p{Zs}"},
	{"Symbol", "\\p{S}"},
	{"Titlecase", "\\p{Lt}"},
	{"javaAlphabetic", "\\p{Alphabetic}"},
	{"javaDigit", "\\p{Nd}"},
	{"javaLetter", "\\p{L}"},
	{"javaLetterOrDigit", "\\p{L}\\p{Nd}"},
	{"javaLowerCase", "\\p{Lowercase}"},
	{"javaUpperCase", "\\p{Uppercase}"},
	{"javaSpaceChar", "\\p{Z}"},
};

/* Compares as Unicode advises: whatever the case, spaces, hyphens and underscores. */
static bool is_named(smithyd_str name, const char *known)
{
	for (size_t i = 0; i < name.length; i++)
		if (!strchr(" -_", name.data[i]) &&
		    ascii_to_lower(name.data[i]) != ascii_to_lower(*known++))
			return false;
	return !*known;
}

static const struct named_ranges *find(const struct named_ranges *rows, size_t count,
				       smithyd_str name)
{
	for (size_t i = 0; i < count; i++)
		if (is_named(name, rows[i].name))
			return &rows[i];
	return NULL;
}

static struct term *set_from(struct arena *arena, const struct named_ranges *row)
{
	struct term *set = term_new(arena, TERM_SET, NULL);

	for (size_t i = 0; i < row->count; i += 2)
		set = term_add_range(arena, set, row->ends[i], row->ends[i + 1]);
	return set;
}

struct term *pattern_shorthand(struct arena *arena, char letter)
{
	return set_from(arena, find(shorthands, COUNT_OF(shorthands), str_make(&letter, 1)));
}

bool pattern_is_posix_class(smithyd_str name)
{
	return find(posix_classes, COUNT_OF(posix_classes), name);
}

/* Drops "Is" and "General_Category=", which PCRE2 does without. */
static smithyd_str without_prefix(smithyd_str name)
{
	smithyd_str value = name;
	smithyd_str key = str_split(&value, '=');

	if (value.data && (is_named(key, "gc") || is_named(key, "GeneralCategory")))
		return value;
	return str_has_prefix(name, SMITHYD_STR("Is")) ? str_skip(name, 2) : name;
}

static struct term *unicode_property(struct pattern_parser *parser, smithyd_str name)
{
	/* PCRE2 takes a script's bare name to include the characters that it shares with others. */
	static const char *const prefixes[] = {"sc=", ""};

	for (size_t i = 0; i < COUNT_OF(aliases); i++)
		if (is_named(name, aliases[i].name))
			return term_new(parser->arena, TERM_SET, aliases[i].properties);
	for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
		smithyd_str text =
			arena_format(parser->arena, "\\p{%s%.*s}", prefixes[i], STR_ARG(name));

		if (!text.data)
			return NULL;
		if (!pattern_engine_refuses(text))
			return term_new(parser->arena, TERM_SET, text.data);
	}
	return pattern_fail(parser, "this property is unknown; list its characters in a class");
}

struct term *pattern_property(struct pattern_parser *parser, smithyd_str name)
{
	const struct named_ranges *row = find(posix_classes, COUNT_OF(posix_classes), name);

	if (!row)
		row = find(java_classes, COUNT_OF(java_classes), name);
	return row ? set_from(parser->arena, row) : unicode_property(parser, without_prefix(name));
}
