/*
 * An endpoint: a schema and the protocols that it is served in, with their routes and bindings.
 *
 * It points into its schema, which must outlive it. It never changes, so any thread may use it.
 */
#ifndef PROTOCOL_ENDPOINT_H
#define PROTOCOL_ENDPOINT_H

#include "protocol/body/rules.h"
#include "protocol/events/bindings.h"
#include "protocol/protocol.h"
#include "protocol/rest/bindings.h"

#define ENDPOINT_DEFAULT_DEPTH 128
#define ENDPOINT_DEFAULT_BODY_SIZE ((size_t)8 << 20)

/* All zero gives the defaults. */
struct endpoint_options {
	/* Names or trait ids; none for all that the service has. A service with none gets these. */
	const char *const *protocols;
	size_t protocol_count;
	const char *base_path; /* a plain path that comes before every route, or NULL */
	bool explicit_defaults;
	bool smithy4s;
	bool raw_streams;
	bool reject_nul;
	bool reject_unknown_members;
	size_t max_arity;
	unsigned max_depth;
	size_t max_body_size;     /* of a compressed body, once inflated */
	uint64_t max_stream_size; /* likewise, if it is streamed; 0 for no limit */
};

/* A protocol with the options applied. */
struct dialect {
	const struct protocol *protocol;
	struct codec_rules rules;
	bool smithy4s;    /* its ways with list headers and flags in the query */
	bool raw_streams; /* a @streaming payload is the body itself, though no other is */
};

/* Whether a message's payload is the body itself, and not a document. */
static inline bool dialect_is_raw(const struct dialect *dialect, const struct bindings *bindings)
{
	return bindings->raw_media_type.data &&
	       (dialect->protocol->raw_payloads ||
		(dialect->raw_streams && bindings->payload->shape->streaming));
}

struct endpoint {
	const struct schema *schema;
	struct dialect dialects[PROTOCOL_COUNT]; /* in the order of `protocols` */
	size_t dialect_count;
	smithyd_str base_path; /* with no slash at its end, so empty for none */
	size_t max_body_size;
	uint64_t max_stream_size;
	bool query_compatible;               /* aws.protocols#awsQueryCompatible */
	const struct body_rules *body_rules; /* by operation */

	/* By the union's index; NULL if there is none at all. */
	const struct event_set **event_sets;

	/* These are NULL unless some protocol has HTTP bindings. */
	const struct router *router; /* a switchboard replaces it with one that it shares */
	const struct route *routes;  /* by operation */
	const struct bindings *input_bindings;  /* by operation */
	const struct bindings *output_bindings; /* by operation */
	const struct bindings *error_bindings;  /* by error */

	struct arena arena;
};

/* Whether the options leave a service any protocol to be served in. */
bool endpoint_has_protocol(const struct model_shape *service,
			   const struct endpoint_options *options);

/* NULL on a problem. Warnings go to the log. */
struct endpoint *endpoint_compile(const struct schema *schema,
				  const struct endpoint_options *options, struct problem *problem);

void endpoint_free(struct endpoint *endpoint);

/* What follows the base path in a request's path. Absent if it does not start with that. */
smithyd_str endpoint_inner_path(const struct endpoint *endpoint, smithyd_str path);

/* The events of a shape; NULL unless it is a @streaming union. */
static inline const struct event_set *endpoint_events(const struct endpoint *endpoint,
						      const struct shape *shape)
{
	return endpoint->event_sets ? endpoint->event_sets[shape->index] : NULL;
}

#endif
