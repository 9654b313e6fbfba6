/* The IDL's shape and apply statements. */
#ifndef MODEL_READ_IDL_SHAPE_H
#define MODEL_READ_IDL_SHAPE_H

#include "model/read/idl_syntax.h"

/* Reads one statement into the drafts, up to its line break, or sets the problem. */
bool idl_shape_statement(struct idl *idl);

#endif
