/* The handler of crashes. It takes no memory, and waits for nothing without a limit. */
#include "process/crash.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "base/log/queue.h"
#include "call/call.h"

static const struct {
	const char *name;
	int number;
	bool recurs; /* when the kernel sent it, returning runs the faulty instruction again */
} crashes[] = {
	{"SIGSEGV", SIGSEGV, true}, {"SIGBUS", SIGBUS, true},    {"SIGILL", SIGILL, true},
	{"SIGFPE", SIGFPE, true},   {"SIGABRT", SIGABRT, false}, {"SIGTRAP", SIGTRAP, false},
	{"SIGSYS", SIGSYS, false},
};

static struct sigaction earlier_actions[COUNT_OF(crashes)];
static void (*notify_of_crash)(void *data, const char *unlogged);
static void *notify_data;

static size_t index_of(int number)
{
	size_t index = 0;

	while (index < COUNT_OF(crashes) - 1 && crashes[index].number != number)
		index++;
	return index;
}

static void on_crash(int number, siginfo_t *info, void *context)
{
	const char *operation = call_running_operation();
	size_t index = index_of(number);
	char message[512], line[PIPE_BUF];
	bool logged;

	(void)context;
	snprintf(message, sizeof(message), "process %d crashed with %s %s%s", getpid(),
		 crashes[index].name, operation ? "in operation " : "outside any operation",
		 operation ? operation : "");
	logged = log_queue_put_last(log_format_line(line, LOG_LEVEL_ERROR, message));
	if (notify_of_crash)
		notify_of_crash(notify_data, logged ? NULL : message);
	sigaction(number, &earlier_actions[index], NULL);
	/* A fault that recurs shows the core dump or the sanitizer its true place and address. */
	if (!crashes[index].recurs || info->si_code <= 0)
		raise(number);
}

void crash_watch(void (*notify)(void *data, const char *unlogged), void *data)
{
	struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK};

	notify_of_crash = notify;
	notify_data = data;
	for (size_t i = 0; i < COUNT_OF(crashes); i++)
		sigaction(crashes[i].number, &action, &earlier_actions[i]);
}
