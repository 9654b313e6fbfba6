/* The body stage that inflates gzip. */
#ifndef PROTOCOL_BODY_GZIP_H
#define PROTOCOL_BODY_GZIP_H

#include "protocol/body/stage.h"

/* It refuses to give more than `limit` bytes, unless that is 0, and names the `setting`. */
struct stage *gzip_stage(struct arena *arena, struct stage *earlier, uint64_t limit,
			 const char *setting);

#endif
