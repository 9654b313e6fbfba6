/* Reads smithy-build.json. */
#include "model/read/build_file.h"

#include <sys/stat.h>

#include "base/file.h"
#include "model/read/json.h"

#define MAX_PEEKED_SIZE ((size_t)64 << 20)

/* How many bytes of a list of names a warning shows. */
#define LONGEST_LIST 300

struct reading {
	struct scanner *scanner;
	struct build_file *build;
	ARRAY_OF(struct build_path) imports;
	smithyd_str projection; /* the one that is being read */
	struct buffer names;    /* for the next warning */
};

typedef bool read_step(struct reading *reading, const struct json_walk *walk);

static bool has_value(const struct scanner *scanner, const char *key, char first)
{
	const char *value = json_reader_find(scanner, key);

	return value && *value == first;
}

bool build_file_is_one(const struct scanner *scanner)
{
	const char *name = scanner->last_place.file;
	const char *slash = strrchr(name, '/');
	struct scanner top = *scanner;

	top.has_comments = true;
	json_reader_skip_space(&top);
	if (json_reader_find(&top, "smithy"))
		return false;
	if (strcmp(slash ? slash + 1 : name, BUILD_FILE_NAME) == 0)
		return true;
	/* The kind of value counts, because a package.json has "imports" too. */
	return has_value(&top, "sources", '[') || has_value(&top, "imports", '[') ||
	       has_value(&top, "projections", '{') || has_value(&top, "maven", '{') ||
	       has_value(&top, "mavenDependencies", '[') ||
	       (has_value(&top, "version", '"') &&
		(has_value(&top, "plugins", '{') || has_value(&top, "outputDirectory", '"')));
}

static bool has_memory(struct reading *reading, bool allocated)
{
	return allocated || problem_out_of_memory(reading->scanner->problem);
}

/* Runs a step on each value of the array or object that starts here. */
static bool read_each(struct reading *reading, bool (*next)(struct scanner *, struct json_walk *),
		      read_step *step)
{
	struct json_walk walk = {0};

	while (next(reading->scanner, &walk))
		if (!step(reading, &walk))
			return false;
	return walk.finished;
}

static bool read_items(struct reading *reading, read_step *step)
{
	return read_each(reading, json_reader_next_item, step);
}

static bool read_entries(struct reading *reading, read_step *step)
{
	return read_each(reading, json_reader_next_entry, step);
}

/* Keeps the first line of the scanner's problem as a warning. */
static bool keep_warning(struct reading *reading, bool is_of_transforms)
{
	const char *text = reading->scanner->problem->text;
	struct build_file *build = reading->build;
	struct build_warning warning = {
		arena_copy(build->arena, str_make(text, strcspn(text, "\n"))).data,
		is_of_transforms};
	bool is_whole = warning.text && !reading->names.failed;

	buffer_clear(&reading->names);
	return has_memory(reading, is_whole && ARRAY_ADD(build->arena, build->warnings, warning));
}

static void note_name(struct reading *reading, smithyd_str name)
{
	struct buffer *names = &reading->names;

	if (names->length <= LONGEST_LIST)
		buffer_format(names, "%s%.*s", names->length ? ", " : "", STR_ARG(name));
	else if (names->data[names->length - 1] != '.')
		buffer_append_text(names, ", ...");
}

static bool has_names(const struct reading *reading)
{
	return reading->names.length || reading->names.failed;
}

static bool read_path(struct reading *reading, struct build_path *path)
{
	struct scanner *scanner = reading->scanner;
	const char *at = scanner->at;

	*path = (struct build_path){.place = scanner_place(scanner, at)};
	return scanner_string(scanner, "a path in double quotes", &path->written) &&
	       (!memchr(path->written.data, '\0', path->written.length) ||
		scanner_problem(scanner, at, "a path cannot hold \\u0000; remove it"));
}

static bool read_source(struct reading *reading, const struct json_walk *walk)
{
	struct build_file *build = reading->build;
	struct build_path path;

	(void)walk;
	return read_path(reading, &path) &&
	       has_memory(reading, ARRAY_ADD(build->arena, build->sources, path));
}

static bool read_import(struct reading *reading, const struct json_walk *walk)
{
	struct build_path path;

	(void)walk;
	return read_path(reading, &path) &&
	       has_memory(reading, ARRAY_ADD(reading->build->arena, reading->imports, path));
}

static bool read_output(struct reading *reading)
{
	struct build_file *build = reading->build;
	struct build_path path;

	return read_path(reading, &path) &&
	       has_memory(reading, ARRAY_ADD(build->arena, build->outputs, path));
}

static bool note_import(struct reading *reading, const struct json_walk *walk)
{
	struct build_path path;

	(void)walk;
	if (!read_path(reading, &path))
		return false;
	note_name(reading, path.written);
	return true;
}

static bool note_transform(struct reading *reading, const struct json_walk *walk)
{
	json_t *transform = json_reader_node(reading->scanner);
	smithyd_str name = node_string(json_object_get(transform, "name"));

	(void)walk;
	if (!transform)
		return false;
	note_name(reading, name.length ? name : SMITHYD_STR("one with no name"));
	json_decref(transform);
	return true;
}

static bool read_transforms(struct reading *reading, const char *at)
{
	if (!read_items(reading, note_transform))
		return false;
	if (!has_names(reading))
		return true;
	scanner_problem(reading->scanner, at,
			"the transforms of the projection \"%.*s\" (%s) are not applied, so an "
			"operation that they exclude is still served; to serve the projection, run "
			"smithy build and give its model/model.json to --model",
			STR_ARG(reading->projection), buffer_str(&reading->names).data);
	return keep_warning(reading, true);
}

/* "source" is Smithy's name for the model as it is written, which is the one that is served. */
static bool read_projection_imports(struct reading *reading, const char *at)
{
	if (smithyd_str_is(reading->projection, "source"))
		return read_items(reading, read_import);
	if (!read_items(reading, note_import))
		return false;
	if (!has_names(reading))
		return true;
	scanner_problem(reading->scanner, at,
			"the imports of the projection \"%.*s\" (%s) are not loaded; if the server "
			"needs them, give each to --model",
			STR_ARG(reading->projection), buffer_str(&reading->names).data);
	return keep_warning(reading, false);
}

static bool read_projection_entry(struct reading *reading, const struct json_walk *entry)
{
	if (smithyd_str_is(entry->key, "transforms"))
		return read_transforms(reading, entry->key_at);
	if (smithyd_str_is(entry->key, "imports"))
		return read_projection_imports(reading, entry->key_at);
	return json_reader_skip_node(reading->scanner);
}

static bool read_projection(struct reading *reading, const struct json_walk *entry)
{
	/* An abstract one counts only through another's "apply", which is itself a transform. */
	if (has_value(reading->scanner, "abstract", 't'))
		return json_reader_skip_node(reading->scanner);
	reading->projection = entry->key;
	return read_entries(reading, read_projection_entry);
}

/* These groups publish traits and code generators, and nearly every project depends on some. */
static bool is_tooling(smithyd_str dependency)
{
	return str_has_prefix(dependency, SMITHYD_STR("software.amazon.smithy")) ||
	       str_has_prefix(dependency, SMITHYD_STR("com.disneystreaming."));
}

static bool note_dependency(struct reading *reading, const struct json_walk *walk)
{
	smithyd_str dependency;

	(void)walk;
	if (!scanner_string(reading->scanner, "a dependency such as \"group:name:1.0\"",
			    &dependency))
		return false;
	if (!is_tooling(dependency))
		note_name(reading, dependency);
	return true;
}

static bool read_dependencies(struct reading *reading, const char *at)
{
	if (!read_items(reading, note_dependency))
		return false;
	if (!has_names(reading))
		return true;
	scanner_problem(reading->scanner, at,
			"Maven dependencies are not fetched (%s); if one holds part of the model, "
			"unzip its jar and give its META-INF/smithy folder to --model",
			buffer_str(&reading->names).data);
	return keep_warning(reading, false);
}

static bool read_maven_entry(struct reading *reading, const struct json_walk *entry)
{
	return smithyd_str_is(entry->key, "dependencies")
		       ? read_dependencies(reading, entry->key_at)
		       : json_reader_skip_node(reading->scanner);
}

/* Other tools keep keys of their own here, so only a slip that would lose files is mentioned. */
static bool skip_other(struct reading *reading, const struct json_walk *entry)
{
	struct spelling key = {.written = entry->key};

	spelling_consider(&key, "sources");
	spelling_consider(&key, "imports");
	spelling_consider(&key, "projections");
	if (key.nearest) {
		scanner_problem(reading->scanner, entry->key_at, "unknown key \"%.*s\"; %s",
				STR_ARG(entry->key), spelling_advice(&key, ""));
		if (!keep_warning(reading, false))
			return false;
	}
	return json_reader_skip_node(reading->scanner);
}

static bool read_top_entry(struct reading *reading, const struct json_walk *entry)
{
	if (smithyd_str_is(entry->key, "sources"))
		return read_items(reading, read_source);
	if (smithyd_str_is(entry->key, "imports"))
		return read_items(reading, read_import);
	if (smithyd_str_is(entry->key, "outputDirectory"))
		return read_output(reading);
	if (smithyd_str_is(entry->key, "projections"))
		return read_entries(reading, read_projection);
	if (smithyd_str_is(entry->key, "maven"))
		return read_entries(reading, read_maven_entry);
	/* Files that were written for the language server have this older form. */
	if (smithyd_str_is(entry->key, "mavenDependencies"))
		return read_dependencies(reading, entry->key_at);
	return skip_other(reading, entry);
}

static struct build_path default_path(const struct build_file *build, const char *path)
{
	return (struct build_path){smithyd_str_from(path), {.file = build->name}, true};
}

/* A file with no sources is one for Smithy's Gradle plugin, which has places of its own. */
static bool complete_paths(struct reading *reading)
{
	static const char *const sources[] = {"model", "src/main/smithy",
					      "src/main/resources/META-INF/smithy"};
	static const char *const outputs[] = {"build/smithy", "build/smithyprojections"};
	struct build_file *build = reading->build;
	bool has_sources = build->sources.count;
	bool ok = true;

	for (size_t i = 0; ok && !has_sources && i < COUNT_OF(sources); i++)
		ok = ARRAY_ADD(build->arena, build->sources, default_path(build, sources[i]));
	for (size_t i = 0; ok && i < reading->imports.count; i++)
		ok = ARRAY_ADD(build->arena, build->sources, reading->imports.items[i]);
	for (size_t i = 0; ok && i < COUNT_OF(outputs); i++)
		ok = ARRAY_ADD(build->arena, build->outputs, default_path(build, outputs[i]));
	return has_memory(reading, ok);
}

/* A file that comes through a descriptor has no folder, so its paths start from the working one. */
static smithyd_str folder_of(const char *name)
{
	const char *slash = strrchr(name, '/');
	smithyd_str folder = str_between(name, slash ? slash + 1 : name);

	if (smithyd_str_is(folder, "/dev/") || smithyd_str_is(folder, "/dev/fd/") ||
	    smithyd_str_is(folder, "/proc/self/fd/"))
		folder.length = 0;
	return folder;
}

bool build_file_read(struct scanner *scanner, struct build_file *build)
{
	struct reading reading = {.scanner = scanner, .build = build};
	const char *name = scanner->last_place.file;
	bool ok;

	*build = (struct build_file){
		.arena = scanner->arena, .name = name, .folder = folder_of(name)};
	scanner->has_comments = true;
	json_reader_skip_space(scanner);
	ok = read_entries(&reading, read_top_entry) && json_reader_finish(scanner) &&
	     complete_paths(&reading);
	buffer_free(&reading.names);
	return ok;
}

bool build_file_peek(const char *path, struct arena *arena, struct build_file *build)
{
	struct buffer text = {0};
	struct problem ignored;
	struct scanner scanner;
	struct stat status;
	smithyd_str kept = {0};

	/* A pipe can be read only once, and that is for the loader to do. */
	if (stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
	    file_read_text(path, MAX_PEEKED_SIZE, &text, &ignored)) {
		scanner = scanner_make(path, buffer_str(&text), arena, &ignored);
		if (build_file_is_one(&scanner))
			kept = arena_copy(arena, buffer_str(&text));
	}
	buffer_free(&text);
	if (!kept.data)
		return false;
	scanner = scanner_make(path, kept, arena, &ignored);
	return build_file_read(&scanner, build);
}
