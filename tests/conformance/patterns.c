/* Compiles each pattern in a JSON array of them, such as the 3,462 that AWS's models hold. */
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

#include "pattern/pattern.h"

#define LEAST_COMPILED 3460
#define EXIT_USAGE 2

static bool compiles(const json_t *entry)
{
	smithyd_str source = str_make(json_string_value(entry), json_string_length(entry));
	struct problem problem = {"it is not a string"};
	struct arena arena = {0};
	bool compiled = source.data && pattern_compile(&arena, source, &problem);

	if (!compiled)
		printf("%.*s\n\t%s\n", STR_ARG(source), problem.text);
	arena_free(&arena);
	return compiled;
}

int main(int argc, char **argv)
{
	size_t compiled = 0;
	json_error_t error;
	json_t *patterns;

	if (argc != 2) {
		fputs("usage: patterns FILE.json\n", stderr);
		return EXIT_USAGE;
	}
	patterns = json_load_file(argv[1], JSON_ALLOW_NUL, &error);
	if (!json_is_array(patterns)) {
		fprintf(stderr, "patterns: %s: %s\n", argv[1],
			patterns ? "not an array" : error.text);
		json_decref(patterns);
		return EXIT_FAILURE;
	}
	for (size_t i = 0; i < json_array_size(patterns); i++)
		compiled += compiles(json_array_get(patterns, i));
	printf("patterns: %zu of %zu compiled\n", compiled, json_array_size(patterns));
	json_decref(patterns);
	return compiled >= LEAST_COMPILED ? EXIT_SUCCESS : EXIT_FAILURE;
}
