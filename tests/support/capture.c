/* Catches what is written to stderr. */
#include "support/capture.h"

#include <stdio.h>
#include <unistd.h>

#include "support/test.h"

static FILE *file;
static int original;

void capture_start(void)
{
	file = tmpfile();
	original = dup(STDERR_FILENO);
	ck_assert(file && original >= 0 && dup2(fileno(file), STDERR_FILENO) >= 0);
}

const char *capture_end(void)
{
	static char written[2048];
	ssize_t length;

	ck_assert(dup2(original, STDERR_FILENO) >= 0);
	length = pread(fileno(file), written, sizeof(written) - 1, 0);
	ck_assert_int_ge(length, 0);
	written[length] = '\0';
	close(original);
	fclose(file);
	return written;
}
