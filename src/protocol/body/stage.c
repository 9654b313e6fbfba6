/* Moves bytes along a chain of body stages. */
#include "protocol/body/stage.h"

static bool fail_as_earlier(struct stage *stage)
{
	stage->fault = stage->earlier->fault;
	return false;
}

bool stage_pull(struct stage *stage, smithyd_str *sent)
{
	struct stage *earlier = stage->earlier;
	bool may_get_more = true;

	while (may_get_more && !stage->fault.status && !stage->output.length) {
		if (earlier && !stage_pull(earlier, sent))
			return fail_as_earlier(stage);
		may_get_more = earlier && earlier->output.length;
		stage->run(stage, earlier ? &earlier->output : sent);
	}
	return !stage->fault.status;
}

bool stage_end(struct stage *stage)
{
	if (stage->earlier && !stage_end(stage->earlier))
		return fail_as_earlier(stage);
	if (!stage->fault.status)
		stage->end(stage);
	return !stage->fault.status;
}
