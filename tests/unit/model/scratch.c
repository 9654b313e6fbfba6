/* Makes and removes the folder in which a test writes files. */
#include "unit/model/scratch.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void enter(struct scratch *scratch)
{
	*scratch = (struct scratch){"/tmp/smithyd-model-XXXXXX", getcwd(NULL, 0)};
	ck_assert(scratch->origin && mkdtemp(scratch->path) && chdir(scratch->path) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
	(void)status, (void)kind, (void)walk;
	return remove(path);
}

void leave(struct scratch *scratch)
{
	ck_assert_int_eq(chdir(scratch->origin), 0);
	ck_assert_int_eq(nftw(scratch->path, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
	free(scratch->origin);
}

void write_file(const char *path, const char *text)
{
	FILE *file = fopen(path, "w");

	ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}
