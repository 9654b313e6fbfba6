/* Prints the seconds that jansson takes to parse a file that is already in memory. */
#include <jansson.h>
#include <stdio.h>

#include "../tool.h"

int main(int count, char **arguments)
{
	json_error_t error;
	size_t length;
	double start;
	char *text;

	if (count != 2)
		errx(2, "usage: jansson FILE");
	text = tool_read_file(arguments[1], &length);
	start = tool_now(CLOCK_MONOTONIC);
	if (!json_loadb(text, length, 0, &error))
		errx(1, "%s:%d: %s", arguments[1], error.line, error.text);
	printf("%f\n", tool_now(CLOCK_MONOTONIC) - start);
	free(text);
	return 0;
}
