/* Checksums of a body: their headers and trailers, and the stage that verifies them. */
#ifndef PROTOCOL_BODY_CHECKSUM_H
#define PROTOCOL_BODY_CHECKSUM_H

#include "base/digest/digest.h"
#include "base/message.h"
#include "protocol/body/stage.h"

/* The type of the 400 for a checksum that does not match. */
#define CHECKSUM_WRONG "BadDigest"

/* A bit for each enum digest_kind. */
typedef uint16_t checksum_set;

static inline checksum_set checksum_bit(enum digest_kind kind)
{
	return kind < DIGEST_COUNT ? (checksum_set)(1U << kind) : 0;
}

/* What a header or a trailer of this name holds; DIGEST_COUNT if that is no known checksum. */
enum digest_kind checksum_in_field(smithyd_str name);

/* Whether the name is of the form that checksums have, known or not. */
bool checksum_has_form(smithyd_str name);

/* A checksum as a field has it, in base64. */
struct checksum_text {
	char text[(DIGEST_ROOM + 2) / 3 * 4 + 1];
};

/* As digest_finish. */
struct checksum_text checksum_finish(struct digest *digest);

/* Whether an answer has a header x-amz-checksum-NAME. */
bool checksum_is_in_answer(const struct response *response);
void checksum_add_to_answer(struct response *response, enum digest_kind kind,
			    struct digest *digest);

/* The checksums that a request's head gives or announces. */
struct checksums {
	checksum_set in_headers;
	checksum_set in_trailers; /* that may come */
	checksum_set promised;    /* of those, the ones that must */
	checksum_set arrived;     /* of those, the ones that did, once the body has ended */
};

/*
 * `chunked` is the aws-chunked stage that has the trailers, or NULL. The request and the checksums
 * outlast the stage, and more may be promised until it is first fed.
 */
struct stage *checksum_stage(struct arena *arena, struct stage *earlier,
			     struct checksums *checksums, const struct request *request,
			     const struct stage *chunked);

#endif
