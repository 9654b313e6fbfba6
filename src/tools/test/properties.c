/* Checks how a case is written. */
#include "tools/test/cases.h"

enum property_type {
	PROPERTY_TEXT,
	PROPERTY_INTEGER,
	PROPERTY_OBJECT,
	PROPERTY_OBJECT_LIST,
	PROPERTY_TEXT_LIST,
	PROPERTY_TEXT_MAP
};

/* Something that a case may have. One of the wrong type would otherwise assert nothing. */
struct property {
	const char *name;
	enum property_type type;
	bool required;
	const struct property *parts; /* of each object; they end at one with no name */
};

static const struct property common_properties[] = {
	{"id", PROPERTY_TEXT, true, NULL},
	{"protocol", PROPERTY_TEXT, true, NULL},
	{"appliesTo", PROPERTY_TEXT, false, NULL},
	{0},
};

static const struct property message_properties[] = {
	{"params", PROPERTY_OBJECT, false, NULL},
	{"bodyMediaType", PROPERTY_TEXT, false, NULL},
	{"forbidHeaders", PROPERTY_TEXT_LIST, false, NULL},
	{"requireHeaders", PROPERTY_TEXT_LIST, false, NULL},
	{0},
};

static const struct property request_properties[] = {
	{"method", PROPERTY_TEXT, true, NULL},
	{"uri", PROPERTY_TEXT, true, NULL},
	{"queryParams", PROPERTY_TEXT_LIST, false, NULL},
	{"headers", PROPERTY_TEXT_MAP, false, NULL},
	{"body", PROPERTY_TEXT, false, NULL},
	{0},
};

static const struct property response_properties[] = {
	{"code", PROPERTY_INTEGER, true, NULL},
	{"headers", PROPERTY_TEXT_MAP, false, NULL},
	{"body", PROPERTY_TEXT, false, NULL},
	{0},
};

static const struct property assertion_properties[] = {
	{"mediaType", PROPERTY_TEXT, true, NULL},
	{"assertion", PROPERTY_TEXT_MAP, true, NULL},
	{0},
};

static const struct property refusal_properties[] = {
	{"code", PROPERTY_INTEGER, true, NULL},
	{"headers", PROPERTY_TEXT_MAP, false, NULL},
	{"body", PROPERTY_OBJECT, false, assertion_properties},
	{0},
};

static const struct property malformed_properties[] = {
	{"request", PROPERTY_OBJECT, true, request_properties},
	{"response", PROPERTY_OBJECT, true, refusal_properties},
	{"testParameters", PROPERTY_OBJECT, false, NULL},
	{0},
};

static const struct property event_properties[] = {
	{"type", PROPERTY_TEXT, true, NULL},
	{"headers", PROPERTY_OBJECT, false, NULL},
	{"body", PROPERTY_TEXT, false, NULL},
	{"bytes", PROPERTY_TEXT, false, NULL},
	{0},
};

static const struct property failure_properties[] = {
	{"errorId", PROPERTY_TEXT, false, NULL},
	{0},
};

static const struct property expectation_properties[] = {
	{"success", PROPERTY_OBJECT, false, NULL},
	{"failure", PROPERTY_OBJECT, false, failure_properties},
	{0},
};

static const struct property stream_properties[] = {
	{"initialRequest", PROPERTY_OBJECT, false, request_properties},
	{"initialRequestParams", PROPERTY_OBJECT, false, NULL},
	{"initialResponse", PROPERTY_OBJECT, false, response_properties},
	{"initialResponseParams", PROPERTY_OBJECT, false, NULL},
	{"events", PROPERTY_OBJECT_LIST, false, event_properties},
	{"expectation", PROPERTY_OBJECT, false, expectation_properties},
	{0},
};

static bool holds_only_text(json_t *container)
{
	const char *key;
	size_t index;
	json_t *item;

	json_array_foreach(container, index, item) if (!node_string(item).data) return false;
	json_object_foreach(container, key, item) if (!node_string(item).data) return false;
	return true;
}

bool case_is_text_list(json_t *value)
{
	return json_is_array(value) && holds_only_text(value);
}

/* NULL if the value has the type; else the type, in words. */
static const char *unmet_type(json_t *value, enum property_type type)
{
	switch (type) {
	case PROPERTY_TEXT:
		return node_string(value).data ? NULL : "a string";
	case PROPERTY_INTEGER:
		return json_is_integer(value) ? NULL : "an integer";
	case PROPERTY_OBJECT:
		return json_is_object(value) ? NULL : "an object";
	case PROPERTY_OBJECT_LIST:
		return json_is_array(value) ? NULL : "a list of objects";
	case PROPERTY_TEXT_LIST:
		return case_is_text_list(value) ? NULL : "a list of strings";
	default:
		return json_is_object(value) && holds_only_text(value) ? NULL : "a map of strings";
	}
}

static bool check_properties(const json_t *object, const struct property *properties,
			     struct problem *problem);

/* Any object in a case may be a message, with the properties that all messages share. */
static bool check_object(const json_t *object, const struct property *properties,
			 struct problem *problem)
{
	return check_properties(object, message_properties, problem) &&
	       check_properties(object, properties, problem);
}

static bool check_parts(const json_t *value, const struct property *property,
			struct problem *problem)
{
	if (property->type == PROPERTY_OBJECT)
		return check_object(value, property->parts, problem) ||
		       problem_prepend(problem, "in \"%s\", ", property->name);
	for (size_t i = 0; i < json_array_size(value); i++)
		if (!check_object(json_array_get(value, i), property->parts, problem))
			return problem_prepend(problem, "in item %zu of \"%s\", ", i + 1,
					       property->name);
	return true;
}

static bool check_properties(const json_t *object, const struct property *properties,
			     struct problem *problem)
{
	for (const struct property *property = properties; property->name; property++) {
		json_t *value = json_object_get(object, property->name);
		const char *type = unmet_type(value, property->type);

		if (!value && !property->required)
			continue;
		if (type)
			return problem_set(problem, "\"%s\" must be %s", property->name, type);
		if (property->parts && !check_parts(value, property, problem))
			return false;
	}
	return true;
}

static bool check_choices(const json_t *node, struct problem *problem)
{
	const json_t *expectation = json_object_get(node, "expectation");
	const json_t *events = json_object_get(node, "events");

	if (expectation &&
	    !json_object_get(expectation, "success") == !json_object_get(expectation, "failure"))
		return problem_set(problem, "\"expectation\" must have either success or failure");
	for (size_t i = 0; i < json_array_size(events); i++) {
		smithyd_str type = case_text(json_array_get(events, i), "type");

		if (!smithyd_str_is(type, "request") && !smithyd_str_is(type, "response"))
			return problem_set(
				problem,
				"in item %zu of \"events\", \"type\" must be request or response",
				i + 1);
	}
	return true;
}

bool case_check(const json_t *node, enum case_kind kind, struct problem *problem)
{
	static const struct property *const properties[CASE_KIND_COUNT] = {
		[CASE_REQUEST] = request_properties,
		[CASE_RESPONSE] = response_properties,
		[CASE_MALFORMED] = malformed_properties,
		[CASE_EVENTS] = stream_properties,
	};

	return check_properties(node, common_properties, problem) &&
	       check_object(node, properties[kind], problem) &&
	       (kind != CASE_EVENTS || check_choices(node, problem));
}
