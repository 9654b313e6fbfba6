/* Values that live in a call's memory: reflected ones, traits, timestamps, jansson trees. */
#include <smithyd/jansson.h>

#include "call/call.h"
#include "schema/reflect.h"
#include "schema/slot.h"

smithyd_value smithyd_call_input(const smithyd_call *call)
{
	return call->input ? slot_handle(&call_operation(call)->input.root, call->input)
			   : (smithyd_value){0};
}

static smithyd_value new_root(smithyd_call *call, const struct member *root)
{
	void *value = root->shape ? call_allocate(call, root->size) : NULL;

	if (value && kind_is_collection(root->kind))
		value_set_collection(value, "", 0);
	return value ? slot_handle(root, value) : (smithyd_value){0};
}

smithyd_value smithyd_call_new_output(smithyd_call *call)
{
	return new_root(call, &call_operation(call)->output.root);
}

smithyd_value smithyd_call_new_error(smithyd_call *call, const char *name)
{
	const struct error *error = operation_error(call_operation(call), name);

	return error ? new_root(call, &error->message.root) : (smithyd_value){0};
}

smithyd_value smithyd_call_new_value(smithyd_call *call, const char *name)
{
	bool is_known;
	const struct root *root =
		service_root(call->service, call_operation(call)->schema, name, &is_known);

	if (is_known && !root)
		call_spoil_for_memory(call);
	return root ? new_root(call, &root->member) : (smithyd_value){0};
}

smithyd_str smithyd_timestamp_format(smithyd_call *call, smithyd_timestamp timestamp,
				     smithyd_time_format format)
{
	enum timestamp_format ours = timestamp_format_from(format);
	char text[TIMESTAMP_ROOM];

	if (ours && timestamp_is_valid(timestamp))
		return smithyd_copy(call,
				    str_between(text, timestamp_write(text, timestamp, ours)));
	call_spoil(call,
		   "smithyd_timestamp_format needs a format, and a timestamp in the years 0 to "
		   "9999 whose fields are in range");
	return (smithyd_str){0};
}

bool smithyd_value_make(smithyd_call *call, smithyd_value value, size_t count)
{
	smithyd_kind kind = smithyd_value_kind(value);
	bool made;

	if (!kind_is_collection(kind) && !kind_is_record(kind))
		return false;
	pthread_mutex_lock(&call->lock);
	made = reflect_make(call->transaction.arena, value, count);
	pthread_mutex_unlock(&call->lock);
	if (!made)
		call_spoil_for_memory(call);
	return made;
}

/* Moves a buffer's text into the call's memory. */
static smithyd_document keep(smithyd_call *call, struct buffer *text)
{
	smithyd_document document = {0};

	if (!text->failed)
		document = smithyd_copy(call, buffer_str(text));
	else
		call_spoil_for_memory(call);
	buffer_free(text);
	return document;
}

smithyd_document smithyd_call_trait(smithyd_call *call, const char *id)
{
	const struct model_shape *source = call_operation(call)->source;
	const json_t *trait = source ? model_trait(source, id) : NULL;
	struct buffer text = {.account = call->transaction.arena->account};

	if (!trait)
		return (smithyd_document){0};
	node_write(&text, trait, 0);
	return keep(call, &text);
}

static void release_tree(void *tree)
{
	json_decref(tree);
}

json_t *smithyd_document_to_json(smithyd_call *call, smithyd_document document)
{
	json_t *tree = document.data ? json_loadb(document.data, document.length,
						  JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL)
				     : NULL;

	return tree && smithyd_call_on_end(call, release_tree, tree) == SMITHYD_OK ? tree : NULL;
}

static int append_piece(const char *bytes, size_t size, void *text)
{
	buffer_append(text, bytes, size);
	return 0;
}

smithyd_document smithyd_document_from_json(smithyd_call *call, const json_t *json)
{
	struct buffer text = {.account = call->transaction.arena->account};

	if (!json)
		return (smithyd_document){0};
	if (json_dump_callback(json, append_piece, &text, JSON_ENCODE_ANY | JSON_COMPACT) == 0)
		return keep(call, &text);
	buffer_free(&text);
	call_spoil(call,
		   "jansson could not write a tree: it holds itself, or text that is not UTF-8");
	return (smithyd_document){0};
}
