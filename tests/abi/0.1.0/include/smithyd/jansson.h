/* Documents as jansson trees. See smithyd_value(3). Link with -ljansson to use the trees. */
#ifndef SMITHYD_JANSSON_H
#define SMITHYD_JANSSON_H

#include <jansson.h>

#include <smithyd/call.h>

SMITHYD_BEGIN_DECLS

/*
 * A document as a tree that ends with the call; json_incref keeps it longer. NULL if the document
 * is absent, or holds what jansson cannot: a number past 64 bits, or a NUL in a key.
 */
SMITHYD_API json_t *smithyd_document_to_json(smithyd_call *call, smithyd_document document);

/* A tree as a document that ends with the call. The tree stays yours. NULL gives the absent one. */
SMITHYD_API smithyd_document smithyd_document_from_json(smithyd_call *call, const json_t *json);

SMITHYD_END_DECLS

#endif
