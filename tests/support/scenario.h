/*
 * Requests and what becomes of them, as text that a test can compare.
 *
 * In all of it ' stands for a double quote. A CBOR body is hexadecimal, in which 'text' is a whole
 * text string. Each result lasts until the next call.
 */
#ifndef SUPPORT_SCENARIO_H
#define SUPPORT_SCENARIO_H

#include "support/endpoint_rig.h"
#include "support/models.h"
#include "support/test.h"

#define SIMPLE (&simple_rest_json_protocol)
#define REST (&rest_json_1_protocol)
#define AWS_1_0 (&aws_json_1_0_protocol)
#define AWS_1_1 (&aws_json_1_1_protocol)
#define RPC_JSON (&rpc_v2_json_protocol)
#define RPC_CBOR (&rpc_v2_cbor_protocol)

/* The outcomes of the usual refusals. */
#define MALFORMED(message) "400 SerializationException: " message
#define MISMATCH(path, cause) MALFORMED("at '" path "': " cause)
#define BROKEN(path, demand) "at '" path "' failed to satisfy constraint: Member must " demand
#define ONE_VIOLATION "400 ValidationException: 1 validation error detected. "
#define INVALID(path, demand) ONE_VIOLATION "Value " BROKEN(path, demand)
#define WRONG_LENGTH(length, path, bounds) \
	ONE_VIOLATION "Value with length " #length " " BROKEN(path, "have length " bounds)

struct scenario {
	const char *given;
	const char *outcome;
};

/* A body, what it is read as, and how that is written: as it came, if `written` is NULL. */
struct echo {
	const char *body;
	const char *value;
	const char *written;
};

/* Makes this the model that the functions below use. It must load. */
const struct endpoint_rig *serve(const char *shapes, const struct rig_options *options);

/* Why the model does not load; the test fails if it does. */
const char *refusal_of(const char *shapes, const struct rig_options *options);

/* What `serve` logs. */
const char *warnings_of_serving(const char *shapes);

/* Reads a request such as "PUT /a\nName: value\n\nbody". Its framing is supplied. */
struct passage *send_request(const char *text);

/* Reads a protocol's request with this body, for the operation Echo. */
struct passage *send_body(const struct protocol *protocol, const char *body);

/* The input as value_show has it, or a refusal as "STATUS Type: message". */
const char *outcome_of(struct passage *passage);

/* The response as "STATUS\nName: value\n\nbody". If there is none yet, the input is the output. */
const char *response_of(struct passage *passage);

/* Appends a body's bytes. */
void append_body(struct buffer *out, const struct protocol *protocol, const char *body);

void assert_echo(const struct protocol *protocol, const struct echo *echo);

#define assert_request(row) ck_assert_str_eq(outcome_of(send_request((row).given)), (row).outcome)
#define assert_response(row) ck_assert_str_eq(response_of(send_request((row).given)), (row).outcome)
#define assert_body(protocol, row) \
	ck_assert_str_eq(outcome_of(send_body(protocol, (row).given)), (row).outcome)

#endif
