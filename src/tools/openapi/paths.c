/*
 * The keys of the OpenAPI document's paths.
 *
 * OpenAPI tells operations apart by method and path alone, and forbids two paths that differ only
 * in the names of their labels. Smithy does neither, so this is where the two are reconciled.
 */
#include "base/log/log.h"
#include "tools/openapi/writer.h"

struct paths {
	json_t *items;
	struct table first_by_outline; /* the route that names the labels of each form of path */
};

/* Takes the next label from what is left of a URI, and returns its name; absent for none. */
static smithyd_str next_label(smithyd_str *rest, struct buffer *before)
{
	smithyd_str label;

	buffer_append_str(before, str_split(rest, '{'));
	if (!rest->data)
		return *rest;
	label = str_split(rest, '}');
	return str_split(&label, '+');
}

static smithyd_str path_of(const struct route *route)
{
	smithyd_str rest = route->uri;

	return str_split(&rest, '?');
}

/* A route's path as OpenAPI writes it; or, with no names in its labels, its outline. */
static const char *write_path(struct openapi *openapi, const struct route *route, bool with_names)
{
	smithyd_str rest = path_of(route), label;
	struct buffer path = {0};
	const char *text;

	while ((label = next_label(&rest, &path)).data)
		buffer_format(&path, "{%.*s}", with_names ? (int)label.length : 0, label.data);
	text = openapi_format(openapi, "%s", buffer_str(&path).data);
	openapi->failed |= path.failed;
	buffer_free(&path);
	return text;
}

static smithyd_str label_name(const struct route *route, size_t label)
{
	for (size_t i = 0; i < route->segment_count; i++)
		if (route->segments[i].type != SEGMENT_LITERAL && !label--)
			return route->segments[i].text;
	return SMITHYD_STR("");
}

/* A label's name is not on the wire, so it can take the one that another route gave its place. */
static void rename_labels(struct openapi *openapi, json_t *description, const struct route *route,
			  const struct route *first)
{
	const json_t *parameters = json_object_get(description, "parameters");

	for (size_t i = 0; i < json_array_size(parameters); i++) {
		json_t *parameter = json_array_get(parameters, i);
		smithyd_str name = node_string(json_object_get(parameter, "name"));

		if (!smithyd_str_is(node_string(json_object_get(parameter, "in")), "path"))
			continue;
		for (size_t label = 0; label < route->label_count; label++)
			if (smithyd_str_equal(label_name(route, label), name)) {
				name = label_name(first, label);
				break;
			}
		openapi_put(openapi, parameter, "name", json_stringn(name.data, name.length));
	}
}

static const char *method_key(struct openapi *openapi, const struct route *route)
{
	static const char *const methods[][2] = {
		{"GET", "get"},   {"PUT", "put"},         {"POST", "post"},   {"DELETE", "delete"},
		{"HEAD", "head"}, {"OPTIONS", "options"}, {"PATCH", "patch"}, {"TRACE", "trace"},
	};
	const char *key;

	for (size_t i = 0; i < COUNT_OF(methods); i++)
		if (smithyd_str_is(route->method, methods[i][0]))
			return methods[i][1];
	key = openapi_format(openapi, "x-method-%.*s", STR_ARG(route->method));
	log_warning("%s: OpenAPI 3.1 has no method %.*s, so it is under \"%s\", which tools skip",
		    route->operation->source->id, STR_ARG(route->method), key);
	return key;
}

static bool is_taken(const struct paths *paths, const char *path, const char *method)
{
	return json_object_get(json_object_get(paths->items, path), method);
}

static void add_route(struct openapi *openapi, struct paths *paths, const struct route *route)
{
	smithyd_str outline = smithyd_str_from(write_path(openapi, route, false));
	const struct route *first = table_get(&paths->first_by_outline, outline);
	json_t *description = openapi_operation(openapi, route->operation);
	const char *method = method_key(openapi, route);
	const char *path = write_path(openapi, first ? first : route, true);

	if (first)
		rename_labels(openapi, description, route, first);
	else if (!table_put(&paths->first_by_outline, &openapi->arena, outline, route))
		openapi->failed = true;
	if (route->literal_count && is_taken(paths, path, method))
		path = openapi_format(openapi, "%s%.*s", path,
				      STR_ARG(str_skip(route->uri, path_of(route).length)));
	else
		openapi_add_literals(openapi, description, route);
	/* What is left differs only in a greedy label. A fragment is not sent. */
	if (is_taken(paths, path, method))
		path = openapi_format(openapi, "%s#%s", path,
				      openapi_operation_id(openapi, route->operation));
	openapi_put(openapi, openapi_object_in(openapi, paths->items, path), method, description);
}

static void add_routes(struct openapi *openapi, struct paths *paths, bool with_literals)
{
	const struct endpoint *endpoint = openapi->endpoint;

	for (size_t i = 0; i < endpoint->schema->operation_count; i++)
		if ((endpoint->routes[i].literal_count > 0) == with_literals)
			add_route(openapi, paths, &endpoint->routes[i]);
}

/* Routes with no query literal go first, since they have no other key to fall back on. */
json_t *openapi_paths(struct openapi *first)
{
	struct paths paths = {.items = json_object()};

	for (size_t i = 0; i < first->part_count; i++)
		add_routes(&first->parts[i], &paths, false);
	for (size_t i = 0; i < first->part_count; i++)
		add_routes(&first->parts[i], &paths, true);
	return paths.items;
}
