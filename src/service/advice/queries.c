/* Members that are bound to a query parameter which the route itself supplies. */
#include "service/advice/adviser.h"

static void check_binding(struct adviser *adviser, const struct route *route,
			  const struct binding *binding)
{
	for (size_t i = 0; i < route->literal_count; i++)
		if (smithyd_str_equal(route->literals[i].key, binding->name))
			advise(adviser, NULL, site_of_member(binding->member->source),
			       "its @httpQuery \"%s\" is also in the uri \"%s\" of %s, so clients "
			       "always send the uri's value first; rename the parameter, or take "
			       "it "
			       "out of the uri",
			       binding->name.data, route->uri.data, route->operation->name);
}

void advise_on_queries(struct adviser *adviser)
{
	const struct endpoint *endpoint = adviser->endpoint;

	for (size_t i = 0; endpoint->routes && i < adviser->schema->operation_count; i++) {
		const struct bindings *input = &endpoint->input_bindings[i];

		for (size_t j = 0; j < input->bound_count; j++)
			if (input->bound[j].location == LOCATION_QUERY)
				check_binding(adviser, &endpoint->routes[i], &input->bound[j]);
	}
}
