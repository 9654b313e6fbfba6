/* Making up values that meet a model's constraints, the same ones each time. */
#ifndef TOOLS_MOCK_SAMPLE_H
#define TOOLS_MOCK_SAMPLE_H

#include "codec/codec.h"
#include "protocol/rest/bindings.h"

/* One thread uses it at a time. The caller sets `rules`, and zeroes the rest. */
struct sampler {
	struct codec_rules rules; /* by which values are judged */
	struct arena arena;       /* holds the values */
	struct table recipes;     /* by pattern */
	struct buffer text;
	bool out_of_memory;
};

/* The rules to judge by, given a protocol's: its limits on input do not apply to answers. */
struct codec_rules sample_rules(const struct codec_rules *protocol_rules);

/* Frees the values too. */
void sampler_free(struct sampler *sampler);

/* What is asked for. */
struct sample_order {
	const struct member *member;
	const struct binding *binding; /* where in an HTTP response it goes, or NULL */
	size_t variant;                /* 0 is the plainest value; others tend to differ */
	bool forced;                   /* where no value meets a constraint, break that */
};

/* Fills a member's slot. If it finds no value it empties the slot and returns false. */
bool sample_make(struct sampler *sampler, struct sample_order order, void *slot);

/* The part of sample_make for a member that holds no others. It takes no notice of `binding`. */
bool sample_make_simple(struct sampler *sampler, struct sample_order order, void *slot);

/*
 * Whether a value is complete, meets its constraints, and can be sent in the binding (or NULL).
 * If not, the problem says why. Any thread.
 */
bool sample_is_valid(const struct codec_rules *rules, const struct member *member,
		     const struct binding *binding, const void *value, struct problem *problem);

/* Likewise by a sampler's rules, noting there if it is memory that has failed. */
bool sampler_accepts(struct sampler *sampler, struct sample_order order, const void *value,
		     struct problem *problem);

#endif
