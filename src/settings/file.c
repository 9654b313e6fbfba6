/*
 * The settings file. inih finds its sections, keys and comment lines, but is never shown a value or
 * an indent: depending on how it was built, it cuts values at 200 bytes or at ";", and joins an
 * indented line to the one before.
 */
#include <ini.h>
#include <stdio.h>

#include "base/file.h"
#include "settings/table.h"

#define FILE_SIZE_LIMIT ((size_t)1 << 20)
#define NO_BREAK_SPACE "\u00a0"

struct reader {
	struct settings *settings;
	const char *path;
	smithyd_str folder;
	smithyd_str rest;  /* of the file */
	smithyd_str value; /* all that follows the line's "=" */
	unsigned line;
	bool failed;
	struct problem *problem;
};

static bool starts_comment(smithyd_str text)
{
	return text.length && (text.data[0] == '#' || text.data[0] == ';');
}

static bool is_blank_or_comment(smithyd_str text)
{
	text = str_trim(text);
	return !text.length || starts_comment(text);
}

static bool refuse_line(struct problem *problem)
{
	return problem_set(problem, "expected KEY = VALUE, [SECTION] or a comment starting with #");
}

/* Takes the next line, and gives the part of it that is for inih. */
static bool take_line(struct reader *reader, smithyd_str *shown)
{
	smithyd_str line = str_trim(str_split(&reader->rest, '\n'));
	smithyd_str after = line;
	bool section = str_has_prefix(line, SMITHYD_STR("["));

	reader->line++;
	*shown = SMITHYD_STR("");
	if (is_blank_or_comment(line))
		return true;
	str_split(&after, section ? ']' : '=');
	if (!after.data || (section && !is_blank_or_comment(after)))
		return refuse_line(reader->problem);
	*shown = str_between(line.data, after.data);
	reader->value = after;
	return true;
}

static char *read_line(char *out, int size, void *context)
{
	struct reader *reader = context;
	smithyd_str shown;

	if (reader->failed || !reader->rest.data)
		return NULL;
	if (!take_line(reader, &shown))
		reader->failed = true;
	else if (snprintf(out, (size_t)size, "%.*s\n", STR_ARG(shown)) >= size - 1)
		reader->failed = !problem_set(reader->problem, "the key is too long");
	return reader->failed ? NULL : out;
}

static bool unquote(smithyd_str text, smithyd_str *value, struct problem *problem)
{
	smithyd_str after = str_skip(text, 1);

	*value = str_split(&after, text.data[0]);
	if (!after.data)
		return problem_set(problem, "the closing %c is missing", text.data[0]);
	if (!is_blank_or_comment(after))
		return problem_set(problem,
				   "text follows the closing %c; to have quotes in a value, put "
				   "the other kind around it",
				   text.data[0]);
	return true;
}

/* The value without its quotes or comment. Where a comment might be part of it, we do not guess. */
static bool find_value(smithyd_str raw, bool any_text, smithyd_str *value, struct problem *problem)
{
	*value = str_trim(raw);
	if (value->length && strchr("\"'", value->data[0]))
		return unquote(*value, value, problem);
	if (str_has_prefix(*value, SMITHYD_STR("\u201c")) ||
	    str_has_prefix(*value, SMITHYD_STR("\u2018")))
		return problem_set(problem, "the value starts with a curly quote; use \" or '");
	if (memmem(raw.data, raw.length, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)))
		return problem_set(problem,
				   "there is a no-break space, as in text from a web page; "
				   "type a plain one, or put quotes around the value");
	for (size_t i = 1; i < raw.length; i++) {
		if (!strchr(" \t", raw.data[i - 1]) || !starts_comment(str_skip(raw, i)))
			continue;
		if (any_text)
			return problem_set(
				problem,
				"the %c may start a comment or be part of the value; put "
				"quotes around the value",
				raw.data[i]);
		*value = str_trim(str_make(raw.data, i));
		break;
	}
	return true;
}

static bool read_setting(struct reader *reader, const char *key)
{
	struct problem *problem = reader->problem;
	const struct setting *setting = setting_find(smithyd_str_from(key), problem);
	smithyd_str value;

	if (!setting)
		return false;
	if (strcmp(key, "config") == 0)
		return problem_set(problem, "one settings file cannot name another");
	if (strcmp(key, "set") == 0)
		return problem_set(problem, "put the plugins' values under [plugin]");
	if (!setting->type->list_size && settings_has_given(reader->settings, setting))
		return problem_set(problem, "%s is set twice; remove one", key);
	if (find_value(reader->value, setting->type->any_text, &value, problem) &&
	    settings_apply(reader->settings, setting, value, reader->folder, problem))
		return true;
	return problem_prepend(problem, "%s: ", key);
}

static bool read_plugin_value(struct reader *reader, const char *key)
{
	struct problem *problem = reader->problem;
	struct problem unknown;
	smithyd_str value;

	if (settings_plugin_value(reader->settings, key))
		return problem_set(problem, "%s is set twice; remove one", key);
	if (!find_value(reader->value, true, &value, problem))
		return problem_prepend(problem, "%s: ", key);
	if (setting_find(smithyd_str_from(key), &unknown))
		log_warning("%s:%u: %s is under [plugin], so only plugins see it; if it is meant "
			    "for smithyd, move it up",
			    reader->path, reader->line, key);
	value = arena_format(&reader->settings->arena, "%s=%.*s", key, STR_ARG(value));
	if (!value.data)
		return problem_out_of_memory(problem);
	return settings_apply(reader->settings, setting_find(SMITHYD_STR("set"), problem), value,
			      reader->folder, problem);
}

static bool read_entry(struct reader *reader, const char *section, const char *key)
{
	if (!*section || strcmp(section, "smithyd") == 0)
		return read_setting(reader, key);
	if (strcmp(section, "plugin") == 0)
		return read_plugin_value(reader, key);
	return problem_set(reader->problem, "the section is [%s]; use [smithyd] or [plugin]",
			   section);
}

static int on_entry(void *context, const char *section, const char *key, const char *value)
{
	struct reader *reader = context;

	/* inih sees a value only if it took a colon for the end of the key. */
	reader->failed = !value || *value ? !refuse_line(reader->problem)
					  : !read_entry(reader, section, key);
	return !reader->failed;
}

static bool parse(struct reader *reader)
{
	int bad_line = ini_parse_stream(read_line, reader, on_entry, reader);

	if (bad_line < 0)
		return problem_out_of_memory(reader->problem);
	if (bad_line && (!reader->failed || (unsigned)bad_line < reader->line)) {
		reader->line = (unsigned)bad_line;
		reader->failed = !refuse_line(reader->problem);
	}
	return !reader->failed ||
	       problem_prepend(reader->problem, "%s:%u: ", reader->path, reader->line);
}

bool settings_read_file(struct settings *settings, const char *path, struct problem *problem)
{
	const char *slash = strrchr(path, '/');
	struct buffer text = {0};
	bool done = file_read_text(path, FILE_SIZE_LIMIT, &text, problem) &&
		    parse(&(struct reader){.settings = settings,
					   .path = path,
					   .folder = str_between(path, slash ? slash + 1 : path),
					   .rest = buffer_str(&text),
					   .problem = problem});

	buffer_free(&text);
	return done;
}
