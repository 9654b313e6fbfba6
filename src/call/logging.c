/* A call's log lines, and the fields that plugins add to them. */
#include "base/utf8.h"
#include "call/call.h"
#include "observe/trace.h"

static smithyd_str unless_empty(smithyd_str text)
{
	return text.length ? text : (smithyd_str){0};
}

struct log_subject call_log_subject(const smithyd_call *call)
{
	return (struct log_subject){
		.operation = unless_empty(smithyd_str_from(call_operation(call)->title)),
		.request_id = unless_empty(smithyd_call_id(call)),
		.trace_id = trace_id(&call->exchange->request),
		.fields = call->fields,
	};
}

void smithyd_log(const smithyd_call *call, smithyd_log_level level, const char *format, ...)
{
	static const enum log_level levels[] = {LOG_LEVEL_ERROR, LOG_LEVEL_WARNING, LOG_LEVEL_INFO,
						LOG_LEVEL_DEBUG};
	enum log_level ours = (unsigned)level < COUNT_OF(levels) ? levels[level] : LOG_LEVEL_ERROR;
	struct log_subject subject = {0};
	struct problem message;

	if (!log_is_enabled(ours))
		return;
	PROBLEM_SET_FROM_ARGUMENTS(&message, format);
	if (call)
		subject = call_log_subject(call);
	if (subject.request_id.data)
		log_about(&subject, ours, "%s [%s]: %s",
			  subject.operation.data ? subject.operation.data : "-",
			  subject.request_id.data, message.text);
	else
		log_about(&subject, ours, "%s", message.text);
}

static smithyd_str copy_value(struct arena *arena, smithyd_str value)
{
	size_t length = LOG_LONGEST_VALUE;
	char *cut;

	if (value.length <= length)
		return arena_copy(arena, value);
	while (length > LOG_LONGEST_VALUE - UTF8_MAX_LENGTH && (value.data[length] & 0xc0) == 0x80)
		length--;
	if (!(cut = (char *)arena_copy_padded(arena, str_make(value.data, length), 3).data))
		return (smithyd_str){0};
	return str_between(cut, mempcpy(cut + length, "...", 3));
}

/* A line may be written under the lock or in a crash, so readers take none, and get a new copy. */
smithyd_status smithyd_call_log_field(smithyd_call *call, const char *name, smithyd_str value)
{
	struct arena *arena = call->transaction.arena;
	struct log_fields fields = {0};
	const void *copy = NULL;
	struct log_field field;
	bool fits = true;

	if (!log_field_name_is_valid(name))
		return call_spoil(call, "smithyd_call_log_field needs a name of up to 64 letters, "
					"digits, underscores, dots and dashes");
	pthread_mutex_lock(&call->lock);
	field.name =
		arena_format(arena, "%s%s", name, log_field_name_is_taken(name) ? "_" : "").data;
	field.value = value.data ? copy_value(arena, value) : value;
	if (field.name && (field.value.data || !value.data)) {
		log_fields_add(&fields, call->fields);
		fits = log_fields_set(&fields, field);
		copy = arena_copy(arena,
				  str_between((char *)&fields, (char *)&fields.items[fields.count]))
			       .data;
	}
	if (copy)
		call->fields = copy;
	pthread_mutex_unlock(&call->lock);
	if (!copy)
		return call_spoil_for_memory(call);
	/* A line that lacks a field is no reason to fail a request. */
	if (!fits)
		smithyd_log(call, SMITHYD_LOG_WARNING,
			    "the log field %s is dropped: a call has at most %d", name,
			    LOG_MOST_FIELDS);
	return fits ? SMITHYD_OK : SMITHYD_FAILED;
}
