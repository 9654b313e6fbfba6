/* Picks the nearest name by edit distance. */
#include "base/spelling.h"

#include <stdio.h>

#define LONGEST_NAME 96

static size_t least(size_t a, size_t b)
{
	return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
	return ascii_to_lower(a) == ascii_to_lower(b);
}

/* The insertions, deletions, changes and swaps of neighbours between two names, ignoring case. */
static size_t edit_distance(smithyd_str a, smithyd_str b)
{
	size_t rows[3][LONGEST_NAME + 1] = {{0}};

	for (size_t j = 0; j <= b.length; j++)
		rows[0][j] = j;
	for (size_t i = 1; i <= a.length; i++) {
		size_t *row = rows[i % 3];
		const size_t *above = rows[(i + 2) % 3];
		const size_t *two_above = rows[(i + 1) % 3];

		row[0] = i;
		for (size_t j = 1; j <= b.length; j++) {
			row[j] = least(least(above[j], row[j - 1]) + 1,
				       above[j - 1] + !same_letter(a.data[i - 1], b.data[j - 1]));
			if (i > 1 && j > 1 && same_letter(a.data[i - 1], b.data[j - 2]) &&
			    same_letter(a.data[i - 2], b.data[j - 1]))
				row[j] = least(row[j], two_above[j - 2] + 1);
		}
	}
	return rows[a.length % 3][b.length];
}

void spelling_consider_as(struct spelling *spelling, smithyd_str name, const char *shown)
{
	smithyd_str written = spelling->written;
	size_t allowed = written.length < 6 ? 1 : 2;
	size_t distance;

	if (written.length > LONGEST_NAME || name.length > LONGEST_NAME ||
	    name.length > written.length + allowed || written.length > name.length + allowed)
		return;
	distance = edit_distance(written, name);
	if (distance > allowed || distance >= written.length ||
	    (spelling->nearest && distance >= spelling->distance))
		return;
	spelling->nearest = shown;
	spelling->distance = distance;
}

const char *spelling_advice(struct spelling *spelling, const char *otherwise)
{
	if (!spelling->nearest || snprintf(spelling->advice, sizeof(spelling->advice),
					   "did you mean %.200s?", spelling->nearest) < 0)
		return otherwise;
	return spelling->advice;
}
