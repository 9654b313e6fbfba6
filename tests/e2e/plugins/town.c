/*
 * Plugins for several services, each with a header for one service. What is defined chooses: SHOPS
 * has the bakery and the bank, LIBRARY the library, and otherwise it handles the names in `handle`.
 * With BARE it has no authenticator.
 */
#include <smithyd/smithyd.h>
#include <string.h>

static smithyd_str describe(smithyd_call *call, const char *plugin)
{
	const char *identity = smithyd_call_identity(call);

	return smithyd_format(call, "%s %s %s %s", plugin, smithyd_call_service_id(call),
			      smithyd_call_operation(call), identity ? identity : "-");
}

static smithyd_status check_token(smithyd_call *call, const smithyd_credential *credential)
{
#ifdef LIBRARY
	const char *token = "card";
#else
	const char *token = "coin";
#endif
	return smithyd_str_is(credential->secret, token) ? smithyd_call_accept(call, token)
							 : SMITHYD_OK;
}

#if defined(SHOPS)

#include "bakery.h"
#include "bank.h"

static smithyd_topic *news;

static void free_news(void *topic)
{
	smithyd_topic_free(topic);
}

static smithyd_status get_loaf(smithyd_call *call, const bakery_get_loaf_input *in)
{
	bakery_said said = {describe(call, "shops")};

	if (smithyd_str_is(in->name, "late"))
		return bakery_raise_closed(call, &(bakery_closed){0});
	bakery_news_publish(news, &(bakery_news){.tag = BAKERY_NEWS_SAID, .said = &said}, NULL);
	return bakery_reply_get_loaf(call, &said);
}

static smithyd_status ping_bakery(smithyd_call *call)
{
	return bakery_reply_ping(call, &(bakery_said){describe(call, "oven")});
}

/* The bank has no GetLoaf, but its handlers may store that input. */
static smithyd_status ping_bank(smithyd_call *call)
{
	bakery_get_loaf_input loaf = {describe(call, "vault")};

	return bank_reply_ping(call, &(bank_said){bakery_get_loaf_input_to_json(call, &loaf)});
}

static smithyd_status watch_bakery(smithyd_call *call)
{
	return bakery_reply_watch(call, &(bakery_watch_output){smithyd_topic_subscribe(
						news, call, (smithyd_str){0})});
}

static smithyd_status watch_bank(smithyd_call *call)
{
	return bank_reply_watch(
		call, &(bank_watch_output){smithyd_topic_subscribe(news, call, (smithyd_str){0})});
}

static void handle(smithyd_service *service)
{
	smithyd_service_set_state(service, news = smithyd_topic_new(service, 4), free_news);
	bakery_on_get_loaf(service, get_loaf);
	bakery_on_ping(service, ping_bakery);
	bakery_on_watch(service, watch_bakery);
	bank_on_ping(service, ping_bank);
	bank_on_watch(service, watch_bank);
}

#elif defined(LIBRARY)

#include "library.h"

static smithyd_status get_today(smithyd_call *call)
{
	return library_reply_get_today(call, &(library_whispered){describe(call, "library")});
}

static void handle(smithyd_service *service)
{
	library_on_get_today(service, get_today);
}

#else

static smithyd_status say(smithyd_call *call, smithyd_value input)
{
	smithyd_value output = smithyd_call_new_output(call);

	(void)input;
	smithyd_value_set_str(smithyd_value_member(output, "text"), describe(call, "any"));
	return smithyd_call_send(call, output);
}

static void handle(smithyd_service *service)
{
	const char *name = smithyd_service_setting(service, "handle");

	if (name)
		smithyd_handler_set_blocking(smithyd_service_handle(service, name, say));
	for (size_t i = 0; !name && smithyd_service_operation_at(service, i); i++)
		smithyd_service_handle(service, smithyd_service_operation_at(service, i), say);
}

#endif

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	handle(service);
#ifdef BARE
	(void)check_token;
	return SMITHYD_OK;
#else
	return smithyd_service_authenticate_head(service, SMITHYD_AUTH_BEARER, check_token);
#endif
}
