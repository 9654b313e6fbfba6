/* The handler of crashes. It takes no memory, and waits for nothing without a limit. */
#include "process/crash.h"

#include <signal.h>
#include <unistd.h>

#include "base/log/queue.h"
#include "base/memory/quarantine.h"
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
static atomic_bool is_watching;

static size_t index_of(int number)
{
	size_t index = 0;

	while (index < COUNT_OF(crashes) - 1 && crashes[index].number != number)
		index++;
	return index;
}

static void describe_place(struct problem *message)
{
	const char *operation = activity.call ? call_operation(activity.call)->title : "";

	if (*operation)
		problem_append(message, "in operation %s%s", operation, activity.hook ? ", " : "");
	else if (!activity.hook)
		problem_append(message, "outside any operation");
	if (activity.hook)
		problem_append(message, "in %s", activity.hook);
	if (activity.hook && activity.plugin)
		problem_append(message, " (%s)", activity.plugin->name);
}

/* The mistakes that are made most often. */
static void describe_cause(struct problem *message, int number, const siginfo_t *info)
{
	if (number == SIGSEGV && info->si_code > 0 && quarantine_holds(info->si_addr))
		problem_append(message,
			       ": it used the memory of a call that has ended (check-memory); to "
			       "have a value after its call, copy it with its type's `keep`");
	else if (activity.lacks_state && activity.worker)
		problem_append(message,
			       "; it was given NULL as the state of worker %u, %s, for which "
			       "`start` set none%s",
			       activity.worker->index,
			       activity.worker->base ? "an event loop" : "a thread of the pool",
			       activity.call && !activity.hook && activity.worker->base
				       ? "; a handler that needs the pool's state needs "
					 "smithyd_handler_set_blocking"
				       : "");
}

static void on_crash(int number, siginfo_t *info, void *context)
{
	struct log_subject subject = {0};
	size_t index = index_of(number);
	struct problem message;
	char line[PIPE_BUF];
	bool logged;

	(void)context;
	if (activity.call)
		subject = call_log_subject(activity.call);
	problem_set(&message, "process %d crashed with %s ", getpid(), crashes[index].name);
	describe_place(&message);
	describe_cause(&message, number, info);
	logged = log_queue_put_last(log_format_line(line, LOG_LEVEL_ERROR, &subject, message.text));
	if (notify_of_crash)
		notify_of_crash(notify_data, logged ? NULL : message.text);
	sigaction(number, &earlier_actions[index], NULL);
	/* A fault that recurs shows the core dump or the sanitizer its true place and address. */
	if (!crashes[index].recurs || info->si_code <= 0)
		raise(number);
}

void crash_watch(void (*notify)(void *data, const char *unlogged), void *data)
{
	struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK};

	if (notify) {
		notify_of_crash = notify;
		notify_data = data;
	}
	if (atomic_exchange(&is_watching, true))
		return;
	for (size_t i = 0; i < COUNT_OF(crashes); i++)
		sigaction(crashes[i].number, &action, &earlier_actions[i]);
}
