/* Reads an IDL file's sections in order: control, metadata, namespace, uses and shapes. */
#include "model/place.h"
#include "model/read/idl_shape.h"
#include "model/shape_id.h"

static bool read_suffix(struct idl *idl, smithyd_str *suffix)
{
	const char *at = idl->reader.scanner.at;

	if (!idl_text(idl, suffix))
		return false;
	for (size_t i = 0; i < suffix->length; i++)
		if (!shape_id_is_word_character(suffix->data[i]))
			return scanner_problem(&idl->reader.scanner, at,
					       "a suffix ends a shape's name; use letters, digits "
					       "and _");
	return true;
}

static bool read_control_value(struct idl *idl, smithyd_str name, const char *name_at)
{
	struct scanner *scanner = &idl->reader.scanner;
	struct spelling key = {.written = name};
	size_t unquoted_ids = idl->reader.drafts->unquoted_ids.count;
	const char *at = scanner->at;
	smithyd_str version;

	if (smithyd_str_is(name, "version"))
		return idl_text(idl, &version) && draft_set_version(&idl->reader, version, at);
	if (smithyd_str_is(name, "operationInputSuffix"))
		return read_suffix(idl, &idl->input_suffix);
	if (smithyd_str_is(name, "operationOutputSuffix"))
		return read_suffix(idl, &idl->output_suffix);
	if (!idl_value(idl))
		return false;
	idl->reader.drafts->unquoted_ids.count = unquoted_ids;
	spelling_consider(&key, "version");
	spelling_consider(&key, "operationInputSuffix");
	spelling_consider(&key, "operationOutputSuffix");
	scanner_problem(scanner, name_at, "unknown control statement $%.*s; %s", STR_ARG(name),
			spelling_advice(&key, "it has no effect"));
	/* The specification has these ignored, however near to a known one they are. */
	draft_warn(scanner->problem);
	return true;
}

/* Reads a key and the `sign` after it, all on one line with the value that follows. */
static bool read_key_and_sign(struct idl *idl, char sign, smithyd_str *key)
{
	if (!idl_key(idl, key))
		return false;
	idl_skip_spaces(idl);
	if (!idl_expect(idl, sign))
		return false;
	idl_skip_spaces(idl);
	return true;
}

static bool read_control_section(struct idl *idl)
{
	struct scanner *scanner = &idl->reader.scanner;
	struct table seen = {0};

	while (scanner_take(scanner, '$')) {
		const char *at = scanner->at;
		smithyd_str name;

		if (!read_key_and_sign(idl, ':', &name))
			return false;
		if (table_get(&seen, name))
			return scanner_repeated_key(scanner, at, name);
		if (!table_put(&seen, scanner->arena, name, at))
			return problem_out_of_memory(scanner->problem);
		if (!read_control_value(idl, name, at) || !idl_expect_break(idl))
			return false;
	}
	return true;
}

static bool read_metadata(struct idl *idl)
{
	struct scanner *scanner = &idl->reader.scanner;
	struct draft_value entry = {0};

	if (!idl_expect_spaces(idl, "a key"))
		return false;
	entry.place = scanner_place(scanner, scanner->at);
	if (!read_key_and_sign(idl, '=', &entry.key))
		return false;
	entry.value = idl_value(idl);
	return entry.value && draft_add_metadata(&idl->reader, entry) && idl_expect_break(idl);
}

static bool read_use(struct idl *idl)
{
	struct scanner *scanner = &idl->reader.scanner;
	struct table *uses = &idl->reader.file->uses;
	struct reference used;
	const char *earlier;
	smithyd_str name;
	smithyd_str id;

	if (!idl_expect_spaces(idl, "a shape id") || !idl_shape_id(idl, "a shape id", &used))
		return false;
	if (!shape_id_is_absolute_root(used.id))
		return place_problem(&used.place, scanner->problem,
				     "use takes a shape's absolute id; write it as namespace#Name");
	name = shape_id_split(used.id).name;
	earlier = table_get(uses, name);
	if (earlier && !smithyd_str_is(used.id, earlier))
		return place_problem(&used.place, scanner->problem,
				     "%.*s already means %s here; drop this line, and write the id "
				     "in full where it is needed",
				     STR_ARG(name), earlier);
	id = arena_copy(scanner->arena, used.id);
	if (!id.data || !table_put(uses, scanner->arena, name, id.data) ||
	    !ARRAY_ADD(scanner->arena, idl->reader.file->used_ids, id.data))
		return problem_out_of_memory(scanner->problem);
	return idl_expect_break(idl);
}

static bool read_shape_section(struct idl *idl)
{
	struct scanner *scanner = &idl->reader.scanner;

	if (!scanner_take_word(scanner, "namespace"))
		return scanner_expected(scanner, "a statement such as 'namespace com.example'");
	if (!idl_expect_spaces(idl, "a namespace") ||
	    !idl_namespace(idl, &idl->reader.file->space) || !idl_expect_break(idl))
		return false;
	while (scanner_take_word(scanner, "use"))
		if (!read_use(idl))
			return false;
	while (*scanner->at)
		if (!idl_shape_statement(idl) || !idl_expect_break(idl))
			return false;
	return true;
}

bool idl_read(struct reader *reader)
{
	struct idl idl = {.reader = *reader,
			  .input_suffix = STR_INIT("Input"),
			  .output_suffix = STR_INIT("Output")};
	struct scanner *scanner = &idl.reader.scanner;

	scanner->is_idl = true;
	reader->file->is_version_1 = true;
	idl_skip_gap(&idl);
	if (!read_control_section(&idl))
		return false;
	while (scanner_take_word(scanner, "metadata"))
		if (!read_metadata(&idl))
			return false;
	return !*scanner->at || read_shape_section(&idl);
}
