/* Authenticators and interceptors. The request's X-Do header tells the interceptors what to do. */
#include "vault.h"

#include "threads.h"

static bool told_to(smithyd_call *call, const char *deed)
{
	return smithyd_str_is(smithyd_call_header(call, "X-Do"), deed);
}

/* Notes each step that the call takes, for the response's X-Trail. */
static void pass(smithyd_call *call, const char *step)
{
	const char *trail = smithyd_call_data(call, "trail");

	smithyd_call_set_data(call, "trail",
			      (void *)smithyd_format(call, "%s%s ", trail ? trail : "", step).data);
}

static void *resume(void *call)
{
	smithyd_call_resume(call);
	return NULL;
}

static void *accept_and_resume(void *call)
{
	smithyd_call_accept(call, "late");
	return resume(call);
}

static void *reject(void *call)
{
	smithyd_call_reject(call, 403, "Banned", "go away");
	return NULL;
}

static void resume_when_gone(smithyd_call *call, void *data)
{
	(void)data;
	smithyd_call_resume(call);
}

static void complain(smithyd_call *call, void *data)
{
	(void)data;
	smithyd_log(call, SMITHYD_LOG_ERROR, "told of a call that it had given up");
}

static smithyd_status defer_to(void *(*work)(void *), smithyd_call *call)
{
	start_thread(work, call);
	return smithyd_defer(call);
}

static smithyd_status check_token(smithyd_call *call, const smithyd_credential *credential)
{
	smithyd_str token = credential->secret;

	pass(call, "token");
	if (smithyd_secret_equal(token, SMITHYD_STR("t0ken")))
		return smithyd_call_accept(call, "bearer");
	if (smithyd_str_is(token, "accept-later"))
		return defer_to(accept_and_resume, call);
	if (smithyd_str_is(token, "resume-later"))
		return defer_to(resume, call);
	if (smithyd_str_is(token, "reject-later"))
		return defer_to(reject, call);
	if (smithyd_str_is(token, "accept-nobody"))
		smithyd_call_accept(call, NULL);
	if (smithyd_str_is(token, "accept-and-fail")) {
		smithyd_call_accept(call, "doubtful");
		return SMITHYD_FAILED;
	}
	return SMITHYD_OK;
}

static smithyd_status check_password(smithyd_call *call, const smithyd_credential *credential)
{
	if (strcmp(credential->secret.data, "pass:w0rd") != 0)
		return SMITHYD_OK;
	return smithyd_call_accept(call, credential->user.data);
}

static smithyd_status check_key(smithyd_call *call, const smithyd_credential *credential)
{
	return strcmp(credential->secret.data, "k3y") == 0 ? smithyd_call_accept(call, "key")
							   : SMITHYD_OK;
}

static smithyd_status check_signature(smithyd_call *call, const smithyd_credential *credential)
{
	if (!smithyd_secret_equal(credential->secret, SMITHYD_STR("AWS4-HMAC-SHA256 s1gned")))
		return SMITHYD_OK;
	return smithyd_call_accept(call, credential->scheme);
}

static smithyd_status check_cookie(smithyd_call *call, const smithyd_credential *credential)
{
	if (!smithyd_secret_equal(smithyd_call_header(call, "Cookie"), SMITHYD_STR("id=c00kie")))
		return SMITHYD_OK;
	return smithyd_call_accept(call, credential->scheme);
}

static smithyd_status first(smithyd_call *call)
{
	pass(call, "first");
	if (told_to(call, "reject"))
		return smithyd_call_reject(call, 429, "SlowDown", "too fast");
	if (told_to(call, "fail"))
		return SMITHYD_FAILED;
	if (told_to(call, "accept"))
		smithyd_call_accept(call, "intruder");
	if (told_to(call, "exhaust"))
		smithyd_alloc(call, SIZE_MAX);
	if (told_to(call, "defer"))
		return defer_to(resume, call);
	if (told_to(call, "resume-at-once")) {
		smithyd_call_resume(call);
		return smithyd_defer(call);
	}
	if (told_to(call, "resume-when-gone")) {
		smithyd_call_on_gone(call, resume_when_gone, NULL);
		return smithyd_defer(call);
	}
	if (told_to(call, "watch-and-resume")) {
		smithyd_call_on_gone(call, complain, NULL);
		return defer_to(resume, call);
	}
	return SMITHYD_OK;
}

static smithyd_status second(smithyd_call *call)
{
	pass(call, "second");
	return SMITHYD_OK;
}

static void resume_after_gone(smithyd_call *call, void *data)
{
	if (smithyd_call_is_gone(call))
		smithyd_call_resume(call);
	else
		smithyd_call_after(call, 5, resume_after_gone, data);
}

static smithyd_status third(smithyd_call *call)
{
	smithyd_value level = smithyd_value_member(smithyd_call_input(call), "level");

	pass(call, smithyd_format(call, "level-%d", (int)smithyd_value_int(level)).data);
	if (told_to(call, "cache"))
		return vault_reply_usual(call, &(vault_identity){.name = SMITHYD_STR("cached")});
	if (told_to(call, "watch-and-resume")) {
		smithyd_log(call, SMITHYD_LOG_INFO, "polling");
		resume_after_gone(call, NULL);
		return smithyd_defer(call);
	}
	return told_to(call, "defer") ? defer_to(resume, call) : SMITHYD_OK;
}

static smithyd_status last(smithyd_call *call)
{
	smithyd_str trail =
		smithyd_format(call, "%s%d", (const char *)smithyd_call_data(call, "trail"),
			       smithyd_call_status(call));

	smithyd_log(call, SMITHYD_LOG_INFO, "trail: %s", trail.data);
	return smithyd_call_add_header(call, "X-Trail", trail);
}

static smithyd_status identify(smithyd_call *call, smithyd_value input)
{
	smithyd_value output = smithyd_call_new_output(call);

	pass(call, "handler");
	smithyd_value_set_str(smithyd_value_member(output, "name"),
			      smithyd_str_from(smithyd_call_identity(call)));
	smithyd_value_set(smithyd_value_member(output, "meta"),
			  smithyd_value_member(input, "meta"));
	return smithyd_call_send(call, output);
}

/* The setting `without` names a scheme to leave with no authenticator. */
static void guard(smithyd_service *service, const char *scheme, smithyd_authenticator *check)
{
	if (!smithyd_str_is(smithyd_str_from(smithyd_service_setting(service, "without")), scheme))
		smithyd_service_authenticate(service, scheme, check);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	const char *name;

	smithyd_service_set_state(service, NULL, join_threads);
	guard(service, SMITHYD_AUTH_BEARER, check_token);
	guard(service, SMITHYD_AUTH_BASIC, check_password);
	guard(service, SMITHYD_AUTH_API_KEY, check_key);
	guard(service, "aws.auth#sigv4", check_signature);
	guard(service, "tests.vault#cookieAuth", check_cookie);
	smithyd_service_intercept(service, SMITHYD_AFTER_REPLY, last);
	smithyd_service_intercept(service, SMITHYD_BEFORE_HANDLER, third);
	smithyd_service_intercept(service, SMITHYD_BEFORE_DECODE, first);
	smithyd_service_intercept(service, SMITHYD_BEFORE_DECODE, second);
	for (size_t i = 0; (name = smithyd_service_operation_at(service, i)); i++) {
		smithyd_handler *handler = smithyd_service_handle(service, name, identify);

		if (strcmp(name, "Slow") == 0)
			smithyd_handler_set_blocking(handler);
	}
	return SMITHYD_OK;
}
