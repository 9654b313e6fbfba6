/* to_json, from_json and keep, for generated headers and for reflection. */
#include "call/call.h"
#include "codec/keep.h"
#include "codec/stored.h"

/* The reason in the call's memory, or NULL if the call has been spoiled for lack of that. */
static COLD const char *describe(smithyd_call *call, const char *action,
				 const struct member *member, const struct fault *fault)
{
	smithyd_violation violations[FAULT_MAX_REPORTED];
	struct arena scratch = {0};
	size_t count = fault_describe(&scratch, fault, member->sensitive, violations);
	struct buffer text = {0};
	const char *reason = NULL;

	buffer_format(&text, "cannot %s %s: ", action, member->shape->name);
	for (size_t i = 0; i < count; i++) {
		buffer_append(&text, "; ", i ? 2 : 0);
		buffer_append_str(&text, violations[i].message);
	}
	if (count && !text.failed)
		reason = smithyd_copy(call, buffer_str(&text)).data;
	else
		call_spoil_for_memory(call);
	buffer_free(&text);
	arena_free(&scratch);
	return reason;
}

/* Frees the encoder's arena, and spoils the call if it has a fault. */
static void end_encoder(smithyd_call *call, struct encoder *encoder, const char *action,
			const struct member *member)
{
	const char *reason = encoder->fault ? describe(call, action, member, encoder->fault) : NULL;

	if (reason)
		call_spoil(call, reason);
	arena_free(encoder->arena);
}

/* Whether a slot is itself a dead variable, which is then the encoder's fault. */
static bool is_dead(struct encoder *encoder, const void *slot)
{
	return stack_gap_holds(encoder->dead, slot) && !encoder_fail_for_dead_variable(encoder);
}

static smithyd_str write_slot(smithyd_call *call, const struct member *member, const void *slot,
			      struct stack_gap dead)
{
	struct buffer out = {.account = call->transaction.arena->account};
	struct arena scratch = {.account = out.account};
	struct encoder encoder = {&out, &scratch, &call->service->stored_rules, .dead = dead};
	smithyd_str text = {0};

	if (!is_dead(&encoder, slot) && stored_write(&encoder, member, slot))
		text = smithyd_copy(call, buffer_str(&out));
	buffer_free(&out);
	end_encoder(call, &encoder, "write", member);
	return text;
}

/* A new slot in the call's memory. NULL if the text does not fit; the last error says why. */
static const void *read_slot(smithyd_call *call, const struct member *member, smithyd_str text)
{
	struct arena *arena = call->transaction.arena;
	struct decoder decoder = {.arena = arena, .rules = &call->service->stored_rules};
	const char *reason = NULL;
	void *slot;

	pthread_mutex_lock(&call->lock);
	if (!(slot = arena_calloc(arena, 1, member->size)))
		decoder_fail_for_memory(&decoder);
	else if (!text.data)
		decoder_fail(&decoder, FAULT_MISMATCH, "the text is absent");
	else
		stored_read(&decoder, member, text, slot);
	pthread_mutex_unlock(&call->lock);
	if (likely(!decoder.fault))
		return slot;
	if (decoder.fault->kind == FAULT_MEMORY)
		call_spoil_for_memory(call);
	else if ((reason = describe(call, "read", member, decoder.fault)))
		call->last_error = reason;
	return NULL;
}

static void *keep_slot(smithyd_call *call, const struct member *member, const void *slot,
		       size_t before, struct stack_gap dead)
{
	struct arena scratch = {0};
	struct encoder encoder = {.arena = &scratch, .dead = dead};
	void *block = is_dead(&encoder, slot) ? NULL : keep_copy(&encoder, member, slot, before);

	end_encoder(call, &encoder, "keep", member);
	return block;
}

/* The root that a generated header means; or NULL, with the call spoiled. */
static const struct member *root_for(smithyd_call *call, const char *id, uint64_t fingerprint)
{
	bool is_known;
	const struct root *root =
		service_root(call->service, call_operation(call)->schema, id, &is_known);
	const char *reason = NULL;

	if (likely(root && root->fingerprint == fingerprint))
		return &root->member;
	if (is_known && !root)
		call_spoil_for_memory(call);
	else
		reason = smithyd_format(call, "%s %s", id, root ? CALL_STALE : CALL_MISSING).data;
	if (reason)
		call_spoil(call, reason);
	return NULL;
}

NEVER_INLINE smithyd_str smithyd_abi_to_json(smithyd_call *call, const char *shape,
					     uint64_t fingerprint, const void *value)
{
	const struct member *root = root_for(call, shape, fingerprint);

	return root && value ? write_slot(call, root, value, STACK_GAP_OF_CALLER())
			     : (smithyd_str){0};
}

const void *smithyd_abi_from_json(smithyd_call *call, const char *shape, uint64_t fingerprint,
				  smithyd_str text)
{
	const struct member *root = root_for(call, shape, fingerprint);

	return root ? read_slot(call, root, text) : NULL;
}

NEVER_INLINE const void *smithyd_abi_keep(smithyd_call *call, const char *shape,
					  uint64_t fingerprint, const void *value)
{
	const struct member *root = root_for(call, shape, fingerprint);

	return root && value ? keep_slot(call, root, value, 0, STACK_GAP_OF_CALLER()) : NULL;
}

NEVER_INLINE smithyd_str smithyd_value_to_json(smithyd_call *call, smithyd_value value)
{
	if (!smithyd_value_is_set(value) && !smithyd_value_is_null(value))
		return (smithyd_str){0};
	return write_slot(call, value.type_, value.place_, STACK_GAP_OF_CALLER());
}

bool smithyd_value_from_json(smithyd_call *call, smithyd_value value, smithyd_str text)
{
	const struct member *member = value.type_;
	const void *slot = member ? read_slot(call, member, text) : NULL;

	if (!member)
		call->last_error = "there is no such value to read into";
	return slot && memcpy(value.place_, slot, member->size);
}

NEVER_INLINE const smithyd_value *smithyd_value_keep(smithyd_call *call, smithyd_value value)
{
	smithyd_value *kept = value.type_ ? keep_slot(call, value.type_, value.place_,
						      sizeof(*kept), STACK_GAP_OF_CALLER())
					  : NULL;

	if (kept)
		*kept = slot_handle(value.type_, kept + 1);
	return kept;
}
