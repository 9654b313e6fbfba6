/*
 * aws-chunked, which looks like HTTP's chunking and may travel inside it:
 *
 *     SIZE[;chunk-signature=HEX] CRLF  data CRLF     any number of times
 *     0[;chunk-signature=HEX] CRLF
 *     name:value CRLF                                 trailers, and last x-amz-trailer-signature
 *     CRLF
 *
 * MinIO's clients end a trailer with a bare LF, and add empty lines. No proxy reads this framing,
 * so that can safely be allowed.
 */
#include "protocol/body/aws_chunked.h"

#include "base/message.h"

#define MOST_LINE_SIZE 512
#define MOST_TRAILERS_SIZE 2048

enum place {
	IN_SIZE,
	IN_DATA,
	AFTER_DATA,
	IN_TRAILERS
};

struct chunked {
	struct stage stage;
	enum place place;
	uint64_t left; /* of the chunk */
	int64_t owed;  /* by the chunks to come; -1 if that is not known */
	bool may_end;  /* the last line was an empty one among the trailers */

	struct signature *signature; /* or NULL */
	struct digest *digest;       /* of the chunk, if there is a signature */
	struct sha256_hex given;     /* the chunk's signature */
	bool trailers_are_signed;

	size_t line_length, trailers_length, trailers_sent;
	char line[MOST_LINE_SIZE];
	char trailers[MOST_TRAILERS_SIZE];
};

static void fail(struct chunked *chunked, const char *cause)
{
	stage_fail(&chunked->stage, 400, NULL, "the aws-chunked body %s", cause);
}

static void fail_signature(struct chunked *chunked, const char *cause)
{
	stage_fail(&chunked->stage, 403, SIGNATURE_WRONG, "%s", cause);
}

/* Chunks */

/* Keeps the signature from among a size's extensions. */
static void read_extensions(struct chunked *chunked, smithyd_str extensions)
{
	while (extensions.data) {
		smithyd_str value = str_split(&extensions, ';');

		if (smithyd_str_is(str_split(&value, '='), "chunk-signature") &&
		    value.length == sizeof(chunked->given.text)) {
			memcpy(chunked->given.text, value.data, value.length);
			return;
		}
	}
	fail_signature(chunked, "a chunk has no chunk-signature of 64 digits");
}

static void verify_chunk(struct chunked *chunked)
{
	if (chunked->signature &&
	    !signature_fits_chunk(chunked->signature, sha256_finish(chunked->digest),
				  sha256_str(&chunked->given)))
		fail_signature(chunked, "a chunk's signature does not match");
}

static bool read_hexadecimal(smithyd_str digits, uint64_t *number)
{
	*number = 0;
	for (size_t i = 0; i < digits.length; i++) {
		int digit = ascii_hex_value(digits.data[i]);

		if (digit < 0 || *number >> 59)
			return false;
		*number = *number << 4 | (uint64_t)digit;
	}
	return digits.length;
}

static void read_size(struct chunked *chunked, smithyd_str line)
{
	if (!read_hexadecimal(str_split(&line, ';'), &chunked->left)) {
		fail(chunked, "has a chunk that does not start with its size in hexadecimal");
		return;
	}
	if (chunked->signature)
		read_extensions(chunked, line);
	if (chunked->owed >= 0 &&
	    (chunked->left ? chunked->left > (uint64_t)chunked->owed : chunked->owed != 0))
		fail(chunked, "does not have the length that X-Amz-Decoded-Content-Length gives");
	else if (chunked->owed >= 0)
		chunked->owed -= (int64_t)chunked->left;
	chunked->place = chunked->left ? IN_DATA : IN_TRAILERS;
	if (!chunked->left)
		verify_chunk(chunked);
}

static void pass_data(struct chunked *chunked, smithyd_str *input)
{
	stage_pass(&chunked->stage, input, chunked->left);
	if (chunked->digest)
		digest_add(chunked->digest, chunked->stage.output);
	if ((chunked->left -= chunked->stage.output.length))
		return;
	chunked->place = AFTER_DATA;
	verify_chunk(chunked);
}

/* Trailers */

smithyd_str aws_chunked_trailers(const struct stage *stage)
{
	const struct chunked *chunked = CONTAINER_OF(stage, const struct chunked, stage);

	return str_make(chunked->trailers, chunked->trailers_length);
}

/* In the form in which it is signed, which is no longer than its line was. */
static void keep_trailer(struct chunked *chunked, smithyd_str name, smithyd_str value)
{
	char *out = chunked->trailers + chunked->trailers_length;

	for (size_t i = 0; i < name.length; i++)
		*out++ = ascii_to_lower(name.data[i]);
	*out++ = ':';
	out = mempcpy(out, value.data, value.length);
	*out++ = '\n';
	chunked->trailers_length = (size_t)(out - chunked->trailers);
	chunked->trailers_are_signed = false;
}

static void read_trailer(struct chunked *chunked, smithyd_str line)
{
	smithyd_str value = line, name = str_split(&value, ':');

	if ((chunked->may_end = !line.length))
		return;
	value = str_trim(value);
	if (!value.data || !header_name_is_valid(name) || !header_value_is_valid(value))
		fail(chunked, "has a line after its last chunk that is no trailer");
	else if (!str_equal_ignoring_case(name, SMITHYD_STR("x-amz-trailer-signature")))
		keep_trailer(chunked, name, value);
	else if (chunked->signature &&
		 !(chunked->trailers_are_signed = signature_fits_trailers(
			   chunked->signature, sha256_of(aws_chunked_trailers(&chunked->stage)),
			   value)))
		fail_signature(chunked, "the signature of the trailers does not match");
}

/* Lines */

/* `line` has lost its LF. */
static void read_line(struct chunked *chunked, smithyd_str line)
{
	bool has_cr = line.length && line.data[line.length - 1] == '\r';

	if (chunked->place == IN_TRAILERS)
		chunked->trailers_sent += line.length + 1;
	line.length -= has_cr;
	if (chunked->trailers_sent > MOST_TRAILERS_SIZE)
		fail(chunked, "has more than 2048 bytes of trailers");
	else if (chunked->place == IN_TRAILERS)
		read_trailer(chunked, line);
	else if (!has_cr)
		fail(chunked, "has a line that does not end in CRLF");
	else if (chunked->place == IN_SIZE)
		read_size(chunked, line);
	else
		chunked->place = IN_SIZE;
}

static void gather_line(struct chunked *chunked, smithyd_str *input)
{
	const char *end = memchr(input->data, '\n', input->length);
	size_t count = end ? (size_t)(end - input->data) : input->length;
	size_t length = chunked->line_length + count;

	if (chunked->place == AFTER_DATA && (length > 1 || (count && input->data[0] != '\r'))) {
		fail(chunked, "has a chunk that is longer than its size says");
		return;
	}
	if (length > MOST_LINE_SIZE) {
		fail(chunked, "has a line of more than 512 bytes");
		return;
	}
	memcpy(chunked->line + chunked->line_length, input->data, count);
	*input = str_skip(*input, count + (end != NULL));
	chunked->line_length = end ? 0 : length;
	if (end)
		read_line(chunked, str_make(chunked->line, length));
}

static void run(struct stage *stage, smithyd_str *input)
{
	struct chunked *chunked = CONTAINER_OF(stage, struct chunked, stage);

	if (input->length)
		(chunked->place == IN_DATA ? pass_data : gather_line)(chunked, input);
}

static void end(struct stage *stage)
{
	struct chunked *chunked = CONTAINER_OF(stage, struct chunked, stage);
	const struct signature *signature = chunked->signature;

	if (!chunked->may_end || chunked->line_length)
		fail(chunked, "ends before its last chunk and the empty line after that");
	else if (signature && !chunked->trailers_are_signed &&
		 (signature->part == SIGNED_CHUNKS_AND_TRAILERS || chunked->trailers_length))
		fail_signature(chunked, "the trailers do not end with x-amz-trailer-signature");
}

struct stage *aws_chunked_stage(struct arena *arena, struct stage *earlier, int64_t length,
				struct signature *signature)
{
	struct chunked *chunked = ARENA_NEW(arena, struct chunked);

	if (!chunked || (signature && !(chunked->digest = digest_new(arena, DIGEST_SHA256))))
		return NULL;
	chunked->stage = (struct stage){.run = run, .end = end, .earlier = earlier};
	chunked->owed = length;
	chunked->signature = signature;
	return &chunked->stage;
}
