/* A plugin with no generated header: it answers with a copy of the input, made part by part. */
#include <smithyd/smithyd.h>

static bool copy(smithyd_call *call, smithyd_value to, smithyd_value from);

static bool copy_parts(smithyd_call *call, smithyd_value to, smithyd_value from)
{
	bool copied = true;

	for (size_t i = 0; copied && i < smithyd_value_count(from); i++) {
		if (smithyd_value_kind(from) == SMITHYD_KIND_MAP)
			copied = smithyd_value_set(smithyd_value_key_at(to, i),
						   smithyd_value_key_at(from, i));
		copied = copied && copy(call, smithyd_value_at(to, i), smithyd_value_at(from, i));
	}
	return copied;
}

static bool copy(smithyd_call *call, smithyd_value to, smithyd_value from)
{
	smithyd_value chosen = smithyd_value_at(from, 0);

	if (!smithyd_value_is_set(from))
		return !smithyd_value_is_null(from) || smithyd_value_set_null(to);
	switch (smithyd_value_kind(from)) {
	case SMITHYD_KIND_STRUCTURE:
	case SMITHYD_KIND_LIST:
	case SMITHYD_KIND_MAP:
		return smithyd_value_make(call, to, smithyd_value_count(from)) &&
		       copy_parts(call, to, from);
	case SMITHYD_KIND_UNION:
		return smithyd_value_make(call, to, 0) &&
		       copy(call, smithyd_value_choose(to, smithyd_value_name(chosen)), chosen);
	case SMITHYD_KIND_STRING:
	case SMITHYD_KIND_ENUM:
		return smithyd_value_set_str(to, smithyd_value_str(from));
	case SMITHYD_KIND_DOUBLE:
		return smithyd_value_set_double(to, smithyd_value_double(from));
	case SMITHYD_KIND_TIMESTAMP:
		return smithyd_value_set_timestamp(to, smithyd_value_timestamp(from));
	default:
		return smithyd_value_set_int(to, smithyd_value_int(from));
	}
}

static smithyd_status handle(smithyd_call *call, smithyd_value input)
{
	smithyd_str name = smithyd_value_str(smithyd_value_member(input, "name"));
	smithyd_value answer = smithyd_call_new_output(call);

	/* A name with a capital is that of the error to raise. */
	if (name.length && name.data[0] >= 'A' && name.data[0] <= 'Z') {
		answer = smithyd_call_new_error(call, name.data);
		smithyd_value_set_str(smithyd_value_member(answer, "message"),
				      smithyd_str_from(smithyd_call_state(call)));
	} else if (!copy_parts(call, answer, smithyd_call_input(call))) {
		return smithyd_call_fail(call, "a part does not fit");
	}
	return smithyd_call_send(call, answer);
}

static void say_goodbye(void *state)
{
	smithyd_log(NULL, SMITHYD_LOG_INFO, "goodbye from %s", (const char *)state);
}

/* It takes the operation that the setting `copy` names, or else all. */
smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	static char state[] = "the copier";
	const char *wanted = smithyd_service_setting(service, "copy");
	const char *name;

	smithyd_service_set_state(service, state, say_goodbye);
	for (size_t i = 0; (name = smithyd_service_operation_at(service, i)); i++)
		if (!wanted || strcmp(name, wanted) == 0)
			smithyd_service_handle(service, name, handle);
	return SMITHYD_OK;
}
