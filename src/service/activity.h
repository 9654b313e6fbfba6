/* What each thread is doing for plugins: for the API's own use, and so that a crash can name it. */
#ifndef SERVICE_ACTIVITY_H
#define SERVICE_ACTIVITY_H

#include <smithyd/worker.h>

struct activity {
	smithyd_worker *worker;      /* NULL on a thread that is not ours */
	smithyd_call *call;          /* that a plugin's function is running for, or NULL */
	const struct plugin *plugin; /* whose function that is */
	const char *hook;            /* what that function is, unless it is one of a call's steps */
	bool lacks_state;            /* it has been given NULL for a worker's state */
};

/* A crash handler reads it, so it must be reachable with no call into the loader. */
extern _Thread_local struct activity activity __attribute__((tls_model("initial-exec")));

/* Before a plugin's function that has no call. Afterwards, put the result back in `activity`. */
static inline struct activity activity_enter(const struct plugin *plugin, const char *hook)
{
	struct activity outer = activity;

	activity = (struct activity){.worker = outer.worker, .plugin = plugin, .hook = hook};
	return outer;
}

#endif
