/*
 * The steps of authentication. A call tries its operation's schemes in order, until one gives it an
 * identity. A plugin's authenticator judges a credential. For SigV4 smithyd does that, and a plugin
 * at most finds the key.
 */
#include <time.h>

#include "call/steps.h"
#include "service/auth.h"
#include "service/challenge.h"
#include "service/sigv4/report.h"
#include "service/sigv4/sigv4.h"

/* Of a call whose request has a signature. */
struct signing {
	struct sigv4_check check;
	smithyd_credential credential; /* for the look-up */
	const struct sigv4_key *key;   /* or NULL */
	const void *identity;          /* that came with it, or NULL */
	bool is_pending;               /* it has not been verified or refused */
	atomic_bool has_passed;
};

static const struct scheme *current_scheme(const smithyd_call *call)
{
	return call->handler->schemes[call->scheme];
}

static smithyd_status next_scheme(smithyd_call *call)
{
	call->scheme++;
	return SMITHYD_OK;
}

/* Whether the current scheme is SigV4, and has found a signature. */
static bool is_pending(const smithyd_call *call)
{
	return call->signing && call->signing->is_pending;
}

/* Plugins' schemes */

smithyd_status smithyd_call_accept(smithyd_call *call, const void *identity)
{
	if (call->step != STEP_AUTHENTICATE || !identity)
		return call_spoil(
			call, "smithyd_call_accept is for an authenticator, and needs an identity");
	if (is_pending(call))
		return call_spoil(call,
				  "a look-up cannot accept a call, whose signature is yet to be "
				  "verified; call smithyd_call_supply_key");
	atomic_store_explicit(&call->identity, identity, memory_order_release);
	return SMITHYD_OK;
}

/* Looks for the next scheme's credential, and passes over a scheme that has none. */
static smithyd_status find_credential(smithyd_call *call)
{
	const struct scheme *scheme = current_scheme(call);
	smithyd_credential *credential = call_allocate(call, sizeof(*credential));
	enum credential_status status = CREDENTIAL_OUT_OF_MEMORY;

	pthread_mutex_lock(&call->lock);
	if (credential)
		status = auth_extract(scheme, &call->exchange->request, call->transaction.arena,
				      credential);
	pthread_mutex_unlock(&call->lock);
	if (status == CREDENTIAL_OUT_OF_MEMORY)
		return smithyd_call_fail(call, "out of memory");
	call->presented |= status != CREDENTIAL_ABSENT;
	if (status == CREDENTIAL_FOUND || scheme->is_opaque)
		call->credential = credential;
	else
		call->scheme++;
	return SMITHYD_OK;
}

/* Runs an authenticator, or the look-up of a key. */
static smithyd_status show_credential(smithyd_call *call)
{
	const struct guard *guard = current_scheme(call)->guard;
	const smithyd_credential *credential = call->credential;

	if (!guard->head_only && lacks_body(call))
		return wait_for(call, NEED_BODY);
	if (lacks_pool(call))
		return wait_for(call, NEED_POOL);
	if (!is_pending(call))
		call->scheme++;
	call->credential = NULL;
	atomic_store_explicit(&call->hides_body, guard->head_only, memory_order_relaxed);
	enter_plugin(call, guard->plugin);
	return guard->function(call, credential);
}

/* SigV4 */

smithyd_status smithyd_call_supply_key(smithyd_call *call, smithyd_str secret, smithyd_str token,
				       const void *identity)
{
	const struct sigv4_key *key;

	if (call->step != STEP_AUTHENTICATE || !is_pending(call) || !secret.length)
		return call_spoil(call,
				  "smithyd_call_supply_key is for a look-up, and needs a secret");
	pthread_mutex_lock(&call->lock);
	key = call->signing->key = sigv4_key_new(call->transaction.arena, secret, token);
	call->signing->identity = identity;
	pthread_mutex_unlock(&call->lock);
	return key ? SMITHYD_OK : call_spoil_for_memory(call);
}

smithyd_str smithyd_call_key_id(const smithyd_call *call)
{
	const struct signing *signing = call->signing;

	return signing && signing->has_passed ? signing->check.claim.key_id : (smithyd_str){0};
}

static smithyd_status find_signature(smithyd_call *call)
{
	const struct scheme *scheme = current_scheme(call);
	const struct request *request = &call->exchange->request;
	struct signing *signing = call_allocate(call, sizeof(*signing));
	enum sigv4_status status = SIGV4_OUT_OF_MEMORY;
	const struct sigv4_claim *claim;

	pthread_mutex_lock(&call->lock);
	if (signing) {
		signing->check.rules = &scheme->rules[call_operation(call)->index];
		signing->check.request = request;
		signing->check.arena = call->transaction.arena;
		status = sigv4_begin(&signing->check, time(NULL));
	}
	pthread_mutex_unlock(&call->lock);
	if (status == SIGV4_OUT_OF_MEMORY)
		return smithyd_call_fail(call, "out of memory");
	call->presented |= status != SIGV4_ABSENT || request_header(request, scheme->header).data;
	if (status != SIGV4_ABSENT)
		call->signing = signing;
	if (!(signing->is_pending = status == SIGV4_PASSED))
		return next_scheme(call);
	claim = &signing->check.claim;
	signing->credential = (smithyd_credential){
		.scheme = scheme->id, .secret = claim->token, .user = claim->key_id};
	if (!(signing->key = table_get(&call_service(call)->keys, claim->key_id)) && scheme->guard)
		call->credential = &signing->credential;
	return SMITHYD_OK;
}

static smithyd_status verify_signature(smithyd_call *call)
{
	struct signing *signing = call->signing;
	struct sigv4_check *check = &signing->check;
	enum sigv4_status status;

	pthread_mutex_lock(&call->lock);
	status = sigv4_verify(check, signing->key);
	if (status == SIGV4_NEEDS_BODY && !lacks_body(call) && !may_gather(call))
		status = sigv4_refuse_large_body(check);
	pthread_mutex_unlock(&call->lock);
	if (status == SIGV4_OUT_OF_MEMORY)
		return smithyd_call_fail(call, "out of memory");
	if (status == SIGV4_NEEDS_BODY)
		return wait_for(call, NEED_BODY);
	signing->is_pending = false;
	if (status == SIGV4_PASSED) {
		signing->has_passed = true;
		call->transaction.signature = &check->signature;
		call->identity = signing->identity ? signing->identity : check->claim.key_id.data;
	} else if (check->canonical.data && log_is_enabled(LOG_LEVEL_DEBUG)) {
		report_canonical_request(call, call_service(call), call_operation(call),
					 check->canonical);
	}
	return next_scheme(call);
}

/* The steps */

static smithyd_status try_scheme(smithyd_call *call)
{
	const struct scheme *scheme = current_scheme(call);

	if (call->credential)
		return show_credential(call);
	if (scheme->rules)
		return is_pending(call) ? verify_signature(call) : find_signature(call);
	/* Only a mocked operation can have a scheme that nobody judges. */
	return scheme->guard ? find_credential(call) : next_scheme(call);
}

smithyd_status authenticate_step(smithyd_call *call)
{
	const smithyd_handler *handler = call->handler;

	atomic_store_explicit(&call->hides_body, false, memory_order_relaxed);
	if (!call->identity && call->scheme < handler->scheme_count)
		return try_scheme(call);
	/* Where none is needed, a wrong credential is refused all the same. */
	if (call->identity || (handler->anonymous && !call->presented)) {
		enter_step(call, STEP_ADMIT);
	} else if (answer_begin(call)) {
		if (call->signing)
			transaction_refuse_with(&call->transaction, &call->signing->check.refusal);
		else
			challenge_refuse(&call->transaction, handler, call->presented);
		answer_end(call);
	}
	return SMITHYD_OK;
}
