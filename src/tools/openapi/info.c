/* Which services the OpenAPI document describes, and what it says of them at its head. */
#include "tools/openapi/openapi.h"
#include "tools/openapi/writer.h"

#define MOST_IN_TITLE 4

const struct dialect *openapi_dialect(const struct endpoint *endpoint)
{
	const struct dialect *chosen = NULL;

	for (size_t i = 0; i < endpoint->dialect_count; i++) {
		const struct dialect *dialect = &endpoint->dialects[i];

		if (dialect->protocol == &simple_rest_json_protocol ||
		    (dialect->protocol->http_bindings && !chosen))
			chosen = dialect;
	}
	return chosen;
}

size_t openapi_count_services(const smithyd_service *service)
{
	const struct endpoint *endpoint;
	size_t count = 0;

	for (size_t i = 0; (endpoint = service_endpoint(service, i)); i++)
		count += openapi_dialect(endpoint) != NULL;
	return count;
}

bool openapi_has_one_protocol(const struct openapi *openapi)
{
	for (size_t i = 0; i < openapi->part_count; i++)
		if (openapi->parts[i].dialect->protocol != openapi->dialect->protocol)
			return false;
	return true;
}

static const char *title_of(const struct schema *schema)
{
	const char *title = node_string(model_trait(schema->service, "smithy.api#title")).data;

	return title ? title : schema->service->name;
}

void openapi_append_title(const smithyd_service *service, struct buffer *out)
{
	size_t count = openapi_count_services(service);
	size_t named = count > MOST_IN_TITLE ? MOST_IN_TITLE - 1 : count;

	for (size_t i = 0, written = 0; written < named; i++) {
		const struct endpoint *endpoint = service_endpoint(service, i);

		if (!openapi_dialect(endpoint))
			continue;
		if (written++)
			buffer_append_text(out, written == count ? " and " : ", ");
		buffer_append_text(out, title_of(endpoint->schema));
	}
	if (named < count)
		buffer_format(out, " and %zu more services", count - named);
}

static const char *version_of(const struct openapi *part)
{
	return part->endpoint->schema->service->version;
}

static const char *common_version(const struct openapi *first)
{
	for (size_t i = 1; i < first->part_count; i++)
		if (strcmp(version_of(&first->parts[i]), version_of(first)) != 0)
			return "various";
	return *version_of(first) ? version_of(first) : "unversioned";
}

/* A description is Markdown, which a title and a version are not. */
static void append_as_markdown(struct buffer *out, const char *text)
{
	for (; *text; text++) {
		if (strchr("\\`*_~[]<>&", *text))
			buffer_append_char(out, '\\');
		buffer_append(out, *text == '\n' || *text == '\r' ? " " : text, 1);
	}
}

static void list_services(const struct openapi *first, struct buffer *out)
{
	buffer_append_text(out, "This document describes these services:\n");
	for (size_t i = 0; i < first->part_count; i++) {
		const struct openapi *part = &first->parts[i];
		const struct schema *schema = part->endpoint->schema;

		buffer_format(out, "\n- `%s`", part->qualifier);
		if (strcmp(title_of(schema), schema->service->name) != 0) {
			buffer_append_text(out, ": ");
			append_as_markdown(out, title_of(schema));
		}
		if (*version_of(part)) {
			buffer_append_text(out, ", version ");
			append_as_markdown(out, version_of(part));
		}
		buffer_format(out, ", in %s", part->dialect->protocol->name);
	}
}

static void put_written(struct openapi *first, json_t *info, const char *key, struct buffer *text)
{
	openapi_put_text(first, info, key, buffer_str(text).data);
	first->failed |= text->failed;
	buffer_free(text);
}

static void describe_only_service(struct openapi *part, json_t *document, json_t *info)
{
	openapi_document(part, info, part->endpoint->schema->service->traits);
	if (json_object_get(info, "externalDocs"))
		openapi_put(part, document, "externalDocs",
			    json_incref(json_object_get(info, "externalDocs")));
	json_object_del(info, "externalDocs");
	json_object_del(info, "deprecated");
}

void openapi_add_info(struct openapi *first, json_t *document)
{
	json_t *info = openapi_object_in(first, document, "info");
	struct buffer title = {0}, list = {0};

	openapi_append_title(first->service, &title);
	put_written(first, info, "title", &title);
	openapi_put_text(first, info, "version", common_version(first));
	if (first->part_count == 1) {
		describe_only_service(first, document, info);
	} else {
		list_services(first, &list);
		put_written(first, info, "description", &list);
	}
	if (openapi_has_one_protocol(first))
		openapi_put_text(first, info, "x-protocol", first->dialect->protocol->trait);
}
