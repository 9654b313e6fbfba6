/* Takes one case through the HTTP parser, a transaction and the head writer, as the server does. */
#include "tools/test/trial.h"

#include "base/base64.h"
#include "base/log/escape.h"
#include "http/wire.h"
#include "protocol/events/reader.h"
#include "protocol/given_headers.h"
#include "schema/literal.h"
#include "schema/slot.h"
#include "tools/test/tree.h"

#define USUAL_REQUEST_ID "00000000-0000-4000-8000-000000000000"

bool trial_fail(const struct trial *trial, const char *format, ...)
{
	struct buffer line = {0};
	va_list arguments;

	va_start(arguments, format);
	buffer_vformat(&line, format, arguments);
	va_end(arguments);
	buffer_append_text(trial->report, "  ");
	log_append_escaped(trial->report, buffer_str(&line), false);
	buffer_append_char(trial->report, '\n');
	buffer_free(&line);
	return false;
}

const void *trial_value(const struct trial *trial, const struct member *root, json_t *params,
			bool fill_defaults)
{
	struct literal_options options = {.plain_blobs = true, .fill_defaults = fill_defaults};
	void *value = arena_calloc(trial->arena, 1, root->shape->size);
	struct problem problem;

	params = params ? json_incref(params) : json_object();
	if (!case_keep_node(trial->arena, params) || !value)
		trial_fail(trial, "out of memory");
	else if (!literal_build(trial->arena, root, params, value, &options, &problem))
		trial_fail(trial, "the case's params do not fit the model: %s", problem.text);
	else
		return value;
	return NULL;
}

const void *trial_params(const struct trial *trial, const struct message *message,
			 bool fill_defaults)
{
	return trial_value(trial, &message->root, json_object_get(trial->test->node, "params"),
			   fill_defaults);
}

static bool has_suffix(smithyd_str text, smithyd_str suffix)
{
	return text.length >= suffix.length &&
	       str_equal_ignoring_case(str_skip(text, text.length - suffix.length), suffix);
}

enum body_syntax trial_syntax_of(smithyd_str media_type)
{
	smithyd_str type = str_trim(str_split(&media_type, ';'));

	if (has_suffix(type, SMITHYD_STR("/json")) || has_suffix(type, SMITHYD_STR("+json")) ||
	    str_has_prefix_ignoring_case(type, SMITHYD_STR("application/x-amz-json-")))
		return SYNTAX_JSON;
	if (has_suffix(type, SMITHYD_STR("/cbor")) || has_suffix(type, SMITHYD_STR("+cbor")))
		return SYNTAX_CBOR;
	return SYNTAX_BYTES;
}

smithyd_str trial_base64(const struct trial *trial, smithyd_str text, const char *complaint)
{
	char *bytes = arena_alloc(trial->arena, base64_decoded_room(text.length));
	size_t length;

	if (bytes && base64_decode(text, (uint8_t *)bytes, &length))
		return str_make(bytes, length);
	trial_fail(trial, "%s", bytes ? complaint : "out of memory");
	return (smithyd_str){0};
}

smithyd_str trial_body_bytes(const struct trial *trial, smithyd_str text, smithyd_str media_type)
{
	if (trial_syntax_of(media_type) != SYNTAX_CBOR)
		return text;
	return trial_base64(trial, text, "the case's body must be CBOR in base64");
}

/* The server makes the request id up, so a response that must have a certain one is given it. */
static void begin(const struct trial *trial, struct round_trip *trip, const json_t *response)
{
	smithyd_str id = case_header(response, SMITHYD_STR("X-Amzn-Requestid"));

	trip->transaction = (struct transaction){
		.endpoint = trial->endpoint,
		.request = &trip->request,
		.response = &trip->response,
		.arena = trial->arena,
		.request_id =
			id.data && header_value_is_valid(id) ? id : SMITHYD_STR(USUAL_REQUEST_ID),
	};
	transaction_begin(&trip->transaction);
}

/* Reads all of a request's body, and its initial-request if it starts with one. */
static const void *read_with_events(struct transaction *transaction, smithyd_str events)
{
	smithyd_str body = transaction->request->body, initial = SMITHYD_STR("");
	enum event_status status = EVENT_INCOMPLETE;
	struct event_reader reader;

	transaction->streamed = true;
	if (transaction_admit(transaction) != ADMISSION_GRANTED)
		return NULL;
	event_reader_init(&reader, transaction);
	if (!body.length && reader.may_be_initial)
		body = events;
	while (body.length && status != EVENT_REFUSED && status != EVENT_END)
		if ((status = event_reader_feed(&reader, &body)) == EVENT_INITIAL)
			initial = arena_copy(transaction->arena, reader.initial);
	if (status == EVENT_INCOMPLETE)
		status = event_reader_end(&reader);
	if (status == EVENT_REFUSED)
		transaction_refuse_with(transaction, &reader.refusal);
	else if (!initial.data)
		transaction_refuse_for_memory(transaction);
	event_reader_free(&reader);
	if (status == EVENT_REFUSED || !initial.data)
		return NULL;
	return transaction_read_initial(transaction, initial);
}

bool trial_receive(const struct trial *trial, struct round_trip *trip, smithyd_str events)
{
	struct transaction *transaction = &trip->transaction;
	struct http_refusal refusal;
	bool parsed;

	if (!trial_write_request(trial, &trip->received))
		return false;
	parsed = http_parse_request(trial->arena, buffer_str(&trip->received), trial->limits,
				    &trip->request, &refusal);
	if (!parsed)
		trip->request = (struct request){0};
	begin(trial, trip, json_object_get(trial->test->node, "response"));
	if (!parsed)
		transaction_refuse(transaction, refusal.status, "%s", refusal.message);
	else if (transaction_route(transaction))
		trip->input = transaction->operation->input.events
				      ? read_with_events(transaction, events)
				      : transaction_read(transaction);
	return true;
}

static bool send_response(const struct trial *trial, struct round_trip *trip)
{
	given_headers_settle(&trip->response);
	http_write_response(&trip->sent, &trip->request, &trip->response);
	return !trip->sent.failed || trial_fail(trial, "out of memory");
}

/* Request cases */

/* Takes a member out of a structure's tree if it is an empty list, map, string or blob. */
static void drop_if_empty(struct tree *structure, const struct member *member)
{
	struct tree *part = tree_find(structure, member->names[NAMING_MEMBER]);
	struct tree **link = &structure->first;

	if (!part || part->count || part->text.length)
		return;
	while (*link != part)
		link = &(*link)->next;
	*link = part->next;
	structure->count--;
}

/* Outside the body an empty list or map is sent as nothing, and so is an empty raw payload. */
static void drop_unsendable(const struct trial *trial, struct tree *input)
{
	const struct bindings *bindings = trial_input_bindings(trial);

	if (!bindings)
		return;
	for (size_t i = 0; i < bindings->bound_count; i++)
		if (kind_is_collection(bindings->bound[i].member->kind))
			drop_if_empty(input, bindings->bound[i].member);
	if (trial_has_raw_payload(trial))
		drop_if_empty(input, bindings->payload);
}

bool trial_check_value(const struct trial *trial, const char *subject, const struct member *root,
		       json_t *params, const void *value)
{
	static const struct codec_rules by_member_name = {.naming = NAMING_MEMBER};
	const void *built = trial_value(trial, root, params, true);
	struct tree expected = {0};
	struct tree actual = {0};
	struct problem problem;

	if (!built)
		return false;
	if (!tree_from_value(trial->arena, &expected, root, built, &problem) ||
	    !tree_from_value(trial->arena, &actual, root, value, &problem))
		return trial_fail(trial, "the %s cannot be compared: %s", subject, problem.text);
	if (root == &trial->operation->input.root) {
		drop_unsendable(trial, &expected);
		drop_unsendable(trial, &actual);
	}
	tree_mark_order(&expected, root, built, &by_member_name);
	return tree_compare(trial->report, subject, &expected, &actual);
}

bool trial_check_route(const struct trial *trial, const struct round_trip *trip)
{
	const struct operation *routed = trip->transaction.operation;

	return !routed || routed == trial->operation ||
	       trial_fail(trial, "the request was routed to %s", routed->name);
}

smithyd_str trial_body_text(const struct trial *trial, smithyd_str body, smithyd_str media_type)
{
	struct buffer printed = {0};
	struct tree tree = {0};
	struct problem problem;
	smithyd_str text;

	if (!body.length || trial_syntax_of(media_type) != SYNTAX_CBOR)
		return body;
	if (!tree_from_cbor(trial->arena, &tree, body, &problem))
		tree = (struct tree){.type = TREE_BYTES, .text = body};
	tree_print(&printed, &tree);
	text = printed.failed ? (smithyd_str){0} : arena_copy(trial->arena, buffer_str(&printed));
	buffer_free(&printed);
	return text.data ? text : SMITHYD_STR("(out of memory)");
}

bool trial_fail_for_refusal(const struct trial *trial, struct round_trip *trip)
{
	smithyd_str text =
		trial_body_text(trial, buffer_str(&trip->response.body),
				response_header(&trip->response, SMITHYD_STR("Content-Type")));

	return trial_fail(trial, "the request was refused with %d: %.*s", trip->response.status,
			  STR_ARG(text));
}

static bool run_request(const struct trial *trial, struct round_trip *trip)
{
	if (!trial_receive(trial, trip, SMITHYD_STR("")) || !trial_check_route(trial, trip))
		return false;
	if (!trip->input)
		return trial_fail_for_refusal(trial, trip);
	return trial_check_value(trial, "input", &trial->operation->input.root,
				 json_object_get(trial->test->node, "params"), trip->input);
}

/* The other kinds */

static bool run_malformed(const struct trial *trial, struct round_trip *trip)
{
	if (!trial_receive(trial, trip, SMITHYD_STR("")))
		return false;
	if (trip->input)
		return trial_fail(trial, "the request was accepted, as a call of %s",
				  trip->transaction.operation->name);
	return send_response(trial, trip) && trial_check_refusal(trial, buffer_str(&trip->sent));
}

/* The error that has the case, or NULL if the operation has it. */
static const struct error *error_of(const struct trial *trial)
{
	const struct operation *operation = trial->operation;

	for (size_t i = 0; i < operation->error_count; i++)
		if (operation->errors[i]->message.root.shape->source == trial->test->shape)
			return operation->errors[i];
	return NULL;
}

/* Stands in for the request of a case that has none. */
static void imagine_request(const struct trial *trial, struct round_trip *trip, bool is_error)
{
	/* An error's case is for all its operations, and HEAD would take its body away. */
	trip->request = (struct request){.method = SMITHYD_STR("POST"), .path = SMITHYD_STR("/")};
	if (trial_input_bindings(trial) && !is_error)
		trip->request.method = trial->endpoint->routes[trial->operation->index].method;
}

bool trial_respond(const struct trial *trial, struct round_trip *trip)
{
	const struct error *error = error_of(trial);
	const struct message *message = error ? &error->message : &trial->operation->output;
	const void *value = trial_params(trial, message, false);
	const char *cause = NULL;

	if (!value)
		return false;
	if (!trip->transaction.endpoint)
		imagine_request(trial, trip, error);
	else if (!trip->input)
		return send_response(trial, trip) &&
		       trial_check_response(trial, buffer_str(&trip->sent), NULL, NULL);
	begin(trial, trip, trial->test->node);
	trip->transaction.operation = trial->operation;
	if (!transaction_write(&trip->transaction, error, value, &cause))
		return trial_fail(trial, "the response cannot be written: %s",
				  cause ? cause : "out of memory");
	return send_response(trial, trip) &&
	       trial_check_response(trial, buffer_str(&trip->sent), message, value);
}

void round_trip_free(struct round_trip *trip)
{
	buffer_free(&trip->response.headers);
	buffer_free(&trip->response.body);
	buffer_free(&trip->received);
	buffer_free(&trip->sent);
}

bool trial_run(const struct trial *trial)
{
	struct round_trip trip = {0};
	bool passed;

	if (trial->test->kind == CASE_REQUEST)
		passed = run_request(trial, &trip);
	else if (trial->test->kind == CASE_RESPONSE)
		passed = trial_respond(trial, &trip);
	else if (trial->test->kind == CASE_MALFORMED)
		passed = run_malformed(trial, &trip);
	else
		passed = trial_run_events(trial);
	round_trip_free(&trip);
	return passed;
}
