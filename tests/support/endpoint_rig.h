/*
 * A model that is served on bytes in memory, with no socket and no handler. Fuzz targets use it
 * too, so nothing here depends on Check.
 */
#ifndef SUPPORT_ENDPOINT_RIG_H
#define SUPPORT_ENDPOINT_RIG_H

#include "protocol/transaction.h"

/* What gives a service every protocol. */
#define ALL_PROTOCOLS \
	"@alloy#simpleRestJson @aws.protocols#restJson1 @aws.protocols#awsJson1_0 " \
	"@aws.protocols#awsJson1_1 @smithy.protocols#rpcv2Json @smithy.protocols#rpcv2Cbor\n"

/* A service in every protocol, whose operation Echo takes and gives the structure Data. */
#define ECHO_SERVICE \
	ALL_PROTOCOLS "service S { operations: [Echo] }\n" \
		      "@http(method: 'POST', uri: '/Echo') operation Echo { input: Data, output: " \
		      "Data }\n"

struct rig_options {
	struct schema_options schema;
	struct endpoint_options endpoint;
};

struct endpoint_rig {
	struct model *model;
	struct schema *schema;
	struct endpoint *endpoint;
};

/* Appends text in which ' stands for a double quote. */
void append_requoted(struct buffer *out, const char *text);

/*
 * Compiles IDL shapes, requoted, in the namespace `t`. `options` may be NULL. The rig is to be
 * closed even after a problem.
 */
bool endpoint_rig_open(struct endpoint_rig *rig, const char *shapes,
		       const struct rig_options *options, struct problem *problem);
void endpoint_rig_close(struct endpoint_rig *rig);

/*
 * Appends a protocol's request for an operation of the service `S`, which in a REST protocol is at
 * POST /NAME. `headers` are whole lines.
 */
void append_call(struct buffer *out, const struct protocol *protocol, const char *operation,
		 smithyd_str headers, smithyd_str body);

/* One request and its response. It starts all zero, but perhaps for its arena's limit. */
struct passage {
	struct arena arena;
	struct arena parsed; /* holds the request, so that `arena` has only what decoding took */
	struct request request;
	struct response response;
	struct transaction transaction;
	void *input;       /* NULL if the request was refused */
	const char *cause; /* why the answer could not be written */
};

/* Parses, routes and decodes a request. False if it is refused, and `response` then says so. */
bool passage_read(struct passage *passage, const struct endpoint_rig *rig, smithyd_str bytes);

/* Likewise for the request of append_call. */
bool passage_call(struct passage *passage, const struct endpoint_rig *rig,
		  const struct protocol *protocol, const char *operation, smithyd_str body);

smithyd_value passage_input(const struct passage *passage);

/* Writes the output. */
bool passage_answer(struct passage *passage, const void *output);

/* Frees a passage, and leaves it all zero. */
void passage_free(struct passage *passage);

/*
 * Answers with `output`, and sends that answer's headers and body to an operation as its input.
 * Says whether that reads as the same value; if not, stderr says what happened.
 */
bool passage_comes_back(struct passage *passage, const struct endpoint_rig *rig,
			const char *operation, void *output);

/* Likewise, but exactly and to the last digit, for a kept copy of the input as stored JSON. */
bool passage_survives_storing(struct passage *passage);

#endif
