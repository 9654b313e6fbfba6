/* Status codes that HTTP does not have, or that say the opposite of what is meant. */
#include "schema/slot.h"
#include "service/advice/adviser.h"

/* RFC 9110, section 15. Those below 200 are interim, and cannot end a request. */
static bool is_final_status(int status)
{
	return status >= 200 && status <= 599;
}

/* Smithy's own validator objects to the same, so a model that means it has said so already. */
static bool is_meant(const struct model_shape *shape)
{
	const json_t *ids = model_trait(shape, "smithy.api#suppress");

	for (size_t i = 0; i < json_array_size(ids); i++)
		if (smithyd_str_is(node_string(json_array_get(ids, i)),
				   "HttpResponseCodeSemantics"))
			return true;
	return false;
}

static const struct member *status_member(const struct bindings *output)
{
	for (size_t i = 0; i < output->bound_count; i++)
		if (output->bound[i].location == LOCATION_STATUS)
			return output->bound[i].member;
	return NULL;
}

static const struct member *first_in_body(const struct bindings *output)
{
	const struct shape *document = output->document.shape;

	return document->member_count ? &document->members[0] : output->payload;
}

static void check_default_status(struct adviser *adviser, const struct member *member)
{
	const void *value = member->default_slot ? slot_value(member, member->default_slot) : NULL;
	int status = value ? value_tag(value) : 0;

	/* 0 leaves the status to @http. */
	if (status && !is_final_status(status))
		advise(adviser, NULL, site_of_member(member->source),
		       "its default %d is not a final HTTP status, which @httpResponseCode needs; "
		       "use one from 200 to 599",
		       status);
}

static void check_route(struct adviser *adviser, const struct route *route,
			const struct bindings *output)
{
	struct site site = site_of_shape(route->operation->source);
	const struct member *chooser = status_member(output);
	const struct member *body = first_in_body(output);

	if (!is_final_status(route->status))
		advise(adviser, NULL, site,
		       "the code %d of its @http is not an HTTP status, so clients and proxies may "
		       "reject the answer; use one from 200 to 299",
		       route->status);
	else if (route->status >= 400 && !is_meant(site.shape))
		advise(adviser, NULL, site,
		       "the code %d of its @http makes clients take its output for an error; use "
		       "one from 200 to 299",
		       route->status);
	else if (status_forbids_body(route->status) && body && !chooser)
		advise(adviser, "a status with no body", site,
		       "the code %d of its @http allows no body, so the output's %s is never sent; "
		       "use 200, or bind the member to a header",
		       route->status, member_name(body));
	if (chooser)
		check_default_status(adviser, chooser);
}

static void check_error(struct adviser *adviser, const struct error *error)
{
	struct site site = site_of_shape(error->message.root.shape->source);

	if (!is_final_status(error->status))
		advise(adviser, NULL, site,
		       "the code %d of its @httpError is not a final HTTP status; use one from 400 "
		       "to 599",
		       error->status);
	else if (error->status < 300 && !is_meant(site.shape))
		advise(adviser, NULL, site,
		       "the code %d of its @httpError makes clients take it for an output; use one "
		       "from 400 to 599",
		       error->status);
}

void advise_on_statuses(struct adviser *adviser)
{
	const struct endpoint *endpoint = adviser->endpoint;
	const struct schema *schema = adviser->schema;

	for (size_t i = 0; endpoint->routes && i < schema->operation_count; i++)
		check_route(adviser, &endpoint->routes[i], &endpoint->output_bindings[i]);
	for (size_t i = 0; i < schema->error_count; i++)
		check_error(adviser, schema->errors[i]);
}
