/* What a connection reads and writes, for one message in memory. */
#include "http/wire.h"

#include "http/h1/parser.h"
#include "http/h1/writer.h"

static enum parser_result parse(struct parser *parser, struct arena *arena, struct request *request)
{
	enum parser_result result = parser_read_head(parser, arena, request);

	if (result == PARSER_DONE)
		result = parser_limit_body(parser, false);
	if (result == PARSER_DONE)
		result = parser_gather_body(parser, request);
	return result == PARSER_MORE ? parser_refuse_unfinished(parser) : result;
}

bool http_parse_request(struct arena *arena, smithyd_str bytes, const struct http_limits *limits,
			struct request *request, struct http_refusal *refusal)
{
	char *input = (char *)arena_copy_padded(arena, bytes, 1 + BODY_PADDING).data;
	struct parser parser;

	*request = (struct request){0};
	parser_init(&parser, limits, input, bytes.length);
	parser.length = bytes.length;
	if (!input)
		parser_out_of_memory(&parser);
	else if (parse(&parser, arena, request) == PARSER_DONE)
		return true;

	if (parser.refusal.message == parser.refusal_text)
		parser.refusal.message = arena_format(arena, "%s", parser.refusal_text).data;
	if (!parser.refusal.message)
		parser_out_of_memory(&parser);
	*refusal = parser.refusal;
	return false;
}

void http_write_response(struct buffer *out, const struct request *request,
			 const struct response *response)
{
	struct response sent = *writer_sendable(response);
	struct date_cache date = {0};
	struct body_framing framing = {
		.is_head = request_is_head(request),
		.keep_alive = true,
		.length = (int64_t)sent.body.length,
	};

	sent.is_head_only = framing.is_head;
	writer_append_head(out, &sent, &framing, &date);
	if (writer_sends_body(&sent, &framing))
		buffer_append(out, sent.body.data, sent.body.length);
}
