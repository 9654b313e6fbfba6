/*
 * The supervisor's loop. Each child has one of three roles:
 *
 *     successor   starts the candidate generation, on the first start and on a reload
 *     incumbent   serves the current generation, and is replaced if it dies or is stuck
 *     retired     drains or dies, and is killed if that takes too long
 *
 * A successor that becomes ready is the incumbent, and the one before it retires.
 */
#include "process/supervisor.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "base/log/queue.h"
#include "base/monotonic.h"
#include "process/process.h"
#include "process/signals.h"
#include "process/systemd.h"
#include "process/watch.h"

/* Times are in milliseconds, on the monotonic clock. */
#define NEVER INT64_MAX
#define GRACE 2000       /* for a process to exit, beyond any draining */
#define CALM_PERIOD 5000 /* without a crash, after which the back-off starts afresh */

struct back_off {
	int64_t first;
	int64_t longest;
};

/* A client that can crash a handler must not keep the others out for long. */
static const struct back_off after_crash = {25, 400};
static const struct back_off after_failed_start = {250, 30000};

struct child {
	struct process process;
	enum process_report progress; /* SILENT, LOADED or READY */
	bool accounted_for;           /* the log has the reason for its end */
	unsigned drain_timeout;
	int64_t deadline; /* to become ready, or to exit */
	struct child *next;
};

struct supervisor {
	struct launch *launch;
	struct generation *current;   /* the last that became ready */
	struct generation *candidate; /* the successor's */
	struct child *children;
	struct child *incumbent;
	struct child *successor;

	int64_t restart_at;
	int64_t last_loss;
	unsigned crashes;       /* since it was last calm */
	unsigned failed_starts; /* in a row */

	struct watch watch;
	int64_t watch_at;
	int64_t feed_at; /* systemd's watchdog */
	bool reload_wanted;
	bool stopping;
	bool failed;
	struct problem *failure;
};

static int64_t after(int64_t delay)
{
	return monotonic_milliseconds() + delay;
}

static int64_t least(int64_t a, int64_t b)
{
	return a < b ? a : b;
}

static const struct sockets *sockets_of(const struct generation *generation)
{
	return generation ? &generation->sockets : &no_sockets;
}

/* A problem may quote a line of the model and point into it, so text keeps its lines apart. */
static void log_failure(const struct supervisor *supervisor, const char *what,
			const struct problem *problem)
{
	bool json = supervisor->current->settings.log_format == LOG_FORMAT_JSON;
	smithyd_str rest = smithyd_str_from(problem->text);
	smithyd_str line = str_split(&rest, json ? '\0' : '\n');

	log_error("%s: %.*s", what, STR_ARG(line));
	while (rest.data) {
		line = str_split(&rest, '\n');
		log_error("%.*s", STR_ARG(line));
	}
}

/* Children */

static void forget(struct supervisor *supervisor, struct child *child)
{
	struct child **link = &supervisor->children;

	while (*link != child)
		link = &(*link)->next;
	*link = child->next;
	process_close(&child->process);
	free(child);
}

/* In a new process: lets go of all that is the supervisor's, and serves. */
static _Noreturn void become(struct supervisor *supervisor, struct process self,
			     struct generation *generation)
{
	struct generation *other =
		generation == supervisor->current ? supervisor->candidate : supervisor->current;

	while (supervisor->children)
		forget(supervisor, supervisor->children);
	generation_free(other, sockets_of(other));
	watch_free(&supervisor->watch);
	process_serve(&self, generation, supervisor->launch->builtins);
}

static struct child *spawn(struct supervisor *supervisor, struct generation *generation,
			   struct problem *problem)
{
	const struct settings *settings = &generation->settings;
	struct child *child = malloc(sizeof(*child));
	struct process process;

	if (!child) {
		problem_out_of_memory(problem);
		return NULL;
	}
	if (!process_fork(&process, problem)) {
		free(child);
		return NULL;
	}
	if (process.pid == 0) {
		free(child);
		become(supervisor, process, generation);
	}
	*child = (struct child){.process = process,
				.drain_timeout = settings->drain_timeout,
				.deadline = settings->start_timeout ? after(settings->start_timeout)
								    : NEVER,
				.next = supervisor->children};
	return supervisor->children = child;
}

static void kill_child(struct child *child)
{
	kill(child->process.pid, SIGKILL);
	child->accounted_for = true;
	child->deadline = NEVER;
}

static void allow_to_drain(struct child *child)
{
	child->deadline = after((int64_t)child->drain_timeout + GRACE);
}

static void retire(struct child **role, enum server_end end)
{
	struct child *child = *role;

	if (!child)
		return;
	*role = NULL;
	process_end(&child->process, end);
	if (child->progress == PROCESS_SILENT)
		child->deadline = after(GRACE); /* it has no calls, and may be stuck */
	else
		allow_to_drain(child);
}

/* Starting and reloading */

static void reject_candidate(struct supervisor *supervisor, const struct problem *problem)
{
	generation_free(supervisor->candidate, sockets_of(supervisor->current));
	supervisor->candidate = NULL;
	supervisor->successor = NULL;
	if (!supervisor->current) {
		*supervisor->failure = *problem;
		supervisor->failed = supervisor->stopping = true;
		return;
	}
	log_failure(supervisor, "reload failed, and nothing has changed", problem);
	systemd_notify_ready();
}

static bool start_candidate(struct supervisor *supervisor, struct settings *settings,
			    struct problem *problem)
{
	struct sockets *inherited = &supervisor->launch->inherited;
	struct generation *candidate;
	bool opened;

	/* Before the files are read, so that no change is missed; and even if they prove bad. */
	watch_follow(&supervisor->watch, settings);
	candidate = supervisor->candidate = generation_load(settings, problem);
	if (!candidate || !generation_load_secrets(candidate, problem) ||
	    !generation_take_snapshots(candidate, problem))
		return false;
	signals_set_patient(true);
	opened = sockets_open(&candidate->sockets, &candidate->settings,
			      supervisor->current ? &supervisor->current->sockets : inherited,
			      problem);
	sockets_close(inherited, &no_sockets);
	return opened && (supervisor->successor = spawn(supervisor, candidate, problem));
}

/* Opening a pipe again would wait for a writer, with nobody supervising meanwhile. */
static bool can_read_again(const char *const *paths, size_t count, struct problem *problem)
{
	struct stat status;

	for (size_t i = 0; i < count; i++)
		if (paths[i] && stat(paths[i], &status) == 0 && !S_ISREG(status.st_mode) &&
		    !S_ISDIR(status.st_mode))
			return problem_set(problem, "%s cannot be read again; use a file",
					   paths[i]);
	return true;
}

static bool can_read_tls_again(const struct settings *settings, struct problem *problem)
{
	const char *paths[] = {settings->tls.certificate, settings->tls.key,
			       settings->tls.client_ca};

	return !sockets_count_tls(&settings->listen) ||
	       can_read_again(paths, COUNT_OF(paths), problem);
}

static void reload(struct supervisor *supervisor)
{
	const char *config = supervisor->current->settings.config;
	struct settings settings;
	struct problem problem;

	supervisor->reload_wanted = false;
	systemd_notify_reloading();
	log_info("reloading");
	settings_init(&settings);
	if (!can_read_again(&config, 1, &problem) ||
	    !settings_load(&settings, supervisor->launch->sources, &problem) ||
	    !can_read_again(settings.models.items, settings.models.count, &problem) ||
	    !can_read_tls_again(&settings, &problem) ||
	    !can_read_again(&settings.sigv4_credentials, 1, &problem) ||
	    !start_candidate(supervisor, &settings, &problem))
		reject_candidate(supervisor, &problem);
	settings_free(&settings);
}

static void promote_successor(struct supervisor *supervisor)
{
	struct generation *old = supervisor->current;
	struct generation *new = supervisor->candidate;
	bool is_reload = old != NULL;

	log_configure(new->settings.log_level, new->settings.log_format);
	sockets_announce(&new->sockets, &new->settings, sockets_of(old));
	if (old)
		sockets_shut(&old->sockets, &new->sockets);
	retire(&supervisor->incumbent, SERVER_REPLACED);
	generation_free(old, &new->sockets);

	supervisor->current = new;
	supervisor->incumbent = supervisor->successor;
	supervisor->candidate = NULL;
	supervisor->successor = NULL;
	supervisor->restart_at = NEVER;
	supervisor->crashes = supervisor->failed_starts = 0;
	if (is_reload)
		log_info("reloaded; process %d serves now", supervisor->incumbent->process.pid);
	systemd_notify_ready();
}

/* Restarting */

static int64_t delay_after(const struct back_off *back_off, unsigned earlier_failures)
{
	return least(back_off->first << least(earlier_failures, 16), back_off->longest);
}

static void plan_restart(struct supervisor *supervisor, bool was_serving)
{
	int64_t delay = 0;

	if (monotonic_milliseconds() - supervisor->last_loss > CALM_PERIOD)
		supervisor->crashes = 0;
	if (!was_serving)
		delay = delay_after(&after_failed_start, supervisor->failed_starts++);
	else if (supervisor->crashes++)
		delay = delay_after(&after_crash, supervisor->crashes - 2);
	supervisor->incumbent = NULL;
	supervisor->last_loss = monotonic_milliseconds();
	supervisor->restart_at = after(delay);
	if (delay)
		log_warning("restarting in %d ms", (int)delay);
}

static void restart(struct supervisor *supervisor)
{
	struct problem problem;

	supervisor->restart_at = NEVER;
	supervisor->incumbent = spawn(supervisor, supervisor->current, &problem);
	if (!supervisor->incumbent) {
		log_failure(supervisor, "restart failed", &problem);
		plan_restart(supervisor, false);
	}
}

/* What happens to children */

static void on_ready(struct supervisor *supervisor, struct child *child)
{
	if (child == supervisor->successor) {
		promote_successor(supervisor);
	} else if (child == supervisor->incumbent) {
		supervisor->failed_starts = 0;
		log_info("restarted; process %d serves now", child->process.pid);
	}
	if (child == supervisor->incumbent)
		child->deadline = NEVER;
	else
		allow_to_drain(child);
}

/* A child will serve no more, though we did not ask it to end, or it has not ended well. */
static void on_loss(struct supervisor *supervisor, struct child *child, enum process_report cause,
		    struct problem *problem)
{
	bool was_serving = cause != PROCESS_FAILED && child->progress != PROCESS_SILENT;

	if (child->accounted_for)
		return;
	child->accounted_for = true;
	allow_to_drain(child);
	if (child == supervisor->successor) {
		if (cause != PROCESS_FAILED)
			problem_append(problem, " while starting");
		reject_candidate(supervisor, problem);
	} else if (child == supervisor->incumbent) {
		if (!was_serving)
			log_failure(supervisor, "restart failed", problem);
		else if (cause != PROCESS_CRASHED)
			log_problem(problem);
		plan_restart(supervisor, was_serving);
	} else if (supervisor->stopping && was_serving) {
		*supervisor->failure = *problem;
		supervisor->failed = !problem_append(supervisor->failure, " while stopping");
	} else if (cause != PROCESS_CRASHED) {
		log_problem(problem);
	}
}

/* It drains as far as it can, while the next is started as after a crash. */
static void on_stuck(struct supervisor *supervisor, const struct child *child)
{
	if (child != supervisor->incumbent)
		return;
	log_warning("process %d is stuck, and is being replaced", child->process.pid);
	retire(&supervisor->incumbent, SERVER_REPLACED);
	plan_restart(supervisor, true);
}

static void read_reports(struct supervisor *supervisor, struct child *child)
{
	enum process_report report;
	struct problem problem;

	while ((report = process_read(&child->process, &problem)) != PROCESS_SILENT) {
		if (report == PROCESS_CRASHED)
			problem_set(&problem, "process %d crashed", child->process.pid);
		if (report == PROCESS_CRASHED || report == PROCESS_FAILED)
			on_loss(supervisor, child, report, &problem);
		else if (report == PROCESS_STUCK)
			on_stuck(supervisor, child);
		else
			child->progress = report;
		if (report == PROCESS_READY && !child->accounted_for)
			on_ready(supervisor, child);
	}
}

static bool has_role(const struct supervisor *supervisor, const struct child *child)
{
	return child == supervisor->incumbent || child == supervisor->successor;
}

/* Orphans come to us too, as they do to PID 1, and need only be waited for. */
static void reap(struct supervisor *supervisor)
{
	struct problem problem;
	int status;

	for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG)) > 0;) {
		struct child *child = supervisor->children;

		while (child && child->process.pid != pid)
			child = child->next;
		if (!child)
			continue;
		read_reports(supervisor, child);
		process_describe_end(&child->process, status, &problem);
		if (status != 0 || has_role(supervisor, child))
			on_loss(supervisor, child, PROCESS_SILENT, &problem);
		forget(supervisor, child);
	}
}

static void on_overdue(struct supervisor *supervisor, struct child *child)
{
	struct problem problem;

	if (has_role(supervisor, child)) {
		problem_set(&problem,
			    "process %d was not ready within start-timeout; a plugin's "
			    "start-up may be stuck",
			    child->process.pid);
		on_loss(supervisor, child, PROCESS_FAILED, &problem);
	} else {
		log_warning("process %d has not ended in time, and is killed", child->process.pid);
	}
	kill_child(child);
}

/* The loop */

static void stop(struct supervisor *supervisor)
{
	if (supervisor->stopping) {
		log_warning("stopping at once");
		for (struct child *child = supervisor->children; child; child = child->next)
			kill_child(child);
		return;
	}
	supervisor->stopping = true;
	systemd_notify_stopping();
	if (supervisor->current)
		sockets_shut(&supervisor->current->sockets, &no_sockets);
	if (supervisor->candidate)
		sockets_shut(&supervisor->candidate->sockets, &no_sockets);
	retire(&supervisor->incumbent, SERVER_STOPPING);
	retire(&supervisor->successor, SERVER_STOPPING);
	signals_forget_stop();
	log_info("stopping");
}

static void keep_serving(struct supervisor *supervisor)
{
	if (supervisor->watch.paths && monotonic_milliseconds() >= supervisor->watch_at) {
		supervisor->reload_wanted |= watch_poll(&supervisor->watch);
		supervisor->watch_at = after(WATCH_INTERVAL);
	}
	if (monotonic_milliseconds() >= supervisor->restart_at)
		restart(supervisor);
	if (supervisor->reload_wanted && !supervisor->successor)
		reload(supervisor);
}

/* A retired child's reports can wait until something else wakes us, as its end will. */
static void wait_for_news(const struct supervisor *supervisor)
{
	const struct child *incumbent = supervisor->incumbent;
	const struct child *successor = supervisor->successor;
	struct pollfd sources[] = {
		{.fd = supervisor->launch->signals, .events = POLLIN},
		{.fd = incumbent ? incumbent->process.channel : -1, .events = POLLIN},
		{.fd = successor ? successor->process.channel : -1, .events = POLLIN},
		{.fd = -1}, /* for the log */
	};
	int log_wait = log_queue_tend(&sources[COUNT_OF(sources) - 1]);
	int64_t until = supervisor->feed_at;
	int64_t wait;

	if (!supervisor->stopping)
		until = least(least(until, supervisor->restart_at),
			      supervisor->watch.paths ? supervisor->watch_at : NEVER);
	for (const struct child *child = supervisor->children; child; child = child->next)
		until = least(until, child->deadline);
	wait = least(until - monotonic_milliseconds(), log_wait);
	poll(sources, COUNT_OF(sources), wait < 0 ? 0 : (int)wait);
}

static void take_turn(struct supervisor *supervisor)
{
	unsigned requests = signals_take();

	for (struct child *child = supervisor->children; child; child = child->next) {
		read_reports(supervisor, child);
		if (monotonic_milliseconds() >= child->deadline)
			on_overdue(supervisor, child);
	}
	reap(supervisor);
	if (requests & SIGNALS_RELOAD)
		supervisor->reload_wanted = true;
	if (requests & SIGNALS_STOP)
		stop(supervisor);
	if (!supervisor->stopping)
		keep_serving(supervisor);
}

bool supervisor_run(struct launch *launch, struct problem *problem)
{
	struct supervisor supervisor = {.launch = launch, .restart_at = NEVER, .failure = problem};

	prctl(PR_SET_CHILD_SUBREAPER, 1);
	if (!start_candidate(&supervisor, launch->settings, problem))
		supervisor.failed = supervisor.stopping = true;
	while (!supervisor.stopping || supervisor.children) {
		systemd_feed_watchdog(&supervisor.feed_at);
		wait_for_news(&supervisor);
		take_turn(&supervisor);
	}
	generation_free(supervisor.candidate, &no_sockets);
	generation_free(supervisor.current, &no_sockets);
	watch_free(&supervisor.watch);
	return !supervisor.failed;
}
