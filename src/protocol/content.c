/* Checks a request's media types, and undoes @requestCompression. */
#include "protocol/content.h"

#define ZLIB_CONST
#include <limits.h>
#include <zlib.h>

#include "protocol/headers.h"
#include "protocol/rest/rest.h"

/* The media type that a REST message's body has: absent for no body, empty for any. */
static smithyd_str bound_media_type(const struct transaction *transaction,
				    const struct bindings *bindings)
{
	if (bindings->any_media_type)
		return SMITHYD_STR("");
	return rest_is_raw(transaction, bindings) ? bindings->raw_media_type
						  : transaction->dialect->protocol->media_type;
}

static bool check_content_type(struct transaction *transaction)
{
	const struct protocol *protocol = transaction->dialect->protocol;
	const struct shape *input = transaction->operation->input.root.shape;
	smithyd_str given = request_header(transaction->request, SMITHYD_STR("Content-Type"));
	smithyd_str wanted = protocol->media_type;
	bool has_body = transaction->request->body.length || !transaction->request->body.data;

	if (protocol->http_bindings) {
		const struct bindings *bindings =
			&transaction->endpoint->input_bindings[transaction->operation->index];

		wanted = bound_media_type(transaction, bindings);
		if (!has_body || !wanted.length)
			return true;
		/* Clients send {} for a structure that has no members at all. */
		if (!bindings->payload && !bindings->document.shape->member_count &&
		    (input->is_unit || input->member_count))
			return !given.data ||
			       transaction_refuse(transaction, 415, "%s takes no body",
						  transaction->operation->name);
	}
	if (given.data ? media_type_is(given, wanted) : !has_body)
		return true;
	return transaction_refuse(transaction, 415, "the Content-Type must be %s", wanted.data);
}

static bool check_accept(struct transaction *transaction)
{
	const struct protocol *protocol = transaction->dialect->protocol;
	const struct operation *operation = transaction->operation;
	smithyd_str offered = protocol->media_type;

	if (protocol->http_bindings)
		offered = bound_media_type(
			transaction, &transaction->endpoint->output_bindings[operation->index]);
	if (!protocol->checks_accept || operation->output.root.shape->is_unit || !offered.length ||
	    request_accepts(transaction->request, offered))
		return true;
	return transaction_refuse(transaction, 406, "the answer is %s, which Accept does not allow",
				  offered.data);
}

bool content_check_types(struct transaction *transaction)
{
	return !transaction->dialect->protocol->checks_content_type ||
	       (check_accept(transaction) && check_content_type(transaction));
}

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

bool content_is_gzipped(const struct request *request)
{
	const struct header *header = last_encoding_header(request);
	smithyd_str before;

	return header && str_equal_ignoring_case(last_coding(header, &before), SMITHYD_STR("gzip"));
}

static voidpf allocate_for_zlib(voidpf arena, uInt count, uInt size)
{
	return arena_alloc(arena, (size_t)count * size);
}

static void free_for_zlib(voidpf arena, voidpf piece)
{
	(void)arena;
	(void)piece;
}

static uInt at_most_uint(size_t size)
{
	return size < UINT_MAX ? (uInt)size : UINT_MAX;
}

/* Inflates until the input ends or `out` is past the limit. Returns zlib's last status. */
static int inflate_all(z_stream *stream, smithyd_str body, size_t limit, struct buffer *out)
{
	const Bytef *end = (const Bytef *)body.data + body.length;
	int status = Z_OK;

	stream->next_in = (const Bytef *)body.data;
	while (status == Z_OK && out->length <= limit) {
		size_t room =
			out->length < limit / 2 ? out->length + 4096 : limit - out->length + 1;

		if (!(stream->next_out = (Bytef *)buffer_reserve(out, room)))
			return Z_MEM_ERROR;
		stream->avail_out = at_most_uint(room);
		stream->avail_in = at_most_uint((size_t)(end - stream->next_in));
		status = inflate(stream, Z_NO_FLUSH);
		buffer_commit(out, (const char *)stream->next_out);
		/* A gzip file may be several, one after another. */
		if (status == Z_STREAM_END && stream->next_in != end)
			status = inflateReset(stream);
	}
	return status;
}

static bool inflate_body(struct transaction *transaction, smithyd_str *body)
{
	size_t limit = transaction->endpoint->max_body_size;
	z_stream stream = {
		.zalloc = allocate_for_zlib, .zfree = free_for_zlib, .opaque = transaction->arena};
	struct buffer out = {0};
	int status = inflateInit2(&stream, MAX_WBITS + 16);
	bool too_large;

	if (status == Z_OK)
		status = inflate_all(&stream, *body, limit, &out);
	too_large = out.length > limit;
	if (status == Z_STREAM_END && !too_large)
		*body = arena_copy_padded(transaction->arena, buffer_str(&out), 1 + BODY_PADDING);
	buffer_free(&out);
	if (too_large)
		return transaction_refuse(
			transaction, 413,
			"the body inflates to more than %zu bytes (max-body-size)", limit);
	if (status == Z_MEM_ERROR || !body->data)
		return transaction_refuse_for_memory(transaction);
	return status == Z_STREAM_END ||
	       transaction_refuse(transaction, 400,
				  "the body is not whole gzip data, as its Content-Encoding says");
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

static COLD const struct request *inflate_request(struct transaction *transaction)
{
	struct request *plain = ARENA_NEW(transaction->arena, struct request);

	if (plain)
		*plain = *transaction->request;
	if (!plain || !drop_last_coding(transaction->arena, plain)) {
		transaction_refuse_for_memory(transaction);
		return NULL;
	}
	return inflate_body(transaction, &plain->body) ? plain : NULL;
}

const struct request *content_decode(struct transaction *transaction)
{
	const struct endpoint *endpoint = transaction->endpoint;
	const struct operation *operation = transaction->operation;

	if (likely(!transaction->request->body.length || !content_is_gzipped(transaction->request)))
		return transaction->request;
	if (endpoint->inflates[operation->index])
		return inflate_request(transaction);
	/* A raw payload's coding is the handler's business, as that of a stored object is. */
	if (transaction->dialect->protocol->http_bindings &&
	    rest_is_raw(transaction, &endpoint->input_bindings[operation->index]))
		return transaction->request;
	transaction_refuse(transaction, 415,
			   "%s has no @requestCompression, so the body cannot be gzip",
			   operation->name);
	return NULL;
}
