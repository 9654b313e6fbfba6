/* The part of the reflection API that needs memory. */
#ifndef SCHEMA_REFLECT_H
#define SCHEMA_REFLECT_H

#include "schema/schema.h"

/* smithyd_value_make, in an arena. */
bool reflect_make(struct arena *arena, smithyd_value value, size_t count);

#endif
