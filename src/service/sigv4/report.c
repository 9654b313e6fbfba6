/* The canonical request, less its credentials and whatever the model marks @sensitive. */
#include "service/sigv4/report.h"

#include "protocol/uri.h"
#include "service/auth.h"
#include "service/sigv4/claim.h"

#define HIDDEN "(hidden)"

struct report {
	const struct api *api;
	const struct operation *operation;
	struct buffer line;
};

/* A name in the query is still encoded. */
static bool names(enum location location, smithyd_str name, smithyd_str wanted)
{
	return wanted.data && (location == LOCATION_QUERY ? uri_means(name, URI_QUERY, wanted)
							  : str_equal_ignoring_case(name, wanted));
}

static bool is_credential(const struct api *api, enum location location, smithyd_str name)
{
	for (size_t i = 0; i < api->scheme_count; i++)
		if (names(location, name,
			  location == LOCATION_QUERY ? api->schemes[i].parameter
						     : api->schemes[i].header))
			return true;
	return claim_lists(
		SMITHYD_STR(SIGV4_TOKEN ";" SIGV4_SIGNATURE ";cookie;proxy-authorization"), name);
}

static bool binds(const struct binding *binding, enum location location, smithyd_str name)
{
	if (binding->location == location)
		return names(location, name, binding->name);
	if (location == LOCATION_QUERY)
		return binding->location == LOCATION_QUERY_PARAMS;
	return binding->location == LOCATION_PREFIX_HEADERS &&
	       str_has_prefix_ignoring_case(name, binding->name);
}

/* A bound member is at most a map of lists. */
static bool holds_sensitive(const struct member *member)
{
	bool sensitive = member->sensitive;

	for (size_t i = 0; !sensitive && i < member->shape->member_count; i++)
		sensitive = holds_sensitive(&member->shape->members[i]);
	return sensitive;
}

static bool is_sensitive_host(const struct operation *operation, smithyd_str name)
{
	const struct member *root = &operation->input.root;
	bool sensitive = false;

	for (size_t i = 0; i < root->shape->member_count; i++)
		sensitive |= model_member_trait(root->shape->members[i].source,
						"smithy.api#hostLabel") &&
			     (root->sensitive || root->shape->members[i].sensitive);
	return sensitive && claim_lists(SMITHYD_STR("host;:authority"), name);
}

/* Appends a name and its value. The names in a sensitive map may be secret too. */
static void append_field(struct report *report, enum location location, smithyd_str field)
{
	const struct endpoint *endpoint = report->api->endpoint;
	const struct operation *operation = report->operation;
	const struct bindings *bindings =
		endpoint->router ? &endpoint->input_bindings[operation->index] : NULL;
	char separator = location == LOCATION_QUERY ? '=' : ':';
	const char *end = field.length ? memchr(field.data + 1, separator, field.length - 1) : NULL;
	smithyd_str name = end ? str_between(field.data, end) : field;
	bool hides_name = false, hides_value = is_credential(report->api, location, name) ||
					       is_sensitive_host(operation, name);

	for (size_t i = 0; bindings && i < bindings->bound_count; i++) {
		const struct binding *binding = &bindings->bound[i];

		if (!binds(binding, location, name) ||
		    !(operation->input.root.sensitive || holds_sensitive(binding->member)))
			continue;
		hides_value = true;
		hides_name |= binding->location != location;
	}
	if (hides_name)
		buffer_append_text(&report->line, HIDDEN);
	else if (hides_value && end)
		buffer_format(&report->line, "%.*s%c" HIDDEN, STR_ARG(name), separator);
	else
		buffer_append_str(&report->line, field);
}

/* Appends a list of fields, or of headers' names. */
static void append_fields(struct report *report, enum location location, smithyd_str list)
{
	char separator = location == LOCATION_QUERY ? '&' : ';';

	while (list.length) {
		append_field(report, location, str_split(&list, separator));
		if (list.length)
			buffer_append_char(&report->line, separator);
	}
}

void report_canonical_request(const smithyd_call *call, const smithyd_service *service,
			      const struct operation *operation, smithyd_str canonical)
{
	enum {
		METHOD,
		PATH,
		QUERY
	};
	struct report report = {.api = api_of(service, operation->schema), .operation = operation};
	bool in_headers = true;

	for (unsigned index = METHOD; canonical.data; index++) {
		smithyd_str line = str_split(&canonical, '\n');

		buffer_clear(&report.line);
		if (index == PATH && service->handlers[operation->number].sensitive_path)
			buffer_append_text(&report.line, HIDDEN);
		else if (index == QUERY)
			append_fields(&report, LOCATION_QUERY, line);
		else if (index > QUERY && (in_headers &= line.length != 0))
			append_field(&report, LOCATION_HEADER, line);
		else if (index > QUERY && canonical.data)
			append_fields(&report, LOCATION_HEADER, line);
		else
			buffer_append_str(&report.line, line);
		smithyd_log(call, SMITHYD_LOG_DEBUG, "canonical request, line %u: %.*s", index + 1,
			    STR_ARG(buffer_str(&report.line)));
	}
	buffer_free(&report.line);
}
