/*
 * Documentation as plain text. Models hold loose HTML, as AWS's do, or CommonMark, which reads well
 * as it is. Text such as <region> is no tag that we know, and stays.
 */
#include "tools/gen/text.h"

#include "base/utf8.h"

/* What is owed before the next text. A greater gap swallows a lesser. */
enum gap {
	GAP_NONE,
	GAP_SPACE,
	GAP_LINE,
	GAP_PARAGRAPH,
};

struct reader {
	struct buffer *out;
	smithyd_str rest;
	enum gap gap;
	const char *label; /* opens the next text, as "- " does an item's */
	bool is_html;      /* it opens with a block of HTML, so its line breaks are spaces */
	bool has_text;
	bool in_item;
	bool in_code_span;
};

static const struct tag {
	const char *name;
	enum gap gap;
	const char *label;
} tags[] = {
	{"a", GAP_NONE, NULL},
	{"b", GAP_NONE, NULL},
	{"blockquote", GAP_PARAGRAPH, NULL},
	{"br", GAP_LINE, NULL},
	{"code", GAP_NONE, NULL},
	{"dd", GAP_LINE, NULL},
	{"div", GAP_PARAGRAPH, NULL},
	{"dl", GAP_PARAGRAPH, NULL},
	{"dt", GAP_LINE, "- "},
	{"em", GAP_NONE, NULL},
	{"fullname", GAP_PARAGRAPH, NULL},
	{"h1", GAP_PARAGRAPH, NULL},
	{"h2", GAP_PARAGRAPH, NULL},
	{"h3", GAP_PARAGRAPH, NULL},
	{"h4", GAP_PARAGRAPH, NULL},
	{"i", GAP_NONE, NULL},
	{"important", GAP_PARAGRAPH, "Important: "},
	{"li", GAP_LINE, "- "},
	{"note", GAP_PARAGRAPH, "Note: "},
	{"ol", GAP_PARAGRAPH, NULL},
	{"p", GAP_PARAGRAPH, NULL},
	{"pre", GAP_PARAGRAPH, NULL},
	{"span", GAP_NONE, NULL},
	{"strong", GAP_NONE, NULL},
	{"sub", GAP_NONE, NULL},
	{"sup", GAP_NONE, NULL},
	{"table", GAP_PARAGRAPH, NULL},
	{"tbody", GAP_NONE, NULL},
	{"td", GAP_SPACE, NULL},
	{"th", GAP_SPACE, NULL},
	{"thead", GAP_NONE, NULL},
	{"tr", GAP_LINE, NULL},
	{"tt", GAP_NONE, NULL},
	{"u", GAP_NONE, NULL},
	{"ul", GAP_PARAGRAPH, NULL},
};

static void owe(struct reader *reader, enum gap gap)
{
	if (gap > reader->gap)
		reader->gap = gap;
}

static void write_text(struct reader *reader, smithyd_str text)
{
	static const char *const gaps[] = {"", " ", "\n", "\n\n"};

	if (reader->has_text)
		buffer_append_text(reader->out, gaps[reader->gap]);
	if (reader->label)
		buffer_append_text(reader->out, reader->label);
	buffer_append_str(reader->out, text);
	reader->gap = GAP_NONE;
	reader->label = NULL;
	reader->has_text = true;
}

static bool skip_over(struct reader *reader, const char *text)
{
	if (!str_has_prefix(reader->rest, smithyd_str_from(text)))
		return false;
	reader->rest = str_skip(reader->rest, strlen(text));
	return true;
}

/* The tag that the text opens with, and its length; or NULL. */
static const struct tag *find_tag(smithyd_str text, size_t *length)
{
	size_t start = str_has_prefix(text, SMITHYD_STR("</")) ? 2 : 1, end = start;
	smithyd_str name;

	if (!str_has_prefix(text, SMITHYD_STR("<")))
		return NULL;
	while (end < text.length && !strchr("<>/ \t\n", text.data[end]))
		end++;
	name = str_make(text.data + start, end - start);
	while (end < text.length && !strchr("<>", text.data[end]))
		end++;
	if (end == text.length || text.data[end] != '>')
		return NULL;
	*length = end + 1;
	for (size_t i = 0; i < COUNT_OF(tags); i++)
		if (str_equal_ignoring_case(name, smithyd_str_from(tags[i].name)))
			return &tags[i];
	return NULL;
}

static bool read_tag(struct reader *reader)
{
	size_t length;
	const struct tag *tag = find_tag(reader->rest, &length);
	bool opens;

	if (!tag)
		return false;
	opens = reader->rest.data[1] != '/';
	/* An item's paragraphs run together, so that a list reads as one. */
	owe(reader, reader->in_item && !strcmp(tag->name, "p") ? GAP_SPACE : tag->gap);
	if (!strcmp(tag->name, "li"))
		reader->in_item = opens;
	if (tag->label)
		reader->label = opens ? tag->label : NULL;
	reader->rest = str_skip(reader->rest, length);
	return true;
}

/* A character reference, such as &#8212; or &#x2014;. */
static bool read_reference(struct reader *reader)
{
	struct reader ahead = *reader;
	int base = skip_over(&ahead, "&#x") ? 16 : skip_over(&ahead, "&#") ? 10 : 0;
	char bytes[UTF8_MAX_LENGTH];
	uint32_t scalar = 0;

	for (; ahead.rest.length && scalar <= 0x10ffff; ahead.rest = str_skip(ahead.rest, 1)) {
		int digit = ascii_hex_value(ahead.rest.data[0]);

		if (digit < 0 || digit >= base)
			break;
		scalar = scalar * (uint32_t)base + (uint32_t)digit;
	}
	if (scalar < ' ' || scalar > 0x10ffff || (scalar >= 0xd800 && scalar <= 0xdfff) ||
	    !skip_over(&ahead, ";"))
		return false;
	reader->rest = ahead.rest;
	write_text(reader, str_between(bytes, utf8_write(bytes, scalar)));
	return true;
}

static bool read_entity(struct reader *reader)
{
	static const char *const entities[][2] = {
		{"&amp;", "&"}, {"&apos;", "'"}, {"&gt;", ">"},
		{"&lt;", "<"},  {"&nbsp;", " "}, {"&quot;", "\""},
	};

	if (reader->rest.data[0] != '&')
		return false;
	for (size_t i = 0; i < COUNT_OF(entities); i++) {
		if (skip_over(reader, entities[i][0])) {
			write_text(reader, smithyd_str_from(entities[i][1]));
			return true;
		}
	}
	return read_reference(reader);
}

/* Whether a line of CommonMark cannot continue the one before: an item, a heading or a row. */
static bool starts_block(smithyd_str line)
{
	size_t digits = 0;

	while (digits < line.length && ascii_is_digit(line.data[digits]))
		digits++;
	if (digits)
		return str_has_prefix(str_skip(line, digits), SMITHYD_STR(". "));
	return line.length > 1 && (line.data[0] == '#' || line.data[0] == '|' ||
				   (strchr("-*+", line.data[0]) && line.data[1] == ' '));
}

/* Copies a fenced block of code, indented. */
static void read_code_block(struct reader *reader)
{
	str_split(&reader->rest, '\n');
	owe(reader, GAP_PARAGRAPH);
	while (reader->rest.data) {
		smithyd_str line = str_split(&reader->rest, '\n');

		if (str_has_prefix(str_trim(line), SMITHYD_STR("```")))
			break;
		write_text(reader, SMITHYD_STR("    "));
		buffer_append_str(reader->out, line);
		owe(reader, GAP_LINE);
	}
	owe(reader, GAP_PARAGRAPH);
}

/* Sees to what the start of a line of CommonMark means. */
static void start_line(struct reader *reader)
{
	while (reader->rest.length) {
		smithyd_str rest = reader->rest;
		smithyd_str line = str_trim(str_split(&rest, '\n'));

		if (str_has_prefix(line, SMITHYD_STR("```"))) {
			read_code_block(reader);
		} else if (!line.length || smithyd_str_is(line, "\r")) {
			owe(reader, GAP_PARAGRAPH);
			reader->in_code_span = false;
			reader->rest = rest;
		} else {
			owe(reader, starts_block(line) ? GAP_LINE : GAP_SPACE);
			return;
		}
	}
}

static void read_character(struct reader *reader)
{
	smithyd_str character = str_make(reader->rest.data, 1);
	char c = character.data[0];

	reader->rest = str_skip(reader->rest, 1);
	if (c == '\n' && !reader->is_html)
		start_line(reader);
	else if (c == ' ' || c == '\t' || c == '\r' || c == '\n')
		owe(reader, GAP_SPACE);
	else
		write_text(reader, character);
	if (c == '`' && !reader->is_html)
		reader->in_code_span = !reader->in_code_span;
}

void gen_docs_to_text(struct buffer *out, smithyd_str docs)
{
	struct reader reader = {.out = out, .rest = docs};
	size_t length;
	const struct tag *first = find_tag(str_trim(docs), &length);

	reader.is_html = first && first->gap == GAP_PARAGRAPH;
	if (!reader.is_html)
		start_line(&reader);
	while (reader.rest.length)
		if (reader.in_code_span || !(read_tag(&reader) || read_entity(&reader)))
			read_character(&reader);
}
