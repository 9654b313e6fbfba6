/* Check, with tests that register themselves, and the assertions that many tests share. */
#ifndef SUPPORT_TEST_H
#define SUPPORT_TEST_H

#include <check.h>

#include "base/compiler.h"
#include "base/str.h"
#include "support/random.h"

void test_register(const TTest *test, int runs);

/* A test that runs `runs` times, with `_i` counting from 0. */
#define TEST_REPEATED(name, runs) \
	static const TTest *name; \
	__attribute__((constructor)) static void register_##name(void) \
	{ \
		test_register(name, (int)(runs)); \
	} \
	START_TEST(name)

#define TEST(name) TEST_REPEATED(name, 1)

/* A test that runs once for each row of an array; `_i` is the row's index. */
#define TEST_EACH(name, rows) TEST_REPEATED(name, COUNT_OF(rows))

#define assert_str_is(string, text) \
	do { \
		smithyd_str actual_ = (string); \
		const char *expected_ = (text); \
		ck_assert_msg(smithyd_str_is(actual_, expected_), "%s is \"%.*s\", not \"%s\"", \
			      #string, STR_ARG(actual_), expected_ ? expected_ : "(absent)"); \
	} while (0)

#define assert_contains(text, part) \
	do { \
		const char *whole_ = (text); \
		const char *part_ = (part); \
		ck_assert_msg(strstr(whole_, part_), "\"%.1500s\" lacks \"%s\"", whole_, part_); \
	} while (0)

#endif
