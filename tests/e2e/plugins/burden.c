/* Handlers that take as much memory and time as they are asked to. */
#include "burden.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>

static smithyd_status work(smithyd_call *call, const burden_load *in)
{
	burden_result out = {.text = in->text, .number = in->number};
	size_t pad = (size_t)in->pad.value;

	if (smithyd_str_is(in->how, "crash"))
		raise(SIGSEGV);
	if (in->sleep.value) {
		smithyd_log(call, SMITHYD_LOG_INFO, "sleeping");
		poll(NULL, 0, in->sleep.value);
	}
	if (pad) {
		char *text = smithyd_alloc(call, in->text.length + pad);

		if (!text)
			return smithyd_call_fail(call, "there is no memory for the text");
		if (in->text.length)
			memcpy(text, in->text.data, in->text.length);
		memset(text + in->text.length, 'p', pad);
		out.text = (smithyd_str){text, in->text.length + pad};
	}
	if (strcmp(smithyd_call_operation(call), "OnLoop") == 0)
		return burden_reply_on_loop(call, &out);
	return burden_reply_in_pool(call, &out);
}

static void work_later(smithyd_call *call, void *in)
{
	work(call, in);
}

static smithyd_status handle(smithyd_call *call, const burden_load *in)
{
	if (!smithyd_str_is(in->how, "timer"))
		return work(call, in);
	return smithyd_call_after(call, 1, work_later, (void *)in) == SMITHYD_OK
		       ? smithyd_defer(call)
		       : SMITHYD_FAILED;
}

static smithyd_status upload(smithyd_call *call, const burden_upload_input *in)
{
	char piece[16384];
	int32_t total = 0;
	ptrdiff_t count;

	while ((count = smithyd_stream_read(in->body.stream, piece, sizeof(piece))) > 0)
		total += (int32_t)count;
	if (count != SMITHYD_STREAM_END)
		return smithyd_call_reject(call, 400, "Broken", "the upload broke");
	return burden_reply_upload(call, &(burden_result){.number = SMITHYD_SOME(total)});
}

static smithyd_status download(smithyd_call *call)
{
	smithyd_body body = smithyd_body_from_fd(call, open("/dev/zero", O_RDONLY | O_CLOEXEC),
						 SMITHYD_LENGTH_UNKNOWN);

	return burden_reply_download(call, &(burden_download_output){body});
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	burden_on_on_loop(service, handle);
	burden_on_download(service, download);
	smithyd_handler_set_blocking(burden_on_in_pool(service, handle));
	smithyd_handler_set_blocking(burden_on_upload(service, upload));
	return SMITHYD_OK;
}
