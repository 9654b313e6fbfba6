/* Finds a model's files, hands each to the reader for its syntax, and has the drafts assembled. */
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>

#include "base/file.h"
#include "model/assemble/assembly.h"
#include "model/built_in.h"
#include "model/loader.h"
#include "model/read/build_file.h"

#define MAX_FILE_SIZE ((size_t)64 << 20)
#define MAX_FOLDER_DEPTH 64

static bool has_extension(const char *name, const char *extension)
{
	const char *dot = strrchr(name, '.');

	return dot && str_equal_ignoring_case(smithyd_str_from(dot), smithyd_str_from(extension));
}

static bool is_idl(const char *name, const char *text)
{
	if (has_extension(name, ".json") || has_extension(name, ".smithy"))
		return has_extension(name, ".smithy");
	return text[strspn(text, " \t\n")] != '{';
}

/* Readies a reader for text that outlasts the drafts, and if it is IDL the model too. */
static bool open_reader(struct loader *loader, const char *name, smithyd_str text,
			struct reader *reader)
{
	struct draft_file *file = ARENA_NEW(&loader->drafts.arena, struct draft_file);
	const char *lasting_name = arena_copy(&loader->model->arena, smithyd_str_from(name)).data;

	if (!file || !lasting_name || !text.data)
		return problem_out_of_memory(loader->problem);
	file->is_idl = is_idl(name, text.data);
	*reader = (struct reader){
		scanner_make(lasting_name, text, &loader->drafts.arena, loader->problem),
		&loader->drafts, file};
	return true;
}

static bool read_built_in(struct loader *loader, const char *const *files)
{
	struct reader reader;

	for (; *files; files++) {
		if (!open_reader(loader, "(built in)", smithyd_str_from(*files), &reader))
			return false;
		reader.file->is_built_in = true;
		if (!idl_read(&reader))
			return false;
	}
	return true;
}

static void free_buffer(void *buffer)
{
	buffer_free(buffer);
}

/* An empty buffer that is freed with the drafts, or NULL. */
static struct buffer *new_buffer(struct loader *loader)
{
	struct buffer *buffer = ARENA_NEW(&loader->drafts.arena, struct buffer);

	if (buffer && arena_on_release(&loader->drafts.arena, free_buffer, buffer))
		return buffer;
	problem_out_of_memory(loader->problem);
	return NULL;
}

/* Reads clean text. A folder may hold JSON files that are not models, and those are passed over. */
static bool read_text(struct loader *loader, const char *name, struct buffer *buffer,
		      bool is_in_folder)
{
	smithyd_str text = buffer_str(buffer);
	struct reader reader;

	/* Messages about the shapes of an IDL file show its lines, however much later they come. */
	if (is_idl(name, text.data))
		text = arena_copy(&loader->model->arena, text);
	if (!open_reader(loader, name, text, &reader))
		return false;
	if (is_in_folder && !reader.file->is_idl && !ast_is_model(&reader))
		return true;
	loader->model_files++;
	return reader.file->is_idl ? idl_read(&reader) : ast_read(&reader);
}

/* A build file is followed only when the user names it: a folder means all that is in it. */
static bool read_file(struct loader *loader, const char *path, struct visit *visit,
		      bool is_in_folder)
{
	struct buffer *text = new_buffer(loader);
	struct scanner scanner;

	if (!text || !file_read_text(path, MAX_FILE_SIZE, text, loader->problem))
		return false;
	scanner = scanner_make(path, buffer_str(text), &loader->drafts.arena, loader->problem);
	if (has_extension(path, ".smithy") || !build_file_is_one(&scanner))
		return read_text(loader, path, text, is_in_folder);
	visit->is_followed = !is_in_folder;
	return is_in_folder || project_follow(loader, &scanner);
}

struct visit *loader_find_visit(struct loader *loader, const struct stat *status)
{
	struct arena *arena = &loader->drafts.arena;
	smithyd_str key = arena_format(arena, "%ju %ju", (uintmax_t)status->st_dev,
				       (uintmax_t)status->st_ino);
	struct visit *visit = key.data ? table_get(&loader->visits, key) : NULL;

	if (visit || !key.data)
		return visit;
	visit = ARENA_NEW(arena, struct visit);
	return visit && table_put(&loader->visits, arena, key, visit) ? visit : NULL;
}

static int is_visible(const struct dirent *entry)
{
	return entry->d_name[0] != '.';
}

static int compare_entries(const struct dirent **a, const struct dirent **b)
{
	return strcmp((*a)->d_name, (*b)->d_name);
}

static bool read_folder(struct loader *loader, const char *path, unsigned depth)
{
	const char *separator = path[strlen(path) - 1] == '/' ? "" : "/";
	struct dirent **entries;
	bool ok = true;
	int count;

	if (depth == MAX_FOLDER_DEPTH)
		return problem_set(loader->problem,
				   "%s: folders nest more deeply than the limit of %d levels", path,
				   MAX_FOLDER_DEPTH);
	count = scandir(path, &entries, is_visible, compare_entries);
	if (count < 0)
		return problem_set(loader->problem, "%s: cannot read the folder: %s", path,
				   strerror(errno));
	for (int i = 0; i < count; i++) {
		smithyd_str inner = arena_format(&loader->drafts.arena, "%s%s%s", path, separator,
						 entries[i]->d_name);

		ok = ok && (inner.data ? loader_read_path(loader, inner.data, depth + 1)
				       : problem_out_of_memory(loader->problem));
		free(entries[i]);
	}
	free((void *)entries);
	return ok;
}

bool loader_read_path(struct loader *loader, const char *path, unsigned depth)
{
	bool is_wanted = !depth || has_extension(path, ".json") || has_extension(path, ".smithy");
	size_t files_before = loader->model_files;
	struct visit *visit;
	struct stat status;

	if (stat(path, &status) != 0)
		return !is_wanted || problem_set(loader->problem, "%s: cannot read the model: %s",
						 path, strerror(errno));
	if (!S_ISDIR(status.st_mode) && (!is_wanted || (depth && !S_ISREG(status.st_mode))))
		return true;
	visit = loader_find_visit(loader, &status);
	if (!visit)
		return problem_out_of_memory(loader->problem);
	/* Smithy's output repeats the sources as they once were. */
	if (visit->is_output && depth > 1)
		return true;
	/* What a folder passed over is read again when it is named, to say what is wrong. */
	if (visit->has_model || visit->is_followed || (visit->has_begun && depth)) {
		loader->model_files += visit->has_model;
		return true;
	}
	visit->has_begun = true;
	if (!(S_ISDIR(status.st_mode) ? read_folder(loader, path, depth)
				      : read_file(loader, path, visit, depth > 0)))
		return false;
	visit->has_model = !visit->is_followed && loader->model_files > files_before;
	return visit->has_model || visit->is_followed || depth ||
	       (project_review_folder(loader, path) &&
		problem_set(loader->problem,
			    "%s: the folder holds no model; put .smithy or JSON AST files in it",
			    path));
}

static bool read_source(struct loader *loader, const struct model_source *source)
{
	struct buffer *text = new_buffer(loader);

	if (!text)
		return false;
	if (source->bytes.length > MAX_FILE_SIZE)
		return problem_set(loader->problem,
				   "%s: the model is larger than the limit of %zu bytes",
				   source->name, MAX_FILE_SIZE);
	buffer_append_str(text, source->bytes);
	return file_clean_text(source->name, text, loader->problem) &&
	       read_text(loader, source->name, text, false);
}

static bool start(struct loader *loader, struct problem *problem)
{
	*loader = (struct loader){.model = calloc(1, sizeof(struct model)),
				  .drafts.nodes = json_array(),
				  .problem = problem};
	if (loader->model)
		loader->model->nodes = json_array();
	return (loader->model && loader->model->nodes && loader->drafts.nodes) ||
	       problem_out_of_memory(problem);
}

/* Assembles the model if all is `ok` so far, and frees all else. */
static struct model *finish(struct loader *loader, const struct model *known_traits, bool ok)
{
	ok = ok && read_built_in(loader, built_in_shapes) &&
	     assemble(loader->model, &loader->drafts, known_traits, loader->problem);
	json_decref(loader->drafts.nodes);
	arena_free(&loader->drafts.arena);
	if (ok)
		return loader->model;
	model_free(loader->model);
	return NULL;
}

static struct model *load_known_traits(struct problem *problem)
{
	struct loader loader;
	bool ok = start(&loader, problem) && read_built_in(&loader, built_in_traits);

	return finish(&loader, NULL, ok);
}

static struct model *finish_with_checks(struct loader *loader, bool ok)
{
	struct model *known_traits = ok ? load_known_traits(loader->problem) : NULL;
	struct model *model = finish(loader, known_traits, known_traits != NULL);

	model_free(known_traits);
	return model;
}

struct model *model_load(const char *const *paths, size_t count, struct problem *problem)
{
	struct loader loader;
	bool ok = start(&loader, problem);

	for (size_t i = 0; ok && i < count; i++)
		ok = loader_read_path(&loader, paths[i], 0);
	for (size_t i = 0; ok && i < count; i++)
		ok = project_review_folder(&loader, paths[i]);
	if (ok && loader.build_file && !loader.model_files)
		ok = problem_set(
			problem,
			"%s: found no model; list the folders or files that hold it, as in "
			"\"sources\": [\"model\"], or give --model the project's folder",
			loader.build_file);
	return finish_with_checks(&loader, ok);
}

struct model *model_from_sources(const struct model_source *sources, size_t count,
				 struct problem *problem)
{
	struct loader loader;
	bool ok = start(&loader, problem);

	for (size_t i = 0; ok && i < count; i++)
		ok = read_source(&loader, &sources[i]);
	return finish_with_checks(&loader, ok);
}
