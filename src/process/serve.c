/* Prepares the process for serving, and serves in it when there is to be no supervisor. */
#include "process/serve.h"

#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/log/queue.h"
#include "base/monotonic.h"
#include "process/crash.h"
#include "process/signals.h"
#include "process/supervisor.h"
#include "process/systemd.h"

/* Otherwise a client's socket could take the place of the log. */
static void fill_standard_descriptors(void)
{
	int fd;

	do
		fd = open("/dev/null", O_RDWR);
	while (fd >= 0 && fd <= STDERR_FILENO);
	if (fd >= 0)
		close(fd);
}

static void raise_descriptor_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) < 0)
		return;
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
}

/* With no supervisor, it is for systemd's watchdog to replace a process that is stuck. */
static void wait_for_stop(int signals, const struct server *server)
{
	int64_t feed_at = 0;

	for (unsigned requests = 0; !(requests & SIGNALS_STOP);) {
		int64_t wait = SERVER_LOOK_INTERVAL;

		if (!server_is_stuck(server)) {
			systemd_feed_watchdog(&feed_at);
			wait = feed_at - monotonic_milliseconds();
		}
		poll(&(struct pollfd){.fd = signals, .events = POLLIN}, 1,
		     wait < 0         ? 0
		     : wait < INT_MAX ? (int)wait
				      : INT_MAX);
		requests = signals_take();
		if (requests & SIGNALS_RELOAD)
			log_warning("SIGHUP is ignored: reloading needs the supervisor");
	}
}

static bool serve_generation(struct launch *launch, struct generation *generation,
			     struct problem *problem)
{
	struct sockets *sockets = &generation->sockets;
	struct server *server;

	crash_watch(NULL, NULL);
	if (!generation_open_plugins(generation, launch->builtins, true, problem))
		return false;
	signals_set_patient(true);
	if (!sockets_open(sockets, &generation->settings, &launch->inherited, problem) ||
	    !(server = generation_serve(generation, problem)))
		return false;
	sockets_announce(sockets, &generation->settings, &no_sockets);
	systemd_notify_ready();

	wait_for_stop(launch->signals, server);
	systemd_notify_stopping();
	sockets_shut(sockets, &no_sockets);
	signals_set_patient(false);
	log_info("stopping");
	if (!server_stop(server, SERVER_STOPPING)) {
		sockets_close(sockets, &no_sockets);
		generation_abandon();
	}
	return true;
}

static bool serve_alone(struct launch *launch, struct problem *problem)
{
	struct generation *generation;
	bool done;

	if (launch->settings->watch)
		return problem_set(problem, "--watch needs the supervisor; drop --no-supervisor");
	generation = generation_load(launch->settings, problem);
	done = generation && generation_load_secrets(generation, problem) &&
	       serve_generation(launch, generation, problem);
	generation_free(generation, &no_sockets);
	return done;
}

bool serve_run(struct settings *settings, const struct settings_sources *sources,
	       const struct builtins *builtins, struct problem *problem)
{
	struct launch launch = {.settings = settings, .sources = sources, .builtins = builtins};
	bool json = settings->log_format == LOG_FORMAT_JSON;
	bool done;

	fill_standard_descriptors();
	raise_descriptor_limit();
	log_configure(settings->log_level, settings->log_format);
	log_queue_start(settings->supervisor ? LOG_TENDER_CALLER : LOG_TENDER_THREAD);
	signal(SIGXFSZ, SIG_IGN); /* a log that reaches `ulimit -f` is only a full one */
	done = systemd_take_sockets(&launch.inherited, problem) &&
	       (launch.signals = signals_catch(settings->supervisor, problem)) >= 0 &&
	       (settings->supervisor ? supervisor_run : serve_alone)(&launch, problem);
	sockets_close(&launch.inherited, &no_sockets);
	/* What stops a start-up reads best as a compiler's message does. */
	if (!done && !json)
		log_configure(LOG_LEVEL_ERROR, LOG_FORMAT_PLAIN);
	return done;
}
