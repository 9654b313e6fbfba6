/* Running one case: what it runs on, and the steps that the kinds of case share. */
#ifndef TOOLS_TEST_TRIAL_H
#define TOOLS_TEST_TRIAL_H

#include "http/http.h"
#include "protocol/transaction.h"
#include "tools/test/cases.h"

struct trial {
	const struct test_case *test;
	const struct endpoint *endpoint; /* that has the case's protocol and no other */
	const struct http_limits *limits;
	const struct operation *operation;
	struct arena *arena;   /* holds all that the steps return */
	struct buffer *report; /* takes whole lines on why the case fails */
};

/* A request and its response. It starts all zero. */
struct round_trip {
	struct request request;
	struct response response;
	struct transaction transaction; /* its endpoint is NULL until it has begun */
	struct buffer received;
	struct buffer sent;
	const void *input; /* once it has been received; NULL if the response holds a refusal */
};

void round_trip_free(struct round_trip *trip);

/* Whether the case passes. Here and below, a step that fails has said why in the report. */
bool trial_run(const struct trial *trial);

/* Adds a line to the report, and returns false. */
bool trial_fail(const struct trial *trial, const char *format, ...) PRINTF_LIKE(2, 3);

/* The structure that the case's params describe, or NULL. */
const void *trial_params(const struct trial *trial, const struct message *message,
			 bool fill_defaults);

/* Likewise the value of any member, from any params or NULL. */
const void *trial_value(const struct trial *trial, const struct member *root, json_t *params,
			bool fill_defaults);

/* Compares a decoded value with such params. */
bool trial_check_value(const struct trial *trial, const char *subject, const struct member *root,
		       json_t *params, const void *value);

/* The bytes that base64 stands for; or absent, and then the report has the complaint. */
smithyd_str trial_base64(const struct trial *trial, smithyd_str text, const char *complaint);

/* The bytes that a case's text stands for, which is base64 for CBOR; or absent. */
smithyd_str trial_body_bytes(const struct trial *trial, smithyd_str text, smithyd_str media_type);

/* Appends the request of a request case or a malformed one, as a client would send it. */
bool trial_write_request(const struct trial *trial, struct buffer *out);

/*
 * Sends that request and decodes its input, as far as the server would before the handler runs.
 * `events` are the frames that follow, if the request's own body is empty.
 */
bool trial_receive(const struct trial *trial, struct round_trip *trip, smithyd_str events);

/* Whether the request reached the case's operation, or none. */
bool trial_check_route(const struct trial *trial, const struct round_trip *trip);

/* A body for the report: CBOR in its diagnostic notation, and any other as it is. */
smithyd_str trial_body_text(const struct trial *trial, smithyd_str body, smithyd_str media_type);

/* Reports the refusal that the response holds, and returns false. */
bool trial_fail_for_refusal(const struct trial *trial, struct round_trip *trip);

/* Writes the response of a response case, and checks it. A request may have been received. */
bool trial_respond(const struct trial *trial, struct round_trip *trip);

/* Whether a case of eventStreamTests passes. */
bool trial_run_events(const struct trial *trial);

/* Compares a body with the "body" of a message in a case. `root` and `value` may be NULL. */
bool trial_check_body(const struct trial *trial, const json_t *message, smithyd_str body,
		      smithyd_str media_type, const struct member *root, const void *value);

/* Whether a case, or one of its events, has vendorParams that no step checks. */
bool trial_ignores_vendor_params(const struct test_case *test);

/*
 * Compares a response, as it would be sent, with that of a response case made from `value`. For a
 * refusal, `message` and `value` are NULL.
 */
bool trial_check_response(const struct trial *trial, smithyd_str sent,
			  const struct message *message, const void *value);

/* Likewise with the response of a malformed case. */
bool trial_check_refusal(const struct trial *trial, smithyd_str sent);

enum body_syntax {
	SYNTAX_BYTES,
	SYNTAX_JSON,
	SYNTAX_CBOR
};

/* How bodies of a media type are read. The type may be absent, or have parameters. */
enum body_syntax trial_syntax_of(smithyd_str media_type);

static inline const struct dialect *trial_dialect(const struct trial *trial)
{
	return &trial->endpoint->dialects[0];
}

/* The bindings of the operation's input, or NULL if the protocol has none. */
static inline const struct bindings *trial_input_bindings(const struct trial *trial)
{
	if (!trial_dialect(trial)->protocol->http_bindings)
		return NULL;
	return &trial->endpoint->input_bindings[trial->operation->index];
}

/* Whether the body of the operation's request is a string or blob as it is. */
static inline bool trial_has_raw_payload(const struct trial *trial)
{
	return trial_input_bindings(trial) &&
	       dialect_is_raw(trial_dialect(trial), trial_input_bindings(trial));
}

#endif
