/*
 * smithyd: serves a Smithy model with handlers written in C. Start at smithyd(3).
 *
 * This brings in the whole API but <smithyd/jansson.h>, and no third-party header.
 */
#ifndef SMITHYD_SMITHYD_H
#define SMITHYD_SMITHYD_H

#include <smithyd/call.h>
#include <smithyd/events.h>
#include <smithyd/generated.h>
#include <smithyd/metric.h>
#include <smithyd/reflect.h>
#include <smithyd/server.h>
#include <smithyd/service.h>
#include <smithyd/stream.h>
#include <smithyd/value.h>
#include <smithyd/worker.h>

#endif
