/* What a request's head says of the form that its body is sent in: codings, length, checksums. */
#ifndef PROTOCOL_BODY_FORM_H
#define PROTOCOL_BODY_FORM_H

#include "protocol/body/checksum.h"
#include "protocol/body/rules.h"

/* Why a body of this form cannot be taken. */
enum body_flaw {
	BODY_FLAWLESS,
	BODY_NO_CHECKSUM,
	BODY_UNKNOWN_CHECKSUM,
	BODY_NO_PLACE_FOR_TRAILER,
	BODY_MALFORMED_LENGTH
};

struct body_form {
	int64_t length; /* of the body that is meant; -1 if the head does not give that */
	struct checksums checksums;
	uint8_t flaw;
	bool aws_chunked;
	bool gzipped;      /* and the operation inflates it */
	bool compressed;   /* even after that */
	bool other_coding; /* it has one that we do not know */
	bool has_stages;
};

/* The part of body_form_of that is for a head which may say anything of note. */
struct body_form body_form_survey(const struct request *request,
				  const struct body_rules *rules) COLD;

static inline struct body_form body_form_of(const struct request *request,
					    const struct body_rules *rules)
{
	bool may_be_coded = false;

	if (request->body_length || !smithyd_str_is(request->method, "GET")) {
		for (size_t i = 0; i < request->header_count; i++) {
			smithyd_str name = request->headers[i].name;

			may_be_coded |=
				str_equal_ignoring_case(name, SMITHYD_STR("Content-Encoding")) ||
				str_equal_ignoring_case(name, SMITHYD_STR("X-Amz-Content-Sha256"));
		}
	}
	if (likely(!may_be_coded && !rules->takes_checksum))
		return (struct body_form){.length = request->body_length};
	return body_form_survey(request, rules);
}

/* What the chunks of an aws-chunked body must hold in all, or -1. */
int64_t body_form_chunked_length(const struct request *request);

/*
 * Gives `plain`, a copy of a request whose body has been decoded, the Content-Encoding and the
 * Content-Length of that body, for the members that are bound to them. False when memory runs out.
 */
bool body_form_rewrite_headers(struct arena *arena, const struct body_form *form,
			       struct request *plain);

#endif
