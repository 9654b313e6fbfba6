/* Reads @requestCompression, @httpChecksumRequired and @httpChecksum. */
#include "protocol/body/rules.h"

#include "base/log/log.h"
#include "schema/slot.h"

static bool lists_gzip(const json_t *compression)
{
	const json_t *encodings = json_object_get(compression, "encodings");

	for (size_t i = 0; i < json_array_size(encodings); i++)
		if (str_equal_ignoring_case(node_string(json_array_get(encodings, i)),
					    SMITHYD_STR("gzip")))
			return true;
	return false;
}

static const struct member *named_member(const struct operation *operation, const json_t *trait,
					 const char *property)
{
	smithyd_str name = node_string(json_object_get(trait, property));
	const struct member *member =
		name.data ? shape_member(operation->input.root.shape, NAMING_MEMBER, name) : NULL;

	if (member && (member->kind == SMITHYD_KIND_ENUM || member->kind == SMITHYD_KIND_STRING))
		return member;
	if (name.data)
		log_warning("%s: the %s of its @httpChecksum is ignored; give the input an enum "
			    "member \"%s\"",
			    operation->source->id, property, name.data);
	return NULL;
}

static enum digest_kind known_kind(const struct operation *operation, smithyd_str name)
{
	enum digest_kind kind = digest_named(name);

	if (kind == DIGEST_COUNT)
		log_warning(
			"%s: smithyd cannot compute the checksum \"%.*s\" of its @httpChecksum; "
			"smithyd-bodies(7) lists those that it can",
			operation->source->id, STR_ARG(name));
	return kind;
}

/* The first in our order, so that as many clients as possible can verify it. */
static enum digest_kind choose_answer_kind(const struct operation *operation, const json_t *names)
{
	enum digest_kind best = DIGEST_COUNT;

	for (size_t i = 0; i < json_array_size(names); i++) {
		enum digest_kind kind =
			known_kind(operation, node_string(json_array_get(names, i)));

		best = kind < best ? kind : best;
	}
	return best;
}

struct body_rules body_rules_of(const struct operation *operation)
{
	const struct model_shape *source = operation->source;
	const json_t *trait = model_trait(source, "aws.protocols#httpChecksum");
	struct body_rules rules = {
		.inflates = lists_gzip(model_trait(source, "smithy.api#requestCompression")),
		.needs_checksum = model_trait(source, "smithy.api#httpChecksumRequired") ||
				  json_is_true(json_object_get(trait, "requestChecksumRequired")),
		.algorithm = named_member(operation, trait, "requestAlgorithmMember"),
		.mode = named_member(operation, trait, "requestValidationModeMember"),
		.answer_kind =
			choose_answer_kind(operation, json_object_get(trait, "responseAlgorithms")),
	};

	rules.takes_checksum =
		rules.needs_checksum || json_object_get(trait, "requestAlgorithmMember");
	for (size_t i = 0; rules.algorithm && i < rules.algorithm->shape->value_count; i++)
		known_kind(operation, rules.algorithm->shape->values[i].text);
	if (rules.answer_kind == DIGEST_COUNT || operation->output.events)
		rules.mode = NULL;
	if (!operation->input.events)
		return rules;
	if (rules.takes_checksum)
		log_warning("%s: its input has events, so no checksum of the body is verified",
			    source->id);
	return (struct body_rules){.mode = rules.mode, .answer_kind = rules.answer_kind};
}

smithyd_str body_rules_choice(const struct member *member, const void *input)
{
	const void *value = member ? slot_value(member, slot_in(input, member)) : NULL;

	if (!value)
		return (smithyd_str){0};
	return member->kind == SMITHYD_KIND_ENUM ? value_enum(member->shape, value)->text
						 : value_str(value);
}
