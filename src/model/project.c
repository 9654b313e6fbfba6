/* Loads the files that a smithy-build.json names. */
#include "model/project.h"

#include <errno.h>

#include "base/log/log.h"
#include "model/loader.h"
#include "model/place.h"
#include "model/read/build_file.h"

/* Gives what is known of an entry's file, or NULL if there is none. False when memory runs out. */
static bool look_up(struct loader *loader, const struct build_file *build,
		    const struct build_path *entry, const char **path, struct visit **visit)
{
	struct stat status;

	*visit = NULL;
	*path = build_file_locate(build, entry, loader->problem);
	/* A variable that is not set leaves nothing to look at, and is no fault here. */
	if (!*path)
		return strcmp(loader->problem->text, "out of memory") != 0;
	if (stat(*path, &status) != 0)
		return true;
	*visit = loader_find_visit(loader, &status);
	return *visit || problem_out_of_memory(loader->problem);
}

/* Whether a path leads into a folder that Gradle, sbt or Mill makes, and a fresh clone lacks. */
static bool is_generated(smithyd_str path)
{
	while (path.data) {
		smithyd_str part = str_split(&path, '/');

		if (path.data && (smithyd_str_is(part, "build") || smithyd_str_is(part, "target") ||
				  smithyd_str_is(part, "out")))
			return true;
	}
	return false;
}

static bool is_jar(const char *path)
{
	const char *dot = strrchr(path, '.');

	return dot && str_equal_ignoring_case(smithyd_str_from(dot), SMITHYD_STR(".jar"));
}

static bool warn_at(struct loader *loader, const struct build_path *entry, const char *path,
		    const char *message)
{
	place_problem(&entry->place, loader->problem, "%s %s", path, message);
	draft_warn(loader->problem);
	return true;
}

/* A missing file may be the one that applies authentication, so most are errors. */
static bool report_missing(struct loader *loader, const struct build_path *entry, const char *path,
			   int error)
{
	bool is_absent = error == ENOENT || error == ENOTDIR;

	if (is_absent && entry->is_default)
		return true;
	if (is_absent && is_generated(entry->written))
		return warn_at(loader, entry, path,
			       "does not exist, so it is not loaded; if the model needs it, build "
			       "the project first");
	return place_problem(&entry->place, loader->problem,
			     "cannot read %s: %s; correct the path, which is relative to this "
			     "file, or remove it",
			     path, strerror(error));
}

static bool read_entry(struct loader *loader, const struct build_file *build,
		       const struct build_path *entry)
{
	const char *path = build_file_locate(build, entry, loader->problem);
	size_t files_before = loader->model_files;
	struct stat status;

	if (!path)
		return false;
	if (is_jar(path))
		return warn_at(loader, entry, path,
			       "is a jar, so it is not loaded; if the model needs it, unzip it and "
			       "name its META-INF/smithy folder");
	if (stat(path, &status) != 0)
		return report_missing(loader, entry, path, errno);
	if (!loader_read_path(loader, path, 1))
		return false;
	return loader->model_files > files_before || S_ISDIR(status.st_mode) || entry->is_default ||
	       warn_at(loader, entry, path,
		       "is not loaded; name a .smithy file, a .json file of JSON AST, or a folder");
}

bool project_follow(struct loader *loader, struct scanner *scanner)
{
	struct build_file build;
	struct visit *visit;
	const char *path;

	if (!build_file_read(scanner, &build))
		return false;
	loader->build_file = build.name;
	for (size_t i = 0; i < build.warnings.count; i++)
		log_warning("%s", build.warnings.items[i].text);
	for (size_t i = 0; i < build.outputs.count; i++) {
		if (!look_up(loader, &build, &build.outputs.items[i], &path, &visit))
			return false;
		if (visit)
			visit->is_output = true;
	}
	for (size_t i = 0; i < build.sources.count; i++)
		if (!read_entry(loader, &build, &build.sources.items[i]))
			return false;
	return true;
}

static bool review_paths(struct loader *loader, const struct build_file *build)
{
	struct visit *visit;
	const char *path;

	for (size_t i = 0; i < build->outputs.count; i++) {
		if (!look_up(loader, build, &build->outputs.items[i], &path, &visit))
			return false;
		if (visit && visit->has_model)
			log_warning(
				"%s: Smithy's output is loaded as part of the model, and may be "
				"out of date; to load only the sources, use --model %s",
				path, build->name);
	}
	for (size_t i = 0; i < build->sources.count; i++) {
		if (!look_up(loader, build, &build->sources.items[i], &path, &visit))
			return false;
		if (visit && !visit->has_begun && !is_jar(path))
			log_warning("%s names %s, which is not loaded with the folder; to load "
				    "what that file names, use --model %s",
				    build->name, path, build->name);
	}
	return true;
}

bool project_review_folder(struct loader *loader, const char *path)
{
	struct arena *arena = &loader->drafts.arena;
	const char *separator = path[strlen(path) - 1] == '/' ? "" : "/";
	const char *name = arena_format(arena, "%s%s" BUILD_FILE_NAME, path, separator).data;
	struct build_file build;
	struct visit *visit;
	struct stat status;

	if (!name)
		return problem_out_of_memory(loader->problem);
	if (stat(name, &status) != 0)
		return true;
	visit = loader_find_visit(loader, &status);
	if (!visit)
		return problem_out_of_memory(loader->problem);
	/* The folder's model does not depend on this file, so a fault in it stops nothing. */
	if (visit->is_followed || !build_file_peek(name, arena, &build))
		return true;
	for (size_t i = 0; i < build.warnings.count; i++)
		if (build.warnings.items[i].is_of_transforms)
			log_warning("%s", build.warnings.items[i].text);
	return review_paths(loader, &build);
}

bool project_list_paths(const char *path, struct arena *arena, struct project_paths *paths)
{
	struct build_file build;
	struct problem ignored;

	*paths = (struct project_paths){0};
	if (!build_file_peek(path, arena, &build))
		return true;
	paths->items = ARENA_ARRAY(arena, const char *, build.sources.count);
	for (size_t i = 0; paths->items && i < build.sources.count; i++) {
		const char *located = build_file_locate(&build, &build.sources.items[i], &ignored);

		if (located)
			paths->items[paths->count++] = located;
	}
	return paths->items;
}
