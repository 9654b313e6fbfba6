/* Takes one case through the HTTP parser, a transaction and the head writer, as the server does. */
#include "tools/test/trial.h"

#include "base/base64.h"
#include "base/log/escape.h"
#include "http/wire.h"
#include "schema/literal.h"
#include "schema/slot.h"
#include "tools/test/tree.h"

#define USUAL_REQUEST_ID "00000000-0000-4000-8000-000000000000"

struct passage {
	struct request request;
	struct response response;
	struct transaction transaction;
	struct buffer received;
	struct buffer sent;
};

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

const void *trial_params(const struct trial *trial, const struct message *message,
			 bool fill_defaults)
{
	struct literal_options options = {.plain_blobs = true, .fill_defaults = fill_defaults};
	json_t *params = json_object_get(trial->test->node, "params");
	void *value = arena_calloc(trial->arena, 1, message->root.shape->size);
	struct problem problem;

	params = params ? json_incref(params) : json_object();
	if (!case_keep_node(trial->arena, params) || !value)
		trial_fail(trial, "out of memory");
	else if (!literal_build(trial->arena, &message->root, params, value, &options, &problem))
		trial_fail(trial, "the case's params do not fit the model: %s", problem.text);
	else
		return value;
	return NULL;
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

smithyd_str trial_body_bytes(const struct trial *trial, smithyd_str text, smithyd_str media_type)
{
	size_t length;
	char *bytes;

	if (trial_syntax_of(media_type) != SYNTAX_CBOR)
		return text;
	bytes = arena_alloc(trial->arena, base64_decoded_room(text.length));
	if (bytes && base64_decode(text, (uint8_t *)bytes, &length))
		return str_make(bytes, length);
	trial_fail(trial, "%s", bytes ? "the case's body must be CBOR in base64" : "out of memory");
	return (smithyd_str){0};
}

/* The server makes the request id up, so a response that must have a certain one is given it. */
static void begin(const struct trial *trial, struct passage *passage, const json_t *response)
{
	smithyd_str id = case_header(response, SMITHYD_STR("X-Amzn-Requestid"));

	passage->transaction = (struct transaction){
		.endpoint = trial->endpoint,
		.request = &passage->request,
		.response = &passage->response,
		.arena = trial->arena,
		.request_id =
			id.data && header_value_is_valid(id) ? id : SMITHYD_STR(USUAL_REQUEST_ID),
	};
	transaction_begin(&passage->transaction);
}

/* Leaves the decoded input in `*input`, or NULL if the response holds a refusal. */
static bool receive(const struct trial *trial, struct passage *passage, const void **input)
{
	struct transaction *transaction = &passage->transaction;
	struct http_refusal refusal;
	bool parsed;

	*input = NULL;
	if (!trial_write_request(trial, &passage->received))
		return false;
	parsed = http_parse_request(trial->arena, buffer_str(&passage->received), trial->limits,
				    &passage->request, &refusal);
	if (!parsed)
		passage->request = (struct request){0};
	begin(trial, passage, json_object_get(trial->test->node, "response"));
	if (!parsed)
		transaction_refuse(transaction, refusal.status, "%s", refusal.message);
	else if (transaction_route(transaction))
		*input = transaction_read(transaction);
	return true;
}

static bool send_response(const struct trial *trial, struct passage *passage)
{
	http_write_response(&passage->sent, &passage->request, &passage->response);
	return !passage->sent.failed || trial_fail(trial, "out of memory");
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

static bool check_input(const struct trial *trial, const void *input)
{
	static const struct codec_rules by_member_name = {.naming = NAMING_MEMBER};
	const struct member *root = &trial->operation->input.root;
	const void *params = trial_params(trial, &trial->operation->input, true);
	struct tree expected = {0};
	struct tree actual = {0};
	struct problem problem;

	if (!params)
		return false;
	if (!tree_from_value(trial->arena, &expected, root, params, &problem) ||
	    !tree_from_value(trial->arena, &actual, root, input, &problem))
		return trial_fail(trial, "the input cannot be compared: %s", problem.text);
	drop_unsendable(trial, &expected);
	drop_unsendable(trial, &actual);
	tree_mark_order(&expected, root, params, &by_member_name);
	return tree_compare(trial->report, "input", &expected, &actual);
}

static bool run_request(const struct trial *trial, struct passage *passage)
{
	const struct operation *routed;
	const void *input;

	if (!receive(trial, passage, &input))
		return false;
	routed = passage->transaction.operation;
	if (routed && routed != trial->operation)
		return trial_fail(trial, "the request was routed to %s", routed->name);
	if (!input)
		return trial_fail(trial, "the request was refused with %d: %.*s",
				  passage->response.status,
				  STR_ARG(buffer_str(&passage->response.body)));
	return check_input(trial, input);
}

/* The other kinds */

static bool run_malformed(const struct trial *trial, struct passage *passage)
{
	const void *input;

	if (!receive(trial, passage, &input))
		return false;
	if (input)
		return trial_fail(trial, "the request was accepted, as a call of %s",
				  passage->transaction.operation->name);
	return send_response(trial, passage) &&
	       trial_check_refusal(trial, buffer_str(&passage->sent));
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

static bool run_response(const struct trial *trial, struct passage *passage)
{
	const struct error *error = error_of(trial);
	const struct message *message = error ? &error->message : &trial->operation->output;
	const void *value = trial_params(trial, message, false);
	const char *cause = NULL;

	if (!value)
		return false;
	/* An error's case is for all its operations, and HEAD would take its body away. */
	passage->request =
		(struct request){.method = SMITHYD_STR("POST"), .path = SMITHYD_STR("/")};
	if (trial_input_bindings(trial) && !error)
		passage->request.method = trial->endpoint->routes[trial->operation->index].method;
	begin(trial, passage, trial->test->node);
	passage->transaction.operation = trial->operation;
	if (!transaction_write(&passage->transaction, error, value, &cause))
		return trial_fail(trial, "the response cannot be written: %s",
				  cause ? cause : "out of memory");
	return send_response(trial, passage) &&
	       trial_check_response(trial, buffer_str(&passage->sent), message, value);
}

bool trial_run(const struct trial *trial)
{
	struct passage passage = {0};
	bool passed;

	if (trial->operation->has_event_stream && trial->test->shape == trial->test->operation)
		return trial_fail(trial, "smithyd does not serve event streams");
	if (trial->test->kind == CASE_REQUEST)
		passed = run_request(trial, &passage);
	else if (trial->test->kind == CASE_RESPONSE)
		passed = run_response(trial, &passage);
	else
		passed = run_malformed(trial, &passage);
	buffer_free(&passage.response.headers);
	buffer_free(&passage.response.body);
	buffer_free(&passage.received);
	buffer_free(&passage.sent);
	return passed;
}
