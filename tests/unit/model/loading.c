/* Loads the small models of this layer's tests. */
#include "unit/model/loading.h"

#include "support/capture.h"

static smithyd_str requote(struct buffer *buffer, const char *text)
{
	for (; *text; text++)
		buffer_append_char(buffer, *text == '\'' ? '"' : *text);
	return buffer_str(buffer);
}

struct model *try_load(const char *first, const char *second, struct problem *problem)
{
	struct buffer texts[2] = {{0}};
	struct model_source sources[2] = {
		{first[0] == '{' ? "a.json" : "a.smithy", requote(&texts[0], first)},
		{second && second[0] == '{' ? "b.json" : "b.smithy",
		 requote(&texts[1], second ? second : "")},
	};
	struct model *model = model_from_sources(sources, second ? 2 : 1, problem);

	buffer_free(&texts[0]);
	buffer_free(&texts[1]);
	return model;
}

struct model *load(const char *first, const char *second)
{
	struct problem problem;
	struct model *model = try_load(first, second, &problem);

	ck_assert_msg(model, "%.1500s", problem.text);
	return model;
}

void assert_refused(const char *first, const char *second, const char *message)
{
	struct problem problem;

	ck_assert_msg(!try_load(first, second, &problem), "%.1500s was accepted", first);
	assert_contains(problem.text, message);
}

const struct model_shape *shape_of(const struct model *model, const char *id)
{
	const struct model_shape *shape = model_find(model, id);

	ck_assert_msg(shape, "there is no %s", id);
	return shape;
}

static void assert_text(struct buffer *actual, const char *expected)
{
	struct buffer wanted = {0};

	assert_str_is(buffer_str(actual), requote(&wanted, expected).data);
	buffer_free(&wanted);
	buffer_free(actual);
}

void assert_node(const json_t *node, const char *expected)
{
	struct buffer text = {0};

	node_write(&text, node, 0);
	assert_text(&text, expected);
}

void assert_members(const struct model_shape *shape, const char *names)
{
	struct buffer text = {0};

	for (size_t i = 0; i < shape->member_count; i++) {
		ck_assert_ptr_eq(shape->members[i].container, shape);
		buffer_format(&text, "%s ", shape->members[i].name);
	}
	assert_text(&text, names);
}

void assert_shapes(struct model_shapes shapes, const char *names)
{
	struct buffer text = {0};

	for (size_t i = 0; i < shapes.count; i++)
		buffer_format(&text, "%s ", shapes.items[i]->name);
	assert_text(&text, names);
}

const char *warnings_of(const char *file)
{
	capture_start();
	model_free(load(file, NULL));
	return capture_end();
}
