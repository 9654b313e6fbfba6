/* One request's way through an endpoint: choosing the protocol, reading input, writing output. */
#include "protocol/transaction.h"

#include "base/memory/budget.h"
#include "protocol/body/body.h"
#include "protocol/events/writer.h"
#include "protocol/rest/rest.h"
#include "protocol/transaction_refuse.h"

void transaction_begin(struct transaction *transaction)
{
	const struct endpoint *endpoint = transaction->endpoint;
	enum claim best = CLAIM_NONE;
	struct request inner;

	transaction->dialect = endpoint->dialects;
	if (likely(endpoint->dialect_count == 1))
		return;
	inner = *transaction->request;
	inner.path = endpoint_inner_path(endpoint, inner.path);
	for (size_t i = 0; i < endpoint->dialect_count; i++) {
		const struct protocol *protocol = endpoint->dialects[i].protocol;
		enum claim claim = protocol->claim(protocol, &inner);

		if (claim > best) {
			best = claim;
			transaction->dialect = &endpoint->dialects[i];
		}
	}
}

/* Only routing is shown the shorter path. Signatures, logs and plugins have the one that was sent.
 */
static bool find_beneath_base_path(struct transaction *transaction)
{
	const struct endpoint *endpoint = transaction->endpoint;
	struct request inner = *transaction->request;

	if (!(inner.path = endpoint_inner_path(endpoint, inner.path)).data)
		return transaction_refuse(transaction, 404,
					  "every operation's path starts with %.*s",
					  STR_ARG(endpoint->base_path));
	return transaction->dialect->protocol->find_operation(transaction, &inner);
}

bool transaction_route(struct transaction *transaction)
{
	if (unlikely(transaction->endpoint->base_path.length)
		    ? !find_beneath_base_path(transaction)
		    : !transaction->dialect->protocol->find_operation(transaction,
								      transaction->request))
		return false;
	transaction->form = body_form_of(transaction->request, transaction_body_rules(transaction));
	return true;
}

bool transaction_can_stream(const struct transaction *transaction)
{
	const struct operation *operation = transaction->operation;
	const struct bindings *bindings;

	if (likely(!operation->input.stream))
		return operation->input.events;
	if (!transaction->dialect->protocol->http_bindings)
		return false;
	bindings = &transaction->endpoint->input_bindings[operation->index];
	if (!dialect_is_raw(transaction->dialect, bindings))
		return false;
	/* A @length or @requiresLength needs all of a body whose size the head does not give. */
	return transaction->form.length >= 0 ||
	       (!operation->input.stream->constrained && !bindings->requires_length);
}

static ALWAYS_INLINE void *decode(const struct transaction *transaction,
				  const struct request *request, struct decoder *decoder)
{
	const struct protocol *protocol = transaction->dialect->protocol;
	const struct member *root = &transaction->operation->input.root;
	void *input = arena_calloc(transaction->arena, 1, root->size);

	if (unlikely(!input))
		decoder_fail_for_memory(decoder);
	else if (protocol->http_bindings)
		rest_read(transaction, request, decoder, input);
	else
		protocol->codec->decode(decoder, root,
					request->body.length ? request->body
							     : protocol->codec->empty_structure,
					input);
	return input;
}

static ALWAYS_INLINE void *read_input(struct transaction *transaction,
				      const struct request *request)
{
	const struct body_rules *rules = transaction_body_rules(transaction);
	struct decoder decoder = {.arena = transaction->arena,
				  .rules = &transaction->dialect->rules};
	void *input = decode(transaction, request, &decoder);

	/* Repeated keys of a query or of headers may replace all that led to skimming. */
	if (unlikely(decoder_skims(&decoder)) && !decoder.fault) {
		decoder = (struct decoder){
			.arena = decoder.arena, .rules = decoder.rules, .pass = PASS_THOROUGH};
		input = decode(transaction, request, &decoder);
	}
	/* A pattern that was denied memory has given up, and that is no verdict on the input. */
	if (unlikely(account_was_denied(transaction->arena->account)))
		decoder_fail_for_memory(&decoder);
	if (unlikely(decoder.fault)) {
		transaction_refuse_for_fault(transaction, decoder.fault);
		return NULL;
	}
	if (unlikely(rules->algorithm || rules->mode) && !body_follow_input(transaction, input))
		return NULL;
	return input;
}

void *transaction_read(struct transaction *transaction)
{
	const struct request *request = transaction->request;

	if (!transaction->admitted && transaction_admit(transaction) != ADMISSION_GRANTED)
		return NULL;
	if (body_has_stages(transaction) && !(request = body_decode(transaction)))
		return NULL;
	return read_input(transaction, request);
}

void *transaction_read_initial(struct transaction *transaction, smithyd_str payload)
{
	struct request request = *transaction->request;

	request.body = arena_copy_padded(transaction->arena, payload, 1 + BODY_PADDING);
	if (request.body.data)
		return read_input(transaction, &request);
	transaction_refuse_for_memory(transaction);
	return NULL;
}

/* For a protocol with no bindings, the structure is the body. */
static bool write_whole(struct transaction *transaction, const struct member *root,
			struct encoder *encoder, const void *value, smithyd_str type)
{
	const struct protocol *protocol = transaction->dialect->protocol;

	if (!root->shape->is_unit || protocol->always_typed)
		response_add_header(transaction->response, SMITHYD_STR("Content-Type"),
				    protocol->media_type);
	return root->shape->is_unit || protocol->codec->encode(encoder, root, value, type);
}

static void write_target(struct transaction *transaction)
{
	struct buffer *headers = &transaction->response->headers;

	buffer_append_text(headers, "X-Amz-Target: ");
	buffer_append_text(headers, transaction->endpoint->schema->service->name);
	buffer_append_char(headers, '.');
	buffer_append_text(headers, transaction->operation->name);
	buffer_append_text(headers, "\r\n");
}

static bool write_output(struct transaction *transaction, struct encoder *encoder,
			 const void *value)
{
	const struct endpoint *endpoint = transaction->endpoint;
	const struct operation *operation = transaction->operation;

	if (!transaction->dialect->protocol->http_bindings) {
		transaction->response->status = 200;
		if (transaction->dialect->protocol->answers_with_target)
			write_target(transaction);
		if (unlikely(operation->output.events))
			return events_begin_answer(transaction, encoder, value);
		return write_whole(transaction, &operation->output.root, encoder, value,
				   (smithyd_str){0});
	}
	transaction->response->status = endpoint->routes[operation->index].status;
	return rest_write(transaction, &endpoint->output_bindings[operation->index], encoder,
			  value);
}

static bool write_error(struct transaction *transaction, const struct error *error,
			struct encoder *encoder, const void *value)
{
	const struct protocol *protocol = transaction->dialect->protocol;
	const struct shape *shape = error->message.root.shape;

	transaction->response->status = error->status;
	transaction_name_error(transaction, shape->name, error->query_code, error->is_server_fault);
	if (protocol->http_bindings)
		return rest_write(transaction, &transaction->endpoint->error_bindings[error->index],
				  encoder, value);
	return write_whole(transaction, &error->message.root, encoder, value,
			   smithyd_str_from(protocol->error_type_field == ERROR_TYPE_ID
						    ? shape->source->id
						    : shape->name));
}

bool transaction_write(struct transaction *transaction, const struct error *error,
		       const void *value, const char **cause)
{
	struct response *response = transaction->response;
	const struct message *message = error ? &error->message : &transaction->operation->output;
	struct encoder encoder = {.out = &response->body,
				  .arena = transaction->arena,
				  .rules = &transaction->dialect->rules,
				  .dead = transaction->dead};
	size_t kept = response->headers.length;

	transaction_add_common_headers(transaction);
	if (unlikely(stack_gap_holds(encoder.dead, value)) && message->root.shape->member_count)
		encoder_fail_for_dead_variable(&encoder);
	else if (likely((error ? write_error(transaction, error, &encoder, value)
			       : write_output(transaction, &encoder, value)) &&
			!response->headers.failed && !response->body.failed))
		return true;
	*cause = fault_describe_first(transaction->arena, encoder.fault, message->root.sensitive);
	response->headers.length = kept;
	return transaction_refuse_internally(transaction);
}

void transaction_write_raw(struct transaction *transaction, int status, smithyd_str media_type,
			   smithyd_str body)
{
	struct response *response = transaction->response;

	response->status = status;
	transaction_add_common_headers(transaction);
	if (media_type.data)
		response_add_header(response, SMITHYD_STR("Content-Type"), media_type);
	buffer_append_str(&response->body, body);
}
