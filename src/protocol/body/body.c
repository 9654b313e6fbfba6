/*
 * Chooses the stages of a request's body, and takes a whole body through them. They undo, last
 * first, what a client does: it compresses, takes a checksum, cuts into chunks, and signs.
 */
#include "protocol/body/body.h"

#include "protocol/body/aws_chunked.h"
#include "protocol/body/gzip.h"
#include "protocol/body/relay.h"
#include "protocol/body/signed_hash.h"

static enum signed_part signed_part(const struct transaction *transaction)
{
	return transaction->signature ? transaction->signature->part : SIGNED_NOTHING;
}

static struct stage *inflating_stage(const struct transaction *transaction, struct stage *earlier,
				     bool streamed)
{
	const struct endpoint *endpoint = transaction->endpoint;

	if (streamed || (transaction->streamed && endpoint->max_stream_size &&
			 endpoint->max_stream_size < endpoint->max_body_size))
		return gzip_stage(transaction->arena, earlier, endpoint->max_stream_size,
				  "max-stream-size");
	return gzip_stage(transaction->arena, earlier, endpoint->max_body_size, "max-body-size");
}

/* NULL when memory runs out. */
static struct stage *make_stages(struct transaction *transaction, bool streamed)
{
	struct body_form *form = &transaction->form;
	const struct request *request = transaction->request;
	struct arena *arena = transaction->arena;
	enum signed_part part = signed_part(transaction);
	bool has_signed_chunks = part == SIGNED_CHUNKS || part == SIGNED_CHUNKS_AND_TRAILERS;
	struct stage *last = NULL, *chunked = NULL;

	if (streamed && !(last = relay_first_stage(arena)))
		return NULL;
	if (part == SIGNED_HASH &&
	    !(last = signed_hash_stage(arena, last, transaction->signature->hash)))
		return NULL;
	if ((form->aws_chunked || has_signed_chunks) &&
	    !(last = chunked =
		      aws_chunked_stage(arena, last, body_form_chunked_length(request),
					has_signed_chunks ? transaction->signature : NULL)))
		return NULL;
	if ((form->checksums.in_headers || chunked) &&
	    !(last = checksum_stage(arena, last, &form->checksums, request, chunked)))
		return NULL;
	if (form->gzipped)
		return inflating_stage(transaction, last, streamed);
	return streamed && form->length >= 0 ? relay_last_stage(arena, last, (uint64_t)form->length)
					     : last;
}

/* What a whole body becomes, in the arena. Absent if the stages have a fault, or for memory. */
static smithyd_str pass_whole(struct arena *arena, struct stage *stages, smithyd_str sent,
			      bool changes)
{
	struct buffer out = {.account = arena->account};
	smithyd_str rest = sent, body = {0};

	while (stage_pull(stages, &rest, true) && stages->output.length && !out.failed) {
		if (changes)
			buffer_append_str(&out, stages->output);
		stages->output.length = 0;
	}
	if (!out.failed && !stages->fault.status)
		body = changes ? arena_copy_padded(arena, buffer_str(&out), 1 + BODY_PADDING)
			       : sent;
	buffer_free(&out);
	return body;
}

static bool is_coded(const struct transaction *transaction)
{
	enum signed_part part = signed_part(transaction);

	return transaction->form.gzipped || transaction->form.aws_chunked ||
	       part == SIGNED_CHUNKS || part == SIGNED_CHUNKS_AND_TRAILERS;
}

smithyd_refusal body_refusal(const struct stage *stages)
{
	const struct stage_fault *fault = &stages->fault;

	return (smithyd_refusal){.status = fault->status,
				 .type = fault->type ? fault->type
						     : refusal_usual_type(fault->status),
				 .message = smithyd_str_from(fault->message)};
}

static bool refuse(struct transaction *transaction, const struct stage *stages)
{
	smithyd_refusal refusal;

	if (!stages || !stages->fault.status || stages->fault.status == 500)
		return transaction_refuse_for_memory(transaction);
	refusal = body_refusal(stages);
	transaction_refuse_with(transaction, &refusal);
	return false;
}

/* Gives `plain` its body, or leaves it to be streamed. False after a refusal. */
static bool decode(struct transaction *transaction, struct request *plain)
{
	struct signature unused;
	struct stage *stages;

	if (plain->body.data) {
		if (transaction->signature)
			unused = *transaction->signature;
		if (!(stages = make_stages(transaction, false)))
			return refuse(transaction, NULL);
		plain->body =
			pass_whole(transaction->arena, stages, plain->body, is_coded(transaction));
		plain->body_length = (int64_t)plain->body.length;
		if (plain->body.data)
			return true;
		if (stages->fault.status != 413 || !transaction->streamed)
			return refuse(transaction, stages);
		/* The chain of signatures starts again with the body. */
		if (transaction->signature)
			*transaction->signature = unused;
	}
	/* A handler would not read it, and so would never learn that it is wrong. */
	if (!transaction->form.length)
		return transaction_refuse(
			transaction, 400,
			"the body is not empty, as X-Amz-Decoded-Content-Length says");
	plain->body_length = transaction->form.length;
	return (transaction->stages = make_stages(transaction, true)) || refuse(transaction, NULL);
}

const struct request *body_decode(struct transaction *transaction)
{
	struct request *plain = ARENA_NEW(transaction->arena, struct request);

	if (!plain) {
		refuse(transaction, NULL);
		return NULL;
	}
	*plain = *transaction->request;
	if (!decode(transaction, plain))
		return NULL;
	if (!is_coded(transaction) ||
	    body_form_rewrite_headers(transaction->arena, &transaction->form, plain))
		return plain;
	refuse(transaction, NULL);
	return NULL;
}

bool body_follow_input(struct transaction *transaction, const void *input)
{
	const struct body_rules *rules = transaction_body_rules(transaction);
	struct checksums *checksums = &transaction->form.checksums;
	smithyd_str name = body_rules_choice(rules->algorithm, input);
	enum digest_kind kind = digest_named(name);

	transaction->answer_needs_checksum =
		smithyd_str_is(body_rules_choice(rules->mode, input), "ENABLED");
	if (!name.data || (checksums->in_headers | checksums->arrived) & checksum_bit(kind))
		return true;
	if (transaction->stages && checksums->in_trailers & checksum_bit(kind)) {
		checksums->promised |= checksum_bit(kind);
		return true;
	}
	if (kind == DIGEST_COUNT)
		return transaction_refuse(transaction, 400,
					  "%s names a checksum that the server cannot compute",
					  member_name(rules->algorithm));
	return transaction_refuse(transaction, 400,
				  "%s names a checksum, but there is no header or trailer "
				  "x-amz-checksum-%s",
				  member_name(rules->algorithm), digest_name(kind));
}
