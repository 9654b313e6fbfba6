/* Which of a model's services are served. */
#include "protocol/choice.h"

#include "support/capture.h"
#include "support/test.h"

#define REST "@aws.protocols#restJson1 "
#define THREE REST "service A {}\n@aws.protocols#awsJson1_0 service B {}\nservice C {}\n"

static const struct {
	const char *shapes, *other, *names[3], *protocol, *outcome;
} choices[] = {
	{THREE,
	 .outcome = "A B; warning: t#C is left out, because it has no protocol that smithyd"},
	{THREE, .protocol = "restJson1", .outcome = "A C; warning: t#B is left out"},
	{THREE, .names = {"C", "t#A", "t#C"}, .outcome = "C A;."},
	{THREE, .names = {"A", "D"},
	 .outcome =
		 "the model has no service D; choose one of these with --service:\n  t#A\n  t#B"},
	{THREE, REST "service A {}", .outcome = "t#A B u#A; warning"},
	{THREE, REST "service A {}", {"A"}, .outcome = "2 services are named A"},
	{THREE, REST "service A {}", {"u#A"}, .outcome = "-;."},
	{"service A {}\nservice B {}\n@mixin service M {}", .outcome = "A B;."},
	{REST "service A {}\n" REST "service B { operations: [P] }\noperation P {}\noperation Q {}",
	 .outcome = "A B; warning: t#Q is not served; add it to the operations of a service\n."},
	{"", .outcome = "add a service shape"},
};

/* Appends the title of each service, or a dash for none. */
static void list_titles(const struct model *model, struct model_shapes services, struct buffer *out)
{
	struct schema *schema = NULL;
	struct problem problem;

	for (size_t i = 0; i < services.count; i++) {
		struct schema_options options =
			options_among((struct schema_options){0}, services, schema);

		schema_free(schema);
		schema = schema_compile(model, services.items[i], &options, &problem);
		buffer_format(out, "%s%s", i ? " " : "", schema->title ? schema->title : "-");
	}
	schema_free(schema);
}

TEST_EACH(services_are_chosen_by_name_or_by_their_protocols, choices)
{
	struct arena arena = {0};
	const char *other = choices[_i].other ? choices[_i].other : "";
	const struct model_source sources[] = {
		{"t.smithy",
		 arena_format(&arena, "$version: \"2\"\nnamespace t\n%s", choices[_i].shapes)},
		{"u.smithy", arena_format(&arena, "$version: \"2\"\nnamespace u\n%s", other)}};
	const struct endpoint_options options = {.protocols = &choices[_i].protocol,
						 .protocol_count = choices[_i].protocol != NULL};
	struct problem problem;
	struct model *model = model_from_sources(sources, COUNT_OF(sources), &problem);
	struct model_shapes services;
	struct buffer out = {0};
	size_t count = 0;
	const char *log;

	while (count < COUNT_OF(choices[_i].names) && choices[_i].names[count])
		count++;
	capture_start();
	services = choose_services(model, choices[_i].names, count, &options, &arena, &problem);
	log = capture_end();
	list_titles(model, services, &out);
	buffer_format(&out, ";%s.", !services.count ? problem.text : *log ? strchr(log, ' ') : "");
	assert_contains(buffer_str(&out).data, choices[_i].outcome);
	buffer_free(&out);
	arena_free(&arena);
	model_free(model);
}
END_TEST
