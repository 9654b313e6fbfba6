/* Reads any bytes as a smithy-build.json, without opening the files that it names. */
#include <stdlib.h>

#include "base/file.h"
#include "model/read/build_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Each path is either located or refused with a reason. */
static bool locates_all(const struct build_file *build)
{
	for (size_t i = 0; i < build->sources.count; i++) {
		struct problem problem;
		const char *path;

		problem.text[0] = '\0';
		path = build_file_locate(build, &build->sources.items[i], &problem);
		if (path ? !path[0] : !problem.text[0])
			return false;
	}
	return build->sources.count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct problem problem = {""};
	struct buffer text = {0};
	struct arena arena = {0};
	struct build_file build;

	buffer_append(&text, data, size);
	if (file_clean_text("fuzz.json", &text, &problem)) {
		struct scanner scanner =
			scanner_make("fuzz.json", buffer_str(&text), &arena, &problem);

		(void)build_file_is_one(&scanner);
		problem.text[0] = '\0';
		if (build_file_read(&scanner, &build) ? !locates_all(&build) : !problem.text[0])
			abort();
	}
	arena_free(&arena);
	buffer_free(&text);
	return 0;
}
