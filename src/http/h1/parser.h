/*
 * Bytes to requests, with no socket.
 *
 * A parser works in place in one input buffer, and looks at each byte once however the input is
 * split. For each request: parser_read_head, parser_limit_body, then parser_gather_body,
 * parser_skip_body, or parser_read_body with parser_take; and parser_next. One thread uses it at a
 * time.
 */
#ifndef HTTP_H1_PARSER_H
#define HTTP_H1_PARSER_H

#include <llhttp.h>

#include "http/h1/chunk_line.h"
#include "http/http.h"
#include "http/refusals.h"

enum parser_result {
	PARSER_DONE,
	PARSER_MORE,   /* call again when more bytes have come */
	PARSER_REFUSED /* see `refusal`; the rest of the input cannot be read */
};

/* The part of a request that the next byte belongs to. */
enum parser_part {
	PART_EMPTY_LINES,
	PART_METHOD,
	PART_TARGET,
	PART_VERSION,
	PART_HEADERS,
	PART_BODY,
	PART_NEXT_REQUEST
};

/* What is known of the request that is being read. */
struct parser_message {
	enum parser_part part;
	bool is_head;
	bool is_http_1_0;
	bool keep_alive;
	bool expects_continue;
	bool chunked;
	bool streamed;        /* so its limit is stream_size */
	bool in_pieces;       /* so it is taken as it comes, and not gathered */
	bool terminated;      /* a NUL after the body stands in for `displaced` */
	char displaced;       /* may be the first byte of the next request */
	char last_framing;    /* the last byte around the chunks */
	enum chunk_line line; /* of the chunk that is being read */
	size_t framing_size;  /* of what has come since a chunk's data */
	uint64_t remaining;   /* of the body, or of the chunk */
	uint64_t announced;   /* the body's length, or the sum of the chunks' so far */

	size_t gathered_taken; /* of a streamed body that was gathered first */

	/* Offsets from the parser's `start`. */
	size_t target;
	size_t version;
	size_t headers;
};

/*
 * The input is laid out as
 *
 *	earlier requests | head | taken | body | spent framing | not yet parsed | room
 *	                 start  head_end body_start body_end   parsed           length capacity
 */
struct parser {
	char *input;
	size_t start;
	size_t head_end;
	size_t body_start;
	size_t body_end;
	size_t parsed;
	size_t length;
	size_t capacity;
	struct buffer gathered; /* a body that does not fit the input */

	struct parser_message message;
	const struct http_limits *limits;
	llhttp_t llhttp;
	struct http_refusal refusal;
	char refusal_text[128];
};

/* The capacity that an input needs if it is to be refilled. */
size_t parser_capacity(const struct http_limits *limits);

/* `input` has `capacity` bytes, then a NUL's place and BODY_PADDING more. Free `gathered` after. */
void parser_init(struct parser *parser, const struct http_limits *limits, char *input,
		 size_t capacity);

/* Makes room at input + length after PARSER_MORE, and returns its size. 0 is a refusal. */
size_t parser_make_room(struct parser *parser);

/* Fills in `request` but for its body. The list of headers is put in the arena. */
enum parser_result parser_read_head(struct parser *parser, struct arena *arena,
				    struct request *request);

/* Chooses the limit on the body, and refuses one that is announced to be larger. */
enum parser_result parser_limit_body(struct parser *parser, bool streamed);

/* Decodes as much of the body as has come. */
enum parser_result parser_read_body(struct parser *parser);

/* Gives `request` its whole body, which lasts until parser_next. */
enum parser_result parser_keep_body(struct parser *parser, struct request *request);

/* Both of those. It is also done, with no body, once a streamed one grows past body_size. */
enum parser_result parser_gather_body(struct parser *parser, struct request *request);

/* The most memory that the body may come to need. A chunked one counts as small while it is. */
size_t parser_body_may_need(const struct parser *parser);

/* As parser_read_body, but it keeps nothing. */
enum parser_result parser_skip_body(struct parser *parser);

/* Forgets the request, and goes on to the bytes that follow it. */
void parser_next(struct parser *parser);

/* Copies the bytes that follow a whole request to an empty parser, and changes nothing in it. */
void parser_copy_rest(const struct parser *parser, struct parser *empty);

/* Forgets the request and all input. */
void parser_clear(struct parser *parser);

/* Sets `refusal`, to a message that is a literal. */
enum parser_result parser_refuse(struct parser *parser, int status, const char *message) COLD;

/* Sets `refusal`, to a message such as "`cause` max-body-size (1024 bytes)". */
enum parser_result parser_refuse_over(struct parser *parser, int status, const char *cause,
				      uint64_t limit, const char *unit) COLD;

/* Refuses a request whose input has ended after PARSER_MORE. */
static inline enum parser_result parser_refuse_unfinished(struct parser *parser)
{
	return parser_refuse(parser, 400, "the request ended before it was complete");
}

static inline enum parser_result parser_out_of_memory(struct parser *parser)
{
	if (account_was_denied(parser->gathered.account))
		return parser_refuse(parser, 503, BUDGET_REFUSAL);
	return parser_refuse(parser, 500, "out of memory");
}

/* Moves the request to the front of the input. Nothing may point into it yet. */
void parser_compact(struct parser *parser);

/* Sets up what all parsers share, unless that has been done. */
void parser_prepare_heads(void);

/* The next decoded bytes of a streamed body that have not been taken. */
smithyd_str parser_piece(const struct parser *parser);

/* Takes the first `count` of them. */
void parser_take(struct parser *parser, size_t count);

/* Whether the request's last byte has come. */
static inline bool parser_is_complete(const struct parser *parser)
{
	return parser->message.part == PART_NEXT_REQUEST;
}

/* Whether nothing but empty lines has come. */
static inline bool parser_is_blank(const struct parser *parser)
{
	return parser->message.part == PART_EMPTY_LINES;
}

/* All the input from the start of this request on, without the empty lines before it. */
static inline smithyd_str parser_request_text(const struct parser *parser)
{
	return str_between(parser->input + parser->start, parser->input + parser->length);
}

/* Whether there is input that has not been parsed. */
static inline bool parser_has_rest(const struct parser *parser)
{
	return parser->parsed < parser->length;
}

#endif
