/* The life of a serving process, and both ends of its channel. */
#include "process/process.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/log/queue.h"
#include "process/crash.h"
#include "process/signals.h"

/* A report as it is sent. Only a failure, or a crash that is not logged, has the problem. */
struct report {
	enum process_report kind;
	struct problem problem;
};

bool process_fork(struct process *process, struct problem *problem)
{
	pid_t supervisor = getpid();
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0)
		return problem_set(problem, "cannot start a process: %s", strerror(errno));
	fflush(NULL);
	if ((process->pid = signals_fork()) < 0) {
		problem_set(problem, "cannot start a process: %s", strerror(errno));
		close(ends[0]);
		close(ends[1]);
		return false;
	}
	process->channel = ends[process->pid == 0];
	close(ends[process->pid != 0]);
	if (process->pid == 0 && (prctl(PR_SET_PDEATHSIG, SIGKILL) < 0 || getppid() != supervisor))
		_exit(EXIT_FAILURE);
	return true;
}

/* The serving process's side */

static void report(const struct process *self, enum process_report kind)
{
	send(self->channel, &kind, sizeof(kind), MSG_NOSIGNAL);
}

/* A plugin may fork, and a crash of its child is not ours. */
struct reporter {
	const struct process *self;
	pid_t pid;
};

static void report_crash(void *data, const char *unlogged)
{
	const struct reporter *reporter = data;
	struct report crash = {.kind = PROCESS_CRASHED};

	if (getpid() != reporter->pid)
		return;
	if (unlogged)
		problem_set(&crash.problem, "%s", unlogged);
	send(reporter->self->channel, &crash, unlogged ? sizeof(crash) : sizeof(crash.kind),
	     MSG_NOSIGNAL);
}

static enum server_end await_order(const struct process *self, const struct server *server)
{
	struct pollfd order = {.fd = self->channel, .events = POLLIN};
	enum server_end end;

	while (poll(&order, 1, SERVER_LOOK_INTERVAL) <= 0) {
		if (server_is_stuck(server)) {
			report(self, PROCESS_STUCK);
			break;
		}
	}
	/* The supervisor may die unnoticed: a plugin that changes user undoes PR_SET_PDEATHSIG. */
	if (TEMP_FAILURE_RETRY(recv(self->channel, &end, sizeof(end), 0)) != sizeof(end))
		_exit(EXIT_FAILURE);
	return end;
}

static struct server *start(const struct process *self, struct generation *generation,
			    const struct builtins *builtins, struct problem *problem)
{
	if (!generation_open_plugins(generation, builtins, true, problem))
		return NULL;
	report(self, PROCESS_LOADED);
	return generation_serve(generation, problem);
}

void process_serve(struct process *self, struct generation *generation,
		   const struct builtins *builtins)
{
	struct report failure = {.kind = PROCESS_FAILED};
	struct reporter reporter = {self, getpid()};
	struct server *server;

	log_configure(generation->settings.log_level, generation->settings.log_format);
	log_queue_start(LOG_TENDER_THREAD);
	crash_watch(report_crash, &reporter);
	server = start(self, generation, builtins, &failure.problem);
	sockets_close(&generation->sockets, &generation->sockets);
	if (server)
		report(self, PROCESS_READY);
	else
		send(self->channel, &failure, sizeof(failure), MSG_NOSIGNAL);
	if (server && !server_stop(server, await_order(self, server)))
		generation_abandon();
	generation_free(generation, &no_sockets);
	exit(server ? EXIT_SUCCESS : EXIT_FAILURE);
}

/* The supervisor's side */

enum process_report process_read(struct process *process, struct problem *problem)
{
	struct report report;
	ssize_t size;

	if (process->channel < 0)
		return PROCESS_SILENT;
	/* A process that died with an order unread leaves one ECONNRESET ahead of its reports. */
	do
		size = recv(process->channel, &report, sizeof(report), MSG_DONTWAIT);
	while (size < 0 && errno == ECONNRESET);
	if (size == 0)
		process_close(process);
	if (size == sizeof(report))
		*problem = report.problem;
	/* Our queue outlives the process, so the line is there when the log's reader returns. */
	if (size == sizeof(report) && report.kind == PROCESS_CRASHED)
		log_problem(problem);
	return size >= (ssize_t)sizeof(report.kind) ? report.kind : PROCESS_SILENT;
}

void process_end(const struct process *process, enum server_end end)
{
	if (process->channel >= 0)
		send(process->channel, &end, sizeof(end), MSG_NOSIGNAL | MSG_DONTWAIT);
}

void process_close(struct process *process)
{
	if (process->channel >= 0)
		close(process->channel);
	process->channel = -1;
}

void process_describe_end(const struct process *process, int status, struct problem *problem)
{
	problem_set(problem, "process %d ", process->pid);
	if (WIFEXITED(status))
		problem_append(problem, "exited with status %d", WEXITSTATUS(status));
	else if (WTERMSIG(status) == SIGKILL)
		problem_append(problem, "was killed, perhaps for lack of memory");
	else
		problem_append(problem, "was ended by signal %d", WTERMSIG(status));
}
