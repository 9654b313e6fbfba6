/* Handlers that take and give a body in pieces, as fast as the client lets them. */
#include <string.h>

#include "streams.h"

#define PIECE_SIZE (64 * 1024)

static smithyd_status upload(smithyd_call *call, const streams_upload_input *in)
{
	unsigned char piece[PIECE_SIZE];
	streams_upload_output out = {0};
	ptrdiff_t count;

	while ((count = smithyd_stream_read(in->content.stream, piece, sizeof(piece))) > 0) {
		out.size += count;
		for (ptrdiff_t i = 0; i < count; i++)
			out.sum += piece[i];
	}
	if (count != SMITHYD_STREAM_END)
		return smithyd_call_fail(call, "the upload broke off");
	return streams_reply_upload(call, &out);
}

static smithyd_status download(smithyd_call *call, const streams_download_input *in)
{
	int64_t left = in->size;
	const streams_download_output out = {.content = smithyd_body_open(call, left)};
	smithyd_status status = streams_reply_download(call, &out);
	char piece[PIECE_SIZE];

	memset(piece, 'x', sizeof(piece));
	while (left > 0) {
		size_t size = left < PIECE_SIZE ? (size_t)left : PIECE_SIZE;
		ptrdiff_t count = smithyd_stream_write(out.content.stream, piece, size);

		if (count < 0) {
			smithyd_stream_abort(out.content.stream);
			return status;
		}
		left -= count;
	}
	smithyd_stream_close(out.content.stream);
	return status;
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_handler_set_blocking(streams_on_upload(service, upload));
	smithyd_handler_set_blocking(streams_on_download(service, download));
	return SMITHYD_OK;
}
