/* smithyd gen: the C header for services, and handlers to fill in. See smithyd-gen(7). */
#ifndef TOOLS_GEN_GEN_H
#define TOOLS_GEN_GEN_H

#include "settings/settings.h"

struct gen_options {
	const char *prefix; /* of every C name; NULL for each service's name in snake case */
	const char *output; /* the header's path; NULL or "-" for standard output */
	bool stubs; /* also write handlers.c beside the header, which then has a default path */
};

/*
 * Loads the settings' model, and writes one header for the services that they would serve. A file
 * is replaced whole or not at all, and handlers.c never is.
 */
bool gen_run(const struct settings *settings, const struct gen_options *options,
	     struct problem *problem);

#endif
