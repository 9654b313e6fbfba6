/* handlers.c as it starts: it compiles and loads, answers 501, and lets no credential in. */
#include "tools/gen/plan.h"

#include "service/auth.h"
#include "service/sigv4/sigv4.h"
#include "tools/gen/names.h"
#include "tools/gen/text.h"

/* Appends a statement that answers with a message. It shows the members that must be set. */
static void describe_answer(struct gen_plan *plan, const char *function,
			    const struct message *message, struct buffer *text)
{
	const struct shape *shape = message->root.shape;
	const struct gen_type *type = gen_type_of(plan, shape);
	bool has_members = false;

	buffer_format(text, "\n    return %s(call", function);
	if (!shape->is_unit) {
		buffer_format(text, ", &(%s){", type->name);
		for (size_t i = 0; i < shape->member_count; i++) {
			if (shape->members[i].required || &shape->members[i] == message->events) {
				buffer_format(
					text, "\n        .%s = %s,", type->members[i],
					shape->members[i].required
						? "..."
						: "smithyd_events_open(call, SMITHYD_FINITE)");
				has_members = true;
			}
		}
		buffer_append_text(text, has_members ? "\n    }" : "0}");
	}
	buffer_append_text(text, ");");
}

static void write_handler(struct gen_plan *plan, const struct gen_operation *names,
			  struct buffer *out)
{
	const struct operation *operation = names->operation;
	struct buffer answers = {0};

	buffer_append_text(&answers,
			   operation->error_count ? "Answer with one of:\n" : "Answer with:\n");
	describe_answer(plan, names->reply, &operation->output, &answers);
	for (size_t i = 0; i < operation->error_count; i++) {
		const struct message *error = &operation->errors[i]->message;

		describe_answer(plan, gen_type_of(plan, error->root.shape)->raise, error, &answers);
	}

	if (operation->has_event_stream)
		buffer_append_text(&answers, "\n\nsmithyd_events(3) says how to receive and send "
					     "events, and to end them.");

	buffer_append_char(out, '\n');
	gen_comment(out, 0, smithyd_str_from(gen_note_route(plan, operation)));
	gen_line(out, 0, "static smithyd_status %s(%s)", names->stub,
		 gen_parameters(plan, &operation->input, "in"));
	buffer_append_text(out,
			   operation->input.root.shape->is_unit ? "{\n" : "{\n\t(void)in;\n\n");
	gen_comment(out, 1, gen_keep(plan, &answers));
	gen_line(out, 1,
		 "return smithyd_call_reject(call, 501, \"NotImplementedException\", "
		 "\"%s is not implemented\");",
		 operation->title);
	buffer_append_text(out, "}\n");
}

static const char *spell_scheme(struct gen_plan *plan, const char *id)
{
	if (!strcmp(id, SMITHYD_AUTH_BASIC))
		return "SMITHYD_AUTH_BASIC";
	if (!strcmp(id, SMITHYD_AUTH_BEARER))
		return "SMITHYD_AUTH_BEARER";
	if (!strcmp(id, SMITHYD_AUTH_API_KEY))
		return "SMITHYD_AUTH_API_KEY";
	return gen_format(plan, "\"%s\"", id);
}

/* smithyd verifies these signatures itself, unless an authenticator takes its place. */
static void write_look_up(struct buffer *out, struct buffer *registrations)
{
	buffer_append_text(
		out,
		"\n/* " SIGV4_TRAIT " */\n"
		"static smithyd_status authenticate_with_key(smithyd_call *call, "
		"const smithyd_credential *credential)\n"
		"{\n\t(void)call;\n\t(void)credential;\n\n"
		"\t/*\n"
		"\t * This leaves only the keys of sigv4-credentials. If credential->user is the "
		"id of another:\n"
		"\t *\n"
		"\t *     return smithyd_call_supply_key(call, secret, token, identity);\n"
		"\t */\n"
		"\treturn SMITHYD_OK;\n}\n");
	gen_line(registrations, 1, "smithyd_service_find_keys(service, authenticate_with_key);");
}

/* The schemes that have an authenticator so far. A plugin sets one for all of its services. */
struct schemes {
	struct table ids;
	struct table names; /* of their functions, after "authenticate_" */
};

/* Writes an authenticator for each of the service's schemes, and the lines that register them. */
static void write_authenticators(struct gen_plan *plan, const struct model *model,
				 struct schemes *done, struct buffer *out,
				 struct buffer *registrations)
{
	json_t *traits = plan->schema->service->traits;

	for (void *at = json_object_iter(traits); at; at = json_object_iter_next(traits, at)) {
		const char *id = json_object_iter_key(at);
		smithyd_str name;

		if (!auth_is_scheme(model, plan->schema, id) ||
		    table_get(&done->ids, smithyd_str_from(id)))
			continue;
		plan->failed |= !table_put(&done->ids, &plan->arena, smithyd_str_from(id), id);
		if (strcmp(id, SIGV4_TRAIT) == 0) {
			write_look_up(out, registrations);
			continue;
		}
		name = names_snake_case(&plan->arena, smithyd_str_from(strchr(id, '#')));
		if (name.data && table_get(&done->names, name))
			name = arena_format(&plan->arena, "%s_%zu_", name.data, done->names.count);
		if (!name.data || !table_put(&done->names, &plan->arena, name, id)) {
			plan->failed = true;
			return;
		}
		buffer_format(out, "\n/* %s */\n", id);
		gen_line(out, 0,
			 "static smithyd_status authenticate_%s(smithyd_call *call, "
			 "const smithyd_credential *credential)",
			 name.data);
		buffer_append_text(out, "{\n\t(void)call;\n\t(void)credential;\n\n"
					"\t/*\n"
					"\t * This refuses everyone, with 401. Judge "
					"credential->secret, and if it is good:\n"
					"\t *\n"
					"\t *     return smithyd_call_accept(call, identity);\n"
					"\t */\n"
					"\treturn SMITHYD_OK;\n}\n");
		gen_line(registrations, 1,
			 "smithyd_service_authenticate(service, %s, authenticate_%s);",
			 spell_scheme(plan, id), name.data);
	}
}

static void write_handlers(struct gen_plan *plan, struct buffer *out, struct buffer *registrations)
{
	for (size_t i = 0; i < plan->schema->operation_count; i++) {
		const struct gen_operation *names = &plan->operations[i];

		write_handler(plan, names, out);
		gen_line(registrations, 1, "%s(service, %s);", names->on, names->stub);
	}
}

static void write_opening(struct gen_project *project, const char *header, struct buffer *out)
{
	struct buffer text = {0};

	buffer_append_text(&text, "The handlers of ");
	for (size_t i = 0; i < project->count; i++)
		buffer_format(&text, "%s%s", project->plans[i].schema->service->id,
			      i + 1 < project->count ? ", " : ".");
	if (project->count == 1)
		buffer_format(out, "/* %s */\n", gen_keep(project->plans, &text).data);
	else
		gen_comment(out, 0, gen_keep(project->plans, &text));
	buffer_format(out, "#include \"%s\"\n", header);
}

void gen_write_stubs(struct gen_project *project, const struct model *model, const char *header,
		     struct buffer *out)
{
	struct buffer registrations = {0};
	struct schemes schemes = {0};

	write_opening(project, header, out);
	for (size_t i = 0; i < project->count; i++)
		write_authenticators(&project->plans[i], model, &schemes, out, &registrations);
	for (size_t i = 0; i < project->count; i++)
		write_handlers(&project->plans[i], out, &registrations);
	if (!registrations.length)
		buffer_append_text(&registrations, "\t(void)service;\n");
	buffer_format(out,
		      "\nsmithyd_status smithyd_plugin_init(smithyd_service *service)\n"
		      "{\n%s\treturn SMITHYD_OK;\n}\n",
		      gen_keep(project->plans, &registrations).data);
}
