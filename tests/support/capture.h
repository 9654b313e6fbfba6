/* Catches what is written to stderr, such as the log. One capture at a time. */
#ifndef SUPPORT_CAPTURE_H
#define SUPPORT_CAPTURE_H

void capture_start(void);

/* What was written since capture_start. It lasts until the next call. */
const char *capture_end(void);

#endif
