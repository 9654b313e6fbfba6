/*
 * Reads sigv4-credentials. It is an INI file, but inih would cut a session token at 200 bytes.
 *
 * Where AWS's tools disagree on what a value is, as with quotes or a comment after it, it is
 * refused: a guess would show only as a signature that does not match.
 */
#include "service/sigv4/keys.h"

#include "base/file.h"
#include "base/log/log.h"

#define FILE_SIZE_LIMIT ((size_t)16 << 20)

struct profile {
	unsigned line; /* of its [name]; 0 before the first */
	smithyd_str id, secret, token;
};

struct reader {
	struct table *keys;
	struct arena *arena;
	const char *path;
	unsigned line;
	struct profile profile;
	struct problem *problem;
};

const struct sigv4_key *sigv4_key_new(struct arena *arena, smithyd_str secret, smithyd_str token)
{
	static const smithyd_str prefix = STR_INIT("AWS4");
	struct sigv4_key *key = ARENA_NEW(arena, struct sigv4_key);
	char *bytes = arena_alloc(arena, prefix.length + secret.length);

	if (!key || !bytes || (token.length && !(key->token = arena_copy(arena, token)).data))
		return NULL;
	memcpy(mempcpy(bytes, prefix.data, prefix.length), secret.data, secret.length);
	key->secret = str_make(bytes, prefix.length + secret.length);
	return key;
}

static bool refuse(const struct reader *reader, unsigned line, const char *cause)
{
	return problem_set(reader->problem, "%s:%u: %s", reader->path, line, cause);
}

static bool add_key(struct reader *reader)
{
	const struct profile *profile = &reader->profile;
	const struct sigv4_key *key = sigv4_key_new(reader->arena, profile->secret, profile->token);
	const struct sigv4_key *earlier = table_get(reader->keys, profile->id);
	smithyd_str id = arena_copy(reader->arena, profile->id);

	if (!key || !id.data || !table_put(reader->keys, reader->arena, id, key))
		return problem_out_of_memory(reader->problem);
	return !earlier ||
	       (smithyd_str_equal(earlier->secret, key->secret) &&
		smithyd_str_equal(earlier->token, key->token)) ||
	       refuse(reader, profile->line,
		      "an earlier profile has this one's aws_access_key_id, with another secret or "
		      "token; remove one of the two");
}

static bool end_profile(struct reader *reader)
{
	const struct profile *profile = &reader->profile;

	if (profile->id.length && profile->secret.length)
		return add_key(reader);
	if (profile->id.data || profile->secret.data)
		return refuse(reader, profile->line,
			      profile->id.length ? "the profile needs an aws_secret_access_key"
						 : "the profile needs an aws_access_key_id");
	if (profile->line)
		log_warning("%s:%u: the profile has no aws_access_key_id, and is skipped",
			    reader->path, profile->line);
	return true;
}

static bool begin_profile(struct reader *reader, smithyd_str line)
{
	if (!memchr(line.data, ']', line.length))
		return refuse(reader, reader->line, "the closing ] is missing");
	if (!end_profile(reader))
		return false;
	reader->profile = (struct profile){.line = reader->line};
	return true;
}

/* NULL for a setting that is a client's affair, such as its region. */
static smithyd_str *place_of(struct profile *profile, smithyd_str name)
{
	if (str_equal_ignoring_case(name, SMITHYD_STR("aws_access_key_id")))
		return &profile->id;
	if (str_equal_ignoring_case(name, SMITHYD_STR("aws_secret_access_key")))
		return &profile->secret;
	return str_equal_ignoring_case(name, SMITHYD_STR("aws_session_token")) ? &profile->token
									       : NULL;
}

static const char *check_value(smithyd_str value, bool is_id)
{
	if (value.length && strchr("\"'", value.data[0]))
		return "the value starts with a quote; write it with none";
	for (size_t i = 0; i < value.length; i++) {
		if (value.data[i] <= ' ' || value.data[i] > '~')
			return "the value must be visible ASCII with no spaces; put a comment on a "
			       "line of its own";
		if (is_id && strchr("/,", value.data[i]))
			return "a key's id can have no / or comma; is this the secret?";
	}
	return NULL;
}

static bool read_entry(struct reader *reader, smithyd_str line)
{
	const char *complaint;
	smithyd_str value, *place;
	size_t length = 0;

	while (length < line.length && line.data[length] != '=' && line.data[length] != ':')
		length++;
	if (length == line.length)
		return refuse(reader, reader->line,
			      "expected NAME = VALUE, [PROFILE] or a comment starting with #");
	if (!reader->profile.line)
		return refuse(reader, reader->line, "put a line such as [default] before this one");
	if (!(place = place_of(&reader->profile, str_trim(str_make(line.data, length)))))
		return true;
	value = str_trim(str_skip(line, length + 1));
	complaint = place->data ? "the profile has this setting already; remove one, or start "
				  "another profile with [NAME]"
				: check_value(value, place == &reader->profile.id);
	*place = value;
	return !complaint || refuse(reader, reader->line, complaint);
}

bool sigv4_keys_parse(struct table *keys, struct arena *arena, const char *path, smithyd_str text,
		      struct problem *problem)
{
	struct reader reader = {.keys = keys, .arena = arena, .path = path, .problem = problem};

	while (text.data) {
		smithyd_str line = str_trim(str_split(&text, '\n'));

		reader.line++;
		if (line.length && line.data[0] != '#' && line.data[0] != ';' &&
		    !(line.data[0] == '[' ? begin_profile : read_entry)(&reader, line))
			return false;
	}
	if (!end_profile(&reader))
		return false;
	/* It is no error, so that the last key can be revoked by a reload. */
	if (!keys->count)
		log_warning("%s has no keys", path);
	return true;
}

bool sigv4_keys_read(struct table *keys, struct arena *arena, const char *path,
		     struct problem *problem)
{
	struct buffer text = {0};
	bool done = file_read_text(path, FILE_SIZE_LIMIT, &text, problem) &&
		    sigv4_keys_parse(keys, arena, path, buffer_str(&text), problem);

	buffer_free(&text);
	return done;
}
