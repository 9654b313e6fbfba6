/* Inflates gzip, a piece at a time. */
#include "protocol/body/gzip.h"

#define ZLIB_CONST
#include <inttypes.h>
#include <limits.h>
#include <zlib.h>

#define PIECE_SIZE (16 * 1024)

struct gzip {
	struct stage stage;
	z_stream zlib;
	bool in_member; /* gzip data may be several members, one after another */
	uint64_t inflated;
	uint64_t limit;
	const char *setting;
	char piece[PIECE_SIZE];
};

static void fail_as_damaged(struct stage *stage)
{
	stage_fail(stage, 400, NULL,
		   "the body is not whole gzip data, as its Content-Encoding says");
}

static voidpf allocate_for_zlib(voidpf arena, uInt count, uInt size)
{
	return arena_alloc(arena, (size_t)count * size);
}

static void free_for_zlib(voidpf arena, voidpf piece)
{
	(void)arena;
	(void)piece;
}

/* Inflates until the input has run out or the piece is full. Returns zlib's last status. */
static int fill_piece(struct gzip *gzip, smithyd_str *input)
{
	z_stream *zlib = &gzip->zlib;
	int status = Z_OK;

	zlib->next_out = (Bytef *)gzip->piece;
	zlib->avail_out = PIECE_SIZE;
	while (status == Z_OK && zlib->avail_out && (gzip->in_member || input->length)) {
		uInt offered = input->length < UINT_MAX ? (uInt)input->length : UINT_MAX;

		zlib->next_in = (const Bytef *)input->data;
		zlib->avail_in = offered;
		status = inflate(zlib, Z_NO_FLUSH);
		if (offered)
			*input = str_skip(*input, offered - zlib->avail_in);
		gzip->in_member = status != Z_STREAM_END;
		if (status == Z_STREAM_END)
			status = inflateReset(zlib);
	}
	return status;
}

static void run(struct stage *stage, smithyd_str *input)
{
	struct gzip *gzip = CONTAINER_OF(stage, struct gzip, stage);
	int status = fill_piece(gzip, input);

	stage->output = str_make(gzip->piece, PIECE_SIZE - gzip->zlib.avail_out);
	gzip->inflated += stage->output.length;
	if (gzip->limit && gzip->inflated > gzip->limit)
		stage_fail(stage, 413, NULL,
			   "the body inflates to more than %" PRIu64 " bytes (%s)", gzip->limit,
			   gzip->setting);
	else if (status == Z_MEM_ERROR)
		stage_fail(stage, 500, NULL, "out of memory");
	else if (status != Z_OK && status != Z_BUF_ERROR) /* that one only asks for input */
		fail_as_damaged(stage);
}

static void end(struct stage *stage)
{
	if (CONTAINER_OF(stage, struct gzip, stage)->in_member)
		fail_as_damaged(stage);
}

struct stage *gzip_stage(struct arena *arena, struct stage *earlier, uint64_t limit,
			 const char *setting)
{
	struct gzip *gzip = ARENA_NEW(arena, struct gzip);

	if (!gzip)
		return NULL;
	gzip->stage = (struct stage){.run = run, .end = end, .earlier = earlier};
	gzip->zlib =
		(z_stream){.zalloc = allocate_for_zlib, .zfree = free_for_zlib, .opaque = arena};
	gzip->limit = limit;
	gzip->setting = setting;
	return inflateInit2(&gzip->zlib, MAX_WBITS + 16) == Z_OK ? &gzip->stage : NULL;
}
