/* The checksums of a request case whose operation verifies them. */
#ifndef TOOLS_TEST_CHECKSUMS_H
#define TOOLS_TEST_CHECKSUMS_H

#include "tools/test/trial.h"

/*
 * A case may lay its JSON out for people, and give the checksum of what a client writes. So this is
 * the text as it is if the case's checksums fit that, and otherwise with no white space. Absent
 * after a failure.
 */
smithyd_str checksums_choose_layout(const struct trial *trial, smithyd_str json);

/* Appends the headers of the checksums that the case or its operation requires, and it lacks. */
void checksums_supply(const struct trial *trial, smithyd_str body, struct buffer *out);

#endif
