/* The two stages that enclose a chain whose body is streamed. */
#ifndef PROTOCOL_BODY_RELAY_H
#define PROTOCOL_BODY_RELAY_H

#include "protocol/body/stage.h"

/* Copies what it takes, so that the chain never points into a connection's buffer. */
struct stage *relay_first_stage(struct arena *arena);

/*
 * Holds back the last of `length` bytes until the chain has ended well. A reader who counts bytes,
 * and does not wait for the end, then cannot take a body with a wrong checksum for whole.
 */
struct stage *relay_last_stage(struct arena *arena, struct stage *earlier, uint64_t length);

#endif
