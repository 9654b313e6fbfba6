/*
 * Silence is counted in checks and not by the clock. When the whole process is stopped, frozen or
 * suspended, the checks stop too, so that time does not count.
 */
#include "observe/health.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/log/log.h"

/* In milliseconds. A shorter silence may be only a busy machine. */
#define LEAST_TIMEOUT 1000
#define LONGEST_INTERVAL 1000

bool health_init(struct health *health, unsigned timeout, unsigned loop_count, unsigned count)
{
	unsigned silence = timeout > LEAST_TIMEOUT ? timeout : LEAST_TIMEOUT;
	unsigned interval = silence / 4 < LONGEST_INTERVAL ? silence / 4 : LONGEST_INTERVAL;
	struct pulse *pulses = malloc(count * sizeof(*pulses));

	if (!pulses)
		return false;
	for (unsigned i = 0; i < count; i++)
		pulses[i] = (struct pulse){.lock = PTHREAD_MUTEX_INITIALIZER};
	/* A loop's last beat may have come a whole interval before it stopped. */
	*health = (struct health){.interval = timeout ? interval : LONGEST_INTERVAL,
				  .patience = timeout ? (silence - 1) / interval + 2 : 0,
				  .loop_count = loop_count,
				  .count = count,
				  .pulses = pulses};
	return true;
}

/* A debugger may hold one thread, or step it, while the others run. */
static bool is_being_debugged(void)
{
	FILE *status = fopen("/proc/self/status", "re");
	char line[256];
	bool traced = false;

	while (status && fgets(line, sizeof(line), status))
		if (str_has_prefix(smithyd_str_from(line), SMITHYD_STR("TracerPid:")))
			traced = strtol(strchr(line, ':') + 1, NULL, 10) != 0;
	if (status)
		fclose(status);
	return traced;
}

/* Says whether the thread has been silent for too long. */
static bool listen_to(const struct health *health, struct pulse *pulse, bool has_loop)
{
	unsigned beats = pulse->beats;

	if (beats != pulse->seen_beats || pulse->resting || (!has_loop && !pulse->task))
		pulse->silent_checks = 0;
	else if (pulse->silent_checks < health->patience &&
		 ++pulse->silent_checks == health->patience && is_being_debugged())
		pulse->silent_checks = 0;
	pulse->seen_beats = beats;
	return pulse->silent_checks == health->patience;
}

static void report(struct health *health, unsigned index, const char *symptom)
{
	struct pulse *pulse = &health->pulses[index];
	const struct transaction *task;
	const char *hook = pulse->hook;
	struct problem operation, id;

	pthread_mutex_lock(&pulse->lock);
	if ((task = pulse->task)) {
		problem_set(&operation, "%s", task->operation->title);
		problem_set(&id, "%.*s", STR_ARG(task->request_id));
	}
	pthread_mutex_unlock(&pulse->lock);
	if (task)
		log_about(&(struct log_subject){.operation = smithyd_str_from(operation.text),
						.request_id = smithyd_str_from(id.text)},
			  LOG_LEVEL_ERROR, "worker %u is stuck in %s [%s]: %s", index,
			  *operation.text ? operation.text : "the refusal hook", id.text, symptom);
	else
		log_error("worker %u is stuck outside any operation%s%s: %s", index,
			  hook ? ", in " : "", hook ? hook : "", symptom);
}

static void check_loops(struct health *health)
{
	bool any = false;

	for (unsigned i = 0; i < health->loop_count; i++) {
		struct pulse *pulse = &health->pulses[i];
		bool stuck = listen_to(health, pulse, true);

		if (stuck && !pulse->stuck)
			report(health, i,
			       "its event loop has not turned within handler-timeout; a handler "
			       "that "
			       "waits must be a blocking one");
		else if (!stuck && pulse->stuck)
			log_info("worker %u is running again", i);
		pulse->stuck = stuck;
		any |= stuck;
	}
	health->has_stuck_loop = any;
}

static void check_pool(struct health *health)
{
	bool all = health->count > health->loop_count;

	for (unsigned i = health->loop_count; i < health->count; i++)
		all &= listen_to(health, &health->pulses[i], false);
	for (unsigned i = health->loop_count; all && !health->has_stuck_pool && i < health->count;
	     i++)
		report(health, i, "every thread of the pool is past handler-timeout");
	if (!all && health->has_stuck_pool)
		log_info("the pool is running again");
	health->has_stuck_pool = all;
}

void health_check(struct health *health)
{
	if (!health->patience)
		return;
	check_loops(health);
	check_pool(health);
}

const char *health_complaint(const struct health *health)
{
	if (health->has_stuck_loop)
		return "an event loop is stuck";
	return health->has_stuck_pool ? "every thread of the pool is stuck" : NULL;
}

void health_destroy(struct health *health)
{
	for (unsigned i = 0; i < health->count; i++)
		pthread_mutex_destroy(&health->pulses[i].lock);
	free(health->pulses);
}
