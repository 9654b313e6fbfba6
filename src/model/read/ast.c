/* Reads a JSON AST file into drafts. Only traits and metadata become trees. */
#include "model/read/draft.h"
#include "model/read/json.h"
#include "model/shape_id.h"

static bool check_id(struct scanner *scanner, smithyd_str id, const char *at)
{
	return shape_id_is_absolute_root(id) ||
	       scanner_problem(scanner, at,
			       "\"%.*s\" is not an absolute shape id; write it as namespace#Name",
			       STR_ARG(id));
}

static bool skip_unknown(struct reader *reader, struct spelling *key, const char *at)
{
	return draft_unknown_property(reader, key, at) && json_reader_skip_node(&reader->scanner);
}

static bool read_traits(struct reader *reader, struct draft *draft, smithyd_str member)
{
	struct scanner *scanner = &reader->scanner;
	struct json_walk walk = {0};

	while (json_reader_next_entry(scanner, &walk)) {
		struct draft_trait trait = {.member = member,
					    .id = walk.key,
					    .place = scanner_place(scanner, walk.key_at)};

		if (!check_id(scanner, walk.key, walk.key_at))
			return false;
		trait.value = draft_keep(reader, json_reader_node(scanner));
		if (!trait.value || !draft_add_trait(reader, draft, trait))
			return false;
	}
	return walk.finished;
}

static bool read_id(struct scanner *scanner, struct reference *to)
{
	const char *at = scanner->at;

	to->place = scanner_place(scanner, at);
	return scanner_string(scanner, "a shape id in a string", &to->id) &&
	       check_id(scanner, to->id, at);
}

/* Reads {"target": id}, which for a member of the draft may hold traits too. */
static bool read_target(struct reader *reader, struct draft *draft, smithyd_str member,
			struct reference *to)
{
	struct scanner *scanner = &reader->scanner;
	const char *start = scanner->at;
	struct json_walk walk = {0};
	bool ok = *start == '{' ||
		  scanner_expected(scanner, "an object such as {\"target\": \"namespace#Name\"}");

	while (ok && json_reader_next_entry(scanner, &walk)) {
		if (smithyd_str_is(walk.key, "target")) {
			ok = read_id(scanner, to);
		} else if (member.data && smithyd_str_is(walk.key, "traits")) {
			ok = read_traits(reader, draft, member);
		} else {
			struct spelling key = {.written = walk.key};

			spelling_consider(&key, "target");
			if (member.data)
				spelling_consider(&key, "traits");
			ok = skip_unknown(reader, &key, walk.key_at);
		}
	}
	return walk.finished &&
	       (to->id.data || scanner_problem(scanner, start, "this object needs a \"target\""));
}

static bool check_name(struct scanner *scanner, const struct json_walk *entry)
{
	return shape_id_is_identifier(entry->key) ||
	       scanner_problem(scanner, entry->key_at,
			       "\"%.*s\" is not a member name; use letters, digits and _, and "
			       "@jsonName for another name on the wire",
			       STR_ARG(entry->key));
}

static bool read_member(struct reader *reader, struct draft *draft, const struct json_walk *entry)
{
	struct draft_member member = {.name = entry->key,
				      .place = scanner_place(&reader->scanner, entry->key_at)};

	return check_name(&reader->scanner, entry) &&
	       read_target(reader, draft, member.name, &member.to) &&
	       draft_add_member(reader, draft, member);
}

static bool read_members(struct reader *reader, struct draft *draft)
{
	struct json_walk walk = {0};

	while (json_reader_next_entry(&reader->scanner, &walk))
		if (!read_member(reader, draft, &walk))
			return false;
	return walk.finished;
}

static bool read_link(struct reader *reader, struct draft *draft, enum link_kind kind,
		      const struct json_walk *entry)
{
	struct scanner *scanner = &reader->scanner;
	struct draft_link link = {.kind = kind};
	bool ok;

	if (link_rules[kind].form == LINK_FORM_TO_NAME) {
		link.to.id = entry->key;
		link.to.place = scanner_place(scanner, entry->key_at);
		ok = check_id(scanner, entry->key, entry->key_at) &&
		     scanner_string(scanner, "the new name in a string", &link.name);
	} else {
		link.name = entry->key;
		ok = read_target(reader, draft, (smithyd_str){0}, &link.to);
	}
	return ok && draft_add_link(reader, draft, link);
}

static bool read_links(struct reader *reader, struct draft *draft, enum link_kind kind)
{
	struct scanner *scanner = &reader->scanner;
	struct model_place place = scanner_place(scanner, scanner->at);
	enum link_form form = link_rules[kind].form;
	struct json_walk walk = {0};

	if (kind == LINK_PROPERTY &&
	    !draft_needs_version_2(reader->file, &place, "resource properties", scanner->problem))
		return false;
	if (form == LINK_FORM_ONE)
		return read_link(reader, draft, kind, &walk);
	while (form == LINK_FORM_LIST ? json_reader_next_item(scanner, &walk)
				      : json_reader_next_entry(scanner, &walk))
		if (!read_link(reader, draft, kind, &walk))
			return false;
	return walk.finished;
}

static bool is_member_key(enum model_type type, smithyd_str key)
{
	if (type == MODEL_MAP)
		return smithyd_str_is(key, "key") || smithyd_str_is(key, "value");
	return type == MODEL_LIST && smithyd_str_is(key, "member");
}

static bool read_other_property(struct reader *reader, struct draft *draft,
				const struct json_walk *entry, bool has_members)
{
	struct spelling key = {.written = entry->key};
	enum link_kind kind =
		draft->is_apply ? LINK_KIND_COUNT : draft_find_link(draft->type, &key);

	if (kind != LINK_KIND_COUNT)
		return read_links(reader, draft, kind);
	spelling_consider(&key, "traits");
	if (has_members || draft->type == MODEL_LIST)
		spelling_consider(&key, has_members ? "members" : "member");
	return skip_unknown(reader, &key, entry->key_at);
}

static bool read_property(struct reader *reader, struct draft *draft, const struct json_walk *entry)
{
	bool has_members = type_is_in(draft->type, NAMED_MEMBER_TYPES);
	smithyd_str type;

	if (smithyd_str_is(entry->key, "type"))
		return scanner_string(&reader->scanner, "a string", &type);
	if (smithyd_str_is(entry->key, "traits"))
		return read_traits(reader, draft, (smithyd_str){0});
	if (has_members && smithyd_str_is(entry->key, "members"))
		return read_members(reader, draft);
	if (is_member_key(draft->type, entry->key))
		return read_member(reader, draft, entry);
	if (draft->type == MODEL_SERVICE && smithyd_str_is(entry->key, "version"))
		return scanner_string(&reader->scanner, "the version in a string", &draft->version);
	return read_other_property(reader, draft, entry, has_members);
}

/*
 * Reads the string under a key that decides what the object's other keys mean, wherever it is in
 * the object, and stays at the object. Returns where the string is, or NULL.
 */
static const char *read_ahead(struct scanner *scanner, const char *key, const char *example,
			      smithyd_str *value)
{
	const char *start = scanner->at;
	const char *at = json_reader_find(scanner, key);

	if (!at) {
		if (json_reader_skip_node(scanner))
			scanner_problem(scanner, start,
					"expected an object with a key such as \"%s\": \"%s\"", key,
					example);
		return NULL;
	}
	scanner->at = at;
	if (!scanner_string(scanner, "a string", value))
		return NULL;
	scanner->at = start;
	return at;
}

static bool read_shape(struct reader *reader, const struct json_walk *entry)
{
	struct scanner *scanner = &reader->scanner;
	struct draft *draft = draft_new(reader);
	struct shape_id id = shape_id_split(entry->key);
	struct json_walk walk = {0};
	const char *type_at;
	smithyd_str type;

	if (!draft)
		return false;
	draft->id = entry->key;
	draft->place = scanner_place(scanner, entry->key_at);
	type_at = read_ahead(scanner, "type", "structure", &type);
	if (!type_at)
		return false;
	draft->is_apply = smithyd_str_is(type, "apply");
	if (!check_id(scanner, draft->is_apply && shape_id_is_valid(&id) ? id.root : draft->id,
		      entry->key_at) ||
	    (!draft->is_apply && !draft_set_type(reader, draft, type, type_at)))
		return false;
	while (json_reader_next_entry(scanner, &walk))
		if (!read_property(reader, draft, &walk))
			return false;
	return walk.finished;
}

static bool read_metadata_entry(struct reader *reader, const struct json_walk *entry)
{
	struct draft_value metadata = {.key = entry->key,
				       .place = scanner_place(&reader->scanner, entry->key_at)};

	metadata.value = draft_keep(reader, json_reader_node(&reader->scanner));
	return metadata.value && draft_add_metadata(reader, metadata);
}

static bool read_each(struct reader *reader,
		      bool (*read_entry)(struct reader *reader, const struct json_walk *entry))
{
	struct json_walk walk = {0};

	while (json_reader_next_entry(&reader->scanner, &walk))
		if (!read_entry(reader, &walk))
			return false;
	return walk.finished;
}

static bool read_section(struct reader *reader, const struct json_walk *entry)
{
	struct spelling key = {.written = entry->key};

	if (smithyd_str_is(entry->key, "shapes"))
		return read_each(reader, read_shape);
	if (smithyd_str_is(entry->key, "metadata"))
		return read_each(reader, read_metadata_entry);
	if (smithyd_str_is(entry->key, "smithy"))
		return json_reader_skip_node(&reader->scanner);
	spelling_consider(&key, "shapes");
	spelling_consider(&key, "metadata");
	return skip_unknown(reader, &key, entry->key_at);
}

bool ast_read(struct reader *reader)
{
	smithyd_str version;
	const char *version_at;

	json_reader_skip_space(&reader->scanner);
	version_at = read_ahead(&reader->scanner, "smithy", "2.0", &version);
	return version_at && draft_set_version(reader, version, version_at) &&
	       read_each(reader, read_section) && json_reader_finish(&reader->scanner);
}

bool ast_is_model(const struct reader *reader)
{
	struct scanner scanner = reader->scanner;

	json_reader_skip_space(&scanner);
	if (json_reader_find(&scanner, "smithy"))
		return true;
	/* A model that is broken before its key must not pass for some other file. */
	return strstr(scanner.at, "\"smithy\"") && !json_reader_skip_node(&scanner);
}
