/*
 * Streams. With the setting `blocking` the handlers run in the pool, where the same loops never
 * meet SMITHYD_STREAM_AGAIN.
 */
#include "pipes.h"

#include <fcntl.h>
#include <zlib.h>

/* Byte N of a download is N modulo this. */
#define PERIOD 251
#define PIECE_SIZE 50000

static uint8_t pattern[PIECE_SIZE + PERIOD];

struct transfer {
	smithyd_stream *stream;
	smithyd_str how;
	int64_t done, size;
	uLong crc;
};

static bool is_blocking(const smithyd_call *call)
{
	return smithyd_call_state(call) != NULL;
}

static void note_end(void *data)
{
	smithyd_log(NULL, SMITHYD_LOG_INFO, "ended after %lld bytes",
		    (long long)((struct transfer *)data)->done);
}

static struct transfer *begin(smithyd_call *call, smithyd_stream *stream, smithyd_str how)
{
	struct transfer *transfer = smithyd_alloc(call, sizeof(*transfer));

	if (transfer) {
		*transfer = (struct transfer){.stream = stream, .how = how};
		smithyd_call_on_end(call, note_end, transfer);
		smithyd_log(call, SMITHYD_LOG_INFO, "began");
	}
	return transfer;
}

static smithyd_status proceed(smithyd_call *call, smithyd_callback *work, struct transfer *transfer)
{
	if (is_blocking(call))
		work(call, transfer);
	else
		smithyd_stream_on_ready(transfer->stream, work, transfer);
	return smithyd_defer(call);
}

static void consume(smithyd_call *call, void *data)
{
	struct transfer *transfer = data;
	uint8_t piece[PIECE_SIZE];
	pipes_receipt receipt = {0};
	ptrdiff_t count;

	while ((count = smithyd_stream_read(transfer->stream, piece, sizeof(piece))) > 0) {
		if (!transfer->done)
			smithyd_log(call, SMITHYD_LOG_INFO, "first piece");
		transfer->crc = crc32(transfer->crc, piece, (uInt)count);
		transfer->done += count;
	}
	if (count == SMITHYD_STREAM_AGAIN)
		return;
	if (count == SMITHYD_STREAM_BROKEN) {
		smithyd_log(call, SMITHYD_LOG_INFO, "the upload broke");
		smithyd_call_reject(call, 400, "Broken", "the upload broke");
		return;
	}
	SMITHYD_SET(receipt.announced, smithyd_stream_length(transfer->stream));
	SMITHYD_SET(receipt.length, transfer->done);
	SMITHYD_SET(receipt.crc, (int64_t)transfer->crc);
	if (strcmp(smithyd_call_operation(call), "Upload") == 0)
		pipes_reply_upload(call, &receipt);
	else
		pipes_reply_upload_sized(call, &receipt);
}

static smithyd_status upload(smithyd_call *call, const pipes_incoming *in)
{
	struct transfer *transfer = begin(call, in->body.stream, in->how);
	char byte;

	if (!transfer)
		return SMITHYD_FAILED;
	if (in->body.data)
		smithyd_log(call, SMITHYD_LOG_INFO, "data is set");
	if (smithyd_str_is(in->how, "refuse"))
		return smithyd_call_reject(call, 403, "Unwanted", "keep it");
	if (!smithyd_str_is(in->how, "hold"))
		return proceed(call, consume, transfer);
	smithyd_stream_read(in->body.stream, &byte, 1);
	smithyd_call_on_gone(call, consume, transfer);
	return smithyd_defer(call);
}

static smithyd_status upload_sized(smithyd_call *call, const pipes_upload_sized_input *in)
{
	struct transfer *transfer = begin(call, in->body.stream, (smithyd_str){0});

	return transfer ? proceed(call, consume, transfer) : SMITHYD_FAILED;
}

static smithyd_status upload_whole(smithyd_call *call, const pipes_incoming *in)
{
	return pipes_reply_upload_whole(
		call,
		&(pipes_receipt){
			.length = SMITHYD_SOME((int64_t)in->body.length),
			.crc = SMITHYD_SOME((int64_t)crc32_z(0, in->body.data, in->body.length)),
		});
}

static void abort_output(smithyd_call *call, void *data)
{
	struct transfer *transfer = data;

	smithyd_log(call, SMITHYD_LOG_INFO, "the download broke");
	if (smithyd_str_is(transfer->how, "mute"))
		smithyd_call_reject(call, 400, "Broken", "the download broke");
	smithyd_stream_abort(transfer->stream);
}

static void produce(smithyd_call *call, void *data)
{
	struct transfer *transfer = data;
	ptrdiff_t count = 0;

	while (transfer->done < transfer->size && count >= 0) {
		int64_t left = transfer->size - transfer->done;

		count = smithyd_stream_write(transfer->stream, pattern + transfer->done % PERIOD,
					     left < PIECE_SIZE ? (size_t)left : PIECE_SIZE);
		transfer->done += count > 0 ? count : 0;
	}
	if (count == SMITHYD_STREAM_AGAIN)
		return;
	if (count == SMITHYD_STREAM_BROKEN || smithyd_str_is(transfer->how, "abort"))
		abort_output(call, transfer);
	else if (smithyd_str_is(transfer->how, "hold"))
		smithyd_call_on_gone(call, abort_output, transfer);
	else
		smithyd_stream_close(transfer->stream);
}

static smithyd_status reply_with(smithyd_call *call, smithyd_body body)
{
	if (strcmp(smithyd_call_operation(call), "Download") == 0)
		return pipes_reply_download(call, &(pipes_outgoing){body});
	return pipes_reply_download_sized(call, &(pipes_download_sized_output){body});
}

static smithyd_status download(smithyd_call *call, const pipes_order *in)
{
	struct transfer *transfer = begin(call, NULL, in->how);
	smithyd_body body;

	if (!transfer)
		return SMITHYD_FAILED;
	if (in->file.data) {
		int fd = open(in->file.data, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

		return reply_with(call, smithyd_body_from_fd(call, fd, in->length.value));
	}
	body = smithyd_body_open(call, in->length.value);
	transfer->stream = body.stream;
	transfer->size = in->size.value;
	if (smithyd_str_is(in->how, "early")) {
		produce(call, transfer);
		return reply_with(call, body);
	}
	if (!smithyd_str_is(in->how, "mute"))
		reply_with(call, body);
	return proceed(call, produce, transfer);
}

static smithyd_status echo(smithyd_call *call, const pipes_incoming *in)
{
	begin(call, NULL, in->how);
	return pipes_reply_echo(call, &(pipes_outgoing){in->body});
}

static smithyd_status report_body(smithyd_call *call)
{
	smithyd_blob body = smithyd_call_body(call);

	smithyd_log(call, SMITHYD_LOG_INFO, "the body's crc is %lu.",
		    crc32_z(0, body.data, body.length));
	return SMITHYD_OK;
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	const char *blocking = smithyd_service_setting(service, "blocking");
	smithyd_handler *handlers[] = {
		pipes_on_upload(service, upload),
		smithyd_handler_set_whole_body(pipes_on_upload_whole(service, upload_whole)),
		pipes_on_upload_sized(service, upload_sized),
		pipes_on_download(service, download),
		pipes_on_download_sized(service, download),
		pipes_on_echo(service, echo),
	};

	for (size_t i = 0; i < sizeof(pattern); i++)
		pattern[i] = (uint8_t)(i % PERIOD);
	for (size_t i = 0; blocking && i < sizeof(handlers) / sizeof(smithyd_handler *); i++)
		smithyd_handler_set_blocking(handlers[i]);
	if (smithyd_service_setting(service, "intercept"))
		smithyd_service_intercept(service, SMITHYD_BEFORE_HANDLER, report_body);
	smithyd_service_set_state(service, (void *)blocking, NULL);
	return SMITHYD_OK;
}
