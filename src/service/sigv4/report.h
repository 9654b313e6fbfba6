/* Tells the debug log why a signature does not match. */
#ifndef SERVICE_SIGV4_REPORT_H
#define SERVICE_SIGV4_REPORT_H

#include "service/registry.h"

/* Logs a canonical request, an entry for each line, with the values that may be secret hidden. */
void report_canonical_request(const smithyd_call *call, const smithyd_service *service,
			      const struct operation *operation, smithyd_str canonical);

#endif
