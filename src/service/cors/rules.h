/* What one service's CORS allows. For this folder only. */
#ifndef SERVICE_CORS_RULES_H
#define SERVICE_CORS_RULES_H

#include "service/cors/cors.h"

/* Header or method names, each once. */
struct names {
	smithyd_str list;     /* separated by ", " */
	smithyd_str prefixes; /* each followed by a comma */
	bool wildcard;        /* the list has "*" */
};

struct cors {
	smithyd_str *origins; /* those that are named, as a browser writes them */
	size_t origin_count;
	bool any_origin;
	bool credentials; /* the browser manages them, and must be told that it may send them */
	long long max_age;
	struct names methods, allowed, exposed;
};

#endif
