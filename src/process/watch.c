/*
 * Watches by polling. Unlike inotify, that follows a path whatever becomes of it (an editor's
 * rename, a build folder made anew, a link turned elsewhere) and works on a container's mounts.
 */
#include "process/watch.h"

#include <fts.h>
#include <sys/stat.h>

#include "base/hash.h"
#include "model/project.h"

static bool is_model_file(const char *name)
{
	const char *extension = strrchr(name, '.');

	return extension && (strcmp(extension, ".smithy") == 0 || strcmp(extension, ".json") == 0);
}

static uint64_t hash_file(const FTSENT *file)
{
	const struct stat *status = file->fts_statp;
	const int64_t facts[] = {(int64_t)status->st_ino, status->st_size, status->st_ctim.tv_sec,
				 status->st_ctim.tv_nsec};
	uint64_t path = hash_stable(HASH_STABLE_START, file->fts_path, file->fts_pathlen);

	return hash_keyed(&(struct hash_key){{0}}, path, facts, sizeof(facts));
}

static uint64_t hash_files(char *const *paths)
{
	FTS *walk = fts_open(paths, FTS_LOGICAL | FTS_NOCHDIR, NULL);
	uint64_t sum = 0;

	if (!walk)
		return 0;
	for (FTSENT *file; (file = fts_read(walk));) {
		bool named = file->fts_level == FTS_ROOTLEVEL;

		if (!named && file->fts_name[0] == '.')
			fts_set(walk, file, FTS_SKIP);
		else if (file->fts_info == FTS_F && (named || is_model_file(file->fts_name)))
			sum += hash_file(file);
	}
	fts_close(walk);
	return sum;
}

static bool add_paths(struct watch *watch, const char *const *paths, size_t more)
{
	size_t size = (watch->count + 1) * sizeof(char *);
	char **all = watch->paths ? arena_resize(&watch->arena, (void *)watch->paths, size,
						 size + more * sizeof(char *))
				  : ARENA_ARRAY(&watch->arena, char *, more + 1);

	if (!all)
		return false;
	watch->paths = all;
	for (size_t i = 0; i < more; i++) {
		smithyd_str copy;

		if (!paths[i])
			continue;
		copy = arena_copy(&watch->arena, smithyd_str_from(paths[i]));
		if (!(all[watch->count++] = (char *)copy.data))
			return false;
	}
	all[watch->count] = NULL;
	return true;
}

/* Adds what the model names, if it is a build file. */
static bool add_sources(struct watch *watch, const char *model)
{
	struct arena scratch = {0};
	struct project_paths paths;
	bool ok = project_list_paths(model, &scratch, &paths) &&
		  add_paths(watch, paths.items, paths.count);

	arena_free(&scratch);
	return ok;
}

static bool add_settings(struct watch *watch, const struct settings *settings)
{
	const struct string_list *models = &settings->models;
	const struct string_list *plugins = &settings->plugins;
	const char *others[] = {settings->config, settings->tls.certificate, settings->tls.key,
				settings->tls.client_ca, settings->sigv4_credentials};
	size_t named;

	if (!add_paths(watch, models->items, models->count) ||
	    !add_paths(watch, plugins->items, plugins->count) ||
	    !add_paths(watch, others, COUNT_OF(others)))
		return false;
	/* A build file is hashed before it is read, so that an edit in between is not missed. */
	watch->loaded = hash_files(watch->paths);
	named = watch->count;
	for (size_t i = 0; i < models->count; i++)
		if (!add_sources(watch, models->items[i]))
			return false;
	if (watch->count > named)
		watch->loaded += hash_files(watch->paths + named);
	watch->seen = watch->loaded;
	return true;
}

void watch_follow(struct watch *watch, const struct settings *settings)
{
	watch_free(watch);
	if (settings->watch && !add_settings(watch, settings)) {
		log_warning("out of memory; files are not watched until the next reload");
		watch_free(watch);
	}
}

bool watch_poll(struct watch *watch)
{
	uint64_t before = watch->seen;

	watch->seen = hash_files(watch->paths);
	if (watch->seen != before || watch->seen == watch->loaded)
		return false;
	watch->loaded = watch->seen;
	return true;
}

void watch_free(struct watch *watch)
{
	arena_free(&watch->arena);
	*watch = (struct watch){0};
}
