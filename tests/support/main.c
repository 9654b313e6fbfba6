/* Runs the tests that registered themselves. CK_RUN_CASE=name picks one. */
#include <stdlib.h>

#include "support/test.h"

#define TIMEOUT_SECONDS 120

static Suite *suite;

void test_register(const TTest *test, int runs)
{
	TCase *test_case = tcase_create(test->name);

	if (!suite)
		suite = suite_create("smithyd");
	tcase_set_timeout(test_case, TIMEOUT_SECONDS);
	tcase_add_loop_test(test_case, test, 0, runs);
	suite_add_tcase(suite, test_case);
}

int main(void)
{
	SRunner *runner = srunner_create(suite);
	bool passed;

	srunner_run_all(runner, CK_ENV);
	passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
	srunner_free(runner);
	return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
