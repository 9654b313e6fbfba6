/* What a routed request's head decides: its media types, its length and the form of its body. */
#include "protocol/events/writer.h"
#include "protocol/headers.h"
#include "protocol/rest/rest.h"

/* In the order in which they win. */
enum objection {
	OBJECTION_NONE,
	OBJECTION_ACCEPT,
	OBJECTION_ANY_BODY,
	OBJECTION_TYPE,
	OBJECTION_NO_LENGTH,
	OBJECTION_CODING,
	OBJECTION_FLAW
};

/* NULL in a protocol that has none. */
static const struct bindings *bindings_of(const struct transaction *transaction,
					  const struct bindings *by_operation)
{
	return transaction->dialect->protocol->http_bindings
		       ? &by_operation[transaction->operation->index]
		       : NULL;
}

/* The media type that a message's body has: absent for no body, empty for any. */
static smithyd_str media_type_of(const struct transaction *transaction,
				 const struct bindings *by_operation)
{
	const struct bindings *bindings = bindings_of(transaction, by_operation);

	if (bindings && bindings->any_media_type)
		return SMITHYD_STR("");
	return bindings && dialect_is_raw(transaction->dialect, bindings)
		       ? bindings->raw_media_type
		       : transaction->dialect->protocol->media_type;
}

static smithyd_str answer_type(const struct transaction *transaction)
{
	if (likely(!transaction->operation->output.events))
		return media_type_of(transaction, transaction->endpoint->output_bindings);
	return smithyd_str_from(framing_of(transaction).server_sent ? SERVER_SENT_EVENTS
								    : AMAZON_EVENTS);
}

/* Some clients name the protocol's own media type for events too, in either direction. */
static bool accepts_answer(const struct transaction *transaction)
{
	const struct protocol *protocol = transaction->dialect->protocol;
	const struct message *output = &transaction->operation->output;
	smithyd_str offered = answer_type(transaction);

	return !protocol->checks_accept || output->root.shape->is_unit || !offered.length ||
	       request_accepts(transaction->request, offered) ||
	       (output->events && request_accepts(transaction->request, protocol->media_type));
}

static bool may_be_events(const struct transaction *transaction)
{
	smithyd_str given = request_header(transaction->request, SMITHYD_STR("Content-Type"));

	return !given.data || media_type_is(given, SMITHYD_STR(AMAZON_EVENTS)) ||
	       media_type_is(given, transaction->dialect->protocol->media_type);
}

static enum objection object_to_types(const struct transaction *transaction, bool has_body)
{
	const struct bindings *all_bindings = transaction->endpoint->input_bindings;
	const struct bindings *bindings = bindings_of(transaction, all_bindings);
	const struct shape *input = transaction->operation->input.root.shape;
	smithyd_str wanted = media_type_of(transaction, all_bindings);
	smithyd_str given;

	if (!accepts_answer(transaction))
		return OBJECTION_ACCEPT;
	if (unlikely(transaction->operation->input.events))
		return may_be_events(transaction) ? OBJECTION_NONE : OBJECTION_TYPE;
	if (bindings && (!has_body || !wanted.length))
		return OBJECTION_NONE;
	given = request_header(transaction->request, SMITHYD_STR("Content-Type"));
	/* Clients send {} for a structure that has no members at all. */
	if (bindings && !bindings->payload && !bindings->document.shape->member_count &&
	    (input->is_unit || input->member_count))
		return given.data ? OBJECTION_ANY_BODY : OBJECTION_NONE;
	return (given.data ? media_type_fits(given, wanted) : !has_body) ? OBJECTION_NONE
									 : OBJECTION_TYPE;
}

static COLD bool binds_codings(const struct bindings *bindings)
{
	for (size_t i = 0; bindings && i < bindings->bound_count; i++)
		if (bindings->bound[i].location == LOCATION_HEADER &&
		    str_equal_ignoring_case(bindings->bound[i].name,
					    SMITHYD_STR("Content-Encoding")))
			return true;
	return false;
}

/* A member that is bound to the header may give a meaning to a coding that we do not know. */
static bool cannot_decode(const struct transaction *transaction, const struct bindings *bindings)
{
	const struct body_form *form = &transaction->form;

	return form->compressed || (form->other_coding && !binds_codings(bindings)) ||
	       (form->aws_chunked && transaction->operation->input.events);
}

static enum objection object_to_framing(const struct transaction *transaction, bool has_body)
{
	const struct bindings *bindings =
		bindings_of(transaction, transaction->endpoint->input_bindings);
	bool is_raw = bindings && dialect_is_raw(transaction->dialect, bindings);

	/* @requiresLength is for a handler that must know the size before the first piece. */
	if (is_raw && bindings->requires_length && transaction->request->body_length < 0 &&
	    !(transaction->form.aws_chunked && body_form_chunked_length(transaction->request) >= 0))
		return OBJECTION_NO_LENGTH;
	/* A raw payload's coding is the handler's business, as that of a stored object is. */
	if (has_body && !is_raw && cannot_decode(transaction, bindings))
		return OBJECTION_CODING;
	return transaction->form.flaw ? OBJECTION_FLAW : OBJECTION_NONE;
}

static enum objection object(const struct transaction *transaction, bool has_body)
{
	enum objection objection = OBJECTION_NONE;

	if (transaction->dialect->protocol->checks_content_type)
		objection = object_to_types(transaction, has_body);
	return objection ? objection : object_to_framing(transaction, has_body);
}

static void refuse_coding(struct transaction *transaction)
{
	const char *name = transaction->operation->name;
	bool inflates = transaction_body_rules(transaction)->inflates;

	response_add_header(transaction->response, SMITHYD_STR("Accept-Encoding"),
			    smithyd_str_from(inflates ? "gzip" : "identity"));
	if (transaction->operation->input.events)
		transaction_refuse(
			transaction, 415,
			"events cannot be sent as gzip, or in any other Content-Encoding");
	else if (inflates)
		transaction_refuse(transaction, 415,
				   "%s can decode no Content-Encoding but one gzip", name);
	else
		transaction_refuse(
			transaction, 415,
			"%s has no @requestCompression, so the body cannot be gzip or have "
			"another Content-Encoding",
			name);
}

static void refuse_flaw(struct transaction *transaction)
{
	static const char *const messages[] = {
		[BODY_NO_CHECKSUM] =
			"the body needs a checksum, in Content-MD5 or in a header such "
			"as x-amz-checksum-crc32",
		[BODY_UNKNOWN_CHECKSUM] =
			"X-Amz-Trailer names a checksum that the server cannot compute",
		[BODY_NO_PLACE_FOR_TRAILER] =
			"X-Amz-Trailer names a checksum, but the body is not aws-chunked",
		[BODY_MALFORMED_LENGTH] = "X-Amz-Decoded-Content-Length must be a number of bytes",
	};

	transaction_refuse(transaction, 400, "%s", messages[transaction->form.flaw]);
}

static COLD void refuse(struct transaction *transaction, enum objection objection)
{
	const struct endpoint *endpoint = transaction->endpoint;
	const char *name = transaction->operation->name;

	if (objection == OBJECTION_ACCEPT)
		transaction_refuse(transaction, 406,
				   "the answer is %s, which Accept does not allow",
				   answer_type(transaction).data);
	else if (objection == OBJECTION_ANY_BODY)
		transaction_refuse(transaction, 415, "%s takes no body", name);
	else if (objection == OBJECTION_TYPE)
		transaction_refuse(
			transaction, 415, "the Content-Type must be %s",
			transaction->operation->input.events
				? AMAZON_EVENTS
				: media_type_of(transaction, endpoint->input_bindings).data);
	else if (objection == OBJECTION_NO_LENGTH)
		transaction_refuse(transaction, 411, "%s needs a Content-Length (@requiresLength)",
				   name);
	else if (objection == OBJECTION_CODING)
		refuse_coding(transaction);
	else
		refuse_flaw(transaction);
}

enum admission transaction_admit(struct transaction *transaction)
{
	const struct request *request = transaction->request;
	bool is_known = request->body.data;
	enum objection objection = object(transaction, is_known ? request->body.length != 0
								: request->body_length != 0);

	transaction->admitted = !objection;
	if (likely(!objection))
		return ADMISSION_GRANTED;
	/* A body of no announced length may yet turn out to be empty. */
	if (!is_known && !transaction->streamed && request->body_length < 0 &&
	    object(transaction, false) != objection)
		return ADMISSION_NEEDS_BODY;
	refuse(transaction, objection);
	return ADMISSION_REFUSED;
}
