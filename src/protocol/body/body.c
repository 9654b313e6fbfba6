/* Chooses the stages of a request's body, and takes a whole body through them. */
#include "protocol/body/body.h"

#include "protocol/body/gzip.h"

/* The header that holds the coding that was applied last, or NULL. */
static const struct header *last_encoding_header(const struct request *request)
{
	for (size_t i = request->header_count; i-- > 0;)
		if (str_equal_ignoring_case(request->headers[i].name,
					    SMITHYD_STR("Content-Encoding")))
			return &request->headers[i];
	return NULL;
}

/* Splits a header's last coding off those before it. */
static smithyd_str last_coding(const struct header *header, smithyd_str *before)
{
	smithyd_str value = header->value;
	const char *comma = memrchr(value.data, ',', value.length);

	*before = str_trim(str_between(value.data, comma ? comma : value.data));
	return str_trim(comma ? str_between(comma + 1, value.data + value.length) : value);
}

bool body_is_gzipped(const struct request *request)
{
	const struct header *header = last_encoding_header(request);
	smithyd_str before;

	return header && str_equal_ignoring_case(last_coding(header, &before), SMITHYD_STR("gzip"));
}

/* Takes "gzip" off Content-Encoding, so that a member bound to it sees what the client set. */
static bool drop_last_coding(struct arena *arena, struct request *request)
{
	size_t index = (size_t)(last_encoding_header(request) - request->headers);
	struct header *headers = ARENA_ARRAY(arena, struct header, request->header_count);
	smithyd_str before;

	if (!headers)
		return false;
	memcpy(headers, request->headers, request->header_count * sizeof(*headers));
	request->headers = headers;
	last_coding(&headers[index], &before);
	if (before.length)
		return (headers[index].value = arena_copy(arena, before)).data;
	memmove(&headers[index], &headers[index + 1],
		(--request->header_count - index) * sizeof(*headers));
	return true;
}

static struct stage *make_stages(const struct transaction *transaction, bool streamed)
{
	const struct endpoint *endpoint = transaction->endpoint;

	if (streamed || (transaction->streamed && endpoint->max_stream_size &&
			 endpoint->max_stream_size < endpoint->max_body_size))
		return gzip_stage(transaction->arena, NULL, endpoint->max_stream_size,
				  "max-stream-size");
	return gzip_stage(transaction->arena, NULL, endpoint->max_body_size, "max-body-size");
}

/* What a whole body becomes, in the arena. Absent if the stages have a fault, or for memory. */
static smithyd_str pass_whole(struct arena *arena, struct stage *stages, smithyd_str sent)
{
	struct buffer out = {.account = arena->account};
	smithyd_str body = {0};

	while (stage_pull(stages, &sent) && stages->output.length && !out.failed) {
		buffer_append_str(&out, stages->output);
		stages->output.length = 0;
	}
	if (!out.failed && stage_end(stages))
		body = arena_copy_padded(arena, buffer_str(&out), 1 + BODY_PADDING);
	buffer_free(&out);
	return body;
}

/* Gives `plain` its body, or leaves it to be streamed. False after a refusal. */
static bool decode(struct transaction *transaction, struct request *plain)
{
	struct stage *stages;

	if (plain->body.data) {
		if (!(stages = make_stages(transaction, false)))
			return transaction_refuse_for_memory(transaction);
		if ((plain->body = pass_whole(transaction->arena, stages, plain->body)).data)
			return true;
		if (!stages->fault.status || stages->fault.status == 500)
			return transaction_refuse_for_memory(transaction);
		if (stages->fault.status != 413 || !transaction->streamed)
			return transaction_refuse(transaction, stages->fault.status, "%s",
						  stages->fault.message);
	}
	plain->body_length = -1;
	return (transaction->stages = make_stages(transaction, true)) ||
	       transaction_refuse_for_memory(transaction);
}

const struct request *body_decode(struct transaction *transaction)
{
	const struct request *request = transaction->request;
	struct request *plain;

	if (request->body.data && !request->body.length)
		return request;
	if ((plain = ARENA_NEW(transaction->arena, struct request)))
		*plain = *request;
	if (!plain || !drop_last_coding(transaction->arena, plain)) {
		transaction_refuse_for_memory(transaction);
		return NULL;
	}
	return decode(transaction, plain) ? plain : NULL;
}
