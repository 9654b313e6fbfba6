/* Reads the entries of an operation's @examples. */
#include "tools/example.h"

#include "base/log/log.h"
#include "schema/literal.h"

static const struct error *error_with_id(const struct operation *operation, smithyd_str id)
{
	for (size_t i = 0; i < operation->error_count; i++)
		if (smithyd_str_is(id, operation->errors[i]->message.root.shape->source->id))
			return operation->errors[i];
	return NULL;
}

bool example_at(const struct operation *operation, size_t index, struct example *example)
{
	const json_t *entry =
		json_array_get(model_trait(operation->source, "smithy.api#examples"), index);
	const json_t *error = json_object_get(entry, "error");
	const char *title = node_string(json_object_get(entry, "title")).data;

	*example = (struct example){
		.operation = operation,
		.title = title ? title : "",
		.documentation = json_object_get(entry, "documentation"),
		.input = json_object_get(entry, "input"),
		.answer = error ? json_object_get(error, "content")
				: json_object_get(entry, "output"),
		.error = error_with_id(operation, node_string(json_object_get(error, "shapeId"))),
	};
	example->undeclared_error = error && !example->error;
	if (!error && operation->output.events)
		example->events =
			json_object_get(example->answer, member_name(operation->output.events));
	if (json_is_null(example->events))
		example->events = NULL;
	return entry;
}

void example_warn(const struct example *example, const char *format, ...)
{
	struct buffer text = {0};
	va_list arguments;

	va_start(arguments, format);
	buffer_vformat(&text, format, arguments);
	va_end(arguments);
	log_warning("%s: example \"%s\": %s", example->operation->source->id, example->title,
		    buffer_str(&text).data);
	buffer_free(&text);
}

void *example_build(struct arena *arena, const struct message *message, const json_t *node,
		    struct problem *problem)
{
	const struct literal_options options = {.fill_defaults = true};
	void *value = arena_calloc(arena, 1, message->root.size);
	json_t *empty = json_object();
	bool built = value && empty ? literal_build(arena, &message->root, node ? node : empty,
						    value, &options, problem)
				    : problem_out_of_memory(problem);

	json_decref(empty);
	return built ? value : NULL;
}
