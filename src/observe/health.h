/*
 * Notices threads that are stuck. Each worker has a pulse, which beats as it gets on with its work,
 * and a thread that runs no plugin's code checks them all at an interval.
 */
#ifndef OBSERVE_HEALTH_H
#define OBSERVE_HEALTH_H

#include <pthread.h>
#include <stdatomic.h>

#include "protocol/transaction.h"

struct pulse {
	/* Its worker writes these. */
	atomic_uint beats;
	atomic_bool resting;                      /* it waits for a client, or has ended */
	_Atomic(const struct transaction *) task; /* whose plugin code it is running, or NULL */
	_Atomic(const char *) hook;               /* that it is running with no task, or NULL */
	pthread_mutex_t lock;                     /* keeps `task` from ending while it is read */

	/* The checker writes these. */
	unsigned seen_beats;
	unsigned silent_checks;
	atomic_bool stuck;

	char padding[64]; /* so that two workers never write to one cache line */
};

static inline void pulse_beat(struct pulse *pulse)
{
	atomic_store_explicit(&pulse->beats,
			      atomic_load_explicit(&pulse->beats, memory_order_relaxed) + 1,
			      memory_order_relaxed);
}

static inline void pulse_enter(struct pulse *pulse, const struct transaction *task)
{
	pulse_beat(pulse);
	atomic_store_explicit(&pulse->task, task, memory_order_release);
}

/* Goes back to the task that was interrupted, or NULL. The one that is left may then end. */
static inline void pulse_leave(struct pulse *pulse, const struct transaction *outer)
{
	pthread_mutex_lock(&pulse->lock);
	atomic_store_explicit(&pulse->task, outer, memory_order_relaxed);
	pthread_mutex_unlock(&pulse->lock);
}

/* Whether a loop has been silent for long enough that new clients are better off elsewhere. */
static inline bool pulse_is_faint(const struct pulse *pulse)
{
	return pulse->silent_checks >= 2;
}

struct health {
	unsigned interval; /* between checks, and between an idle loop's beats */
	unsigned patience; /* in checks; 0 for no end */
	unsigned loop_count, count;
	struct pulse *pulses; /* those with a loop, and then the pool's */
	atomic_bool has_stuck_loop, has_stuck_pool;
};

/* For threads that may be silent for `timeout` milliseconds; 0 is for ever. False if no memory. */
bool health_init(struct health *health, unsigned timeout, unsigned loop_count, unsigned count);

/* For one thread to call at each `interval`. It logs what changes. */
void health_check(struct health *health);

/* What is wrong, or NULL. Any thread. */
const char *health_complaint(const struct health *health);

/* It accepts all zero. */
void health_destroy(struct health *health);

#endif
