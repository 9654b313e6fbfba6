/* The body stage that takes off the aws-chunked coding. */
#ifndef PROTOCOL_BODY_AWS_CHUNKED_H
#define PROTOCOL_BODY_AWS_CHUNKED_H

#include "protocol/body/stage.h"
#include "protocol/signature.h"

/*
 * The chunks must hold `length` bytes in all, unless that is -1. Their signatures are verified if
 * there is a `signature`, and otherwise skipped.
 */
struct stage *aws_chunked_stage(struct arena *arena, struct stage *earlier, int64_t length,
				struct signature *signature);

/* The trailers of such a stage that has ended, as lines of "name:value" that end in LF. */
smithyd_str aws_chunked_trailers(const struct stage *stage);

#endif
