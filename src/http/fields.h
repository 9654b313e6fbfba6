/* The values of the headers that concern the connection layer. For src/http only. */
#ifndef HTTP_FIELDS_H
#define HTTP_FIELDS_H

#include "base/str.h"

/* Whether the text is a host and perhaps a port, as in a URI (RFC 9110, 7.2). It may be empty. */
bool field_is_host(smithyd_str value);

/* In ascending order, so that the greatest of several counts. */
enum expectation {
	EXPECTS_NOTHING,
	EXPECTS_CONTINUE,
	EXPECTS_OTHER
};

/* What one line of Expect asks for. */
enum expectation field_expectation(smithyd_str value);

#endif
