/* The reasons for which plugins fail /readyz. Any thread. */
#ifndef SERVICE_READINESS_H
#define SERVICE_READINESS_H

#include <pthread.h>

#include "base/buffer.h"

/* All zero is ready, on the systems that we run on. */
struct readiness {
	pthread_mutex_t lock;
	struct complaint *complaints;
};

/* Appends a line for each reason, with no newline after the last, and says whether there is any. */
bool readiness_complain(struct readiness *readiness, struct buffer *out);

void readiness_destroy(struct readiness *readiness);

#endif
