/* Compares a response, in the bytes that would be sent, with what a case expects. */
#include <stdio.h>

#include "pattern/pattern.h"
#include "protocol/events/frame.h"
#include "schema/slot.h"
#include "tools/test/tree.h"
#include "tools/test/trial.h"

struct sent {
	struct tree status;
	smithyd_str headers; /* whole lines */
	smithyd_str body;
};

static bool split_response(const struct trial *trial, smithyd_str bytes, struct sent *sent)
{
	const char *blank_line = memmem(bytes.data, bytes.length, "\r\n\r\n", 4);
	smithyd_str status_line;

	*sent = (struct sent){0};
	if (!blank_line)
		return trial_fail(trial, "the response's head has no end");
	sent->headers = str_between(bytes.data, blank_line + 2);
	sent->body = str_between(blank_line + 4, bytes.data + bytes.length);
	status_line = str_split(&sent->headers, '\n');
	str_split(&status_line, ' ');
	return tree_set(&sent->status, TREE_NUMBER, str_split(&status_line, ' ')) ||
	       trial_fail(trial, "the response has no status");
}

/* A header's value, with repeated lines joined as a list; absent if there is none. */
static smithyd_str sent_header(const struct trial *trial, const struct sent *sent, smithyd_str name)
{
	smithyd_str lines = sent->headers;
	smithyd_str joined = {0};

	while (lines.length) {
		smithyd_str line = str_split(&lines, '\n');
		smithyd_str value = str_split(&line, '\r');

		if (!str_equal_ignoring_case(str_split(&value, ':'), name))
			continue;
		value = str_trim(value);
		joined = joined.data ? arena_format(trial->arena, "%.*s, %.*s", STR_ARG(joined),
						    STR_ARG(value))
				     : value;
	}
	return joined;
}

static bool check_status(const struct trial *trial, const json_t *response, const struct sent *sent)
{
	struct tree expected = {0};

	if (!tree_set(&expected, TREE_NUMBER,
		      node_number(json_object_get(response, "code"), trial->arena)))
		return trial_fail(trial, "out of memory");
	return tree_compare(trial->report, "status", &expected, &sent->status);
}

/* `value` is absent for a header that must not be there. */
static bool check_header(const struct trial *trial, const struct sent *sent, smithyd_str name,
			 smithyd_str value)
{
	struct tree expected = {.type = TREE_TEXT, .text = value};
	struct tree actual = {.type = TREE_TEXT, .text = sent_header(trial, sent, name)};
	char subject[200];

	if (!value.data && !actual.text.data)
		return true;
	snprintf(subject, sizeof(subject), "header %.*s", STR_ARG(name));
	return tree_compare(trial->report, subject, value.data ? &expected : NULL,
			    actual.text.data ? &actual : NULL);
}

static bool check_head(const struct trial *trial, const json_t *response, const struct sent *sent)
{
	bool passed = !json_object_get(response, "code") || check_status(trial, response, sent);
	const char *name;
	size_t index;
	json_t *item;

	json_object_foreach(json_object_get(response, "headers"), name, item) passed &=
		check_header(trial, sent, smithyd_str_from(name), node_string(item));
	json_array_foreach(json_object_get(response, "forbidHeaders"), index, item) passed &=
		check_header(trial, sent, node_string(item), (smithyd_str){0});
	json_array_foreach(json_object_get(response, "requireHeaders"), index,
			   item) if (!sent_header(trial, sent, node_string(item)).data) passed =
		trial_fail(trial, "header %s is required, and absent", node_string(item).data);
	return passed;
}

/* An empty body is no value in any syntax, so it is read as bytes. */
static bool read_body(const struct trial *trial, const char *whose, smithyd_str bytes,
		      smithyd_str media_type, struct tree *tree)
{
	enum body_syntax syntax = trial_syntax_of(media_type);
	struct problem problem;

	if (!bytes.length || syntax == SYNTAX_BYTES)
		return tree_set(tree, TREE_BYTES, bytes);
	if (syntax == SYNTAX_JSON ? tree_from_json(trial->arena, tree, bytes, &problem)
				  : tree_from_cbor(trial->arena, tree, bytes, &problem))
		return true;
	return trial_fail(trial, "%s body cannot be read: %s", whose, problem.text);
}

static bool read_expected_body(const struct trial *trial, smithyd_str text, smithyd_str media_type,
			       struct tree *tree)
{
	smithyd_str bytes = trial_body_bytes(trial, text, media_type);

	return bytes.data && read_body(trial, "the case's", bytes, media_type, tree);
}

/* The member that is the whole body, or NULL. */
static const struct member *payload_of(const struct trial *trial, const struct message *message)
{
	const struct shape *shape = message->root.shape;

	if (!trial_dialect(trial)->protocol->http_bindings)
		return NULL;
	for (size_t i = 0; i < shape->member_count; i++)
		if (model_member_trait(shape->members[i].source, "smithy.api#httpPayload"))
			return &shape->members[i];
	return NULL;
}

bool trial_check_body(const struct trial *trial, const json_t *message, smithyd_str body,
		      smithyd_str media_type, const struct member *root, const void *value)
{
	struct tree expected = {0};
	struct tree actual = {0};

	if (case_text(message, "bodyMediaType").data)
		media_type = case_text(message, "bodyMediaType");
	if (!read_expected_body(trial, case_text(message, "body"), media_type, &expected) ||
	    !read_body(trial, "the response's", body, media_type, &actual))
		return false;
	tree_mark_order(&expected, root, value, &trial_dialect(trial)->rules);
	return tree_compare(trial->report, "body", &expected, &actual);
}

/* Before its events a response has an initial-response in an RPC protocol, and else no body. */
static bool check_initial_body(const struct trial *trial, const struct sent *sent)
{
	const struct protocol *protocol = trial_dialect(trial)->protocol;
	struct frame frame = {.payload = SMITHYD_STR("")};
	const char *complaint =
		protocol->http_bindings ? NULL : frame_read(trial->arena, sent->body, &frame);

	if (complaint)
		return trial_fail(trial, "the initial-response cannot be read: %s", complaint);
	return trial_check_body(trial, trial->test->node, frame.payload, protocol->media_type, NULL,
				NULL);
}

static bool check_body(const struct trial *trial, const struct sent *sent,
		       const struct message *message, const void *value)
{
	const struct member *root = message ? &message->root : NULL;
	const struct member *payload = message ? payload_of(trial, message) : NULL;

	if (message && message->events)
		return check_initial_body(trial, sent);
	return trial_check_body(trial, trial->test->node, sent->body,
				sent_header(trial, sent, SMITHYD_STR("Content-Type")),
				payload ? payload : root,
				payload ? slot_value(payload, slot_in(value, payload)) : value);
}

/* Vendors' params */

static bool has_error_code_params(const struct test_case *test)
{
	return test->kind == CASE_RESPONSE && test->shape != test->operation &&
	       smithyd_str_is(case_text(test->node, "vendorParamsShape"),
			      "aws.protocoltests.config#ErrorCodeParams");
}

static bool has_vendor_params(const json_t *node)
{
	const json_t *params = json_object_get(node, "vendorParams");

	return params && (!json_is_object(params) || json_object_size(params));
}

bool trial_ignores_vendor_params(const struct test_case *test)
{
	const json_t *events = json_object_get(test->node, "events");

	for (size_t i = 0; i < json_array_size(events); i++)
		if (has_vendor_params(json_array_get(events, i)))
			return true;
	return has_vendor_params(test->node) && !has_error_code_params(test);
}

static bool check_vendor_param(const struct trial *trial, const char *name, smithyd_str value)
{
	const json_t *params = json_object_get(trial->test->node, "vendorParams");
	smithyd_str expected = case_text(params, name);

	return !json_object_get(params, name) || smithyd_str_equal(expected, value) ||
	       trial_fail(trial, "a client would find the %s \"%.*s\", unlike the vendorParams",
			  name, STR_ARG(value));
}

/* An AWS client takes an error's code and type from a header, or else the code from its name. */
static bool check_error_code(const struct trial *trial, const struct sent *sent)
{
	smithyd_str rest = sent_header(trial, sent, SMITHYD_STR("x-amzn-query-error"));
	smithyd_str code =
		rest.data ? str_split(&rest, ';') : smithyd_str_from(trial->test->shape->name);

	return check_vendor_param(trial, "code", code) &&
	       check_vendor_param(trial, "type", rest.data ? rest : SMITHYD_STR(""));
}

/* Response cases */

bool trial_check_response(const struct trial *trial, smithyd_str bytes,
			  const struct message *message, const void *value)
{
	struct sent sent;
	bool passed;

	if (!split_response(trial, bytes, &sent))
		return false;
	passed = check_head(trial, trial->test->node, &sent);
	if (case_text(trial->test->node, "body").data)
		passed &= check_body(trial, &sent, message, value);
	if (has_error_code_params(trial->test))
		passed &= check_error_code(trial, &sent);
	return passed;
}

/* Malformed requests */

static bool check_message(const struct trial *trial, smithyd_str source, const struct tree *body)
{
	const struct tree *message = tree_find(body, SMITHYD_STR("message"));
	struct problem problem;
	const struct pattern *pattern = pattern_compile(trial->arena, source, &problem);

	if (!pattern)
		return trial_fail(trial, "the case's messageRegex is wrong: %s", problem.text);
	if (!message || message->type != TREE_TEXT)
		return trial_fail(trial, "the response's body has no \"message\"");
	return pattern_match(pattern, message->text) == PATTERN_MATCH ||
	       trial_fail(trial, "the message \"%.*s\" does not match %s", STR_ARG(message->text),
			  source.data);
}

static bool check_contents(const struct trial *trial, smithyd_str contents, smithyd_str media_type,
			   const struct tree *body)
{
	struct tree expected = {0};

	return read_expected_body(trial, contents, media_type, &expected) &&
	       tree_compare(trial->report, "body", &expected, body);
}

/*
 * The specification gives "$$" a meaning only beside testParameters. Cases with none write it for
 * "$" too, since generators put every case through their templates. Either reading may pass.
 */
static bool passes_unescaped(const struct trial *trial, smithyd_str contents,
			     smithyd_str media_type, const struct tree *body)
{
	char *text = arena_alloc(trial->arena, contents.length);
	struct buffer unwanted = {0};
	struct trial quiet = *trial;
	size_t length = 0;
	bool passed;

	if (!text || trial->test->expanded)
		return false;
	for (size_t i = 0; i < contents.length; i++) {
		text[length++] = contents.data[i];
		i += str_has_prefix(str_skip(contents, i), SMITHYD_STR("$$"));
	}
	quiet.report = &unwanted;
	passed = length < contents.length &&
		 check_contents(&quiet, str_make(text, length), media_type, body);
	buffer_free(&unwanted);
	return passed;
}

static bool check_assertion(const struct trial *trial, const json_t *body, const struct sent *sent)
{
	smithyd_str media_type = case_text(body, "mediaType");
	smithyd_str contents = case_text(json_object_get(body, "assertion"), "contents");
	smithyd_str regex = case_text(json_object_get(body, "assertion"), "messageRegex");
	struct tree actual = {0};

	if (!contents.data == !regex.data)
		return trial_fail(trial, "the case's assertion needs contents or messageRegex");
	if (!read_body(trial, "the response's", sent->body, media_type, &actual))
		return false;
	if (regex.data)
		return check_message(trial, regex, &actual);
	return passes_unescaped(trial, contents, media_type, &actual) ||
	       check_contents(trial, contents, media_type, &actual);
}

bool trial_check_refusal(const struct trial *trial, smithyd_str bytes)
{
	const json_t *response = json_object_get(trial->test->node, "response");
	const json_t *body = json_object_get(response, "body");
	struct sent sent;
	smithyd_str text;
	bool passed;

	if (!split_response(trial, bytes, &sent))
		return false;
	passed = check_head(trial, response, &sent);
	if (body)
		return check_assertion(trial, body, &sent) && passed;
	if (passed)
		return true;
	text = trial_body_text(trial, sent.body,
			       sent_header(trial, &sent, SMITHYD_STR("Content-Type")));
	return trial_fail(trial, "the response's body is %.*s", STR_ARG(text));
}
