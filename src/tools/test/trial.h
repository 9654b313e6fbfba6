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

/* Whether the case passes. Here and below, a step that fails has said why in the report. */
bool trial_run(const struct trial *trial);

/* Adds a line to the report, and returns false. */
bool trial_fail(const struct trial *trial, const char *format, ...) PRINTF_LIKE(2, 3);

/* The structure that the case's params describe, or NULL. */
const void *trial_params(const struct trial *trial, const struct message *message,
			 bool fill_defaults);

/* The bytes that a case's text stands for, which is base64 for CBOR; or absent. */
smithyd_str trial_body_bytes(const struct trial *trial, smithyd_str text, smithyd_str media_type);

/* Appends the request of a request case or a malformed one, as a client would send it. */
bool trial_write_request(const struct trial *trial, struct buffer *out);

/* Compares a response, as it would be sent, with that of a response case made from `value`. */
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
	return trial_dialect(trial)->protocol->raw_payloads &&
	       trial_input_bindings(trial)->raw_media_type.data;
}

#endif
