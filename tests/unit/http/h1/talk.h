/* What the tests of connections say to the rig, and expect of it. */
#ifndef UNIT_HTTP_H1_TALK_H
#define UNIT_HTTP_H1_TALK_H

#include <unistd.h>

#include "support/http_rig.h"
#include "support/test.h"

#define HEAD_OF(method, path) method " " path " HTTP/1.1\r\nHost: h\r\n"
#define GET(path) HEAD_OF("GET", path) "\r\n"
#define POST(path, length) HEAD_OF("POST", path) "Content-Length: " #length "\r\n\r\n"
#define CHUNKED(path) HEAD_OF("POST", path) "Transfer-Encoding: chunked\r\n\r\n"
#define EXPECTING(path, length) \
	HEAD_OF("POST", path) "Expect: 100-continue\r\nContent-Length: " #length "\r\n\r\n"

#define CONTINUE "HTTP/1.1 100 Continue\r\n\r\n"
#define OK(length) "HTTP/1.1 200 OK\r\nContent-Length: " #length "\r\n\r\n"
#define LAST_OK(length) \
	"HTTP/1.1 200 OK\r\nContent-Length: " #length "\r\nConnection: close\r\n\r\n"
#define CHUNKED_OK "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"

/* Opens the rig, and sends it some text. */
#define begin(rig, text) \
	do { \
		ck_assert(rig_open(rig)); \
		say(rig, text); \
	} while (0)

static inline void say(struct rig *rig, const char *text)
{
	rig_send(rig, smithyd_str_from(text));
}

/* The client has received just this since it last looked. */
#define assert_heard(rig, text) \
	do { \
		rig_settle(rig); \
		assert_str_is(buffer_str(&(rig)->received), text); \
		buffer_clear(&(rig)->received); \
	} while (0)

/* The client has received one refusal, and then an orderly end. */
#define assert_refused(rig, status, cause) \
	do { \
		run_until(rig, (rig)->ended); \
		assert_contains(buffer_str(&(rig)->received).data, "HTTP/1.1 " #status " "); \
		assert_contains((rig)->received.data, "Connection: close\r\n"); \
		assert_contains((rig)->received.data, cause); \
		ck_assert(!(rig)->reset && (rig)->refusals == 1); \
	} while (0)

/* Check's own timeout fails a test whose condition never comes. */
#define run_until(rig, condition) \
	for (rig_settle(rig); !(condition); rig_settle(rig)) \
	usleep(1000)

static inline void append_pattern(struct buffer *out, size_t size)
{
	for (size_t i = 0; i < size; i++)
		buffer_append_char(out, rig_pattern(i));
}

/* Takes the text and then that much of the pattern from the start of what was received. */
static inline void take_heard(struct rig *rig, const char *text, size_t pattern_size)
{
	struct buffer *received = &rig->received;
	struct buffer expected = {0};

	buffer_append_text(&expected, text);
	append_pattern(&expected, pattern_size);
	ck_assert_msg(str_has_prefix(buffer_str(received), buffer_str(&expected)),
		      "%zu bytes of \"%.200s\" do not start with %zu of \"%.200s\"",
		      received->length, received->data, expected.length, expected.data);
	received->length -= expected.length;
	memmove(received->data, received->data + expected.length, received->length);
	buffer_free(&expected);
}

/* Sends that much of the pattern, and returns how much the server took. */
static inline size_t say_pattern(struct rig *rig, size_t size)
{
	struct buffer bytes = {0};
	size_t sent;

	append_pattern(&bytes, size);
	sent = rig_send(rig, buffer_str(&bytes));
	buffer_free(&bytes);
	return sent;
}

#endif
