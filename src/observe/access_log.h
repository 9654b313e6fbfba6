/* The access log, on standard output: a line for each response, as it goes to its connection. */
#ifndef OBSERVE_ACCESS_LOG_H
#define OBSERVE_ACCESS_LOG_H

#include "protocol/transaction.h"
#include "service/service.h"

/* One thread's access log. The members after the first two start as zero. */
struct access_log {
	const smithyd_service *service;
	enum access_log_mode mode; /* TEXT or JSON, if it is written */
	struct buffer line;
};

/* `elapsed` is in nanoseconds. `fields` may be NULL. */
void access_log_write(struct access_log *log, const struct http_exchange *exchange,
		      const struct transaction *transaction, uint64_t elapsed,
		      const struct log_fields *fields);

void access_log_free(struct access_log *log);

#endif
