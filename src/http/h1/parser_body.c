/* Reading a request's body. Chunks are joined in place, so that it is always one run of bytes. */
#include "http/h1/parser.h"

/* Stands in `last_framing` for a chunk's data. llhttp refuses this byte in the framing itself. */
#define AFTER_DATA '\1'

static enum parser_result check_size(struct parser *parser)
{
	const struct http_limits *limits = parser->limits;
	uint64_t size = parser->message.announced;

	if (!parser->message.streamed && size > limits->body_size)
		return parser_refuse_over(parser, 413, HTTP_LARGE_BODY, limits->body_size, "bytes");
	if (parser->message.streamed && limits->stream_size && size > limits->stream_size)
		return parser_refuse_over(parser, 413, HTTP_LARGE_STREAM, limits->stream_size,
					  "bytes");
	return PARSER_DONE;
}

static int note_chunk(llhttp_t *llhttp)
{
	struct parser_message *message = llhttp->data;

	message->remaining = llhttp->content_length;
	if (__builtin_add_overflow(message->announced, message->remaining, &message->announced))
		message->announced = UINT64_MAX;
	return HPE_OK;
}

static int note_chunk_end(llhttp_t *llhttp)
{
	struct parser_message *message = llhttp->data;

	message->line = CHUNK_LINE_START;
	return HPE_OK;
}

static int note_end(llhttp_t *llhttp)
{
	struct parser_message *message = llhttp->data;

	message->part = PART_NEXT_REQUEST;
	return HPE_OK;
}

/* With a canned head, the real one's Upgrade or Connection cannot change how llhttp goes on. */
static void begin_chunks(struct parser *parser)
{
	static const char head[] = "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n";
	static const llhttp_settings_t settings = {.on_chunk_header = note_chunk,
						   .on_chunk_complete = note_chunk_end,
						   .on_message_complete = note_end};

	llhttp_init(&parser->llhttp, HTTP_REQUEST, &settings);
	parser->llhttp.data = &parser->message;
	llhttp_execute(&parser->llhttp, head, sizeof(head) - 1);
}

enum parser_result parser_limit_body(struct parser *parser, bool streamed)
{
	parser->message.streamed = parser->message.in_pieces = streamed;
	if (parser->message.chunked)
		begin_chunks(parser);
	return check_size(parser);
}

/* Some builds of llhttp let through folds, a bare CR or LF, and any two bytes after the data. */
static bool may_follow(char last, char next)
{
	if (last == AFTER_DATA)
		return next == '\r';
	if (last == '\n' && (next == ' ' || next == '\t'))
		return false;
	return (last == '\r') == (next == '\n');
}

/* One byte of a chunk's size, extensions or line endings, or of the trailers. */
static bool accept_framing(struct parser *parser, const char *next)
{
	struct parser_message *message = &parser->message;

	if (message->line != CHUNK_LINE_ENDED) {
		message->line = chunk_line_next(message->line, *next);
		if (message->line != CHUNK_LINE_SIZE && message->line != CHUNK_LINE_ENDED)
			return message->line != CHUNK_LINE_MALFORMED;
	}
	return may_follow(message->last_framing, *next) &&
	       llhttp_execute(&parser->llhttp, next, 1) == HPE_OK;
}

static enum parser_result read_framing(struct parser *parser)
{
	struct parser_message *message = &parser->message;
	const char *next = parser->input + parser->parsed++;

	if (++message->framing_size > parser->limits->head_size)
		return parser_refuse_over(
			parser, 431, "chunk extensions or trailers are larger than max-head-size",
			parser->limits->head_size, "bytes");
	if (!accept_framing(parser, next))
		return parser_refuse(parser, 400,
				     "a chunk is malformed; each must be a size in hexadecimal, "
				     "CRLF, that many bytes and CRLF");
	message->last_framing = *next;
	return check_size(parser);
}

/* Adds to the body what has come of the `remaining` bytes. */
static void read_data(struct parser *parser)
{
	struct parser_message *message = &parser->message;
	const char *data = parser->input + parser->parsed;
	size_t count = parser->length - parser->parsed;

	if (count > message->remaining)
		count = (size_t)message->remaining;
	if (message->chunked) {
		llhttp_execute(&parser->llhttp, data, count);
		memmove(parser->input + parser->body_end, data, count);
		message->framing_size = 0;
		message->last_framing = AFTER_DATA;
	}
	message->remaining -= count;
	parser->parsed += count;
	parser->body_end += count;
}

enum parser_result parser_read_body(struct parser *parser)
{
	struct parser_message *message = &parser->message;

	if (likely(!message->chunked)) {
		read_data(parser);
		if (!message->remaining)
			message->part = PART_NEXT_REQUEST;
	}
	while (!parser_is_complete(parser)) {
		if (!parser_has_rest(parser))
			return PARSER_MORE;
		if (message->remaining)
			read_data(parser);
		else if (read_framing(parser) == PARSER_REFUSED)
			return PARSER_REFUSED;
	}
	return PARSER_DONE;
}
