/* Turns a path as smithy-build.json writes it into one that can be opened. */
#include <stdlib.h>

#include "model/place.h"
#include "model/read/build_file.h"

static bool append_variable(const struct build_file *build, const struct build_path *entry,
			    smithyd_str name, struct buffer *path, struct problem *problem)
{
	const char *terminated = arena_copy(build->arena, name).data;
	const char *value;

	if (!terminated)
		return problem_out_of_memory(problem);
	/* Smithy means the folder that it runs in. That is the project's, but a server's is not. */
	value = smithyd_str_is(name, "SMITHY_ROOT_DIR") ? "." : getenv(terminated);
	if (!value)
		return place_problem(&entry->place, problem,
				     "the environment variable %s is not set; set it, or write "
				     "\\\\${ for a path that has ${ in it",
				     terminated);
	buffer_append_text(path, value);
	return true;
}

static bool expand(const struct build_file *build, const struct build_path *entry,
		   struct buffer *path, struct problem *problem)
{
	smithyd_str rest = entry->written;
	const char *last_brace = memrchr(rest.data, '}', rest.length);

	while (rest.length) {
		if (str_has_prefix(rest, SMITHYD_STR("\\$"))) {
			buffer_append_char(path, '$');
			rest = str_skip(rest, 2);
		} else if (str_has_prefix(rest, SMITHYD_STR("${")) && last_brace &&
			   last_brace > rest.data) {
			rest = str_skip(rest, 2);
			if (!append_variable(build, entry, str_split(&rest, '}'), path, problem))
				return false;
		} else {
			/* Any other backslash is a separator that was written on Windows. */
			buffer_append_char(path, (char)(*rest.data == '\\' ? '/' : *rest.data));
			rest = str_skip(rest, 1);
		}
	}
	return true;
}

static const char *join(const struct build_file *build, smithyd_str path)
{
	smithyd_str folder =
		str_has_prefix(path, SMITHYD_STR("/")) ? SMITHYD_STR("") : build->folder;

	if (!folder.length && !path.length)
		return ".";
	return arena_format(build->arena, "%.*s%.*s", STR_ARG(folder), STR_ARG(path)).data;
}

const char *build_file_locate(const struct build_file *build, const struct build_path *entry,
			      struct problem *problem)
{
	struct buffer path = {0};
	const char *located = NULL;

	if (expand(build, entry, &path, problem)) {
		located = path.failed ? NULL : join(build, buffer_str(&path));
		if (!located)
			problem_out_of_memory(problem);
	}
	buffer_free(&path);
	return located;
}
