/* Finding a model's server cases, and expanding their testParameters. */
#ifndef TOOLS_TEST_CASES_H
#define TOOLS_TEST_CASES_H

#include "model/model.h"

enum case_kind {
	CASE_REQUEST,
	CASE_RESPONSE,
	CASE_MALFORMED,
	CASE_EVENTS,
	CASE_KIND_COUNT
};

struct test_case {
	enum case_kind kind;
	const char *id;
	const char *protocol; /* a trait's id */
	const json_t *node;   /* as the model wrote it, with its parameters filled in */
	bool expanded;        /* it is one row of a case with testParameters */
	const struct model_shape *service;
	const struct model_shape *operation;
	const struct model_shape *shape; /* that has the trait: the operation, or an error of it */

	/* Why it cannot run, or NULL. Such a case has no kind, service or operation. */
	const char *skipped;
	const char *trait; /* of a skipped case, whose protocol may be NULL */

	struct test_case *next;
};

/*
 * Lists the server cases that the services reach, or that any does if there are none: each once,
 * service by service, and then those that are skipped. They point into the arena and the model. A
 * case that is written wrongly is a problem.
 */
bool cases_collect(struct arena *arena, const struct model *model, struct model_shapes services,
		   struct test_case **first, struct problem *problem);

/* Whether a case has the properties that its kind needs, and each of the right type. */
bool case_check(const json_t *node, enum case_kind kind, struct problem *problem);

bool case_is_text_list(json_t *value);

/* "request", "response", "malformed" or "events". */
const char *case_kind_name(enum case_kind kind);

/* An object's property if that is a string; else absent. */
static inline smithyd_str case_text(const json_t *object, const char *property)
{
	return node_string(json_object_get(object, property));
}

/* The value that a request's or response's "headers" give that name in any case; else absent. */
smithyd_str case_header(const json_t *message, smithyd_str name);

/* Hands a reference to the arena. False, with the node released, for NULL or for want of memory. */
bool case_keep_node(struct arena *arena, json_t *node);

#endif
