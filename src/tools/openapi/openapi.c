/* The OpenAPI document as a whole, from a part for each service that it can describe. */
#include "tools/openapi/openapi.h"

#include <stdlib.h>

#include "base/log/log.h"
#include "tools/openapi/writer.h"

static void add_server(struct openapi *first, json_t *document, const char *url)
{
	smithyd_str base_path = first->endpoint->base_path;

	if (url)
		openapi_put(first, document, "servers",
			    json_pack("[{ss ss}]", "url", url, "description", "this server"));
	else if (base_path.length)
		openapi_put(first, document, "servers",
			    json_pack("[{ss%}]", "url", base_path.data, base_path.length));
}

static json_t *describe(struct openapi *first, const char *server_url)
{
	json_t *document = json_pack("{ss}", "openapi", "3.1.0");

	openapi_add_info(first, document);
	add_server(first, document, server_url);
	openapi_list_tags(first, document);
	openapi_put(first, document, "paths", openapi_paths(first));
	for (size_t i = 0; i < first->part_count; i++)
		openapi_define_shapes(&first->parts[i]);
	openapi_put(first, document, "components", openapi_merge_components(first));
	return document;
}

/* A service's title may be its id, and a component's name cannot hold "#". */
static const char *qualifier_of(struct openapi *part)
{
	const struct schema *schema = part->endpoint->schema;
	smithyd_str name = smithyd_str_from(schema->title ? schema->title : schema->service->name);
	smithyd_str space = str_split(&name, '#');

	return name.data ? openapi_format(part, "%.*s.%s", STR_ARG(space), name.data) : space.data;
}

static bool begin_part(struct openapi *part)
{
	part->qualifier = qualifier_of(part);
	part->schemas = json_object();
	part->security_schemes = json_object();
	part->pointers = json_object();
	part->requirements = json_array();
	part->queue = ARENA_ARRAY(&part->arena, const struct shape *,
				  part->endpoint->schema->shape_count);
	return part->schemas && part->security_schemes && part->pointers && part->requirements &&
	       part->queue && openapi_find_answered_shapes(part);
}

static bool begin_parts(const smithyd_service *service, struct openapi *parts, size_t count)
{
	const struct endpoint *endpoint;
	struct openapi *part = parts;

	for (size_t i = 0; (endpoint = service_endpoint(service, i)); i++) {
		if (!openapi_dialect(endpoint)) {
			log_warning("%s is left out of the OpenAPI document, which can describe "
				    "only the REST protocols; it is served in %s",
				    endpoint->schema->service->id,
				    endpoint->dialects[0].protocol->name);
			continue;
		}
		*part = (struct openapi){.service = service,
					 .parts = parts,
					 .part_count = count,
					 .endpoint = endpoint,
					 .dialect = openapi_dialect(endpoint)};
		if (!begin_part(part++))
			return false;
	}
	return true;
}

static void free_part(struct openapi *part)
{
	json_decref(part->schemas);
	json_decref(part->security_schemes);
	json_decref(part->pointers);
	json_decref(part->requirements);
	arena_free(&part->arena);
}

static bool refuse(const smithyd_service *service, struct problem *problem)
{
	const struct endpoint *endpoint = service_endpoint(service, 0);

	return model_shape_problem(
		endpoint->schema->service, problem,
		"OpenAPI can describe only the REST protocols, and %s is served in %s; give it @%s "
		"or @%s, and each operation @http",
		service_endpoint(service, 1) ? "no service has one: this one" : "the service",
		endpoint->dialects[0].protocol->name, simple_rest_json_protocol.trait,
		rest_json_1_protocol.trait);
}

bool openapi_write_served_at(const smithyd_service *service, const char *server_url,
			     struct buffer *out, struct problem *problem)
{
	size_t count = openapi_count_services(service);
	struct openapi *parts;
	json_t *document;
	bool failed;

	if (!count)
		return refuse(service, problem);
	if (!(parts = calloc(count, sizeof(*parts))))
		return problem_out_of_memory(problem);
	document = begin_parts(service, parts, count) ? describe(parts, server_url) : NULL;
	failed = !document;
	for (size_t i = 0; i < count; i++) {
		failed |= parts[i].failed;
		free_part(&parts[i]);
	}
	free(parts);
	if (!failed) {
		node_write(out, document, 2);
		buffer_append_char(out, '\n');
	}
	json_decref(document);
	return (!failed && !out->failed) || problem_out_of_memory(problem);
}

bool openapi_write(const smithyd_service *service, struct buffer *out, struct problem *problem)
{
	return openapi_write_served_at(service, NULL, out, problem);
}
