/* The preferences that choose a mock's answer, from the Prefer header of RFC 7240. */
#ifndef TOOLS_MOCK_PREFER_H
#define TOOLS_MOCK_PREFER_H

#include <smithyd/call.h>

#include "base/str.h"

#define PREFERENCE_APPLIED "Preference-Applied"

/* The values have no quotes or escapes. Each is absent if the request lacks it. */
struct preferences {
	smithyd_str example;
	smithyd_str code;
	smithyd_str applied; /* both, as Preference-Applied lists them */
};

/* Fills in zeroed preferences, which last as the call does. False when memory runs out. */
bool preferences_read(smithyd_call *call, struct preferences *preferences);

/* How a client has put a title in a header. Browsers send only Latin-1, so some need escapes. */
enum title_encoding {
	TITLE_UTF8,
	TITLE_LATIN1,
	TITLE_PERCENT_ENCODED,
	TITLE_ENCODING_COUNT
};

/* Whether a preference's value is the title, which is UTF-8, in that encoding. */
bool preference_is_title(smithyd_str value, enum title_encoding encoding, smithyd_str title);

#endif
