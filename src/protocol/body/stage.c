/* Moves bytes along a chain of body stages. */
#include "protocol/body/stage.h"

#include <stdio.h>

static bool has_news(const struct stage *stage)
{
	return stage->fault.status || stage->output.length || stage->ended;
}

bool stage_pull(struct stage *stage, smithyd_str *sent, bool is_last)
{
	struct stage *earlier = stage->earlier;
	smithyd_str *input = earlier ? &earlier->output : sent;
	bool is_dry = false;

	while (!has_news(stage) && !is_dry) {
		if (earlier && !stage_pull(earlier, sent, is_last)) {
			stage->fault = earlier->fault;
			return false;
		}
		is_dry = !input->length;
		stage->run(stage, input);
	}
	if (!has_news(stage) && is_last) {
		stage->ended = true;
		if (stage->end)
			stage->end(stage);
	}
	return !stage->fault.status;
}

void stage_fail(struct stage *stage, int status, const char *type, const char *format, ...)
{
	va_list arguments;

	if (stage->fault.status)
		return;
	stage->fault.status = status;
	stage->fault.type = type;
	va_start(arguments, format);
	vsnprintf(stage->fault.message, sizeof(stage->fault.message), format, arguments);
	va_end(arguments);
}
