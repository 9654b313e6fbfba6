/* The fixed forms that alloy's traits give to strings. */
#ifndef SCHEMA_FORMAT_H
#define SCHEMA_FORMAT_H

#include "base/str.h"

struct string_format {
	const char *trait;       /* "alloy#uuidFormat" */
	const char *description; /* completes "Member must be ...": "a UUID" */
	const char *example;     /* a valid value */
	const char *openapi;     /* the name of the format in OpenAPI */
	bool (*accepts)(smithyd_str text);
};

/* Every format, ended by a row whose trait is NULL. */
extern const struct string_format string_formats[];

#endif
