/* What an operation's traits say of its bodies: compression and checksums. */
#ifndef PROTOCOL_BODY_RULES_H
#define PROTOCOL_BODY_RULES_H

#include "base/digest/digest.h"
#include "schema/schema.h"

struct body_rules {
	bool inflates;       /* @requestCompression with gzip */
	bool takes_checksum; /* those in a request's headers are verified */
	bool needs_checksum;
	const struct member *algorithm; /* of the input: it names a checksum; or NULL */
	const struct member *mode;      /* of the input: it asks for one on the answer; or NULL */
	enum digest_kind answer_kind;   /* which is then of this kind */
};

/* What cannot be honoured gets a warning. */
struct body_rules body_rules_of(const struct operation *operation);

/* The text that an input has for such a member, or the absent string. */
smithyd_str body_rules_choice(const struct member *member, const void *input);

#endif
