/* Says who has called and what has come. With the setting `keys`, it has a look-up of keys. */
#include <sys/mman.h>
#include <unistd.h>

#include "parcels.h"
#include "threads.h"

typedef smithyd_status replier(smithyd_call *call, const parcels_receipt *receipt);

static smithyd_status acknowledge(smithyd_call *call, replier *reply, smithyd_str text)
{
	return reply(call,
		     &(parcels_receipt){.key_id = smithyd_call_key_id(call),
					.identity = smithyd_str_from(smithyd_call_identity(call)),
					.text = text});
}

#define ANSWER(name) \
	static smithyd_status on_##name(smithyd_call *call, const parcels_question *in) \
	{ \
		return acknowledge(call, parcels_reply_##name, in->text); \
	}

ANSWER(note)
ANSWER(slow)
ANSWER(loose)
ANSWER(open)
ANSWER(either)

static smithyd_status give_up(smithyd_call *call)
{
	smithyd_log(call, SMITHYD_LOG_INFO, "the stream broke");
	return smithyd_call_reject(call, 400, "Broken", "the stream broke");
}

static smithyd_status upload(smithyd_call *call, const parcels_upload_input *in)
{
	unsigned long size = 0, sum = 0;
	uint8_t piece[4096];
	ptrdiff_t count;

	while ((count = smithyd_stream_read(in->content.stream, piece, sizeof(piece))) > 0)
		for (size += (unsigned long)count; count;)
			sum += piece[--count];
	if (count != SMITHYD_STREAM_END)
		return give_up(call);
	return acknowledge(call, parcels_reply_upload,
			   smithyd_format(call, "%ld %lu %lu", (long)in->length.value, size, sum));
}

static smithyd_status download(smithyd_call *call, const parcels_download_input *in)
{
	parcels_download_output out = {.content = {.data = (const uint8_t *)"pear", .length = 4}};
	int ends[2] = {-1, -1};

	if (smithyd_str_is(in->source, "own"))
		out.sha256 = SMITHYD_STR("mine");
	if (smithyd_str_is(in->source, "file") &&
	    (pwrite(ends[0] = memfd_create("pear", MFD_CLOEXEC), "a pear.", 7, 0) != 7 ||
	     lseek(ends[0], 2, SEEK_SET) != 2))
		return SMITHYD_FAILED;
	if (smithyd_str_is(in->source, "pipe") &&
	    (pipe(ends) != 0 || write(ends[1], "pear", 4) != 4 || close(ends[1]) != 0))
		return SMITHYD_FAILED;
	if (ends[0] >= 0)
		out.content = smithyd_body_from_fd(call, ends[0], 4);
	return parcels_reply_download(call, &out);
}

static smithyd_status feed(smithyd_call *call, const parcels_feed_input *in)
{
	const parcels_events *event;
	int result, count = 0;

	while ((result = parcels_events_receive(in->events, &event)) > 0)
		count++;
	if (result != SMITHYD_STREAM_END)
		return give_up(call);
	return acknowledge(call, parcels_reply_feed, smithyd_format(call, "%d", count));
}

static smithyd_status hush(smithyd_call *call, const parcels_hush_input *in)
{
	return acknowledge(call, parcels_reply_hush, in->label);
}

static smithyd_status check_token(smithyd_call *call, const smithyd_credential *credential)
{
	if (smithyd_str_is(credential->secret, "banned"))
		return smithyd_call_reject(call, 401, "Banned", "not you");
	return smithyd_str_is(credential->secret, "t0ken") ? smithyd_call_accept(call, "bearer")
							   : SMITHYD_OK;
}

static void *supply_later(void *call)
{
	smithyd_call_supply_key(call, SMITHYD_STR("found/secret"), (smithyd_str){0}, "patient");
	smithyd_call_resume(call);
	return NULL;
}

/* The key's id says what to do. */
static smithyd_status look_up(smithyd_call *call, const smithyd_credential *credential)
{
	smithyd_str id = credential->user, secret = SMITHYD_STR("found/secret");

	smithyd_log(call, SMITHYD_LOG_INFO, "looking up %s", id.data);
	if (smithyd_call_key_id(call).data)
		return smithyd_call_fail(call, "the key is not yet verified");
	if (smithyd_str_is(id, "LATER")) {
		start_thread(supply_later, call);
		return smithyd_defer(call);
	}
	if (smithyd_str_is(id, "ACCEPT"))
		return smithyd_call_accept(call, "anyone");
	if (smithyd_str_is(id, "BUSY"))
		return smithyd_call_reject(call, 503, "Busy", "the keys are away");
	if (smithyd_str_is(id, "SESSION"))
		return smithyd_call_supply_key(call, secret, SMITHYD_STR("found/token"), NULL);
	if (smithyd_str_is(id, "FOUND"))
		return smithyd_call_supply_key(call, secret, (smithyd_str){0}, "finder");
	return SMITHYD_OK;
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_service_set_state(service, NULL, join_threads);
	if (smithyd_service_setting(service, "keys"))
		smithyd_service_find_keys(service, look_up);
	smithyd_service_authenticate_head(service, SMITHYD_AUTH_BEARER, check_token);
	parcels_on_note(service, on_note);
	smithyd_handler_set_blocking(parcels_on_slow(service, on_slow));
	parcels_on_loose(service, on_loose);
	parcels_on_open(service, on_open);
	parcels_on_either(service, on_either);
	smithyd_handler_set_blocking(parcels_on_upload(service, upload));
	parcels_on_download(service, download);
	smithyd_handler_set_blocking(parcels_on_feed(service, feed));
	parcels_on_hush(service, hush);
	return SMITHYD_OK;
}
