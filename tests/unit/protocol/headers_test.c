/* Which of two media types a request's Accept headers prefer. */
#include "protocol/headers.h"

#include "support/test.h"

static const struct {
	const char *accept, *second_line;
	char preferred; /* 'a' for a/a, 'b' for b/b, or 0 for neither */
} preferences[] = {
	{NULL, NULL, 0},
	{"*/*", NULL, 0},
	{"c/c", NULL, 0},
	{"a/a, b/b", NULL, 0},
	{"A/A; charset=utf-8", NULL, 'a'},
	{"*/*, a/a", NULL, 'a'},
	{"a/*, b/b", NULL, 'b'},
	{"a/a;q=0.999, */*", NULL, 'b'},
	{"a/a;q=0.5, b/b; Q=0.45", NULL, 'a'},
	{"a/a;q=0.001", NULL, 'a'},
	{"a/a;q=0", NULL, 0},
	{"a/*, a/a;q=0, b/b;q=0.1", NULL, 'b'},
	{"a/a;q=0.5", "b/b", 'b'},
};

TEST_EACH(quality_decides_and_then_closeness, preferences)
{
	const char *lines[] = {preferences[_i].accept, preferences[_i].second_line};
	const smithyd_str a = SMITHYD_STR("a/a"), b = SMITHYD_STR("b/b");
	struct header headers[COUNT_OF(lines)];
	struct request request = {.headers = headers};

	for (size_t i = 0; i < COUNT_OF(lines) && lines[i]; i++)
		headers[request.header_count++] =
			(struct header){SMITHYD_STR("accept"), smithyd_str_from(lines[i])};
	ck_assert_int_eq(request_prefers(&request, a, b), preferences[_i].preferred == 'a');
	ck_assert_int_eq(request_prefers(&request, b, a), preferences[_i].preferred == 'b');
}
END_TEST
