/* Node values with exact numbers: making, comparing and writing them. */
#include "model/node.h"

#include <stdlib.h>

#include "base/number/decimal.h"
#include "base/number/number.h"

/* The first byte of a string that holds a number. No UTF-8 has it. */
#define NUMBER_MARK '\xff'

static bool is_marked(const json_t *node)
{
	return json_is_string(node) && json_string_value(node)[0] == NUMBER_MARK;
}

bool node_is_number(const json_t *node)
{
	return json_is_number(node) || is_marked(node);
}

smithyd_str node_string(const json_t *node)
{
	if (!json_is_string(node) || is_marked(node))
		return (smithyd_str){0};
	return str_make(json_string_value(node), json_string_length(node));
}

/* A number's text, either in the node or in `room`. */
static smithyd_str number_text(const json_t *node, char room[NUMBER_ROOM])
{
	if (json_is_integer(node))
		return str_between(room, number_write_int64(room, json_integer_value(node)));
	if (json_is_real(node))
		return str_between(room, number_write_double(room, json_real_value(node)));
	return str_make(json_string_value(node) + 1, json_string_length(node) - 1);
}

smithyd_str node_number(const json_t *node, struct arena *arena)
{
	char room[NUMBER_ROOM];

	if (!node_is_number(node))
		return (smithyd_str){0};
	return arena_copy(arena, number_text(node, room));
}

json_t *node_new_number(smithyd_str text)
{
	int64_t value;
	char *marked;
	json_t *node;

	if (number_read_int64(text.data, text.data + text.length, &value).status == NUMBER_OK &&
	    !smithyd_str_is(text, "-0"))
		return json_integer(value);
	marked = malloc(text.length + 1);
	if (!marked)
		return NULL;
	marked[0] = NUMBER_MARK;
	memcpy(marked + 1, text.data, text.length);
	node = json_stringn_nocheck(marked, text.length + 1);
	free(marked);
	return node;
}

int node_compare_numbers(const json_t *a, const json_t *b)
{
	char room_a[NUMBER_ROOM];
	char room_b[NUMBER_ROOM];

	return decimal_compare(number_text(a, room_a), number_text(b, room_b));
}

static bool arrays_equal(const json_t *a, const json_t *b)
{
	for (size_t i = 0; i < json_array_size(a); i++)
		if (!node_equal(json_array_get(a, i), json_array_get(b, i)))
			return false;
	return json_array_size(a) == json_array_size(b);
}

static bool objects_equal(const json_t *a, const json_t *b)
{
	for (struct node_entry entry = {0}; node_next_entry(a, &entry);)
		if (!node_equal(entry.value, node_get(b, entry.key)))
			return false;
	return json_object_size(a) == json_object_size(b);
}

bool node_equal(const json_t *a, const json_t *b)
{
	if (!a || !b)
		return a == b;
	if (node_is_number(a) && node_is_number(b))
		return node_compare_numbers(a, b) == 0;
	if (json_is_array(a) && json_is_array(b))
		return arrays_equal(a, b);
	if (json_is_object(a) && json_is_object(b))
		return objects_equal(a, b);
	return json_equal(a, b);
}

bool node_next_entry(const json_t *object, struct node_entry *entry)
{
	json_t *iterable = (json_t *)object;

	entry->position = entry->position ? json_object_iter_next(iterable, entry->position)
					  : json_object_iter(iterable);
	if (!entry->position)
		return false;
	entry->key = str_make(json_object_iter_key(entry->position),
			      json_object_iter_key_len(entry->position));
	entry->value = json_object_iter_value(entry->position);
	return true;
}

static void write_string(struct buffer *out, smithyd_str text)
{
	static const char special[] = "\"\\\b\f\n\r\t";

	buffer_append_char(out, '"');
	for (size_t i = 0; i < text.length; i++) {
		const char *found = memchr(special, text.data[i], sizeof(special) - 1);

		if (found)
			buffer_format(out, "\\%c", "\"\\bfnrt"[found - special]);
		else if ((uint8_t)text.data[i] < ' ')
			buffer_format(out, "\\u%04x", (unsigned)text.data[i]);
		else
			buffer_append_char(out, text.data[i]);
	}
	buffer_append_char(out, '"');
}

static void write_node(struct buffer *out, const json_t *node, int indent, int margin);

static void start_line(struct buffer *out, int indent, int margin)
{
	if (indent)
		buffer_format(out, "\n%*s", margin, "");
}

static void write_container(struct buffer *out, const json_t *node, int indent, int margin)
{
	bool is_object = json_is_object(node);
	size_t count = is_object ? json_object_size(node) : json_array_size(node);
	struct node_entry entry = {0};

	buffer_append_char(out, is_object ? '{' : '[');
	for (size_t i = 0; i < count; i++) {
		if (i)
			buffer_append_char(out, ',');
		start_line(out, indent, margin + indent);
		if (node_next_entry(node, &entry)) {
			write_string(out, entry.key);
			buffer_append_text(out, indent ? ": " : ":");
		}
		write_node(out, is_object ? entry.value : json_array_get(node, i), indent,
			   margin + indent);
	}
	if (count)
		start_line(out, indent, margin);
	buffer_append_char(out, is_object ? '}' : ']');
}

static void write_node(struct buffer *out, const json_t *node, int indent, int margin)
{
	char room[NUMBER_ROOM];

	if (node_is_number(node))
		buffer_append_str(out, number_text(node, room));
	else if (json_is_string(node))
		write_string(out, node_string(node));
	else if (json_is_object(node) || json_is_array(node))
		write_container(out, node, indent, margin);
	else if (json_is_boolean(node))
		buffer_append_text(out, json_is_true(node) ? "true" : "false");
	else
		buffer_append_text(out, "null");
}

void node_write(struct buffer *out, const json_t *node, int indent)
{
	write_node(out, node, indent, 0);
}
