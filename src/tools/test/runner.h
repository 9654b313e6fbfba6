/*
 * `smithyd test`: runs the protocol tests that are written in a model through the server's own
 * parser, router, codecs and validator, with no socket and no handler. See smithyd-test(7).
 */
#ifndef TOOLS_TEST_RUNNER_H
#define TOOLS_TEST_RUNNER_H

#include <stdio.h>

#include "settings/settings.h"

enum protocol_tests_mode {
	PROTOCOL_TESTS_RUN,     /* print what fails or is skipped, then "N passed, N failed" */
	PROTOCOL_TESTS_VERBOSE, /* likewise, with a line for each case that passes */
	PROTOCOL_TESTS_LIST,    /* run nothing; print each case, expanded, as a line of JSON */
};

/*
 * Loads the settings' model and goes through the server cases of the settings' service, or of every
 * service. True if all that ran passed. Otherwise the problem says why nothing could be run (as
 * when the model has no cases), or is empty if `out` has the failures.
 */
bool protocol_tests_run(const struct settings *settings, enum protocol_tests_mode mode, FILE *out,
			struct problem *problem);

#endif
