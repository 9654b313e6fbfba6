/* A body that comes, and is read, in pieces of any size. */
#include "support/stages.h"

#include <stdlib.h>

#include "support/random.h"

bool stages_pass_in_pieces(struct stage *stages, smithyd_str sent, uint64_t *seed,
			   struct buffer *out)
{
	do {
		size_t most = 1 + test_random(seed) % (1U << test_random(seed) % 16);
		smithyd_str piece = str_make(sent.data, most < sent.length ? most : sent.length);

		sent = str_skip(sent, piece.length);
		while (stage_pull(stages, &piece, !sent.length) && stages->output.length) {
			size_t count = 1 + test_random(seed) % stages->output.length;

			buffer_append(out, stages->output.data, count);
			stages->output = str_skip(stages->output, count);
		}
		if (piece.length && !stages->fault.status)
			abort();
	} while (sent.length && !stages->fault.status);
	return stages->ended && !stages->fault.status;
}
