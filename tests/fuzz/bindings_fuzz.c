/* Fuzzes labels, the query and headers. An input is the rest of a target, then header lines. */
#include "codec_fuzz.h"

static void append_request(struct buffer *out, smithyd_str lines)
{
	buffer_append_text(out, "GET /bound/");
	buffer_append_str(out, str_split(&lines, '\n'));
	buffer_append_text(out, " HTTP/1.1\r\nHost: t\r\n");
	while (lines.length) {
		buffer_append_str(out, str_split(&lines, '\n'));
		buffer_append_text(out, "\r\n");
	}
	buffer_append_text(out, "\r\n");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const names[] = {"simpleRestJson", "restJson1"};
	static const struct rig_options options[] = {
		{.endpoint = {.protocols = &names[0], .protocol_count = 1}},
		{.endpoint = {.protocols = &names[0], .protocol_count = 1, .smithy4s = true}},
		{.endpoint = {.protocols = &names[1], .protocol_count = 1}},
	};
	static struct endpoint_rig rigs[COUNT_OF(options)];
	struct buffer request = {0};

	append_request(&request, str_make((const char *)data, size));
	for (size_t i = 0; i < COUNT_OF(rigs); i++) {
		struct passage passage = {0};

		open_once(&rigs[i], bound_model, &options[i]);
		passage_read(&passage, &rigs[i], buffer_str(&request));
		judge(&passage, &rigs[i], "Back");
	}
	buffer_free(&request);
	return 0;
}
