/* The log. Standard error becomes a datagram socket, so that each write arrives on its own. */
#include "base/log/escape.h"
#include "base/log/log.h"

#include <errno.h>
#include <jansson.h>
#include <limits.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/timestamp.h"
#include "support/test.h"

static int sockets[2];
static int real_stderr;

static void capture(enum log_level level, enum log_format format)
{
	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_DGRAM, 0, sockets), 0);
	real_stderr = dup(STDERR_FILENO);
	dup2(sockets[0], STDERR_FILENO);
	log_configure(level, format);
}

/* The next write, or "". */
static const char *next_write(void)
{
	static char line[2 * PIPE_BUF];
	ssize_t length = recv(sockets[1], line, sizeof(line) - 1, MSG_DONTWAIT);

	line[length > 0 ? length : 0] = '\0';
	return line;
}

static void release(void)
{
	ck_assert_str_eq(next_write(), "");
	dup2(real_stderr, STDERR_FILENO);
	close(real_stderr);
	close(sockets[0]);
	close(sockets[1]);
	log_configure(LOG_LEVEL_INFO, LOG_FORMAT_PLAIN);
}

TEST(log_writes_the_levels_that_are_enabled)
{
	capture(LOG_LEVEL_INFO, LOG_FORMAT_PLAIN);
	log_warning("%d left", 3);
	log_write(LOG_LEVEL_DEBUG, "hidden");
	log_info("ready");
	ck_assert_str_eq(next_write(), "smithyd: warning: 3 left\n");
	ck_assert_str_eq(next_write(), "smithyd: ready\n");
	release();
}
END_TEST

TEST(log_keeps_errno_when_it_cannot_write)
{
	capture(LOG_LEVEL_INFO, LOG_FORMAT_PLAIN);
	close(STDERR_FILENO);
	errno = EDOM;
	log_error("lost");
	ck_assert_int_eq(errno, EDOM);
	release();
}
END_TEST

TEST(log_text_has_the_time_and_keeps_a_problem_on_one_line)
{
	const size_t time_length = strlen("2000-01-02T03:04:05.678Z");
	smithyd_timestamp time;
	const char *line;

	capture(LOG_LEVEL_ERROR, LOG_FORMAT_TEXT);
	log_problem(&(struct problem){"one\ntwo"});
	line = next_write();
	ck_assert(timestamp_read(str_make(line, time_length), TIMESTAMP_DATE_TIME, &time));
	ck_assert_str_eq(line + time_length, " error: one\\ntwo\n");
	release();
}
END_TEST

TEST(log_plain_keeps_the_lines_of_a_problem_apart)
{
	capture(LOG_LEVEL_ERROR, LOG_FORMAT_PLAIN);
	log_problem(&(struct problem){"one\n  two\033"});
	ck_assert_str_eq(next_write(), "smithyd: error: one\n");
	ck_assert_str_eq(next_write(), "  two\\x1b\n");
	release();
}
END_TEST

TEST(log_escapes_what_could_forge_an_entry)
{
	smithyd_str text = SMITHYD_STR("é\"\\\r\n\0\x7f\xc2\x85\xe2\x80\xa8\xff\xe2\x80");
	struct buffer line = {0};

	log_append_escaped(&line, text, false);
	assert_str_is(buffer_str(&line), "é\"\\\\r\\n\\x00\\x7f\\u0085\\u2028\\xff\\xe2\\x80");
	buffer_clear(&line);
	log_append_escaped(&line, text, true);
	assert_str_is(buffer_str(&line),
		      "é\\\"\\\\\\r\\n\\u0000\\u007f\\u0085\\u2028\\\\xff\\\\xe2\\\\x80");
	buffer_free(&line);
}
END_TEST

static const char fillers[] = {'a', '"', '\1', '\xff'};

TEST_EACH(log_cuts_a_long_entry_and_keeps_it_json, fillers)
{
	char message[3 * PIPE_BUF] = {0};
	const char *line;
	json_t *entry;

	capture(LOG_LEVEL_DEBUG, LOG_FORMAT_JSON);
	log_write(LOG_LEVEL_DEBUG, "%s", (char *)memset(message, fillers[_i], sizeof(message) - 1));
	line = next_write();
	ck_assert_uint_le(strlen(line), PIPE_BUF);
	assert_contains(line, "...\"}\n");
	entry = json_loads(line, 0, NULL);
	ck_assert_pstr_eq(json_string_value(json_object_get(entry, "level")), "debug");
	ck_assert_uint_gt(json_string_length(json_object_get(entry, "message")), 600);
	json_decref(entry);
	release();
}
END_TEST
