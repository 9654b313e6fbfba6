/* Drives a chain of body stages. Fuzz targets use it too, so nothing here depends on Check. */
#ifndef SUPPORT_STAGES_H
#define SUPPORT_STAGES_H

#include "base/buffer.h"
#include "protocol/body/stage.h"

/* Feeds it in random pieces, and takes its output in others. Says whether it has ended well. */
bool stages_pass_in_pieces(struct stage *stages, smithyd_str sent, uint64_t *seed,
			   struct buffer *out);

#endif
