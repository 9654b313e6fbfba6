/* What every version of HTTP says when it refuses a request. For src/http only. */
#ifndef HTTP_REFUSALS_H
#define HTTP_REFUSALS_H

/* Each of these is followed by its limit and the unit, in parentheses. */
#define HTTP_LONG_LINE "the request line is longer than max-head-size"
#define HTTP_LARGE_HEAD "the request's head is larger than max-head-size"
#define HTTP_LARGE_BODY "the body is larger than max-body-size"
#define HTTP_LARGE_STREAM "the body is larger than max-stream-size"
#define HTTP_LATE_HEAD "the request's head did not come within head-timeout"
#define HTTP_LATE_BODY "the request's body did not come within body-timeout"
#define HTTP_NO_ANSWER "no answer was ready within handler-timeout"

#define HTTP_NOT_ONE_HOST "the request must have exactly one Host header"
#define HTTP_INVALID_HOST "the request's host must be a name or an address, and perhaps a port"
#define HTTP_OTHER_EXPECTATION "the only Expect served is 100-continue"
#define HTTP_OUT_OF_MEMORY "out of memory"
#define HTTP_SILENT_STREAM "nothing was written to it within handler-timeout"
#define HTTP_UNREAD_ANSWER "the client did not take it within write-timeout"

#endif
