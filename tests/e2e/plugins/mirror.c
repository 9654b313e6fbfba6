/* Shows a request as it has arrived, and answers with the head that it is asked for. */
#include "mirror.h"

#include <string.h>

static smithyd_str header_lines(smithyd_call *call)
{
	smithyd_str name, value;
	size_t size = 0;
	char *lines, *at;

	for (size_t i = 0; smithyd_call_header_at(call, i, &name, &value); i++)
		size += name.length + value.length + strlen(": \n");
	at = lines = smithyd_alloc(call, size + 1);
	for (size_t i = 0; lines && smithyd_call_header_at(call, i, &name, &value); i++) {
		at = stpcpy(mempcpy(at, name.data, name.length), ": ");
		at = stpcpy(mempcpy(at, value.data, value.length), "\n");
	}
	return (smithyd_str){lines, size};
}

static mirror_reflection reflect(smithyd_call *call, const void *body, size_t length)
{
	smithyd_call_add_header(call, "X-Method", smithyd_call_method(call));
	return (mirror_reflection){
		.method = smithyd_call_method(call),
		.path = smithyd_call_path(call),
		.query = smithyd_call_query(call),
		.headers = header_lines(call),
		.body = {body, length},
	};
}

static smithyd_status look(smithyd_call *call, const mirror_look_input *in)
{
	mirror_reflection reflection = reflect(call, NULL, 0);

	(void)in;
	return mirror_reply_look(call, &reflection);
}

static smithyd_status show(smithyd_call *call, const mirror_show_input *in)
{
	mirror_reflection reflection = reflect(call, in->body.data, in->body.length);

	return mirror_reply_show(call, &reflection);
}

static smithyd_status pour(smithyd_call *call, const mirror_pour_input *in)
{
	char body[1024];
	size_t length = 0;
	ptrdiff_t count = 0;
	mirror_reflection reflection;

	while (length < sizeof(body) && (count = smithyd_stream_read(in->body.stream, body + length,
								     sizeof(body) - length)) > 0) {
		length += (size_t)count;
		smithyd_log(call, SMITHYD_LOG_INFO, "a piece was poured");
	}
	if (count == SMITHYD_STREAM_BROKEN)
		return smithyd_call_reject(call, 400, "Broken", "the upload broke");
	reflection = reflect(call, body, length);
	return mirror_reply_pour(call, &reflection);
}

static smithyd_str repeat(smithyd_call *call, smithyd_str text, size_t times)
{
	char *all = smithyd_alloc(call, text.length * times + 1);

	for (size_t i = 0; all && i < times; i++)
		memcpy(all + i * text.length, text.data, text.length);
	return (smithyd_str){all, text.length * times};
}

static smithyd_status fetch(smithyd_call *call, const mirror_order *in)
{
	smithyd_str body = repeat(call, SMITHYD_STR("x"), (size_t)in->size.value);

	if (in->name.data)
		smithyd_call_add_header(call, in->name.data,
					repeat(call, in->value, (size_t)in->times.value));
	return mirror_reply_fetch(call, &(mirror_fetch_output){
						.status = in->status,
						.length = in->length,
						.type = in->type,
						.date = in->date,
						.body = {(const uint8_t *)body.data, body.length},
					});
}

static smithyd_status peek(smithyd_call *call, const mirror_peek_input *in)
{
	smithyd_call_add_header(call, "X-Operation", SMITHYD_STR("Peek"));
	if (in->missing.value)
		return mirror_raise_missing(call, &(mirror_missing){SMITHYD_STR("not here")});
	return mirror_reply_peek(call, &(mirror_peek_output){in->length});
}

static mirror_place place_of(smithyd_call *call)
{
	return (mirror_place){smithyd_str_from(smithyd_call_operation(call)),
			      smithyd_call_header(call, "Host")};
}

static smithyd_status near(smithyd_call *call)
{
	mirror_place place = place_of(call);

	return mirror_reply_near(call, &place);
}

static smithyd_status far(smithyd_call *call)
{
	mirror_place place = place_of(call);

	return mirror_reply_far(call, &place);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	mirror_on_look(service, look);
	mirror_on_show(service, show);
	smithyd_handler_set_blocking(mirror_on_pour(service, pour));
	mirror_on_fetch(service, fetch);
	mirror_on_peek(service, peek);
	mirror_on_near(service, near);
	mirror_on_far(service, far);
	return SMITHYD_OK;
}
