/* Compiles a service: its operations and errors, and through them its shapes. */
#include "schema/schema.h"

#include <stdlib.h>

#include "schema/compiler.h"

static bool begin_message(struct compiler *compiler, struct message *message,
			  const struct model_shape *source)
{
	message->root.kind = SMITHYD_KIND_STRUCTURE;
	message->root.shape = shape_reach(compiler, source);
	message->root.sensitive = model_trait(source, "smithy.api#sensitive");
	return message->root.shape;
}

static void finish_message(struct message *message)
{
	const struct shape *shape = message->root.shape;

	message->root.size = message->root.flag_offset = shape->size;
	message->root.alignment = shape->alignment;
	for (int naming = 0; naming < NAMING_COUNT; naming++)
		message->root.names[naming] = smithyd_str_from(shape->name);
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];

		if (member->kind == SMITHYD_KIND_EVENT_STREAM)
			message->events = member;
		else if (member->shape->streaming)
			message->stream = member;
	}
}

static const struct error *reach_error(struct compiler *compiler, const struct model_shape *source)
{
	struct schema *schema = compiler->schema;
	const json_t *status = model_trait(source, "smithy.api#httpError");
	const json_t *query_error = model_trait(source, "aws.protocols#awsQueryError");
	struct error *error = compiler->errors[source->index];

	if (error)
		return error;
	error = ARENA_NEW(compiler->arena, struct error);
	if (!error || !begin_message(compiler, &error->message, source))
		return NULL;
	error->is_server_fault =
		smithyd_str_is(node_string(model_trait(source, "smithy.api#error")), "server");
	error->query_code = node_string(json_object_get(query_error, "code"));
	error->status = error->is_server_fault ? 500 : 400;
	if (status)
		error->status = (int)json_integer_value(status);
	error->index = schema->error_count;
	schema->errors[schema->error_count++] = error;
	compiler->errors[source->index] = error;
	return error;
}

static bool add_errors(struct compiler *compiler, struct operation *operation,
		       struct model_shapes sources)
{
	for (size_t i = 0; i < sources.count; i++) {
		const struct error *error = reach_error(compiler, sources.items[i]);

		if (!error)
			return false;
		if (compiler->last_raiser[error->index] != operation)
			operation->errors[operation->error_count++] = error;
		compiler->last_raiser[error->index] = operation;
	}
	return true;
}

static bool begin_operation(struct compiler *compiler, struct operation *operation)
{
	struct schema *schema = compiler->schema;
	const struct model_shape *source = operation->source;

	operation->name = model_name_in_service(schema->service, source);
	operation->title = schema->title ? arena_format(compiler->arena, "%s.%s", schema->title,
							operation->name)
						   .data
					 : operation->name;
	operation->number = schema->first_number + operation->index;
	operation->schema = schema;
	operation->errors = ARENA_ARRAY(compiler->arena, const struct error *,
					source->errors.count + schema->service->errors.count);
	return operation->title && operation->errors &&
	       begin_message(compiler, &operation->input, source->input) &&
	       begin_message(compiler, &operation->output, source->output) &&
	       add_errors(compiler, operation, source->errors) &&
	       add_errors(compiler, operation, schema->service->errors) &&
	       table_put(&schema->operations_by_name, compiler->arena,
			 smithyd_str_from(operation->name), operation);
}

static bool begin_unrouted(struct compiler *compiler)
{
	struct operation *unrouted = &compiler->schema->unrouted;
	struct model_shapes errors = compiler->schema->service->errors;

	unrouted->name = unrouted->title = "";
	unrouted->schema = compiler->schema;
	unrouted->errors = ARENA_ARRAY(compiler->arena, const struct error *, errors.count);
	return unrouted->errors && add_errors(compiler, unrouted, errors);
}

static bool finish_operation(struct compiler *compiler, struct operation *operation)
{
	finish_message(&operation->input);
	finish_message(&operation->output);
	operation->has_event_stream = operation->input.events || operation->output.events;
	return fingerprint_closure(compiler, operation->name, operation->input.root.shape,
				   operation->output.root.shape, &operation->fingerprint);
}

static bool finish_error(struct compiler *compiler, struct error *error)
{
	const struct shape *shape = error->message.root.shape;

	finish_message(&error->message);
	return fingerprint_closure(compiler, shape->name, shape, NULL, &error->fingerprint);
}

static bool compile_service(struct compiler *compiler)
{
	struct schema *schema = compiler->schema;
	struct model_shapes sources = schema->service->operations;
	size_t most = model_all_shapes(compiler->model).count;
	struct operation *operations =
		ARENA_ARRAY(compiler->arena, struct operation, sources.count);
	bool done;

	compiler->shapes = ARENA_ARRAY(compiler->arena, struct shape *, most);
	compiler->errors = ARENA_ARRAY(compiler->arena, struct error *, most);
	compiler->last_raiser = ARENA_ARRAY(compiler->arena, const struct operation *, most);
	schema->shapes = ARENA_ARRAY(compiler->arena, const struct shape *, most);
	schema->errors = ARENA_ARRAY(compiler->arena, const struct error *, most);
	schema->operations = operations;
	schema->operation_count = sources.count;
	done = operations && compiler->shapes && compiler->errors && compiler->last_raiser &&
	       schema->shapes && schema->errors;
	for (size_t i = 0; done && i < sources.count; i++) {
		operations[i].index = i;
		operations[i].source = sources.items[i];
		done = begin_operation(compiler, &operations[i]);
	}
	done = done && begin_unrouted(compiler);
	if (done && !shapes_compile(compiler))
		return false;
	for (size_t i = 0; done && i < sources.count; i++)
		done = finish_operation(compiler, &operations[i]);
	for (size_t i = 0; done && i < schema->error_count; i++)
		done = finish_error(compiler, (struct error *)schema->errors[i]);
	return (done && roots_prepare(compiler)) || problem_out_of_memory(compiler->problem);
}

struct schema *schema_compile(const struct model *model, const struct model_shape *service,
			      const struct schema_options *options, struct problem *problem)
{
	struct compiler compiler = {.model = model, .options = options, .problem = problem};

	compiler.schema = calloc(1, sizeof(*compiler.schema));
	if (!compiler.schema) {
		problem_out_of_memory(problem);
		return NULL;
	}
	compiler.schema->service = service;
	compiler.schema->title = options->title;
	compiler.schema->position = options->position;
	compiler.schema->first_number = options->first_number;
	compiler.arena = &compiler.schema->arena;
	if (compile_service(&compiler))
		return compiler.schema;
	schema_free(compiler.schema);
	return NULL;
}

void schema_free(struct schema *schema)
{
	if (schema)
		arena_free(&schema->arena);
	free(schema);
}

const struct error *operation_error(const struct operation *operation, const char *name)
{
	for (size_t i = 0; i < operation->error_count; i++)
		if (strcmp(operation->errors[i]->message.root.shape->name, name) == 0)
			return operation->errors[i];
	return NULL;
}

smithyd_str member_raw_media_type(const struct member *member)
{
	smithyd_str named =
		node_string(model_effective_trait(member->source, "smithy.api#mediaType"));

	if (member->kind == SMITHYD_KIND_BLOB)
		return named.data ? named : SMITHYD_STR("application/octet-stream");
	if (member_is_text(member))
		return named.data ? named : SMITHYD_STR("text/plain");
	return (smithyd_str){0};
}
