/*
 * Slips in the values of the traits that smithyd reads, but whose form the loader leaves open. To
 * give them a form there would refuse models that have always loaded.
 */
#include "base/spelling.h"
#include "model/shape_id.h"
#include "service/advice/adviser.h"

enum form {
	FORM_STRING,
	FORM_BOOLEAN,
	FORM_INTEGER,
	FORM_LIST
};

struct open_trait {
	const char *id;
	struct {
		const char *name; /* NULL after the last */
		enum form form;
	} members[5];
};

static const struct open_trait open_traits[] = {
	{"smithy.api#paginated",
	 {{"inputToken", FORM_STRING},
	  {"outputToken", FORM_STRING},
	  {"items", FORM_STRING},
	  {"pageSize", FORM_STRING}}},
	{"smithy.api#longPoll", {{"timeoutMillis", FORM_INTEGER}}},
	{"aws.auth#sigv4", {{"name", FORM_STRING}}},
	{"aws.protocols#httpChecksum",
	 {{"requestAlgorithmMember", FORM_STRING},
	  {"requestChecksumRequired", FORM_BOOLEAN},
	  {"requestValidationModeMember", FORM_STRING},
	  {"responseAlgorithms", FORM_LIST}}},
};

/* What a value of the form looks like, if the node does not; else NULL. */
static const char *missed_form(enum form form, const json_t *node)
{
	switch (form) {
	case FORM_STRING:
		return node_string(node).data ? NULL : "a string";
	case FORM_BOOLEAN:
		return json_is_boolean(node) ? NULL : "true or false";
	case FORM_INTEGER:
		return json_is_integer(node) ? NULL : "a whole number";
	default:
		return json_is_array(node) ? NULL : "a list, in brackets";
	}
}

static void check_entry(struct adviser *adviser, const struct model_shape *shape,
			const struct open_trait *trait, const struct node_entry *entry)
{
	const char *name = shape_id_split(smithyd_str_from(trait->id)).name.data;
	struct spelling key = {.written = entry->key};

	for (size_t i = 0; trait->members[i].name; i++) {
		const char *form = missed_form(trait->members[i].form, entry->value);

		if (!smithyd_str_is(entry->key, trait->members[i].name)) {
			spelling_consider(&key, trait->members[i].name);
			continue;
		}
		if (form)
			advise(adviser, NULL, site_of_shape(shape),
			       "the %s of its @%s is ignored; make that %s", entry->key.data, name,
			       form);
		return;
	}
	advise(adviser, NULL, site_of_shape(shape), "@%s has no member \"%s\"; %s", name,
	       entry->key.data, spelling_advice(&key, "it has no effect"));
}

static void check_shape(struct adviser *adviser, const struct model_shape *shape)
{
	for (size_t i = 0; i < COUNT_OF(open_traits); i++) {
		const json_t *value = model_trait(shape, open_traits[i].id);

		for (struct node_entry entry = {0}; node_next_entry(value, &entry);)
			check_entry(adviser, shape, &open_traits[i], &entry);
	}
}

void advise_on_trait_members(struct adviser *adviser)
{
	check_shape(adviser, adviser->schema->service);
	for (size_t i = 0; i < adviser->schema->operation_count; i++)
		check_shape(adviser, adviser->schema->operations[i].source);
}
