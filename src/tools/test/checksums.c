/* Makes a request case's body and checksums agree, as a client's do. */
#include "tools/test/checksums.h"

/* Empty when memory runs out. */
static struct checksum_text checksum_of(const struct trial *trial, enum digest_kind kind,
					smithyd_str body)
{
	struct digest *digest = digest_new(trial->arena, kind);

	if (!digest)
		return (struct checksum_text){0};
	digest_add(digest, body);
	return checksum_finish(digest);
}

static bool fit(const struct trial *trial, smithyd_str body)
{
	const char *name;
	json_t *value;

	json_object_foreach(json_object_get(trial->test->node, "headers"), name, value)
	{
		enum digest_kind kind = checksum_in_field(smithyd_str_from(name));
		struct checksum_text right;

		if (kind == DIGEST_COUNT)
			continue;
		right = checksum_of(trial, kind, body);
		if (!smithyd_str_is(node_string(value), right.text))
			return false;
	}
	return true;
}

smithyd_str checksums_choose_layout(const struct trial *trial, smithyd_str json)
{
	bool in_string = false, escaped = false;
	size_t length = 0;
	char *compact;

	if (fit(trial, json))
		return json;
	if (!(compact = arena_alloc(trial->arena, json.length + 1))) {
		trial_fail(trial, "out of memory");
		return (smithyd_str){0};
	}
	for (size_t i = 0; i < json.length; i++) {
		char c = json.data[i];

		if (in_string || (uint8_t)c > ' ')
			compact[length++] = c;
		in_string ^= c == '"' && !escaped;
		escaped = c == '\\' && !escaped;
	}
	return str_make(compact, length);
}

static void append(const struct trial *trial, smithyd_str name, smithyd_str body,
		   struct buffer *out)
{
	struct checksum_text checksum = checksum_of(trial, checksum_in_field(name), body);

	out->failed |= !checksum.text[0];
	buffer_format(out, "%.*s: %s\r\n", STR_ARG(name), checksum.text);
}

void checksums_supply(const struct trial *trial, smithyd_str body, struct buffer *out)
{
	const json_t *node = trial->test->node;
	bool lacks_any = trial->endpoint->body_rules[trial->operation->index].needs_checksum;
	const char *given;
	size_t index;
	json_t *value;

	json_object_foreach(json_object_get(node, "headers"), given, value)
	{
		lacks_any &= checksum_in_field(smithyd_str_from(given)) == DIGEST_COUNT;
	}
	json_array_foreach(json_object_get(node, "requireHeaders"), index, value)
	{
		smithyd_str name = node_string(value);

		if (checksum_in_field(name) == DIGEST_COUNT || case_header(node, name).data)
			continue;
		append(trial, name, body, out);
		lacks_any = false;
	}
	if (lacks_any)
		append(trial, SMITHYD_STR("Content-MD5"), body, out);
}
