/* Reads the IDL's white space, comments, names, text blocks and node values. */
#include "model/read/idl_syntax.h"

#include "model/shape_id.h"

static const smithyd_str block_quotes = STR_INIT("\"\"\"");

static bool is_comment(const char *at)
{
	return at[0] == '/' && at[1] == '/';
}

void idl_skip_spaces(struct idl *idl)
{
	struct scanner *scanner = &idl->reader.scanner;

	while (*scanner->at == ' ' || *scanner->at == '\t')
		scanner->at++;
}

void idl_skip_gap(struct idl *idl)
{
	struct scanner *scanner = &idl->reader.scanner;
	const char *start = scanner->at;

	for (;;) {
		scanner->at += strspn(scanner->at, " \t\n,");
		if (!is_comment(scanner->at))
			break;
		scanner->at = strchrnul(scanner->at, '\n');
	}
	if (scanner->at > start)
		idl->gap = str_between(start, scanner->at);
}

bool idl_expect_spaces(struct idl *idl, const char *what)
{
	struct scanner *scanner = &idl->reader.scanner;
	const char *start = scanner->at;

	idl_skip_spaces(idl);
	return scanner->at > start ||
	       scanner_problem(scanner, start, "expected a space and then %s, on this line", what);
}

bool idl_expect_break(struct idl *idl)
{
	struct scanner *scanner = &idl->reader.scanner;

	idl_skip_spaces(idl);
	if (*scanner->at && *scanner->at != '\n' && !is_comment(scanner->at))
		return scanner_expected(scanner, "a line break");
	/* A comment that ends a statement's line does not document the next statement. */
	scanner->at = strchrnul(scanner->at, '\n');
	idl_skip_gap(idl);
	return true;
}

bool idl_expect(struct idl *idl, char c)
{
	const char quoted[] = {'\'', c, '\'', '\0'};

	return scanner_take(&idl->reader.scanner, c) ||
	       scanner_expected(&idl->reader.scanner, quoted);
}

bool idl_refuse_version_2_1(struct idl *idl, const char *feature, const char *fix)
{
	return scanner_problem(&idl->reader.scanner, idl->reader.scanner.at,
			       "%s are syntax of Smithy IDL 2.1, which smithyd does not read; %s",
			       feature, fix);
}

bool idl_documentation(struct idl *idl, smithyd_str *text)
{
	struct scanner *scanner = &idl->reader.scanner;
	smithyd_str rest = idl->gap;
	char *start;
	char *out;

	*text = (smithyd_str){0};
	if (!rest.data || rest.data + rest.length != scanner->at ||
	    !memmem(rest.data, rest.length, "///", 3))
		return true;
	start = out = arena_alloc(scanner->arena, rest.length);
	if (!out)
		return problem_out_of_memory(scanner->problem);
	while (rest.data) {
		smithyd_str line = str_split(&rest, '\n');

		line = str_skip(line, strspn(line.data, " \t,"));
		if (!str_has_prefix(line, SMITHYD_STR("///")))
			continue;
		line = str_skip(line, line.data[3] == ' ' ? 4 : 3);
		if (text->data)
			*out++ = '\n';
		out = mempcpy(out, line.data, line.length);
		*text = str_between(start, out);
	}
	return true;
}

bool idl_identifier(struct idl *idl, const char *what, smithyd_str *name)
{
	struct scanner *scanner = &idl->reader.scanner;

	*name = scanner_peek_word(scanner);
	if (!shape_id_is_identifier(*name))
		return scanner_expected(scanner, what);
	scanner->at += name->length;
	return true;
}

/* Reads identifiers joined by dots. */
static bool read_dotted(struct idl *idl, const char *what, smithyd_str *text)
{
	struct scanner *scanner = &idl->reader.scanner;
	const char *start = scanner->at;

	do {
		if (!idl_identifier(idl, scanner->at == start ? what : "a name after '.'", text))
			return false;
	} while (scanner_take(scanner, '.'));
	*text = str_between(start, scanner->at);
	return true;
}

bool idl_namespace(struct idl *idl, smithyd_str *space)
{
	return read_dotted(idl, "a namespace", space);
}

bool idl_shape_id(struct idl *idl, const char *what, struct reference *to)
{
	struct scanner *scanner = &idl->reader.scanner;
	const char *start = scanner->at;
	smithyd_str part;

	to->place = scanner_place(scanner, start);
	if (!read_dotted(idl, what, &part))
		return false;
	if (scanner_take(scanner, '#')) {
		if (!idl_identifier(idl, "a shape's name after '#'", &part))
			return false;
	} else if (memchr(part.data, '.', part.length)) {
		return scanner_expected(scanner, "'#' and a shape's name after the namespace");
	}
	if (scanner_take(scanner, '$') && !idl_identifier(idl, "a member's name after '$'", &part))
		return false;
	to->id = str_between(start, scanner->at);
	return true;
}

static bool is_at_text_block(const struct scanner *scanner)
{
	return str_has_prefix(str_between(scanner->at, scanner->end), block_quotes);
}

bool idl_key(struct idl *idl, smithyd_str *key)
{
	struct scanner *scanner = &idl->reader.scanner;

	if (*scanner->at == '"' && !is_at_text_block(scanner))
		return scanner_string(scanner, "a key", key);
	return idl_identifier(idl, "a key", key);
}

static size_t indentation_of(smithyd_str line)
{
	size_t count = 0;

	while (count < line.length && line.data[count] == ' ')
		count++;
	return count;
}

/* The least indentation among the lines that are not blank and the line of the closing quotes. */
static size_t common_indentation(smithyd_str lines)
{
	size_t common = SIZE_MAX;

	while (lines.data) {
		smithyd_str line = str_split(&lines, '\n');
		size_t indentation = indentation_of(line);

		if ((indentation < line.length || !lines.data) && indentation < common)
			common = indentation;
	}
	return common;
}

/* Writes the lines without their common indentation and trailing spaces, and returns the end. */
static char *write_unindented(char *out, smithyd_str lines)
{
	size_t common = common_indentation(lines);

	while (lines.data) {
		smithyd_str line = str_split(&lines, '\n');

		if (indentation_of(line) < line.length) {
			while (line.data[line.length - 1] == ' ')
				line.length--;
			out = mempcpy(out, line.data + common, line.length - common);
		}
		if (lines.data)
			*out++ = '\n';
	}
	return out;
}

static bool read_text_block(struct scanner *scanner, smithyd_str *text)
{
	const char *start = scanner->at;
	smithyd_str lines;
	char *out;

	if (!scanner_raw_string(scanner, block_quotes, &lines))
		return false;
	if (str_trim(str_split(&lines, '\n')).length || !lines.data)
		return scanner_problem(scanner, start,
				       "a text block starts on the line after its \"\"\"; "
				       "break the line there");
	out = arena_alloc(scanner->arena, lines.length);
	if (!out)
		return problem_out_of_memory(scanner->problem);
	*text = str_between(out, write_unindented(out, lines));
	return scanner_unescape(scanner, text);
}

/* Refuses a string with a tag before it, such as #re "\d". */
static bool check_no_tag(struct idl *idl)
{
	static const struct {
		const char *tag;
		const char *fix;
	} tags[] = {
		{"b", "write the bytes as a plain string in base64"},
		{"hex", "write the bytes as a plain string in base64"},
		{"re", "remove #re, and double each backslash"},
		{"timestamp", "write the time as a number of seconds since 1970"},
	};
	struct scanner ahead = idl->reader.scanner;

	if (!scanner_take(&ahead, '#'))
		return true;
	for (size_t i = 0; i < COUNT_OF(tags); i++)
		if (scanner_take_word(&ahead, tags[i].tag))
			return idl_refuse_version_2_1(idl, "tagged literals", tags[i].fix);
	return true;
}

bool idl_text(struct idl *idl, smithyd_str *text)
{
	struct scanner *scanner = &idl->reader.scanner;

	*text = SMITHYD_STR("");
	if (!check_no_tag(idl))
		return false;
	return is_at_text_block(scanner) ? read_text_block(scanner, text)
					 : scanner_string(scanner, "a quoted string", text);
}

bool idl_entry_key(struct idl *idl, const json_t *object, smithyd_str *key)
{
	const char *at = idl->reader.scanner.at;

	if (!idl_key(idl, key))
		return false;
	if (node_get(object, *key))
		return scanner_repeated_key(&idl->reader.scanner, at, *key);
	idl_skip_gap(idl);
	if (!idl_expect(idl, ':'))
		return false;
	idl_skip_gap(idl);
	return true;
}

bool idl_has_item(struct idl *idl, char closing)
{
	idl_skip_gap(idl);
	return *idl->reader.scanner.at && *idl->reader.scanner.at != closing;
}

static json_t *read_node(struct idl *idl);

static bool fill_array(struct scanner *scanner, json_t *array)
{
	struct idl *idl = (struct idl *)scanner;

	scanner->at++;
	while (idl_has_item(idl, ']'))
		if (!scanner_append(scanner, array, read_node(idl)))
			return false;
	return idl_expect(idl, ']');
}

static bool fill_entries(struct idl *idl, json_t *object, char closing)
{
	smithyd_str key;

	while (idl_has_item(idl, closing))
		if (!idl_entry_key(idl, object, &key) ||
		    !scanner_put(&idl->reader.scanner, object, key, read_node(idl)))
			return false;
	return idl_expect(idl, closing);
}

static bool fill_object(struct scanner *scanner, json_t *object)
{
	scanner->at++;
	return fill_entries((struct idl *)scanner, object, '}');
}

/* Reads true, false, null, or a shape id as a string that the assembler will make absolute. */
static json_t *read_unquoted(struct idl *idl)
{
	struct scanner *scanner = &idl->reader.scanner;
	struct drafts *drafts = idl->reader.drafts;
	char after = scanner->at[scanner_peek_word(scanner).length];
	json_t *node = after && strchr(".#$", after) ? NULL : scanner_take_keyword(scanner);
	struct reference to = {0};

	if (node || !idl_shape_id(idl, "a value", &to))
		return node;
	node = json_stringn_nocheck(to.id.data, to.id.length);
	if (!draft_keep(&idl->reader, scanner_made(scanner, node)))
		return NULL;
	if (!ARRAY_ADD(&drafts->arena, drafts->unquoted_ids,
		       (struct draft_value){idl->reader.file, .value = node, .place = to.place}))
		return scanner_made(scanner, NULL);
	return json_incref(node);
}

static json_t *read_node(struct idl *idl)
{
	struct scanner *scanner = &idl->reader.scanner;
	char first = *scanner->at;
	smithyd_str text;

	if (first == '{')
		return scanner_nested(scanner, json_object(), fill_object);
	if (first == '[')
		return scanner_nested(scanner, json_array(), fill_array);
	if (first == '-' || ascii_is_digit(first))
		return scanner_number(scanner);
	if (first != '"')
		return check_no_tag(idl) ? read_unquoted(idl) : NULL;
	if (!idl_text(idl, &text))
		return NULL;
	return scanner_made(scanner, json_stringn_nocheck(text.data, text.length));
}

json_t *idl_value(struct idl *idl)
{
	return draft_keep(&idl->reader, read_node(idl));
}

/* Whether a key and a colon come next. */
static bool is_at_entry(const struct idl *idl)
{
	struct idl ahead = *idl;
	struct scanner *scanner = &ahead.reader.scanner;
	smithyd_str key = scanner_peek_word(scanner);

	scanner->at += key.length;
	if (!key.length && (*scanner->at != '"' || is_at_text_block(scanner) ||
			    !scanner_raw_string(scanner, SMITHYD_STR("\""), &key)))
		return false;
	idl_skip_gap(&ahead);
	return *scanner->at == ':';
}

static bool fill_trait_structure(struct scanner *scanner, json_t *object)
{
	return fill_entries((struct idl *)scanner, object, ')');
}

bool idl_trait_body(struct idl *idl, json_t **value)
{
	struct scanner *scanner = &idl->reader.scanner;

	*value = NULL;
	scanner->at++;
	if (!idl_has_item(idl, ')'))
		return idl_expect(idl, ')');
	if (is_at_entry(idl)) {
		*value = draft_keep(&idl->reader,
				    scanner_nested(scanner, json_object(), fill_trait_structure));
		return *value;
	}
	*value = idl_value(idl);
	idl_skip_gap(idl);
	return *value && idl_expect(idl, ')');
}
