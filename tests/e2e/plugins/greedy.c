/* Handlers that fill the log, and use up descriptors. */
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "greedy.h"

#define MOST_HELD 1024

static void say_lines(long count)
{
	static atomic_int said;

	while (count-- > 0)
		smithyd_log(NULL, SMITHYD_LOG_INFO, "line %d %0200d end", said++, 0);
}

static smithyd_status say(smithyd_call *call, const greedy_say_input *in)
{
	say_lines(in->count);
	if (smithyd_str_is(in->then, "abort"))
		abort();
	if (smithyd_str_is(in->then, "exit"))
		exit(3);
	while (smithyd_str_is(in->then, "hang"))
		pause();
	return greedy_reply_say(call, &(greedy_say_output){.pid = getpid()});
}

/* For a server with one worker. */
static smithyd_status hoard(smithyd_call *call, const greedy_hoard_input *in)
{
	static int files[MOST_HELD];
	static int held;

	while (held)
		close(files[--held]);
	while (held < in->count && held < MOST_HELD &&
	       (files[held] = open("/dev/null", O_RDONLY | O_CLOEXEC)) >= 0)
		held++;
	return greedy_reply_hoard(call, &(greedy_hoard_output){.held = held});
}

static long number_of(const smithyd_service *service, const char *key)
{
	const char *value = smithyd_service_setting(service, key);

	return value ? strtol(value, NULL, 10) : 0;
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	say_lines(number_of(service, "lines"));
	/* These stay open for the life of the process. */
	for (long i = number_of(service, "files"); i > 0; i--)
		if (open("/dev/null", O_RDONLY | O_CLOEXEC) < 0)
			return smithyd_service_fail(service, "cannot open a file");
	greedy_on_say(service, say);
	greedy_on_hoard(service, hoard);
	return SMITHYD_OK;
}
