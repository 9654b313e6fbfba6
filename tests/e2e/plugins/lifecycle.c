/* Handlers that name their process and build, take their time, or bring the process down. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lifecycle.h"

#ifndef BUILD
#define BUILD 1
#endif

static smithyd_status identify(smithyd_call *call)
{
	return lifecycle_reply_identify(
		call, &(lifecycle_identify_output){
			      .build = BUILD,
			      .pid = getpid(),
			      .greeting = smithyd_str_from(smithyd_call_state(call))});
}

static smithyd_status echo(smithyd_call *call, const lifecycle_echo_input *in)
{
	return lifecycle_reply_echo(call,
				    &(lifecycle_echo_output){.label = in->label,
							     .text = in->text,
							     .client = smithyd_call_client(call),
							     .request_id = smithyd_call_id(call)});
}

static void end_wait(smithyd_call *call, void *data)
{
	(void)data;
	lifecycle_reply_wait(call, &(lifecycle_wait_output){0});
}

static smithyd_status begin_wait(smithyd_call *call, const lifecycle_wait_input *in)
{
	smithyd_log(call, SMITHYD_LOG_INFO, "waiting");
	smithyd_call_after(call, (unsigned)in->milliseconds, end_wait, NULL);
	return smithyd_defer(call);
}

static void fault(void)
{
	*(volatile char *)mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) = 1;
}

static int overflow_stack(const volatile char *above)
{
	volatile char frame[1024] = {*above};

	return *above ? overflow_stack(frame) + frame[1] : 0;
}

static void hang(void)
{
	smithyd_log(NULL, SMITHYD_LOG_INFO, "hanging");
	for (;;)
		pause();
}

/* Leaves a grandchild whose parent is gone. */
static void make_orphan(void)
{
	if (system("sleep 0.5 &") != 0) /* NOLINT(cert-env33-c): the command is a constant */
		abort();
}

static smithyd_status misbehave(smithyd_call *call, const lifecycle_misbehave_input *in)
{
	if (smithyd_str_is(in->how, "fault"))
		fault();
	if (smithyd_str_is(in->how, "overflow"))
		overflow_stack("x");
	if (smithyd_str_is(in->how, "abort"))
		abort();
	if (smithyd_str_is(in->how, "exit"))
		_exit(3);
	if (smithyd_str_is(in->how, "hang"))
		hang();
	if (smithyd_str_is(in->how, "orphan"))
		make_orphan();
	return lifecycle_reply_misbehave(call, &(lifecycle_misbehave_output){0});
}

/* Whether the folder that the "orders" setting names holds a file with this name. */
static bool is_ordered(const smithyd_service *service, const char *order)
{
	const char *folder = smithyd_service_setting(service, "orders");
	char path[4096];

	return folder && snprintf(path, sizeof(path), "%s/%s", folder, order) > 0 &&
	       access(path, F_OK) == 0;
}

static void clean_up(void *state)
{
	(void)state;
	smithyd_log(NULL, SMITHYD_LOG_INFO, "cleaned up");
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	if (is_ordered(service, "fail"))
		return smithyd_service_fail(service, "ordered to fail");
	if (is_ordered(service, "fault"))
		fault();
	if (is_ordered(service, "hold"))
		smithyd_log(NULL, SMITHYD_LOG_INFO, "holding");
	while (is_ordered(service, "hold"))
		usleep(5000);

	smithyd_service_set_state(service, (void *)smithyd_service_setting(service, "greeting"),
				  clean_up);
	lifecycle_on_identify(service, identify);
	lifecycle_on_echo(service, echo);
	lifecycle_on_wait(service, begin_wait);
	lifecycle_on_misbehave(service, misbehave);
	return SMITHYD_OK;
}
