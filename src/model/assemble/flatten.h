/*
 * The parts of flattening one shape: what its drafts say, on top of what its mixins have. The
 * mixins are already flat. Each part that fails has set the assembly's problem.
 */
#ifndef MODEL_ASSEMBLE_FLATTEN_H
#define MODEL_ASSEMBLE_FLATTEN_H

#include "model/assemble/assembly.h"

/* Sets the shape's links, and its input, output, errors, version and renames. */
bool flatten_links(struct assembly *assembly, struct definition *definition);

/* The next mixin that the shape names, or NULL. `*cursor` starts at 0. */
struct definition *flatten_next_mixin(const struct definition *definition, size_t *cursor);

/* Sets the problem that `again` defines the shape otherwise than its first draft. */
bool flatten_conflict(struct assembly *assembly, const struct definition *definition,
		      const struct draft *again, const char *part);

#endif
