/* Verifies every checksum that a request has, and writes that of an answer. */
#include "protocol/body/checksum.h"

#include "base/base64.h"
#include "protocol/body/aws_chunked.h"

#define PREFIX "x-amz-checksum-"

bool checksum_has_form(smithyd_str name)
{
	return str_has_prefix_ignoring_case(name, SMITHYD_STR(PREFIX));
}

enum digest_kind checksum_in_field(smithyd_str name)
{
	if (checksum_has_form(name))
		return digest_named(str_skip(name, strlen(PREFIX)));
	return str_equal_ignoring_case(name, SMITHYD_STR("Content-MD5")) ? DIGEST_MD5
									 : DIGEST_COUNT;
}

struct checksum_text checksum_finish(struct digest *digest)
{
	uint8_t bytes[DIGEST_ROOM];
	struct checksum_text checksum = {0};

	base64_encode(checksum.text, (smithyd_blob){bytes, digest_finish(digest, bytes)});
	return checksum;
}

/* An answer's */

bool checksum_is_in_answer(const struct response *response)
{
	smithyd_str lines = str_make(response->headers.data, response->headers.length);

	while (lines.length) {
		smithyd_str line = str_split(&lines, '\n'), name = str_split(&line, ':');

		if (checksum_has_form(name) && checksum_in_field(name) != DIGEST_COUNT)
			return true;
	}
	return false;
}

void checksum_add_to_answer(struct response *response, enum digest_kind kind, struct digest *digest)
{
	struct checksum_text checksum = checksum_finish(digest);

	buffer_format(&response->headers, PREFIX "%s: %s\r\n", digest_name(kind), checksum.text);
}

/* A request's */

struct check {
	struct stage stage;
	struct checksums *checksums;
	const struct request *request;
	const struct stage *chunked;
	struct digest *digests[DIGEST_COUNT];
};

static void run(struct stage *stage, smithyd_str *input)
{
	struct check *check = CONTAINER_OF(stage, struct check, stage);

	stage_pass(stage, input, UINT64_MAX);
	for (enum digest_kind kind = 0; kind < DIGEST_COUNT; kind++)
		if (check->digests[kind])
			digest_add(check->digests[kind], stage->output);
}

/* The name is that of a known checksum, and so is safe to repeat. */
static void compare(struct check *check, struct header field, const struct checksum_text *found)
{
	if (!smithyd_str_is(field.value, found->text))
		stage_fail(&check->stage, 400, CHECKSUM_WRONG,
			   "the body does not have the checksum that %.*s gives",
			   STR_ARG(field.name));
}

static void compare_headers(struct check *check, const struct checksum_text *found)
{
	for (size_t i = 0; i < check->request->header_count; i++) {
		struct header header = check->request->headers[i];
		enum digest_kind kind = checksum_in_field(header.name);

		if (check->checksums->in_headers & checksum_bit(kind))
			compare(check, header, &found[kind]);
	}
}

static void compare_trailers(struct check *check, const struct checksum_text *found)
{
	smithyd_str lines = aws_chunked_trailers(check->chunked);
	struct checksums *checksums = check->checksums;
	checksum_set missing;

	while (lines.length) {
		struct header trailer = {.value = str_split(&lines, '\n')};
		enum digest_kind kind =
			checksum_in_field(trailer.name = str_split(&trailer.value, ':'));

		checksums->arrived |= checksum_bit(kind);
		if (kind != DIGEST_COUNT && check->digests[kind])
			compare(check, trailer, &found[kind]);
		else if (kind != DIGEST_COUNT || checksum_has_form(trailer.name))
			stage_fail(&check->stage, 400, NULL,
				   "the body has a trailing checksum that X-Amz-Trailer does not "
				   "name");
	}
	if ((missing = checksums->promised & ~checksums->arrived))
		stage_fail(&check->stage, 400, NULL,
			   "the body ends without its trailer " PREFIX "%s",
			   digest_name((enum digest_kind)__builtin_ctz(missing)));
}

static void end(struct stage *stage)
{
	struct check *check = CONTAINER_OF(stage, struct check, stage);
	struct checksum_text found[DIGEST_COUNT] = {0};

	for (enum digest_kind kind = 0; kind < DIGEST_COUNT; kind++)
		if (check->digests[kind])
			found[kind] = checksum_finish(check->digests[kind]);
	compare_headers(check, found);
	if (check->chunked)
		compare_trailers(check, found);
}

struct stage *checksum_stage(struct arena *arena, struct stage *earlier,
			     struct checksums *checksums, const struct request *request,
			     const struct stage *chunked)
{
	struct check *check = ARENA_NEW(arena, struct check);

	if (!check)
		return NULL;
	*check = (struct check){.stage = {.run = run, .end = end, .earlier = earlier},
				.checksums = checksums,
				.request = request,
				.chunked = chunked};
	for (enum digest_kind kind = 0; kind < DIGEST_COUNT; kind++)
		if ((checksums->in_headers | checksums->in_trailers) & checksum_bit(kind) &&
		    !(check->digests[kind] = digest_new(arena, kind)))
			return NULL;
	return &check->stage;
}
