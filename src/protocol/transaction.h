/*
 * One request's way through an endpoint, on bytes in memory:
 *
 *     transaction_begin -> transaction_route -> transaction_admit    on the head alone
 *         -> transaction_read -> transaction_write
 *
 * A step that returns false has written the refusal into the response. One thread at a time.
 */
#ifndef PROTOCOL_TRANSACTION_H
#define PROTOCOL_TRANSACTION_H

#include "base/memory/stack.h"
#include "protocol/body/form.h"
#include "protocol/endpoint.h"
#include "protocol/signature.h"

struct transaction {
	const struct endpoint *endpoint;
	const struct request *request;
	struct response *response; /* headers that it has already are kept */
	struct arena *arena;       /* holds the input */
	smithyd_str request_id;    /* valid in a header, or absent */
	bool notes_refusals;       /* then the caller must call transaction_forget_refusal */

	const struct dialect *dialect;     /* set by transaction_begin */
	const struct operation *operation; /* set by transaction_route */
	const smithyd_str *labels;         /* likewise; still percent-encoded */
	struct body_form form;             /* likewise */
	struct signature *signature;       /* set by the caller, if it has verified the head */
	bool streamed;                     /* set by the caller, if transaction_can_stream */
	bool admitted;                     /* set by transaction_admit */
	bool answer_needs_checksum;        /* set by transaction_read, for the caller to add */
	struct stage *stages;              /* set by transaction_read, if a streamed body has any */

	struct stack_gap dead; /* may be set by the caller, for transaction_write */

	struct noted_refusal *noted; /* or NULL */
	const char *error_type;      /* the name of the error that was written, or NULL */
	smithyd_stream *stream;   /* the body that transaction_write left to the caller, or NULL */
	bool stream_needs_length; /* it has @requiresLength */
};

/* Of the routed operation. */
static inline const struct body_rules *transaction_body_rules(const struct transaction *transaction)
{
	return &transaction->endpoint->body_rules[transaction->operation->index];
}

/* A copy of the refusal that a response holds, for a plugin that may replace it. */
struct noted_refusal {
	smithyd_refusal refusal;
	size_t headers_before;           /* the length of the response's headers without it */
	const struct log_fields *fields; /* that the plugin has given the call, or NULL */
	struct arena arena;              /* holds this struct too */
};

/* The type that a refusal of this status usually has. */
const char *refusal_usual_type(int status);

/* The 500 that tells the client nothing, or 503 if the budget has denied the account memory. */
smithyd_refusal refusal_for_failure(const struct account *account);

/* Picks the protocol. The caller has set the first six members, and zeroed the rest. */
void transaction_begin(struct transaction *transaction);

/* Finds the operation, from the head alone. */
bool transaction_route(struct transaction *transaction);

/* Whether the routed operation's body is events, or a @streaming blob that may come in pieces. */
bool transaction_can_stream(const struct transaction *transaction);

enum admission {
	ADMISSION_GRANTED,
	ADMISSION_REFUSED,   /* with 400, 406, 411 or 415 */
	ADMISSION_NEEDS_BODY /* it depends on whether the body is empty; ask again when that has
				come */
};

/* Judges the routed request's media types, length, codings and checksums. Its body may be absent.
 */
enum admission transaction_admit(struct transaction *transaction);

/*
 * Admits the request, if that is not done, and decodes and validates the input structure; or
 * returns NULL. The member of a streamed body is left for the caller to fill in.
 */
void *transaction_read(struct transaction *transaction);

/* The same for an admitted input with events. `payload` is its initial-request's, or empty. */
void *transaction_read_initial(struct transaction *transaction, smithyd_str payload);

/*
 * Writes the operation's output structure or, unless `error` is NULL, that error's. If the value
 * cannot be written the response is a 500, and `cause` says where and why for the log.
 */
bool transaction_write(struct transaction *transaction, const struct error *error,
		       const void *value, const char **cause);

/* Writes a body as it is. `media_type` may be absent. */
void transaction_write_raw(struct transaction *transaction, int status, smithyd_str media_type,
			   smithyd_str body);

/* Writes an error that the model does not have, framed as the protocol frames errors. */
void transaction_write_unmodelled(struct transaction *transaction, const smithyd_refusal *error);

/* Frees `noted`, if there is one. */
void transaction_forget_refusal(struct transaction *transaction);

/*
 * Writes one of smithyd's own errors like that, with the usual type for the status, and returns
 * false. A 503 has Retry-After.
 */
bool transaction_refuse(struct transaction *transaction, int status, const char *format, ...)
	PRINTF_LIKE(3, 4);

/* Likewise, for one that has been worded already. */
void transaction_refuse_with(struct transaction *transaction, const smithyd_refusal *refusal);

/* Writes the 405 for a path that takes only these methods. */
bool transaction_refuse_method(struct transaction *transaction, smithyd_str allowed);

/* After the arena has failed: 413 if that was for its limit, else as the next. */
bool transaction_refuse_for_memory(struct transaction *transaction);

/* Writes refusal_for_failure. */
bool transaction_refuse_internally(struct transaction *transaction);

#endif
