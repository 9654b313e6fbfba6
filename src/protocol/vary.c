/* Names the headers of a request that could have led to another answer. */
#include "protocol/vary.h"

#include "protocol/events/writer.h"

struct vary {
	struct buffer *out;
	bool begun;
};

static void add(struct vary *vary, smithyd_str names)
{
	buffer_append_str(vary->out, vary->begun ? SMITHYD_STR(", ") : SMITHYD_STR("Vary: "));
	buffer_append_str(vary->out, names);
	vary->begun = true;
}

/* This follows the protocols' claims from the surest down, and stops at one that has decided. */
static void add_protocol_choosers(struct vary *vary, const struct transaction *transaction)
{
	const struct endpoint *endpoint = transaction->endpoint;
	const struct protocol *chosen = transaction->dialect->protocol;
	bool at_root =
		smithyd_str_is(endpoint_inner_path(endpoint, transaction->request->path), "/");
	size_t rest_count = 0, aws_json_count = 0;
	smithyd_str marker = {0}, sdk_headers = {0};

	for (size_t i = 0; i < endpoint->dialect_count; i++) {
		const struct protocol *protocol = endpoint->dialects[i].protocol;

		if (protocol->marker.name.data)
			marker = protocol->marker.name;
		else if (protocol->http_bindings)
			rest_count++;
		else if (at_root)
			aws_json_count++;
		if (protocol->chosen_by.data)
			sdk_headers = protocol->chosen_by;
	}
	if (marker.data)
		add(vary, marker);
	if (chosen->marker.name.data)
		return;
	if (aws_json_count && rest_count)
		add(vary, SMITHYD_STR("X-Amz-Target"));
	if (aws_json_count && aws_json_count + rest_count > 1)
		add(vary, SMITHYD_STR("Content-Type"));
	if (aws_json_count &&
	    request_header(transaction->request, SMITHYD_STR("X-Amz-Target")).data)
		return;
	if (sdk_headers.data && aws_json_count + rest_count > 1)
		add(vary, sdk_headers);
}

static bool is_chosen_by_accept(const struct transaction *transaction)
{
	const struct dialect *dialect = transaction->dialect;

	if (!transaction->operation)
		return false;
	if (transaction->response->status == 406 && dialect->protocol->checks_accept)
		return true;
	return transaction->operation->output.events &&
	       framing_exists((struct framing){dialect, true}) &&
	       framing_exists((struct framing){dialect, false});
}

void vary_write_names(const struct transaction *transaction, bool by_origin)
{
	struct vary vary = {.out = &transaction->response->headers};
	/* A page has neither, and is the same in every protocol. */
	bool in_protocol = transaction->operation || transaction->error_type;

	if (in_protocol && transaction->endpoint->dialect_count > 1 &&
	    transaction->request->path.data)
		add_protocol_choosers(&vary, transaction);
	if (is_chosen_by_accept(transaction))
		add(&vary, SMITHYD_STR("Accept"));
	if (by_origin)
		add(&vary, SMITHYD_STR("Origin"));
	if (vary.begun)
		buffer_append_text(vary.out, "\r\n");
}
