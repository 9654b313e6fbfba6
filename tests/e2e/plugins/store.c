/* Ordinary handlers, and one that makes each mistake on request. */
#include "store.h"

#include <locale.h>
#include <smithyd/jansson.h>
#include <stdatomic.h>
#include <stdlib.h>

struct store {
	const char *greeting;
	atomic_int calls;
};

static smithyd_status put_item(smithyd_call *call, const store_put_item_input *in)
{
	store_put_item_output out = {
		.sku = in->sku,
		.price = 2.5 * in->quantity.value,
		.colour = in->colour,
		.tags = in->tags,
		.since = in->since,
	};

	if (smithyd_str_is(in->sku, "rare"))
		return store_raise_sold_out(
			call, &(store_sold_out){
				      .message = smithyd_format(call, "no %s left", in->sku.data),
				      .days = SMITHYD_SOME(3)});
	if (smithyd_str_is(in->sku, "secret"))
		return smithyd_call_reject(call, 403, "Forbidden", "%s is not yours", in->sku.data);
	if (in->size)
		SMITHYD_SET(out.area, in->size->width * in->size->height);
	return store_reply_put_item(call, &out);
}

static smithyd_status echo(smithyd_call *call, const store_text *in)
{
	return store_reply_echo(call, in);
}

static smithyd_status peek(smithyd_call *call)
{
	return store_reply_peek(call, &(store_peek_output){.text = SMITHYD_STR("here")});
}

static smithyd_status forget(smithyd_call *call)
{
	return store_reply_forget(call);
}

static smithyd_status blunder(smithyd_call *call, const store_kind *in)
{
	store_verdict out = {.verdict = SMITHYD_STR("fine")};

	if (smithyd_str_is(in->kind, "no-reply"))
		return SMITHYD_OK;
	if (smithyd_str_is(in->kind, "failed"))
		return SMITHYD_FAILED;
	if (smithyd_str_is(in->kind, "fail"))
		return smithyd_call_fail(call, "the disk is %s", "full");
	if (smithyd_str_is(in->kind, "other-reply"))
		return store_reply_twin(call, &out);
	if (smithyd_str_is(in->kind, "other-error"))
		return store_raise_sold_out(call, &(store_sold_out){0});
	if (smithyd_str_is(in->kind, "null"))
		return store_reply_blunder(call, NULL);
	if (smithyd_str_is(in->kind, "reject-200"))
		return smithyd_call_reject(call, 200, "Fine", "all is well");
	if (smithyd_str_is(in->kind, "reject-without-memory") && !smithyd_alloc(call, SIZE_MAX))
		return smithyd_call_reject(call, 404, "NotFound", "nothing was looked for");
	if (smithyd_str_is(in->kind, "resume")) {
		smithyd_call_resume(call);
		return SMITHYD_OK;
	}
	if (smithyd_str_is(in->kind, "twice")) {
		store_reply_blunder(call, &out);
		out.verdict = SMITHYD_STR("second");
	}
	if (smithyd_str_is(in->kind, "late-header")) {
		store_reply_blunder(call, &out);
		return smithyd_call_add_header(call, "X-Late", SMITHYD_STR("yes"));
	}
	if (smithyd_str_is(in->kind, "accept"))
		smithyd_call_accept(call, "anyone");
	if (smithyd_str_is(in->kind, "missing"))
		out.verdict = (smithyd_str){0};
	if (smithyd_str_is(in->kind, "not-utf-8"))
		out.verdict = SMITHYD_STR("caf\xe9");
	if (smithyd_str_is(in->kind, "split-header"))
		out.note = SMITHYD_STR("a\r\nX-Forged: yes");
	return store_reply_blunder(call, &out);
}

static store_tags header_names(smithyd_call *call)
{
	enum {
		MOST = 16
	};
	smithyd_str *names = smithyd_alloc(call, MOST * sizeof(*names));
	smithyd_str value;
	size_t count = 0;

	while (names && count < MOST && smithyd_call_header_at(call, count, &names[count], &value))
		count++;
	return (store_tags){names, count};
}

static smithyd_str request_line(smithyd_call *call)
{
	smithyd_str method = smithyd_call_method(call);
	smithyd_str path = smithyd_call_path(call);
	smithyd_str query = smithyd_call_query(call);

	return smithyd_format(call, "%.*s %.*s %.*s %zu", (int)method.length, method.data,
			      (int)path.length, path.data, (int)query.length,
			      query.data ? query.data : "", smithyd_call_body(call).length);
}

static void note_end(void *text)
{
	smithyd_log(NULL, SMITHYD_LOG_INFO, "done with %s", (const char *)text);
}

static smithyd_status describe(smithyd_call *call, const store_describe_input *in)
{
	struct store *store = smithyd_call_state(call);

	if (in->say.data) {
		smithyd_log(call, SMITHYD_LOG_WARNING, "saying %s", in->say.data);
		smithyd_log(call, SMITHYD_LOG_DEBUG, "whispering %s", in->say.data);
		smithyd_call_on_end(call, note_end, (void *)in->say.data);
	}
	if (in->header.data)
		smithyd_call_add_header(call, in->header.data, in->value);
	if (in->allocate.present)
		smithyd_alloc(call, (size_t)in->allocate.value);
	return store_reply_describe(
		call, &(store_describe_output){
			      .operation = smithyd_str_from(smithyd_call_operation(call)),
			      .protocol = smithyd_str_from(smithyd_call_protocol(call)),
			      .id = smithyd_call_id(call),
			      .client = smithyd_call_client(call),
			      .line = request_line(call),
			      .probe = smithyd_call_header(call, "x-probe"),
			      .headers = header_names(call),
			      .tags = smithyd_call_trait(call, "smithy.api#tags"),
			      .greeting = smithyd_str_from(store->greeting),
			      .calls = SMITHYD_SOME(atomic_fetch_add(&store->calls, 1) + 1),
		      });
}

static smithyd_status annotate(smithyd_call *call, const store_note *in)
{
	json_t *note = smithyd_document_to_json(call, in->note);

	if (json_is_object(note))
		json_object_set_new(note, "seen", json_true());
	return store_reply_annotate(call, &(store_note){smithyd_document_from_json(call, note)});
}

static void close_store(void *state)
{
	struct store *store = state;

	smithyd_log(NULL, SMITHYD_LOG_INFO, "closing after %d calls", atomic_load(&store->calls));
	free(store);
}

/* Each of these ignores its result. */
static void register_wrongly(smithyd_service *service, smithyd_str mistake)
{
	if (smithyd_str_is(mistake, "twice"))
		smithyd_handler_set_blocking(store_on_echo(service, echo));
	if (smithyd_str_is(mistake, "null"))
		store_on_twin(service, NULL);
	if (smithyd_str_is(mistake, "unknown"))
		smithyd_service_handle(service, "Nonesuch", NULL);
	if (smithyd_str_is(mistake, "interceptor"))
		smithyd_service_intercept(service, SMITHYD_BEFORE_DECODE, NULL);
	if (smithyd_str_is(mistake, "authenticator"))
		smithyd_service_authenticate(service, SMITHYD_AUTH_BEARER, NULL);
	if (smithyd_str_is(mistake, "state"))
		smithyd_service_set_state(service, NULL, NULL);
	if (smithyd_str_is(mistake, "fail"))
		smithyd_service_fail(service, "the database is %s", "away");
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_str mistake = smithyd_str_from(smithyd_service_setting(service, "mistake"));
	struct store *store = calloc(1, sizeof(*store));

	if (!store)
		return smithyd_service_fail(service, "out of memory");
	store->greeting = smithyd_service_setting(service, "greeting");
	smithyd_service_set_state(service, store, close_store);
	/* As some libraries do to a whole process. */
	if (smithyd_service_setting(service, "locale") && setlocale(LC_NUMERIC, ""))
		smithyd_log(NULL, SMITHYD_LOG_INFO, "a half is %.1f", 0.5);
	store_on_put_item(service, put_item);
	store_on_echo(service, echo);
	store_on_peek(service, peek);
	store_on_forget(service, forget);
	store_on_blunder(service, blunder);
	store_on_describe(service, describe);
	store_on_annotate(service, annotate);
	register_wrongly(service, mistake);
	return smithyd_str_is(mistake, "return") ? SMITHYD_FAILED : SMITHYD_OK;
}
