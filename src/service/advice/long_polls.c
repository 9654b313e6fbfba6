/* Operations that are meant to wait for longer than a handler is allowed. */
#include "service/advice/adviser.h"

/* In milliseconds; 0 if the operation is no long poll. */
static json_int_t wait_of(const struct model_shape *operation)
{
	return json_integer_value(
		json_object_get(model_trait(operation, "smithy.api#longPoll"), "timeoutMillis"));
}

void advise_on_long_polls(struct adviser *adviser)
{
	struct model_shapes operations = adviser->schema->service->operations;
	unsigned limit = adviser->settings->http.handler_timeout;
	json_int_t longest = 0;

	/* The longest is the one to name, so that one change of the setting suits them all. */
	for (size_t i = 0; i < operations.count; i++)
		if (wait_of(operations.items[i]) > longest)
			longest = wait_of(operations.items[i]);
	for (size_t i = 0; limit && i < operations.count; i++)
		if (wait_of(operations.items[i]) > limit)
			advise(adviser, "a long poll", site_of_shape(operations.items[i]),
			       "its @longPoll waits up to %" JSON_INTEGER_FORMAT " ms, but a call "
			       "gets 504 after %u ms; set handler-timeout to at least "
			       "%" JSON_INTEGER_FORMAT "ms",
			       wait_of(operations.items[i]), limit, longest);
}
