/* The parser's input buffer, and its refusals. */
#include "http/h1/parser.h"

#include <inttypes.h>
#include <stdio.h>

/* A request of 60 KB comes in one read, and stays below the size that malloc maps by itself. */
#define LEAST_CAPACITY (96 * 1024)

/* What the largest head leaves for reading its body. */
#define LEAST_BODY_ROOM (32 * 1024)

/* The most by which the memory of a body runs ahead of what has come. */
#define LARGEST_GROWTH ((size_t)4 << 20)

size_t parser_capacity(const struct http_limits *limits)
{
	size_t needed = limits->head_size + LEAST_BODY_ROOM;

	return needed > LEAST_CAPACITY ? needed : LEAST_CAPACITY;
}

void parser_init(struct parser *parser, const struct http_limits *limits, char *input,
		 size_t capacity)
{
	*parser = (struct parser){.input = input, .capacity = capacity, .limits = limits};
	parser_prepare_heads();
}

enum parser_result parser_refuse(struct parser *parser, int status, const char *message)
{
	parser->refusal = (struct http_refusal){status, message};
	return PARSER_REFUSED;
}

enum parser_result parser_refuse_over(struct parser *parser, int status, const char *cause,
				      uint64_t limit, const char *unit)
{
	snprintf(parser->refusal_text, sizeof(parser->refusal_text), "%s (%" PRIu64 " %s)", cause,
		 limit, unit);
	return parser_refuse(parser, status, parser->refusal_text);
}

void parser_compact(struct parser *parser)
{
	if (!parser->start)
		return;
	parser->length -= parser->start;
	parser->parsed -= parser->start;
	memmove(parser->input, parser->input + parser->start, parser->length);
	parser->start = 0;
}

static smithyd_str body_in_place(const struct parser *parser)
{
	return str_make(parser->input + parser->body_start, parser->body_end - parser->body_start);
}

static size_t gathered_untaken(const struct parser *parser)
{
	return parser->gathered.length - parser->message.gathered_taken;
}

smithyd_str parser_piece(const struct parser *parser)
{
	if (unlikely(gathered_untaken(parser)))
		return str_make(parser->gathered.data + parser->message.gathered_taken,
				gathered_untaken(parser));
	return body_in_place(parser);
}

void parser_take(struct parser *parser, size_t count)
{
	if (unlikely(gathered_untaken(parser)))
		parser->message.gathered_taken += count;
	else
		parser->body_start += count;
}

static bool body_may_fit(const struct parser *parser)
{
	size_t room = parser->capacity - parser->body_end;

	if (parser->gathered.length)
		return false;
	return room >= (parser->message.chunked ? LEAST_BODY_ROOM / 2 : parser->message.remaining);
}

size_t parser_body_may_need(const struct parser *parser)
{
	const struct parser_message *message = &parser->message;

	if (!message->chunked || body_may_fit(parser))
		return (size_t)message->announced;
	return message->announced <= BUDGET_SMALL_BODY ? BUDGET_SMALL_BODY
						       : parser->limits->body_size;
}

/* Moves the body out of the input. Its memory follows what has come, up to what is announced. */
static bool spill(struct parser *parser)
{
	struct buffer *gathered = &parser->gathered;
	smithyd_str piece = body_in_place(parser);
	size_t length = gathered->length + piece.length;
	size_t size = length + (length < LARGEST_GROWTH ? length : LARGEST_GROWTH);
	size_t most = parser_body_may_need(parser);

	if (length + BODY_PADDING >= gathered->capacity &&
	    !buffer_resize(gathered, (size < most ? size : most) + 1 + BODY_PADDING))
		return false;
	buffer_append_str(gathered, piece);
	parser->body_start = parser->body_end;
	return true;
}

size_t parser_make_room(struct parser *parser)
{
	if (parser->message.part < PART_BODY) {
		parser_compact(parser);
		return parser->capacity - parser->length;
	}
	if (!parser->message.in_pieces && !body_may_fit(parser) && !spill(parser)) {
		parser_out_of_memory(parser);
		return 0;
	}
	/* Pieces are only waited for once all before them has been taken. */
	if (unlikely(parser->message.gathered_taken)) {
		parser->message.gathered_taken = 0;
		buffer_free(&parser->gathered);
	}
	if (parser->body_start == parser->body_end)
		parser->body_start = parser->body_end = parser->head_end;
	parser->length = parser->parsed = parser->body_end;
	return parser->capacity - parser->length;
}

enum parser_result parser_keep_body(struct parser *parser, struct request *request)
{
	static const char empty[1 + BODY_PADDING];
	struct buffer *gathered = &parser->gathered;

	if (unlikely(gathered->length)) {
		if (!spill(parser))
			return parser_out_of_memory(parser);
		request->body = buffer_str(gathered);
	} else if (parser->body_start == parser->body_end) {
		request->body = str_make(empty, 0);
	} else {
		parser->message.terminated = true;
		parser->message.displaced = parser->input[parser->body_end];
		parser->input[parser->body_end] = '\0';
		request->body = body_in_place(parser);
	}
	return PARSER_DONE;
}

enum parser_result parser_gather_body(struct parser *parser, struct request *request)
{
	struct parser_message *message = &parser->message;
	enum parser_result result = parser_read_body(parser);

	if (result != PARSER_REFUSED && message->announced > parser->limits->body_size)
		result = PARSER_DONE;
	else if (result == PARSER_DONE)
		result = parser_keep_body(parser, request);
	message->in_pieces = result == PARSER_DONE && !request->body.data;
	return result;
}

enum parser_result parser_skip_body(struct parser *parser)
{
	enum parser_result result = parser_read_body(parser);

	parser->message.in_pieces = true;
	parser->body_start = parser->body_end;
	return result;
}

static void forget_request(struct parser *parser)
{
	parser->message = (struct parser_message){0};
	buffer_clear(&parser->gathered);
}

void parser_next(struct parser *parser)
{
	if (parser->message.terminated)
		parser->input[parser->body_end] = parser->message.displaced;
	parser->start = parser->parsed;
	forget_request(parser);
}

void parser_copy_rest(const struct parser *parser, struct parser *empty)
{
	empty->length = parser->length - parser->parsed;
	memcpy(empty->input, parser->input + parser->parsed, empty->length);
	if (parser->message.terminated && parser->body_end == parser->parsed)
		empty->input[0] = parser->message.displaced;
}

void parser_clear(struct parser *parser)
{
	parser->start = parser->parsed = parser->length = 0;
	forget_request(parser);
}
