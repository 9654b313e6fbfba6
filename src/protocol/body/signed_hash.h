/* The body stage that holds a body to the hash that was signed for it. */
#ifndef PROTOCOL_BODY_SIGNED_HASH_H
#define PROTOCOL_BODY_SIGNED_HASH_H

#include "protocol/body/stage.h"

/* `hash` is a SHA-256 in hexadecimal digits, and outlasts the stage. */
struct stage *signed_hash_stage(struct arena *arena, struct stage *earlier, smithyd_str hash);

#endif
