/* Writes smithyd's own errors, framed as each protocol frames a modelled one. */
#include "protocol/transaction_refuse.h"

#include "base/log/log.h"
#include "base/memory/budget.h"
#include "codec/json/encode.h"

const char *refusal_usual_type(int status)
{
	switch (status) {
	case 400:
		return "SerializationException";
	case 401:
		return "UnauthorizedException";
	case 403:
		return "AccessDeniedException";
	case 404:
	case 405:
		return "UnknownOperationException";
	case 406:
		return "NotAcceptableException";
	case 408:
		return "RequestTimeoutException";
	case 411:
		return "LengthRequiredException";
	case 413:
		return "PayloadTooLargeException";
	case 414:
		return "UriTooLongException";
	case 415:
		return "UnsupportedMediaTypeException";
	case 431:
		return "RequestHeadersTooLargeException";
	case 501:
	case 505:
		return "NotImplementedException";
	case 503:
		return "ServiceUnavailableException";
	case 504:
		return "GatewayTimeoutException";
	default:
		return status < 500 ? "BadRequestException" : "InternalFailure";
	}
}

void transaction_name_error(struct transaction *transaction, const char *name,
			    smithyd_str query_code, bool is_server_fault)
{
	const struct protocol *protocol = transaction->dialect->protocol;

	transaction->error_type = name;
	for (size_t i = 0; i < COUNT_OF(protocol->error_headers) && protocol->error_headers[i].data;
	     i++)
		response_add_header(transaction->response, protocol->error_headers[i],
				    smithyd_str_from(name));
	if (transaction->endpoint->query_compatible && !protocol->http_bindings)
		buffer_format(&transaction->response->headers, "x-amzn-query-error: %s;%s\r\n",
			      query_code.data && header_value_is_valid(query_code) ? query_code.data
										   : name,
			      is_server_fault ? "Receiver" : "Sender");
}

static void append_json(struct buffer *out, const struct protocol *protocol,
			const smithyd_refusal *refusal)
{
	buffer_append_char(out, '{');
	if (protocol->error_type_field != ERROR_TYPE_NONE)
		buffer_format(out, "\"__type\":\"%s%s\",",
			      protocol->error_type_field == ERROR_TYPE_ID ? "smithy.framework#"
									  : "",
			      refusal->type);
	buffer_append_text(out, "\"message\":");
	json_append_string(out, refusal->message);
	/* Only a ValidationException lists them. */
	for (size_t i = 0; i < refusal->violation_count && *refusal->violations->constraint; i++) {
		buffer_append_text(out, i ? ",{\"path\":" : ",\"fieldList\":[{\"path\":");
		json_append_string(out, refusal->violations[i].path);
		buffer_append_text(out, ",\"message\":");
		json_append_string(out, refusal->violations[i].message);
		buffer_append_text(out, i + 1 < refusal->violation_count ? "}" : "}]");
	}
	buffer_append_char(out, '}');
}

/* The body is made as a JSON document, which every codec can write in its own syntax. */
static void write_body(struct transaction *transaction, const smithyd_refusal *refusal)
{
	static const struct member document = {.kind = SMITHYD_KIND_DOCUMENT};
	const struct protocol *protocol = transaction->dialect->protocol;
	struct buffer *body = &transaction->response->body;
	struct arena scratch = {0}; /* the transaction's may be what has run out */
	struct encoder encoder = {
		.out = body, .arena = &scratch, .rules = &transaction->dialect->rules};
	struct buffer json = {0};
	smithyd_str text;

	append_json(&json, protocol, refusal);
	text = buffer_str(&json);
	if (json.failed || !protocol->codec->encode(&encoder, &document, &text, (smithyd_str){0}))
		body->failed = true;
	buffer_free(&json);
	arena_free(&scratch);
}

void transaction_write_unmodelled(struct transaction *transaction, const smithyd_refusal *error)
{
	struct response *response = transaction->response;

	response->status = error->status;
	response->length.present = response->has_date = false;
	buffer_clear(&response->body);
	transaction->stream = NULL;
	transaction_add_common_headers(transaction);
	transaction_name_error(transaction, error->type, (smithyd_str){0}, error->status >= 500);
	response_add_header(response, SMITHYD_STR("Content-Type"),
			    transaction->dialect->protocol->media_type);
	write_body(transaction, error);
}

void transaction_forget_refusal(struct transaction *transaction)
{
	struct arena arena;

	if (likely(!transaction->noted))
		return;
	arena = transaction->noted->arena;
	transaction->noted = NULL;
	arena_free(&arena);
}

/* The copy has an arena of its own, since the transaction's may be what has run out. */
static struct noted_refusal *note(const smithyd_refusal *refusal, size_t headers_before)
{
	struct arena arena = {0};
	struct noted_refusal *noted = ARENA_NEW(&arena, struct noted_refusal);
	smithyd_violation *violations =
		ARENA_ARRAY(&arena, smithyd_violation, refusal->violation_count);
	smithyd_str message = arena_copy(&arena, refusal->message);
	bool copied = noted && violations && message.data;

	for (size_t i = 0; copied && i < refusal->violation_count; i++) {
		const smithyd_violation *given = &refusal->violations[i];

		violations[i] =
			(smithyd_violation){arena_copy(&arena, given->path),
					    arena_copy(&arena, given->message), given->constraint};
		copied = violations[i].path.data && violations[i].message.data;
	}
	if (!copied) {
		arena_free(&arena);
		return NULL;
	}
	*noted = (struct noted_refusal){*refusal, headers_before, NULL, arena};
	noted->refusal.message = message;
	noted->refusal.violations = violations;
	return noted;
}

void transaction_refuse_with(struct transaction *transaction, const smithyd_refusal *refusal)
{
	if (refusal->status == 503)
		buffer_append_text(&transaction->response->headers, "Retry-After: 1\r\n");
	transaction_forget_refusal(transaction);
	if (transaction->notes_refusals)
		transaction->noted = note(refusal, transaction->response->headers.length);
	transaction_write_unmodelled(transaction, refusal);
}

bool transaction_refuse(struct transaction *transaction, int status, const char *format, ...)
{
	struct buffer message = {0};
	va_list arguments;

	va_start(arguments, format);
	buffer_vformat(&message, format, arguments);
	va_end(arguments);
	transaction_refuse_with(transaction, &(smithyd_refusal){.status = status,
								.type = refusal_usual_type(status),
								.message = buffer_str(&message)});
	transaction->response->body.failed |= message.failed;
	buffer_free(&message);
	return false;
}

smithyd_refusal refusal_for_failure(const struct account *account)
{
	int status = account_was_denied(account) ? 503 : 500;

	return (smithyd_refusal){
		.status = status,
		.type = refusal_usual_type(status),
		.message = smithyd_str_from(
			status == 503 ? BUDGET_REFUSAL
				      : "the server could not answer; its log says why")};
}

bool transaction_refuse_internally(struct transaction *transaction)
{
	smithyd_refusal refusal = refusal_for_failure(transaction->arena->account);

	transaction_refuse_with(transaction, &refusal);
	return false;
}

smithyd_refusal refusal_for_memory(const struct arena *arena)
{
	static const smithyd_refusal too_large = {
		.status = 413,
		.type = "PayloadTooLargeException",
		.message = STR_INIT("an event needs more than max-request-memory once decoded")};

	return arena->over_limit ? too_large : refusal_for_failure(arena->account);
}

bool transaction_refuse_for_memory(struct transaction *transaction)
{
	if (transaction->arena->over_limit)
		return transaction_refuse(
			transaction, 413,
			"the request needs more than %zu bytes once decoded (max-request-memory)",
			transaction->arena->limit);
	if (!account_was_denied(transaction->arena->account))
		log_error("out of memory while reading a request");
	return transaction_refuse_internally(transaction);
}

bool transaction_refuse_method(struct transaction *transaction, smithyd_str allowed)
{
	response_add_header(transaction->response, SMITHYD_STR("Allow"), allowed);
	return transaction_refuse(transaction, 405, "this path takes only %.*s", STR_ARG(allowed));
}

static smithyd_str list_violations(struct arena *arena, const smithyd_violation *fields,
				   size_t count)
{
	struct buffer message = {0};
	smithyd_str copy = {0};

	buffer_format(&message, "%zu validation error%s detected. ", count, count == 1 ? "" : "s");
	for (size_t i = 0; i < count; i++) {
		buffer_append(&message, "; ", i ? 2 : 0);
		buffer_append_str(&message, fields[i].message);
	}
	if (!message.failed)
		copy = arena_copy(arena, buffer_str(&message));
	buffer_free(&message);
	return copy;
}

bool refusal_for_fault(struct arena *arena, const struct fault *fault, bool sensitive,
		       smithyd_refusal *refusal)
{
	smithyd_violation *fields = ARENA_ARRAY(arena, smithyd_violation, FAULT_MAX_REPORTED);
	size_t count = fields && fault->kind != FAULT_MEMORY
			       ? fault_describe(arena, fault, sensitive, fields)
			       : 0;

	if (!count)
		return false;
	if (fault->kind == FAULT_CONSTRAINT)
		*refusal = (smithyd_refusal){400, "ValidationException",
					     list_violations(arena, fields, count), fields, count};
	else
		*refusal = (smithyd_refusal){400, refusal_usual_type(400), fields[0].message,
					     fields, 1};
	return refusal->message.data;
}

void transaction_refuse_for_fault(struct transaction *transaction, const struct fault *fault)
{
	struct arena scratch = {0};
	smithyd_refusal refusal;

	if (refusal_for_fault(&scratch, fault, transaction->operation->input.root.sensitive,
			      &refusal))
		transaction_refuse_with(transaction, &refusal);
	else
		transaction_refuse_for_memory(transaction);
	arena_free(&scratch);
}
