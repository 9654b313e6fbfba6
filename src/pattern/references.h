/* What a pattern's back references refer to, and whether PCRE2 can be left to match them. */
#ifndef PATTERN_REFERENCES_H
#define PATTERN_REFERENCES_H

#include "base/problem.h"
#include "pattern/tree.h"

struct references {
	uint32_t group_count;
	bool *is_referred_to; /* by a group's number; NULL if there is no back reference */
	bool need_program;    /* PCRE2 might answer otherwise than ECMA 262, or refuse */
};

/* Gives each reference by name its group's number. What is allocated lives in the arena. */
bool pattern_resolve_references(struct references *references, struct arena *arena,
				struct term *tree, struct problem *problem);

#endif
