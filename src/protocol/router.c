/* A tree of path segments, searched in order of specificity. */
#include "protocol/router.h"

#include "protocol/uri.h"

/* A route that ends at a node. */
struct ending {
	const struct route *route;
	bool needs_host;     /* another differs from it only by its @endpoint */
	struct ending *next; /* less specific */
};

struct node {
	struct table literals;
	struct node *label;
	struct node *greedy;
	size_t height; /* the most segments that a route has after this node */
	struct ending *endings;
};

struct router {
	struct node root;
	size_t most_labels;
};

static bool has_literal(const struct route *route, const struct route_literal *wanted)
{
	for (size_t i = 0; i < route->literal_count; i++)
		if (smithyd_str_equal(route->literals[i].key, wanted->key) &&
		    smithyd_str_equal(route->literals[i].value, wanted->value))
			return true;
	return false;
}

/* Of two routes that end at one node. */
static bool same_but_for_host(const struct route *a, const struct route *b)
{
	if (!smithyd_str_equal(a->method, b->method) || a->literal_count != b->literal_count)
		return false;
	for (size_t i = 0; i < a->literal_count; i++)
		if (!has_literal(b, &a->literals[i]))
			return false;
	return true;
}

static bool is_more_specific(const struct route *a, const struct route *b)
{
	size_t a_values = 0, b_values = 0;

	if (a->literal_count != b->literal_count)
		return a->literal_count > b->literal_count;
	for (size_t i = 0; i < a->literal_count; i++) {
		a_values += a->literals[i].value.length > 0;
		b_values += b->literals[i].value.length > 0;
	}
	return a_values != b_values ? a_values > b_values
				    : a->host_prefix.length > b->host_prefix.length;
}

static bool refuse_clash(const struct route *route, const struct route *other,
			 struct problem *problem)
{
	const struct schema *ours = route->operation->schema, *theirs = other->operation->schema;

	if (ours == theirs)
		return model_shape_problem(
			route->operation->source, problem,
			"its route %s %s clashes with %s %s of %s; change the method or uri of one",
			route->method.data, route->uri.data, other->method.data, other->uri.data,
			other->operation->source->id);
	return model_shape_problem(
		route->operation->source, problem,
		"its route %s %s in %s clashes with %s %s of %s in %s; change "
		"the method or uri of one, or choose the services with --service",
		route->method.data, route->uri.data, ours->service->id, other->method.data,
		other->uri.data, other->operation->source->id, theirs->service->id);
}

static bool add_ending(struct arena *arena, struct node *node, const struct route *route,
		       struct problem *problem)
{
	struct ending *ending = ARENA_NEW(arena, struct ending);
	struct ending **place = &node->endings;

	if (!ending)
		return problem_out_of_memory(problem);
	for (struct ending *other = node->endings; other; other = other->next) {
		if (!same_but_for_host(route, other->route))
			continue;
		if (smithyd_str_equal(route->host_prefix, other->route->host_prefix))
			return refuse_clash(route, other->route, problem);
		ending->needs_host = other->needs_host = true;
	}
	while (*place && !is_more_specific(route, (*place)->route))
		place = &(*place)->next;
	ending->route = route;
	ending->next = *place;
	*place = ending;
	return true;
}

static struct node *child_for(struct arena *arena, struct node *node,
			      const struct route_segment *segment)
{
	struct node **place = segment->type == SEGMENT_LABEL ? &node->label : &node->greedy;
	struct node *child;

	if (segment->type != SEGMENT_LITERAL)
		return *place ? *place : (*place = ARENA_NEW(arena, struct node));
	child = table_get(&node->literals, segment->text);
	if (!child && (child = ARENA_NEW(arena, struct node)) &&
	    !table_put(&node->literals, arena, segment->text, child))
		return NULL;
	return child;
}

static bool add_route(struct arena *arena, struct router *router, const struct route *route,
		      struct problem *problem)
{
	struct node *node = &router->root;

	if (route->label_count > router->most_labels)
		router->most_labels = route->label_count;
	for (size_t i = 0; node && i < route->segment_count; i++) {
		if (route->segment_count - i > node->height)
			node->height = route->segment_count - i;
		node = child_for(arena, node, &route->segments[i]);
	}
	return node ? add_ending(arena, node, route, problem) : problem_out_of_memory(problem);
}

const struct router *router_compile(struct arena *arena, const struct route *routes, size_t count,
				    struct problem *problem)
{
	struct router *router = ARENA_NEW(arena, struct router);

	if (!router)
		problem_out_of_memory(problem);
	for (size_t i = 0; router && i < count; i++)
		if (!add_route(arena, router, &routes[i], problem))
			return NULL;
	return router;
}

struct search {
	const struct request *request;
	smithyd_str method; /* to look for */
	struct arena *arena;
	const char *end; /* of the path, less a trailing slash */
	smithyd_str *labels;
	struct router_result *result;
	bool listing; /* the methods that would match, rather than looking for one */
	bool out_of_memory;
};

static bool query_has(smithyd_str query, const struct route_literal *literal)
{
	struct uri_parameter parameter;

	while (uri_next_parameter(&query, &parameter))
		if (uri_means(parameter.key, URI_QUERY, literal->key) &&
		    (!literal->value.length ||
		     uri_means(parameter.value, URI_QUERY, literal->value)))
			return true;
	return false;
}

/* Whether a host starts as a hostPrefix says. A {label} there takes all up to what follows it. */
static bool host_matches(smithyd_str host, smithyd_str prefix)
{
	while (prefix.length) {
		smithyd_str literal = str_split(&prefix, '{');

		if (!str_has_prefix_ignoring_case(host, literal))
			return false;
		host = str_skip(host, literal.length);
		str_split(&prefix, '}');
		while (prefix.length && host.length &&
		       ascii_to_lower(*host.data) != ascii_to_lower(*prefix.data))
			host = str_skip(host, 1);
	}
	return true;
}

static bool applies(const struct ending *ending, const struct request *request)
{
	for (size_t i = 0; i < ending->route->literal_count; i++)
		if (!query_has(request->query, &ending->route->literals[i]))
			return false;
	return !ending->needs_host || host_matches(request_header(request, SMITHYD_STR("Host")),
						   ending->route->host_prefix);
}

static COLD void list_method(struct search *search, smithyd_str method)
{
	smithyd_str *allowed = &search->result->allowed;

	for (smithyd_str rest = *allowed; rest.data;)
		if (smithyd_str_equal(str_trim(str_split(&rest, ',')), method))
			return;
	*allowed = allowed->data ? arena_format(search->arena, "%s, %s", allowed->data, method.data)
				 : method;
	search->out_of_memory |= !allowed->data;
}

static COLD void list_methods_of(struct search *search, const struct route *route)
{
	if (!search->result->near)
		search->result->near = route;
	list_method(search, route->method);
	if (smithyd_str_is(route->method, "GET"))
		list_method(search, SMITHYD_STR("HEAD"));
}

static bool try_endings(struct search *search, const struct node *node)
{
	for (const struct ending *ending = node->endings; ending; ending = ending->next) {
		const struct route *route = ending->route;

		if (unlikely(search->listing)) {
			if (applies(ending, search->request))
				list_methods_of(search, route);
		} else if (smithyd_str_equal(route->method, search->method) &&
			   applies(ending, search->request)) {
			search->result->route = route;
			return true;
		}
	}
	return false;
}

static bool descend(struct search *search, const struct node *node, const char *at, size_t label);

/* Tries the longest ending first, since it is the most specific; the label takes the rest. */
static bool descend_greedily(struct search *search, const struct node *node, const char *start,
			     size_t label)
{
	const char *cut = search->end;

	for (size_t i = 0; i < node->height; i++) {
		const char *slash = memrchr(start, '/', (size_t)(cut - start));

		cut = slash ? slash : cut;
	}
	for (;;) {
		const char *next;

		search->labels[label] = str_between(start, cut);
		if (cut > start && descend(search, node, cut, label + 1))
			return true;
		if (cut == search->end)
			return false;
		next = memchr(cut + 1, '/', (size_t)(search->end - cut - 1));
		cut = next ? next : search->end;
	}
}

/* `at` is on the slash before the next segment, or at the path's end. */
static bool descend(struct search *search, const struct node *node, const char *at, size_t label)
{
	const char *start = at + 1;
	const struct node *child;
	smithyd_str segment, plain;
	bool escaped = false;

	if (at == search->end)
		return try_endings(search, node);
	for (at = start; at < search->end && *at != '/'; at++)
		escaped |= *at == '%';
	plain = segment = str_between(start, at);
	if (unlikely(escaped) && node->literals.count &&
	    uri_decode(search->arena, segment, URI_PATH, &plain) == URI_OUT_OF_MEMORY)
		search->out_of_memory = true;

	child = table_get(&node->literals, plain);
	if (child && descend(search, child, at, label))
		return true;
	if (node->label && segment.length) {
		search->labels[label] = segment;
		if (descend(search, node->label, at, label + 1))
			return true;
	}
	return node->greedy && descend_greedily(search, node->greedy, start, label);
}

/* For a request that no route of its own method matches. */
static NEVER_INLINE void search_further(struct search *search, const struct node *root)
{
	const char *path = search->request->path.data;

	if (request_is_head(search->request)) {
		search->method = SMITHYD_STR("GET");
		if (descend(search, root, path, 0))
			return;
	}
	search->listing = true;
	descend(search, root, path, 0);
}

bool router_match(const struct router *router, const struct request *request, struct arena *arena,
		  struct router_result *result)
{
	smithyd_str path = request->path;
	struct search search = {
		.request = request,
		.method = request->method,
		.arena = arena,
		.labels = arena_alloc(arena, router->most_labels * sizeof(smithyd_str)),
		.result = result,
	};

	*result = (struct router_result){.labels = search.labels};
	if (!search.labels || !str_has_prefix(path, SMITHYD_STR("/")))
		return search.labels;
	search.end = path.data + path.length - (path.data[path.length - 1] == '/');
	if (unlikely(!descend(&search, &router->root, path.data, 0)))
		search_further(&search, &router->root);
	return !search.out_of_memory;
}
