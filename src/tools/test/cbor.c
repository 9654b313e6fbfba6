/* Reads CBOR (RFC 8949) into a plain tree. It shares no code with the codec that it checks. */
#include <inttypes.h>
#include <math.h>

#include "base/utf8.h"
#include "tools/test/tree.h"

#define BREAK 0xff

enum major {
	MAJOR_UNSIGNED,
	MAJOR_NEGATIVE,
	MAJOR_BYTES,
	MAJOR_TEXT,
	MAJOR_ARRAY,
	MAJOR_MAP,
	MAJOR_TAG,
	MAJOR_SIMPLE
};

/* An item's first bytes. */
struct head {
	enum major major;
	uint64_t argument;
	size_t width; /* of the argument, in bytes after the first */
	bool indefinite;
};

struct reader {
	struct arena *arena;
	smithyd_str rest;
	unsigned depth;
	const char *fault; /* NULL if it was memory that ran out */
};

static bool read_item(struct reader *reader, struct tree *tree);

static bool fail(struct reader *reader, const char *fault)
{
	reader->fault = fault;
	return false;
}

static bool take(struct reader *reader, uint64_t count, smithyd_str *bytes)
{
	if (count > reader->rest.length)
		return fail(reader, "it ends inside an item");
	*bytes = str_make(reader->rest.data, (size_t)count);
	reader->rest = str_skip(reader->rest, (size_t)count);
	return true;
}

static bool read_head(struct reader *reader, struct head *head)
{
	smithyd_str bytes;
	unsigned low;

	if (!take(reader, 1, &bytes))
		return false;
	low = (uint8_t)bytes.data[0] & 31;
	*head = (struct head){.major = (uint8_t)bytes.data[0] >> 5};
	if (low < 24) {
		head->argument = low;
		return true;
	}
	head->indefinite = low == 31 && head->major >= MAJOR_BYTES && head->major <= MAJOR_MAP;
	if (low > 27)
		return head->indefinite || fail(reader, "no item starts with that byte");
	head->width = (size_t)1 << (low - 24);
	if (!take(reader, head->width, &bytes))
		return false;
	for (size_t i = 0; i < bytes.length; i++)
		head->argument = head->argument << 8 | (uint8_t)bytes.data[i];
	return true;
}

/* Whether an item that has had `count` parts has another. It takes the break that ends it. */
static bool has_more(struct reader *reader, const struct head *head, size_t count)
{
	if (!head->indefinite)
		return count < head->argument;
	if (!reader->rest.length || (uint8_t)reader->rest.data[0] != BREAK)
		return true;
	reader->rest = str_skip(reader->rest, 1);
	return false;
}

static bool join_chunks(struct reader *reader, const struct head *head, struct buffer *joined)
{
	struct head chunk;
	smithyd_str bytes;

	while (has_more(reader, head, 0)) {
		if (!read_head(reader, &chunk))
			return false;
		if (chunk.major != head->major || chunk.indefinite)
			return fail(reader, "a string has a chunk of another type");
		if (!take(reader, chunk.argument, &bytes))
			return false;
		buffer_append_str(joined, bytes);
	}
	return !joined->failed;
}

static bool read_string(struct reader *reader, const struct head *head, struct tree *tree)
{
	struct buffer joined = {0};
	smithyd_str bytes = {0};

	if (!head->indefinite)
		take(reader, head->argument, &bytes);
	else if (join_chunks(reader, head, &joined))
		bytes = arena_copy(reader->arena, buffer_str(&joined));
	buffer_free(&joined);
	if (bytes.data && head->major == MAJOR_TEXT && !utf8_is_valid(bytes))
		return fail(reader, "text is not UTF-8");
	return tree_set(tree, head->major == MAJOR_TEXT ? TREE_TEXT : TREE_BYTES, bytes);
}

static bool read_container(struct reader *reader, const struct head *head, struct tree *tree)
{
	tree->type = head->major == MAJOR_MAP ? TREE_MAP : TREE_LIST;
	while (has_more(reader, head, tree->count)) {
		struct tree key = {0};

		if (tree->type == TREE_MAP) {
			if (!read_item(reader, &key))
				return false;
			if (key.type != TREE_TEXT || tree_find(tree, key.text))
				return fail(reader, "a map's key is repeated, or is not text");
		}
		if (!read_item(reader, tree_add(reader->arena, tree, key.text)))
			return false;
	}
	return true;
}

/* An IEEE 754 number whose exponent and fraction have these many bits. */
static double real_from_bits(uint64_t bits, int exponent_bits, int fraction_bits)
{
	int top = (1 << exponent_bits) - 1;
	int exponent = (int)(bits >> fraction_bits) & top;
	uint64_t one = UINT64_C(1) << fraction_bits;
	uint64_t fraction = bits & (one - 1);
	double size;

	if (exponent == top)
		size = fraction ? NAN : INFINITY;
	else if (exponent)
		size = ldexp((double)(one | fraction), exponent - top / 2 - fraction_bits);
	else
		size = ldexp((double)fraction, 1 - top / 2 - fraction_bits);
	return bits >> (exponent_bits + fraction_bits) ? -size : size;
}

static bool read_simple(struct reader *reader, const struct head *head, struct tree *tree)
{
	static const char *const words[] = {"false", "true", "null", "undefined"};

	switch (head->width) {
	case 2:
		return tree_set_real(reader->arena, tree, real_from_bits(head->argument, 5, 10));
	case 4:
		return tree_set_real(reader->arena, tree, real_from_bits(head->argument, 8, 23));
	case 8:
		return tree_set_real(reader->arena, tree, real_from_bits(head->argument, 11, 52));
	default:
		if (head->width || head->argument < 20)
			return fail(reader, "a simple value has no meaning");
		return tree_set(tree, TREE_WORD, smithyd_str_from(words[head->argument - 20]));
	}
}

static bool read_after_head(struct reader *reader, const struct head *head, struct tree *tree)
{
	struct arena *arena = reader->arena;

	switch (head->major) {
	case MAJOR_UNSIGNED:
		return tree_set(tree, TREE_NUMBER, arena_format(arena, "%" PRIu64, head->argument));
	case MAJOR_NEGATIVE:
		if (head->argument == UINT64_MAX)
			return tree_set_real(arena, tree, -0x1p64);
		return tree_set(tree, TREE_NUMBER,
				arena_format(arena, "-%" PRIu64, head->argument + 1));
	case MAJOR_BYTES:
	case MAJOR_TEXT:
		return read_string(reader, head, tree);
	case MAJOR_ARRAY:
	case MAJOR_MAP:
		return read_container(reader, head, tree);
	case MAJOR_TAG:
		return tree_set(tree, TREE_TAG, arena_format(arena, "%" PRIu64, head->argument)) &&
		       read_item(reader, tree_add(arena, tree, (smithyd_str){0}));
	default:
		return read_simple(reader, head, tree);
	}
}

static bool read_item(struct reader *reader, struct tree *tree)
{
	struct head head;
	bool done;

	if (reader->depth > CODEC_MAX_DEPTH)
		return fail(reader, "it is nested too deeply");
	reader->depth++;
	done = tree && read_head(reader, &head) && read_after_head(reader, &head, tree);
	reader->depth--;
	return done;
}

bool tree_from_cbor(struct arena *arena, struct tree *tree, smithyd_str bytes,
		    struct problem *problem)
{
	struct reader reader = {.arena = arena, .rest = bytes};

	if (read_item(&reader, tree) &&
	    (!reader.rest.length || fail(&reader, "bytes follow the value")))
		return true;
	if (!reader.fault)
		return problem_out_of_memory(problem);
	return problem_set(problem, "CBOR, after %zu bytes: %s", bytes.length - reader.rest.length,
			   reader.fault);
}
