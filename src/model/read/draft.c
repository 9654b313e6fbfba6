/* Builds drafts, with the rules that hold in both syntaxes. */
#include "model/read/draft.h"

#include "base/log/log.h"
#include "model/place.h"

#define FIRST_ARRAY_CAPACITY 2
#define BINDERS (TYPE_BIT(SERVICE) | TYPE_BIT(RESOURCE))
#define AN_OPERATION TYPE_BIT(OPERATION), "an operation"
#define A_STRUCTURE TYPE_BIT(STRUCTURE), "a structure"
#define A_RESOURCE TYPE_BIT(RESOURCE), "a resource"
#define A_VALUE VALUE_TYPES, "a shape that holds data"

const struct link_rule link_rules[LINK_KIND_COUNT] = {
	[LINK_MIXIN] = {"mixins", LINK_FORM_LIST, ANY_TYPE, ANY_TYPE, "a mixin"},
	[LINK_INPUT] = {"input", LINK_FORM_ONE, TYPE_BIT(OPERATION), A_STRUCTURE},
	[LINK_OUTPUT] = {"output", LINK_FORM_ONE, TYPE_BIT(OPERATION), A_STRUCTURE},
	[LINK_IDENTIFIER] = {"identifiers", LINK_FORM_BY_NAME, TYPE_BIT(RESOURCE), STRING_TYPES,
			     "a string"},
	[LINK_PROPERTY] = {"properties", LINK_FORM_BY_NAME, TYPE_BIT(RESOURCE), A_VALUE},
	[LINK_PUT] = {"put", LINK_FORM_ONE, TYPE_BIT(RESOURCE), AN_OPERATION},
	[LINK_CREATE] = {"create", LINK_FORM_ONE, TYPE_BIT(RESOURCE), AN_OPERATION},
	[LINK_READ] = {"read", LINK_FORM_ONE, TYPE_BIT(RESOURCE), AN_OPERATION},
	[LINK_UPDATE] = {"update", LINK_FORM_ONE, TYPE_BIT(RESOURCE), AN_OPERATION},
	[LINK_DELETE] = {"delete", LINK_FORM_ONE, TYPE_BIT(RESOURCE), AN_OPERATION},
	[LINK_LIST] = {"list", LINK_FORM_ONE, TYPE_BIT(RESOURCE), AN_OPERATION},
	[LINK_OPERATION] = {"operations", LINK_FORM_LIST, BINDERS, AN_OPERATION},
	[LINK_COLLECTION_OPERATION] = {"collectionOperations", LINK_FORM_LIST, TYPE_BIT(RESOURCE),
				       AN_OPERATION},
	[LINK_RESOURCE] = {"resources", LINK_FORM_LIST, BINDERS, A_RESOURCE},
	[LINK_ERROR] = {"errors", LINK_FORM_LIST, TYPE_BIT(SERVICE) | TYPE_BIT(OPERATION),
			A_STRUCTURE},
	[LINK_RENAME] = {"rename", LINK_FORM_TO_NAME, TYPE_BIT(SERVICE), A_VALUE},
	[LINK_FOR] = {"for", LINK_FORM_ONE, 0, A_RESOURCE},
};

bool draft_make_room(struct arena *arena, void *items, size_t count, size_t size)
{
	void *old;
	void *larger;

	/* The capacity is the next power of two, so it need not be stored. */
	if (count && (count < FIRST_ARRAY_CAPACITY || (count & (count - 1))))
		return true;
	memcpy((void *)&old, items, sizeof(old));
	larger = count ? arena_resize(arena, old, count * size, 2 * count * size)
		       : arena_alloc(arena, FIRST_ARRAY_CAPACITY * size);
	if (larger)
		memcpy(items, (void *)&larger, sizeof(larger));
	return larger;
}

static bool out_of_memory(struct reader *reader)
{
	return problem_out_of_memory(reader->scanner.problem);
}

struct draft *draft_new(struct reader *reader)
{
	struct drafts *drafts = reader->drafts;
	struct draft *draft = ARENA_NEW(&drafts->arena, struct draft);

	if (!draft || !ARRAY_ADD(&drafts->arena, drafts->shapes, draft)) {
		out_of_memory(reader);
		return NULL;
	}
	draft->file = reader->file;
	return draft;
}

bool draft_set_version(struct reader *reader, smithyd_str version, const char *at)
{
	static const char *const known[] = {"1", "1.0", "2", "2.0", "2.1"};

	for (size_t i = 0; i < COUNT_OF(known); i++) {
		if (smithyd_str_is(version, known[i])) {
			reader->file->is_version_1 = known[i][0] == '1';
			return true;
		}
	}
	return scanner_problem(&reader->scanner, at,
			       "unsupported Smithy version \"%.*s\"; use \"2\" or \"1.0\"",
			       STR_ARG(version));
}

bool draft_needs_version_2(const struct draft_file *file, const struct model_place *place,
			   const char *feature, struct problem *problem)
{
	return !file->is_version_1 ||
	       place_problem(place, problem, "%s need Smithy 2, and this file is 1.0; %s", feature,
			     file->is_idl ? "start it with $version: \"2\""
					  : "set \"smithy\" to \"2.0\"");
}

static bool make_set(struct reader *reader, struct draft *draft, const struct model_place *place)
{
	if (!reader->file->is_version_1)
		return place_problem(place, reader->scanner.problem,
				     "Smithy 2 has no sets; use a list with @uniqueItems");
	draft->type = MODEL_LIST;
	return draft_imply_trait(reader, draft,
				 (struct draft_trait){.id = SMITHYD_STR("smithy.api#uniqueItems"),
						      .value = json_object(),
						      .place = *place});
}

bool draft_set_type(struct reader *reader, struct draft *draft, smithyd_str name, const char *at)
{
	struct model_place place = scanner_place(&reader->scanner, at);
	struct spelling spelling = {.written = name};

	if (smithyd_str_is(name, "set"))
		return make_set(reader, draft, &place);
	for (enum model_type type = MODEL_BLOB; type <= MODEL_SERVICE; type++) {
		if (!smithyd_str_is(name, model_type_name(type)))
			continue;
		draft->type = type;
		return (type != MODEL_ENUM && type != MODEL_INT_ENUM) ||
		       draft_needs_version_2(reader->file, &place, "enum and intEnum shapes",
					     reader->scanner.problem);
	}
	for (enum model_type type = MODEL_BLOB; type <= MODEL_SERVICE; type++)
		spelling_consider(&spelling, model_type_name(type));
	spelling_consider(&spelling, "apply");
	return place_problem(&place, reader->scanner.problem, "unknown shape type '%.*s'; %s",
			     STR_ARG(name),
			     spelling_advice(&spelling, "use one such as string or structure"));
}

enum link_kind draft_find_link(enum model_type type, struct spelling *key)
{
	for (enum link_kind kind = LINK_MIXIN; kind < LINK_KIND_COUNT; kind++)
		if (type_is_in(type, link_rules[kind].owners) &&
		    smithyd_str_is(key->written, link_rules[kind].key))
			return kind;
	for (enum link_kind kind = LINK_MIXIN; kind < LINK_KIND_COUNT; kind++)
		if (type_is_in(type, link_rules[kind].owners))
			spelling_consider(key, link_rules[kind].key);
	if (type == MODEL_SERVICE)
		spelling_consider(key, "version");
	return LINK_KIND_COUNT;
}

void draft_warn(const struct problem *problem)
{
	log_warning("%.*s", (int)strcspn(problem->text, "\n"), problem->text);
}

bool draft_tolerate(const struct draft_file *file, const struct spelling *key,
		    const struct problem *problem)
{
	if (file->is_idl && key->nearest)
		return false;
	draft_warn(problem);
	return true;
}

bool draft_unknown_property(struct reader *reader, struct spelling *key, const char *at)
{
	scanner_problem(&reader->scanner, at, "unknown property \"%.*s\"; %s",
			STR_ARG(key->written), spelling_advice(key, "it has no effect"));
	return draft_tolerate(reader->file, key, reader->scanner.problem);
}

json_t *draft_keep(struct reader *reader, json_t *node)
{
	return scanner_append(&reader->scanner, reader->drafts->nodes, node) ? node : NULL;
}

bool draft_add_member(struct reader *reader, struct draft *draft, struct draft_member member)
{
	return ARRAY_ADD(&reader->drafts->arena, draft->members, member) || out_of_memory(reader);
}

bool draft_add_link(struct reader *reader, struct draft *draft, struct draft_link link)
{
	if (link.kind == LINK_MIXIN &&
	    !draft_needs_version_2(reader->file, &link.to.place, "mixins", reader->scanner.problem))
		return false;
	return ARRAY_ADD(&reader->drafts->arena, draft->links, link) || out_of_memory(reader);
}

bool draft_add_trait(struct reader *reader, struct draft *draft, struct draft_trait trait)
{
	return ARRAY_ADD(&reader->drafts->arena, draft->traits, trait) || out_of_memory(reader);
}

bool draft_add_metadata(struct reader *reader, struct draft_value entry)
{
	entry.file = reader->file;
	return ARRAY_ADD(&reader->drafts->arena, reader->drafts->metadata, entry) ||
	       out_of_memory(reader);
}

bool draft_imply_trait(struct reader *reader, struct draft *draft, struct draft_trait trait)
{
	return draft_keep(reader, scanner_made(&reader->scanner, trait.value)) &&
	       draft_add_trait(reader, draft, trait);
}
