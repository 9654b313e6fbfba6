/* One plugin for the services of office.smithy. Each handler uses the other service's types. */
#include "office.h"

static const office_users_money wage = {.cents = 5, .currency = OFFICE_JOBS_CURRENCY_USD};

static smithyd_status ping_users(smithyd_call *call)
{
	return office_users_reply_ping(call);
}

static smithyd_status get_wage(smithyd_call *call, const office_users_get_wage_input *in)
{
	const office_jobs_missing missing = {
		.message = office_users_currency_to_str(OFFICE_JOBS_CURRENCY_EUR)};

	if (in->wage.is_null)
		return office_users_raise_nobody(call, &missing);
	return office_users_reply_get_wage(
		call, office_jobs_amount_from_json(
			      call, office_users_money_to_json(call, in->wage.value)));
}

static smithyd_status get_cost(smithyd_call *call)
{
	return office_jobs_reply_get_cost(call, &wage);
}

static smithyd_status watch_users(smithyd_call *call)
{
	smithyd_stream *changes = smithyd_events_open(call, SMITHYD_FINITE);

	office_users_changes_send(
		changes, &(office_jobs_changes){.tag = OFFICE_USERS_CHANGES_PAID, .paid = &wage},
		NULL);
	smithyd_stream_close(changes);
	return office_users_reply_watch_users(
		call, &(office_users_watch_users_output){.changes = changes});
}

static smithyd_status accept_anyone(smithyd_call *call, const smithyd_credential *credential)
{
	(void)credential;
	return smithyd_call_accept(call, NULL);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_service_authenticate(service, SMITHYD_AUTH_BASIC, accept_anyone);
	office_users_on_ping(service, ping_users);
	office_users_on_get_wage(service, get_wage);
	office_users_on_watch_users(service, watch_users);
	smithyd_handler_set_blocking(office_jobs_on_get_cost(service, get_cost));
	return SMITHYD_OK;
}
