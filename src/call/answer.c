/* A call's answer: encoded on the thread that gives it, and sent from the call's worker. */
#include "call/appetite.h"
#include "call/events/events.h"
#include "call/finish.h"
#include "protocol/given_headers.h"

/* The call whose after-reply interceptors this thread is running. */
static _Thread_local const smithyd_call *reviewing;

/* As answer_begin, but silently. */
static bool claim(smithyd_call *call)
{
	pthread_mutex_lock(&call->lock);
	if (likely(!atomic_load_explicit(&call->answered, memory_order_relaxed))) {
		atomic_store_explicit(&call->answered, true, memory_order_release);
		return true;
	}
	pthread_mutex_unlock(&call->lock);
	return false;
}

bool answer_begin(smithyd_call *call)
{
	if (likely(claim(call)))
		return true;
	smithyd_log(call, SMITHYD_LOG_ERROR,
		    call->kind == CALL_BY_HAND
			    ? "a call of smithyd_call_new has no request to answer"
			    : "the call was answered twice; only the first answer is sent");
	return false;
}

void answer_forgo(smithyd_call *call)
{
	if (!claim(call))
		return;
	pthread_mutex_unlock(&call->lock);
	call_let_go(call);
}

static void deliver_answer(struct mail *mail)
{
	answer_send(CONTAINER_OF(mail, smithyd_call, answer_mail));
}

static COLD void impose_verdict(smithyd_call *call)
{
	call->transaction.response->headers.length = call->verdict->headers_before;
	transaction_refuse_with(&call->transaction, &call->verdict->refusal);
}

void answer_end(smithyd_call *call)
{
	if (unlikely(call->kind == CALL_FOR_REFUSAL)) {
		pthread_mutex_unlock(&call->lock);
		return;
	}
	if (unlikely(call->verdict))
		impose_verdict(call);
	if (likely(call->decoding))
		appetite_learn(call);
	account_unreserve(call->exchange->arena.account, 0);
	pthread_mutex_unlock(&call->lock);
	/* A blocking handler goes on to write its stream, which must be flowing by then. */
	if (likely(pipeline_is_running(call)) &&
	    !(call->transaction.stream && call->handler->blocking))
		call->answered_in_step = true;
	else /* the answer that is owed holds the call */
		mailbox_post(&call->worker->mailbox, &call->answer_mail, deliver_answer);
}

static void review(smithyd_call *call, const struct interceptor *interceptor)
{
	struct activity outer = call_enter(call);

	call->hides_body = false;
	reviewing = call;
	for (; interceptor; interceptor = interceptor->next) {
		activity.plugin = interceptor->plugin;
		activity.hook = "an after-reply interceptor";
		if (interceptor->function(call) != SMITHYD_OK)
			smithyd_log(call, SMITHYD_LOG_ERROR,
				    "an after-reply interceptor of %s did not return SMITHYD_OK",
				    interceptor->plugin->name);
	}
	reviewing = NULL;
	call_leave(outer);
}

void answer_send(smithyd_call *call)
{
	const struct interceptor *interceptor =
		call_service(call)->interceptors[SMITHYD_AFTER_REPLY];

	if (unlikely(call->transaction.noted) && !call->recorded)
		refusal_review(call, &call->transaction);
	if (unlikely(interceptor))
		review(call, interceptor);
	if (likely(!call->recorded))
		finish_response(call, &call->transaction);
	transaction_forget_refusal(&call->transaction);
	call->recorded = true;
	if (unlikely(call->transaction.stream)) {
		stream_send(call, call->transaction.stream);
	} else {
		http_exchange_answer(call->exchange);
		if (unlikely(atomic_load_explicit(&call->has_streams, memory_order_relaxed)))
			streams_break(call, true);
	}
	call_let_go(call);
}

/* The call's own transaction may be in another thread's hands, so the refusal has one to itself. */
void answer_word_refusal(smithyd_call *call, const smithyd_refusal *refusal,
			 struct response *response)
{
	const struct transaction *own = &call->transaction;
	struct transaction transaction = {
		.endpoint = own->endpoint,
		.request = own->request,
		.response = response,
		.request_id = own->request_id,
		.notes_refusals = own->notes_refusals,
		.dialect = own->dialect,
		.operation = own->operation,
	};

	call->recorded = true;
	atomic_store(&call->refused, true);
	schedule_abandon(call);
	/* No `gone` follows if the client had closed its side already. */
	streams_break(call, true);
	if (refusal->status >= 500 && call->exchange->data && call->handler)
		smithyd_log(call, SMITHYD_LOG_ERROR, "%s", refusal->message.data);
	transaction_refuse_with(&transaction, refusal);
	if (transaction.noted)
		refusal_review(call, &transaction);
	finish_response(call, &transaction);
	transaction_forget_refusal(&transaction);
	if (!call->handler) /* so this takes the place of the refusal of its route */
		transaction_forget_refusal(&call->transaction);
}

void answer_refuse_body(smithyd_call *call, const smithyd_refusal *refusal)
{
	struct response response = {0};

	if (!call->recorded) {
		answer_word_refusal(call, refusal, &response);
		http_exchange_answer_with(call->exchange, &response);
	} else if (!call->abandoned && call->transaction.stream) {
		stream_on_cut_off(call->worker, call->exchange, refusal->message.data);
	}
	streams_break(call, true);
	call_lose_client(call);
	buffer_free(&response.headers);
	buffer_free(&response.body);
}

static bool interrupts_with_failure(smithyd_call *call)
{
	smithyd_refusal failure = refusal_for_failure(NULL);

	return events_interrupt(call, &failure);
}

smithyd_status smithyd_call_fail(smithyd_call *call, const char *format, ...)
{
	struct problem reason;

	PROBLEM_SET_FROM_ARGUMENTS(&reason, format);
	smithyd_log(call, SMITHYD_LOG_ERROR, "%s", reason.text);
	if (call->kind != CALL_BY_HAND && !interrupts_with_failure(call) && answer_begin(call)) {
		transaction_refuse_internally(&call->transaction);
		answer_end(call);
	}
	return SMITHYD_FAILED;
}

/* Encodes an output or an error. Returns NULL, or why the response has become a 500. */
static const char *encode(smithyd_call *call, const struct error *error, const void *value)
{
	struct transaction *transaction = &call->transaction;
	size_t kept = transaction->response->headers.length;
	const char *cause = call->spoiled;

	if (likely(!cause) && !transaction_write(transaction, error, value, &cause))
		return cause;
	if (unlikely(transaction->stream))
		cause = stream_claim(call, transaction->stream);
	if (unlikely(transaction->answer_needs_checksum) && !error && !cause)
		answer_add_checksum(call);
	if (unlikely(cause)) {
		transaction->response->headers.length = kept;
		transaction_refuse_internally(transaction);
	}
	return cause;
}

static smithyd_status answer_with(smithyd_call *call, const struct error *error, const void *value,
				  struct stack_gap dead)
{
	const struct shape *shape =
		(error ? &error->message : &call_operation(call)->output)->root.shape;
	const char *cause;

	if (unlikely(!value) && shape->member_count)
		return smithyd_call_fail(call, "the %s to answer with is NULL", shape->name);
	/* Otherwise the client would take its events for complete. */
	if (unlikely(error) && interrupts_with_failure(call)) {
		smithyd_log(call, SMITHYD_LOG_ERROR,
			    "it raised %s after replying with events; send that as one of them",
			    shape->name);
		return SMITHYD_FAILED;
	}
	if (!answer_begin(call))
		return SMITHYD_FAILED;
	call->transaction.dead = dead;
	cause = encode(call, error, value ? value : "");
	if (unlikely(cause))
		smithyd_log(call, SMITHYD_LOG_ERROR, "cannot send %s: %s%s", shape->name,
			    !call->spoiled && account_was_denied(call->transaction.arena->account)
				    ? BUDGET_REFUSAL "; "
				    : "",
			    cause);
	answer_end(call);
	return cause ? SMITHYD_FAILED : SMITHYD_OK;
}

static COLD smithyd_status refuse_stale(smithyd_call *call, const char *name)
{
	return smithyd_call_fail(call, "%s " CALL_STALE, name);
}

/* A header for several services puts the service's id and a dot before an operation's name. */
static COLD bool is_named(const struct operation *operation, const char *name)
{
	const char *dot = strrchr(name, '.');

	if (dot && !smithyd_str_is(str_between(name, dot), operation->schema->service->id))
		return false;
	return strcmp(dot ? dot + 1 : name, operation->name) == 0;
}

NEVER_INLINE smithyd_status smithyd_abi_reply(smithyd_call *call, const char *operation,
					      uint64_t fingerprint, const void *output)
{
	if (likely(fingerprint == call_operation(call)->fingerprint))
		return answer_with(call, NULL, output, STACK_GAP_OF_CALLER());
	if (is_named(call_operation(call), operation))
		return refuse_stale(call, operation);
	return smithyd_call_fail(call, "it was given the reply of %s%s", operation,
				 call_operation(call)->source ? "; use its own"
							      : ", but has no operation");
}

NEVER_INLINE smithyd_status smithyd_abi_raise(smithyd_call *call, const char *name,
					      uint64_t fingerprint, const void *value)
{
	const struct error *error = operation_error(call_operation(call), name);

	if (!error)
		return smithyd_call_fail(call,
					 "it raised %s, which it does not declare; add that to %s "
					 "errors in the model",
					 name, call->kind == CALL_SERVED ? "its" : "the service's");
	if (error->fingerprint == fingerprint)
		return answer_with(call, error, value, STACK_GAP_OF_CALLER());
	if (call_operation(call)->schema->title)
		return smithyd_call_fail(
			call, "it raised another service's %s, or that error " CALL_STALE, name);
	return refuse_stale(call, name);
}

/* An input is no answer, even if its shape is the output's. */
static bool is_answer(const smithyd_call *call, smithyd_value value, const struct message *message)
{
	const struct member *member = value.type_;

	return member && !member->source && member->shape == message->root.shape &&
	       member != &call_operation(call)->input.root;
}

NEVER_INLINE smithyd_status smithyd_call_send(smithyd_call *call, smithyd_value answer)
{
	const struct operation *operation = call_operation(call);
	struct stack_gap dead = STACK_GAP_OF_CALLER();

	if (is_answer(call, answer, &operation->output))
		return answer_with(call, NULL, answer.place_, dead);
	for (size_t i = 0; i < operation->error_count; i++)
		if (is_answer(call, answer, &operation->errors[i]->message))
			return answer_with(call, operation->errors[i], answer.place_, dead);
	return smithyd_call_fail(
		call,
		"smithyd_call_send was given neither its output nor an error that it declares");
}

smithyd_status smithyd_call_reject(smithyd_call *call, int status, const char *type,
				   const char *format, ...)
{
	smithyd_refusal refusal = {.status = status};
	struct problem message;

	if (status < 400 || status > 599 || !header_name_is_valid(smithyd_str_from(type)))
		return smithyd_call_fail(call, "smithyd_call_reject takes a status from 400 to "
					       "599, and a type of one word");
	PROBLEM_SET_FROM_ARGUMENTS(&message, format);
	refusal.message = smithyd_str_from(message.text);
	refusal.type = type;
	if (events_interrupt(call, &refusal))
		return SMITHYD_OK;
	/* The access log names the type after this has returned. */
	refusal.type = smithyd_copy(call, smithyd_str_from(type)).data;
	if (call->spoiled || !refusal.type)
		return smithyd_call_fail(call, "cannot send %s: %s", type,
					 call->spoiled ? call->spoiled : "out of memory");
	if (!answer_begin(call))
		return SMITHYD_FAILED;
	transaction_write_unmodelled(&call->transaction, &refusal);
	answer_end(call);
	return SMITHYD_OK;
}

smithyd_status smithyd_call_respond(smithyd_call *call, int status, const char *content_type,
				    smithyd_str body)
{
	struct transaction *transaction = &call->transaction;
	smithyd_str type = smithyd_str_from(content_type);
	size_t kept;
	bool failed;

	if (status < 200 || status > 599 || !header_value_is_valid(type) ||
	    (body.length && (!body.data || !type.length)))
		return smithyd_call_fail(call,
					 "smithyd_call_respond takes a status from 200 to 599, "
					 "and for a body a content type on one line");
	if (call->spoiled)
		return smithyd_call_fail(call, "cannot respond: %s", call->spoiled);
	if (!answer_begin(call))
		return SMITHYD_FAILED;
	kept = transaction->response->headers.length;
	transaction_write_raw(transaction, status, type, body);
	if ((failed = transaction->response->body.failed)) {
		smithyd_log(call, SMITHYD_LOG_ERROR, "cannot respond with %zu bytes: out of memory",
			    body.length);
		transaction->response->headers.length = kept;
		transaction_refuse_internally(transaction);
	}
	answer_end(call);
	return failed ? SMITHYD_FAILED : SMITHYD_OK;
}

smithyd_status smithyd_call_add_header(smithyd_call *call, const char *name, smithyd_str value)
{
	smithyd_str key = smithyd_str_from(name);
	bool in_time;

	if (!header_name_is_valid(key) || !value.data || !header_value_is_valid(value))
		return call_spoil(call, "smithyd_call_add_header needs a name of one word, and a "
					"value with no line break or other control character");
	if (header_is_framing(key) || str_equal_ignoring_case(key, SMITHYD_STR("Content-Type")))
		return call_spoil(call, "smithyd_call_add_header cannot set Content-Type, Date or "
					"a header that frames the response");
	pthread_mutex_lock(&call->lock);
	in_time = reviewing == call || !atomic_load(&call->answered);
	if (in_time)
		given_header_add(call->transaction.response, given_name_of(key), value);
	pthread_mutex_unlock(&call->lock);
	return in_time ? SMITHYD_OK
		       : call_spoil(call,
				    "a header was added after the answer, too late to be sent");
}

int smithyd_call_status(const smithyd_call *call)
{
	return call->transaction.response->status;
}
