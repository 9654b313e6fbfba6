/* Reads the IDL's shape and apply statements into drafts. */
#include "model/read/idl_shape.h"

#include "model/place.h"
#include "model/shape_id.h"

static struct model_place here(struct idl *idl)
{
	return scanner_place(&idl->reader.scanner, idl->reader.scanner.at);
}

static bool needs_version_2(struct idl *idl, const char *feature)
{
	struct model_place place = here(idl);

	return draft_needs_version_2(idl->reader.file, &place, feature,
				     idl->reader.scanner.problem);
}

static bool read_trait(struct idl *idl, struct draft *draft)
{
	struct scanner *scanner = &idl->reader.scanner;
	struct draft_trait trait = {.place = here(idl)};
	struct reference name;

	if (!idl_expect(idl, '@') || !idl_shape_id(idl, "a trait's name", &name))
		return false;
	trait.id = name.id;
	return (*scanner->at != '(' || idl_trait_body(idl, &trait.value)) &&
	       draft_add_trait(&idl->reader, draft, trait);
}

static bool read_traits(struct idl *idl, struct draft *draft)
{
	while (*idl->reader.scanner.at == '@') {
		if (!read_trait(idl, draft))
			return false;
		idl_skip_gap(idl);
	}
	return true;
}

/* Reads the documentation and traits that come before a shape or member. */
static bool read_preamble(struct idl *idl, struct draft *draft)
{
	struct draft_trait trait = {.id = STR_INIT("smithy.api#documentation"), .place = here(idl)};
	smithyd_str text;

	if (!idl_documentation(idl, &text))
		return false;
	if (text.data) {
		trait.value = json_stringn_nocheck(text.data, text.length);
		if (!draft_imply_trait(&idl->reader, draft, trait))
			return false;
	}
	return read_traits(idl, draft);
}

static bool is_enum(const struct draft *draft)
{
	return draft->type == MODEL_ENUM || draft->type == MODEL_INT_ENUM;
}

/* Reads "= value", if it is there, as the trait that it stands for. */
static bool read_assignment(struct idl *idl, struct draft *draft)
{
	struct scanner *scanner = &idl->reader.scanner;
	struct draft_trait trait = {.id = smithyd_str_from(is_enum(draft) ? "smithy.api#enumValue"
									  : "smithy.api#default")};

	idl_skip_spaces(idl);
	if (*scanner->at != '=')
		return true;
	if (!needs_version_2(idl, "default values"))
		return false;
	scanner->at++;
	idl_skip_spaces(idl);
	trait.place = here(idl);
	trait.value = idl_value(idl);
	if (!trait.value || !draft_add_trait(&idl->reader, draft, trait))
		return false;
	idl_skip_spaces(idl);
	scanner_take(scanner, ',');
	return idl_expect_break(idl);
}

static bool read_name_and_target(struct idl *idl, const struct draft *draft,
				 struct draft_member *member)
{
	struct scanner *scanner = &idl->reader.scanner;
	bool is_elided = !is_enum(draft) && scanner_take(scanner, '$');

	if ((is_elided && !needs_version_2(idl, "elided targets")) ||
	    !idl_identifier(idl, "a member's name", &member->name))
		return false;
	member->to.place = member->place;
	if (is_enum(draft))
		member->to.id = SMITHYD_STR("smithy.api#Unit");
	if (is_enum(draft) || is_elided)
		return true;
	idl_skip_spaces(idl);
	if (!idl_expect(idl, ':'))
		return false;
	idl_skip_spaces(idl);
	if (*scanner->at == '[' || *scanner->at == '{')
		return idl_refuse_version_2_1(idl, "inline lists and maps",
					      "define a list or map shape, and name it here");
	if (!idl_shape_id(idl, "the member's target", &member->to))
		return false;
	if (*scanner->at == '[' || *scanner->at == '{' || *scanner->at == '<')
		return scanner_problem(scanner, scanner->at,
				       "a member's target is a name; define a list or map shape, "
				       "and name it here");
	return true;
}

/* Whether something like the "1." of "1. name: String" comes next. */
static bool is_at_member_index(const struct idl *idl)
{
	const char *at = idl->reader.scanner.at;
	size_t digits = strspn(at, "0123456789");

	return digits && at[digits] == '.' && !ascii_is_digit(at[digits + 1]);
}

static bool read_member(struct idl *idl, struct draft *draft)
{
	size_t first_trait = draft->traits.count;
	struct draft_member member = {0};

	if (!read_preamble(idl, draft))
		return false;
	if (!is_enum(draft) && is_at_member_index(idl))
		return idl_refuse_version_2_1(idl, "member indexes",
					      "remove the number, or write it as "
					      "@smithy.protocols#idx(1)");
	member.place = here(idl);
	if (!read_name_and_target(idl, draft, &member) || !read_assignment(idl, draft))
		return false;
	for (size_t i = first_trait; i < draft->traits.count; i++)
		draft->traits.items[i].member = member.name;
	return draft_add_member(&idl->reader, draft, member);
}

static bool read_members(struct idl *idl, struct draft *draft)
{
	idl_skip_gap(idl);
	if (!idl_expect(idl, '{'))
		return false;
	while (idl_has_item(idl, '}'))
		if (!read_member(idl, draft))
			return false;
	return idl_expect(idl, '}');
}

/* Reads a shape id. The body of a service or resource is a node, so there it may be quoted. */
static bool read_link(struct idl *idl, struct draft *draft, struct draft_link link)
{
	bool may_be_quoted = link.kind != LINK_MIXIN &&
			     (draft->type == MODEL_SERVICE || draft->type == MODEL_RESOURCE);

	link.to.place = here(idl);
	if (may_be_quoted && *idl->reader.scanner.at == '"') {
		if (!idl_text(idl, &link.to.id))
			return false;
	} else if (!idl_shape_id(idl, "a shape id", &link.to)) {
		return false;
	}
	return draft_add_link(&idl->reader, draft, link);
}

static bool read_link_list(struct idl *idl, struct draft *draft, enum link_kind kind)
{
	if (!idl_expect(idl, '['))
		return false;
	if (kind == LINK_MIXIN && !idl_has_item(idl, ']'))
		return scanner_expected(&idl->reader.scanner, "a mixin's name");
	while (idl_has_item(idl, ']'))
		if (!read_link(idl, draft, (struct draft_link){.kind = kind}))
			return false;
	return idl_expect(idl, ']');
}

static bool read_mixins(struct idl *idl, struct draft *draft)
{
	idl_skip_spaces(idl);
	if (!scanner_take_word(&idl->reader.scanner, "with"))
		return true;
	idl_skip_gap(idl);
	return read_link_list(idl, draft, LINK_MIXIN);
}

/* Reads what follows the name of a list, map, structure or union. */
static bool read_aggregate(struct idl *idl, struct draft *draft)
{
	idl_skip_spaces(idl);
	if (scanner_take_word(&idl->reader.scanner, "for") &&
	    !(needs_version_2(idl, "shapes bound to a resource") &&
	      idl_expect_spaces(idl, "a resource") &&
	      read_link(idl, draft, (struct draft_link){.kind = LINK_FOR})))
		return false;
	return read_mixins(idl, draft) && read_members(idl, draft);
}

/* Gives a draft its id in the file's namespace. */
static bool name_draft(struct idl *idl, struct draft *draft, smithyd_str name, smithyd_str suffix)
{
	struct scanner *scanner = &idl->reader.scanner;
	const char *imported;

	draft->id = arena_format(scanner->arena, "%.*s#%.*s%.*s", STR_ARG(draft->file->space),
				 STR_ARG(name), STR_ARG(suffix));
	if (!draft->id.data)
		return problem_out_of_memory(scanner->problem);
	imported = table_get(&draft->file->uses, shape_id_split(draft->id).name);
	return !imported || smithyd_str_is(draft->id, imported) ||
	       place_problem(&draft->place, scanner->problem,
			     "%s has the name of the imported %s; rename it, or drop the `use`",
			     draft->id.data, imported);
}

/* Reads the structure after ":=". */
static bool read_inline(struct idl *idl, struct draft *operation, enum link_kind kind)
{
	bool is_input = kind == LINK_INPUT;
	struct draft *draft = draft_new(&idl->reader);
	struct draft_trait role = {
		.id = smithyd_str_from(is_input ? "smithy.api#input" : "smithy.api#output"),
		.place = here(idl)};

	if (!draft || !needs_version_2(idl, "inline input and output"))
		return false;
	draft->type = MODEL_STRUCTURE;
	draft->place = role.place;
	idl->reader.scanner.at += strlen(":=");
	idl_skip_gap(idl);
	return name_draft(idl, draft, shape_id_split(operation->id).name,
			  is_input ? idl->input_suffix : idl->output_suffix) &&
	       read_preamble(idl, draft) && draft_add_trait(&idl->reader, draft, role) &&
	       read_aggregate(idl, draft) &&
	       draft_add_link(&idl->reader, operation,
			      (struct draft_link){kind, .to = {draft->id, draft->place, NULL}});
}

static bool read_operation_property(struct idl *idl, struct draft *draft, json_t *seen)
{
	struct scanner *scanner = &idl->reader.scanner;
	const char *at = scanner->at;
	struct spelling key = {0};
	enum link_kind kind;

	if (!idl_identifier(idl, "input, output or errors", &key.written))
		return false;
	kind = draft_find_link(MODEL_OPERATION, &key);
	if (kind == LINK_KIND_COUNT || kind == LINK_MIXIN)
		return scanner_problem(scanner, at, "an operation has no property '%.*s'; %s",
				       STR_ARG(key.written),
				       spelling_advice(&key, "use input, output or errors"));
	if (node_get(seen, key.written))
		return scanner_repeated_key(scanner, at, key.written);
	if (!scanner_put(scanner, seen, key.written, json_true()))
		return false;
	idl_skip_gap(idl);
	if (kind != LINK_ERROR && scanner->at[0] == ':' && scanner->at[1] == '=')
		return read_inline(idl, draft, kind);
	if (!idl_expect(idl, ':'))
		return false;
	idl_skip_gap(idl);
	if (kind == LINK_ERROR)
		return read_link_list(idl, draft, kind);
	if (*scanner->at == '{')
		return scanner_problem(
			scanner, scanner->at,
			"'%.*s:' takes a structure's name; to define one here, write '%.*s := {'",
			STR_ARG(key.written), STR_ARG(key.written));
	return read_link(idl, draft, (struct draft_link){.kind = kind});
}

/* Reads entries between braces. Each reader notes its key in `seen`. */
static bool read_braces(struct idl *idl, struct draft *draft,
			bool (*read_entry)(struct idl *idl, struct draft *draft, json_t *seen))
{
	json_t *seen = scanner_made(&idl->reader.scanner, json_object());
	bool ok;

	idl_skip_gap(idl);
	ok = seen && idl_expect(idl, '{');
	while (ok && idl_has_item(idl, '}'))
		ok = read_entry(idl, draft, seen);
	json_decref(seen);
	return ok && idl_expect(idl, '}');
}

static bool read_new_key(struct idl *idl, json_t *seen, smithyd_str *key)
{
	return idl_entry_key(idl, seen, key) &&
	       scanner_put(&idl->reader.scanner, seen, *key, json_true());
}

static bool read_named_link(struct idl *idl, struct draft *draft, json_t *seen, enum link_kind kind)
{
	struct draft_link link = {.kind = kind};

	return read_new_key(idl, seen, &link.name) && read_link(idl, draft, link);
}

static bool read_identifier(struct idl *idl, struct draft *draft, json_t *seen)
{
	return read_named_link(idl, draft, seen, LINK_IDENTIFIER);
}

static bool read_resource_property(struct idl *idl, struct draft *draft, json_t *seen)
{
	return read_named_link(idl, draft, seen, LINK_PROPERTY);
}

static bool read_rename(struct idl *idl, struct draft *draft, json_t *seen)
{
	struct draft_link link = {.kind = LINK_RENAME, .to.place = here(idl)};

	if (!read_new_key(idl, seen, &link.to.id))
		return false;
	if (!shape_id_is_absolute_root(link.to.id))
		return place_problem(&link.to.place, idl->reader.scanner.problem,
				     "a key of rename is a shape's absolute id; write it as "
				     "\"namespace#Name\"");
	return idl_text(idl, &link.name) && draft_add_link(&idl->reader, draft, link);
}

static bool read_entity_property(struct idl *idl, struct draft *draft, json_t *seen)
{
	const char *at = idl->reader.scanner.at;
	struct spelling key = {0};
	enum link_kind kind;

	if (!read_new_key(idl, seen, &key.written))
		return false;
	if (draft->type == MODEL_SERVICE && smithyd_str_is(key.written, "version"))
		return idl_text(idl, &draft->version);
	kind = draft_find_link(draft->type, &key);
	if (kind == LINK_KIND_COUNT || kind == LINK_MIXIN)
		return draft_unknown_property(&idl->reader, &key, at) && idl_value(idl);
	if (kind == LINK_IDENTIFIER)
		return read_braces(idl, draft, read_identifier);
	if (kind == LINK_PROPERTY)
		return needs_version_2(idl, "resource properties") &&
		       read_braces(idl, draft, read_resource_property);
	if (kind == LINK_RENAME)
		return read_braces(idl, draft, read_rename);
	if (link_rules[kind].form == LINK_FORM_LIST)
		return read_link_list(idl, draft, kind);
	return read_link(idl, draft, (struct draft_link){.kind = kind});
}

static bool read_body(struct idl *idl, struct draft *draft)
{
	switch (draft->type) {
	case MODEL_LIST:
	case MODEL_MAP:
	case MODEL_STRUCTURE:
	case MODEL_UNION:
		return read_aggregate(idl, draft);
	case MODEL_ENUM:
	case MODEL_INT_ENUM:
		return read_mixins(idl, draft) && read_members(idl, draft);
	case MODEL_OPERATION:
		return read_mixins(idl, draft) && read_braces(idl, draft, read_operation_property);
	case MODEL_RESOURCE:
	case MODEL_SERVICE:
		return read_mixins(idl, draft) && read_braces(idl, draft, read_entity_property);
	default:
		return read_mixins(idl, draft);
	}
}

static bool read_apply(struct idl *idl, struct draft *draft)
{
	struct scanner *scanner = &idl->reader.scanner;
	struct reference target;

	draft->is_apply = true;
	if (!idl_expect_spaces(idl, "a shape id") || !idl_shape_id(idl, "a shape id", &target))
		return false;
	draft->id = target.id;
	draft->place = target.place;
	idl_skip_gap(idl);
	if (scanner->at == target.id.data + target.id.length)
		return scanner_expected(scanner, "a space and then a trait");
	if (*scanner->at != '{')
		return read_trait(idl, draft);
	if (!needs_version_2(idl, "apply blocks"))
		return false;
	scanner->at++;
	idl_skip_gap(idl);
	return read_traits(idl, draft) && idl_expect(idl, '}');
}

/* Explains a keyword that starts a statement of another kind. */
static bool check_not_misplaced(struct scanner *scanner, smithyd_str word)
{
	static const struct {
		const char *keyword;
		const char *advice;
	} keywords[] = {
		{"apply", "no trait may come before apply; move the trait after the shape id"},
		{"metadata", "metadata comes before the namespace; move it up"},
		{"namespace", "a file has one namespace; start another file"},
		{"use", "use statements come straight after the namespace; move this one up"},
		{"with", "'with' belongs on the line of the shape's name; join the lines"},
	};

	for (size_t i = 0; i < COUNT_OF(keywords); i++)
		if (smithyd_str_is(word, keywords[i].keyword))
			return scanner_problem(scanner, word.data, "%s", keywords[i].advice);
	return true;
}

bool idl_shape_statement(struct idl *idl)
{
	struct scanner *scanner = &idl->reader.scanner;
	struct draft *draft = draft_new(&idl->reader);
	smithyd_str type;
	smithyd_str name;

	if (!draft)
		return false;
	if (scanner_take_word(scanner, "apply"))
		return read_apply(idl, draft);
	if (!read_preamble(idl, draft) || !idl_identifier(idl, "a shape", &type) ||
	    !check_not_misplaced(scanner, type) ||
	    !draft_set_type(&idl->reader, draft, type, type.data) ||
	    !idl_expect_spaces(idl, "the shape's name"))
		return false;
	draft->place = here(idl);
	return idl_identifier(idl, "the shape's name", &name) &&
	       name_draft(idl, draft, name, SMITHYD_STR("")) && read_body(idl, draft);
}
