/* Decides between smithyd's own headers and those of the same name from a model or a plugin. */
#include "protocol/given_headers.h"

/*
 * Until it is settled, a given line of a contested name has this after its colon, in place of the
 * space. HTTP allows either. Unlike a list of offsets, the mark goes wherever the line goes.
 */
#define GIVEN_MARK '\t'

enum rule {
	OWN_WINS,        /* clients cannot read the answer with another value */
	SAME_ERROR_WINS, /* likewise, but a given value may add a colon and more to the name */
	GIVEN_WINS,      /* smithyd's value is only a default */
	ALL_GIVEN_WIN,   /* likewise, for a list */
	MERGED           /* a list to which each side has something to add */
};

static const struct contest {
	smithyd_str name;
	enum rule rule;
} contests[] = {
	{STR_INIT("X-Error-Type"), OWN_WINS},
	{STR_INIT("X-Amzn-Errortype"), SAME_ERROR_WINS},
	{STR_INIT("X-Amzn-Query-Error"), OWN_WINS},
	{STR_INIT("Smithy-Protocol"), OWN_WINS},
	{STR_INIT("X-Amz-Target"), OWN_WINS},
	{STR_INIT("Access-Control-Allow-Origin"), OWN_WINS},
	{STR_INIT("Access-Control-Allow-Credentials"), OWN_WINS},
	{STR_INIT("Content-Type"), GIVEN_WINS},
	{STR_INIT("Retry-After"), GIVEN_WINS},
	{STR_INIT("X-Request-Id"), GIVEN_WINS},
	{STR_INIT("X-Amzn-Requestid"), GIVEN_WINS},
	{STR_INIT("X-Accel-Buffering"), GIVEN_WINS},
	{STR_INIT("Cache-Control"), ALL_GIVEN_WIN},
	{STR_INIT("Vary"), MERGED},
	{STR_INIT("Allow"), MERGED},
	{STR_INIT("Accept-Encoding"), MERGED},
	{STR_INIT("Access-Control-Expose-Headers"), MERGED},
};

_Static_assert(COUNT_OF(contests) <= 32, "each has a bit in a response's `contested`");

struct given_name given_name_of(smithyd_str name)
{
	for (size_t i = 0; i < COUNT_OF(contests); i++)
		if (str_equal_ignoring_case(name, contests[i].name))
			return (struct given_name){name, UINT32_C(1) << i};
	return (struct given_name){name, 0};
}

void given_header_begin(struct response *response, struct given_name name)
{
	response->contested |= name.contest;
	buffer_append_str(&response->headers, name.text);
	buffer_append(&response->headers, (char[]){':', name.contest ? GIVEN_MARK : ' '}, 2);
}

void given_header_add(struct response *response, struct given_name name, smithyd_str value)
{
	given_header_begin(response, name);
	buffer_append_str(&response->headers, value);
	buffer_append_text(&response->headers, "\r\n");
}

struct line {
	size_t start, end; /* in the headers; `end` is past the CRLF */
	smithyd_str value; /* absent if the line has another name */
	bool is_given;
};

/* Moves on to the next line, or from all zero to the first. False if that starts at `limit`. */
static bool next_line(const struct buffer *headers, size_t limit, smithyd_str name,
		      struct line *line)
{
	smithyd_str rest, text;

	if (line->end >= limit)
		return false;
	rest = str_between(headers->data + line->end, headers->data + limit);
	text = str_split(&rest, '\n');
	*line = (struct line){.start = line->end, .end = limit - rest.length};
	if (text.length >= name.length + 3 && text.data[name.length] == ':' &&
	    str_has_prefix_ignoring_case(text, name)) {
		line->is_given = text.data[name.length + 1] == GIVEN_MARK;
		line->value = str_trim(
			str_between(text.data + name.length + 2, text.data + text.length - 1));
	}
	return true;
}

/* Appends a line with smithyd's own items, and then the given ones that are not among those. */
static struct line merge(struct buffer *headers, smithyd_str name, struct line own)
{
	size_t limit = headers->length, items;
	size_t own_start = own.value.data ? (size_t)(own.value.data - headers->data) : 0;

	/* The buffer is copied into itself, so it must not move. Each comma may gain a space. */
	if (!buffer_reserve(headers, 2 * limit))
		return own;
	own.value.data = headers->data + own_start;
	buffer_append_str(headers, name);
	buffer_append_text(headers, ": ");
	items = headers->length;
	buffer_append_str(headers, own.value);
	for (struct line line = {0}; next_line(headers, limit, name, &line);) {
		while (line.is_given && line.value.data) {
			smithyd_str item = str_trim(str_split(&line.value, ','));

			if (!item.length || header_lists(own.value, item))
				continue;
			buffer_append(headers, ", ", headers->length > items ? 2 : 0);
			buffer_append_str(headers, item);
		}
	}
	buffer_append_text(headers, "\r\n");
	return (struct line){.start = limit, .end = headers->length};
}

static bool beats(enum rule rule, smithyd_str given, smithyd_str own)
{
	if (rule == SAME_ERROR_WINS)
		return smithyd_str_equal(str_split(&given, ':'), own);
	return rule != OWN_WINS && given.length;
}

/* The lines of one name. */
struct rivals {
	size_t count;
	struct line first, own, last_given; /* all zero where there is none */
};

static struct rivals find_rivals(const struct buffer *headers, smithyd_str name)
{
	struct rivals rivals = {0};

	for (struct line line = {0}; next_line(headers, headers->length, name, &line);) {
		if (!line.value.data)
			continue;
		if (!rivals.count++)
			rivals.first = line;
		*(line.is_given ? &rivals.last_given : &rivals.own) = line;
	}
	return rivals;
}

/* The line that stays: the last given one that has no need to yield, or else smithyd's. */
static struct line choose(struct buffer *headers, const struct contest *contest,
			  const struct rivals *rivals)
{
	struct line winner = rivals->own, given = rivals->last_given;

	if (!given.is_given)
		return winner;
	if (contest->rule == MERGED)
		return merge(headers, contest->name, rivals->own);
	if (!winner.value.data || beats(contest->rule, given.value, winner.value))
		return given;
	for (struct line line = {0}; next_line(headers, given.start, contest->name, &line);)
		if (line.is_given && beats(contest->rule, line.value, rivals->own.value))
			winner = line;
	return winner;
}

static void unmark(struct buffer *headers, smithyd_str name, struct line line)
{
	if (line.is_given)
		headers->data[line.start + name.length + 1] = ' ';
}

static void settle(struct buffer *headers, const struct contest *contest)
{
	struct rivals rivals = find_rivals(headers, contest->name);
	size_t kept = rivals.first.start;
	struct line winner;

	/* This is usual, as where a model binds Cache-Control, and so it takes only one pass. */
	if (rivals.count < 2) {
		unmark(headers, contest->name, rivals.first);
		return;
	}
	winner = choose(headers, contest, &rivals);
	for (struct line line = {.end = kept};
	     next_line(headers, headers->length, contest->name, &line);) {
		if (line.value.data && line.start != winner.start &&
		    !(contest->rule == ALL_GIVEN_WIN && winner.is_given && line.is_given))
			continue;
		unmark(headers, contest->name, line);
		memmove(headers->data + kept, headers->data + line.start, line.end - line.start);
		kept += line.end - line.start;
	}
	headers->length = kept;
}

void given_headers_settle_contested(struct response *response)
{
	for (uint32_t left = response->contested; left && !response->headers.failed;
	     left &= left - 1)
		settle(&response->headers, &contests[__builtin_ctz(left)]);
	response->contested = 0;
}
