/* Parses an operation's @http trait. */
#include "protocol/route.h"

#include "protocol/uri.h"

struct parser {
	struct route *route;
	struct arena *arena;
	struct problem *problem;
};

static bool refuse(struct parser *parser, const char *cause)
{
	return model_shape_problem(parser->route->operation->source, parser->problem,
				   "the uri \"%s\" of its @http %s", parser->route->uri.data,
				   cause);
}

static bool decode(struct parser *parser, smithyd_str text, enum uri_part part,
		   smithyd_str *decoded)
{
	enum uri_status status = uri_decode(parser->arena, text, part, decoded);

	if (status == URI_MALFORMED)
		return refuse(parser, "has a % that starts no escape; write %25");
	return status == URI_OK || problem_out_of_memory(parser->problem);
}

static bool has_brace(smithyd_str text)
{
	return text.length &&
	       (memchr(text.data, '{', text.length) || memchr(text.data, '}', text.length));
}

static bool parse_label(struct parser *parser, struct route_segment *segment, smithyd_str name)
{
	struct route *route = parser->route;
	bool greedy = name.length && name.data[name.length - 1] == '+';

	name.length -= greedy;
	if (!name.length || has_brace(name))
		return refuse(parser, "has a label that is not a whole segment; write /{name}/");
	for (const struct route_segment *earlier = route->segments; earlier != segment; earlier++) {
		if (earlier->type != SEGMENT_LITERAL && smithyd_str_equal(earlier->text, name))
			return refuse(parser, "has the same label twice; rename one");
		if (earlier->type == SEGMENT_GREEDY && greedy)
			return refuse(parser, "has two greedy labels; only one can have the +");
	}
	*segment = (struct route_segment){greedy ? SEGMENT_GREEDY : SEGMENT_LABEL, name};
	route->label_count++;
	return true;
}

static bool parse_segment(struct parser *parser, struct route_segment *segment, smithyd_str text)
{
	if (!text.length)
		return refuse(parser, "has an empty segment; remove one of the slashes");
	if (smithyd_str_is(text, ".") || smithyd_str_is(text, ".."))
		return refuse(parser, "has a dot segment, which clients remove; leave it out");
	if (text.length >= 2 && text.data[0] == '{' && text.data[text.length - 1] == '}')
		return parse_label(parser, segment, str_make(text.data + 1, text.length - 2));
	if (has_brace(text))
		return refuse(parser, "has a label that is not a whole segment; write /{name}/");
	segment->type = SEGMENT_LITERAL;
	return decode(parser, text, URI_PATH, &segment->text);
}

static bool parse_path(struct parser *parser, smithyd_str path)
{
	struct route *route = parser->route;
	struct route_segment *segments =
		ARENA_ARRAY(parser->arena, struct route_segment, path.length / 2 + 1);

	if (!segments)
		return problem_out_of_memory(parser->problem);
	route->segments = segments;
	for (path = str_skip(path, 1); path.length; route->segment_count++)
		if (!parse_segment(parser, &segments[route->segment_count], str_split(&path, '/')))
			return false;
	return true;
}

static bool parse_query(struct parser *parser, smithyd_str query)
{
	struct route *route = parser->route;
	struct route_literal *literals =
		ARENA_ARRAY(parser->arena, struct route_literal, query.length / 2 + 1);
	struct uri_parameter parameter;

	if (!literals)
		return problem_out_of_memory(parser->problem);
	if (!query.length)
		return refuse(parser, "ends in ?; remove that");
	if (has_brace(query))
		return refuse(parser,
			      "has a label in its query; bind the member with @httpQuery instead");
	route->literals = literals;
	while (uri_next_parameter(&query, &parameter)) {
		struct route_literal *literal = &literals[route->literal_count++];

		if (!decode(parser, parameter.key, URI_QUERY, &literal->key) ||
		    !decode(parser, parameter.value, URI_QUERY, &literal->value))
			return false;
	}
	return true;
}

bool route_parse(struct route *route, struct arena *arena, const struct operation *operation,
		 struct problem *problem)
{
	const json_t *http = model_trait(operation->source, "smithy.api#http");
	const json_t *endpoint = model_trait(operation->source, "smithy.api#endpoint");
	const json_t *code = json_object_get(http, "code");
	struct parser parser = {route, arena, problem};
	smithyd_str query, path;

	if (!http)
		return model_shape_problem(operation->source, problem,
					   "it has no @http, which a REST protocol needs; add one, "
					   "such as @http(method: \"POST\", uri: \"/%s\")",
					   operation->name);
	*route = (struct route){
		.operation = operation,
		.method = node_string(json_object_get(http, "method")),
		.uri = node_string(json_object_get(http, "uri")),
		.status = code ? (int)json_integer_value(code) : 200,
		.host_prefix = node_string(json_object_get(endpoint, "hostPrefix")),
	};
	if (route->status < 200 || route->status > 999)
		return model_shape_problem(
			operation->source, problem,
			"the code %d of its @http cannot end a request; use 200 or above",
			route->status);
	if (!str_has_prefix(route->uri, SMITHYD_STR("/")))
		return refuse(&parser, "does not start with /; add one");
	if (memchr(route->uri.data, '#', route->uri.length))
		return refuse(&parser, "has a fragment, which clients never send; remove it");
	query = route->uri;
	path = str_split(&query, '?');
	return parse_path(&parser, path) && (!query.data || parse_query(&parser, query));
}
