/* The value of a response's Date, which is made once a second. */
#ifndef HTTP_DATE_H
#define HTTP_DATE_H

#include <time.h>

#include "base/compiler.h"
#include "base/timestamp.h"

#define DATE_LENGTH (sizeof("Sun, 02 Jan 2000 20:34:56 GMT") - 1)

/* All zero at first; for one thread. */
struct date_cache {
	time_t second;
	char text[TIMESTAMP_ROOM];
};

static inline smithyd_str date_now(struct date_cache *date)
{
	time_t now = time(NULL);

	if (unlikely(now != date->second || !date->text[0])) {
		timestamp_write(date->text, (smithyd_timestamp){.seconds = now},
				TIMESTAMP_HTTP_DATE);
		date->second = now;
	}
	return str_make(date->text, DATE_LENGTH);
}

#endif
