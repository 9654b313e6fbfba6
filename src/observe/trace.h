/* The header traceparent, of W3C Trace Context. It is read only when something asks for it. */
#ifndef OBSERVE_TRACE_H
#define OBSERVE_TRACE_H

#include "base/message.h"

/* The request's one valid traceparent, or the absent string. */
smithyd_str trace_parent(const struct request *request);

/* The 32 digits of its trace id, or the absent string. */
smithyd_str trace_id(const struct request *request);

#endif
