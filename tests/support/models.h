/* The models that unit tests and fuzz targets share. Each has all six protocols. */
#ifndef SUPPORT_MODELS_H
#define SUPPORT_MODELS_H

/* Echo takes and gives Kinds, which has every type, constraint and encoding in its body. */
extern const char kinds_model[];

/*
 * GET /bound/{id}/{pair}/{rest+} has every type in its labels, query and headers. Its output has
 * the same members, and is what Back takes.
 */
extern const char bound_model[];

#endif
