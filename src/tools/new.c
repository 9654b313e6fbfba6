/* smithyd new: fills in the templates of a project, with its name and the place of this smithyd. */
#include "tools/new.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log/log.h"
#include "config.h"
#include "tools/gen/names.h"
#include "tools/gen/text.h"
#include "tools/save.h"

/* From the program up to a checkout's top, as from build/asan/bin/smithyd. */
#define MAX_STEPS_UP 5

static const char model_text[] = {
#include "templates/new-model.smithy.inc"
	, 0};
static const char handlers_text[] = {
#include "templates/new-handlers.c.inc"
	, 0};
static const char makefile_text[] = {
#include "templates/new-Makefile.inc"
	, 0};
static const char test_text[] = {
#include "templates/new-test.c.inc"
	, 0};
static const char settings_text[] = {
#include "templates/new-smithyd.conf.inc"
	, 0};
static const char ignore_text[] = {
#include "templates/new-gitignore.inc"
	, 0};
static const char readme_text[] = {
#include "templates/new-README.inc"
	, 0};

static const struct file {
	const char *name;
	const char *text;
} files[] = {
	{"model.smithy", model_text},    {"handlers.c", handlers_text}, {"test.c", test_text},
	{"smithyd.conf", settings_text}, {"Makefile", makefile_text},   {".gitignore", ignore_text},
	{"README", readme_text},
};

enum blank {
	BLANK_PREFIX,
	BLANK_SERVICE,
	BLANK_PROGRAM,
	BLANK_INCLUDES,
	BLANK_LIBRARY,
	BLANK_COUNT
};

static const char *const blank_marks[BLANK_COUNT] = {"{{prefix}}", "{{service}}", "{{program}}",
						     "{{includes}}", "{{library}}"};

/* Names */

/* The folder's name in snake case, if that gives the C names that the templates expect. */
static const char *choose_prefix(struct arena *arena, const char *folder)
{
	char path[PATH_MAX];
	const char *name = realpath(folder, path) ? strrchr(path, '/') + 1 : "", *prefix, *sample;
	bool has_letter = false;

	for (const char *at = name; *at; at++) {
		if ((uint8_t)*at > '~')
			return "app";
		has_letter |= ascii_is_letter(*at);
	}
	prefix = names_snake_case(arena, smithyd_str_from(name)).data;
	sample = prefix ? arena_format(arena, "%s_greet", prefix).data : NULL;
	if (!sample)
		return NULL;
	if (!has_letter || !names_is_plain(prefix) || names_is_reserved(NAME_SCOPE_FILE, sample) ||
	    names_is_reserved(NAME_SCOPE_MEMBER, sample))
		return "app";
	return prefix;
}

static void fill_names(struct buffer *blanks, const char *folder)
{
	struct arena arena = {0};
	const char *prefix = choose_prefix(&arena, folder);

	blanks[BLANK_PREFIX].failed = !prefix;
	for (size_t i = 0; prefix && prefix[i]; i++) {
		bool starts_word = i == 0 || prefix[i - 1] == '_';

		buffer_append_char(&blanks[BLANK_PREFIX], prefix[i]);
		if (prefix[i] != '_')
			buffer_append_char(&blanks[BLANK_SERVICE],
					   starts_word ? ascii_to_upper(prefix[i]) : prefix[i]);
	}
	buffer_append_text(&blanks[BLANK_SERVICE], "Service");
	arena_free(&arena);
}

/* Where smithyd is */

/* Appends a path as the value of a make variable that recipes give to the shell. */
static void append_for_make(struct buffer *out, const char *path)
{
	struct buffer word = {0};

	gen_shell_word(&word, path);
	for (size_t i = 0; i < word.length; i++) {
		if (word.data[i] == '$' || word.data[i] == '#')
			buffer_append_char(out, word.data[i] == '$' ? '$' : '\\');
		buffer_append_char(out, word.data[i]);
	}
	out->failed |= word.failed;
	buffer_free(&word);
}

/* Whether the shell would find this very program as `smithyd`, from any folder. */
static bool is_on_path(const char *program)
{
	char candidate[PATH_MAX], resolved[PATH_MAX];

	for (smithyd_str rest = smithyd_str_from(getenv("PATH")); rest.data;) {
		smithyd_str folder = str_split(&rest, ':');

		snprintf(candidate, sizeof(candidate), "%.*s/smithyd", STR_ARG(folder));
		if (str_has_prefix(folder, SMITHYD_STR("/")) && access(candidate, X_OK) == 0)
			return realpath(candidate, resolved) && strcmp(resolved, program) == 0;
	}
	return false;
}

/* What a project needs of an installation, beside the program. */
static const struct part {
	enum blank blank;
	const char *variable; /* of the Makefile */
	const char *flag;     /* that goes before the folder */
	const char *folder, *file;
	const char *installed;
	const char *question; /* for pkg-config */
} parts[] = {
	{BLANK_INCLUDES, "INCLUDES", "-I", "include", "smithyd/smithyd.h", CONFIG_INCLUDE_DIR,
	 "--cflags"},
	{BLANK_LIBRARY, "LIBRARY", "", "lib", "libsmithyd.so", CONFIG_LIB_DIR, "--variable=libdir"},
};

static bool holds(const char *folder, const char *file)
{
	char path[PATH_MAX + 64];

	snprintf(path, sizeof(path), "%s/%s", folder, file);
	return access(path, R_OK) == 0;
}

/* What is near the program comes first: a checkout's, or that of a prefix that has been moved. */
static void fill_part(struct buffer *out, const struct part *part, const char *program)
{
	char near[PATH_MAX + 16];
	const char *found = NULL, *end = program + strlen(program);

	for (int step = 0; !found && step < MAX_STEPS_UP && end > program; step++) {
		end = memrchr(program, '/', (size_t)(end - program));
		snprintf(near, sizeof(near), "%.*s/%s", (int)(end - program), program,
			 part->folder);
		found = holds(near, part->file) ? near : NULL;
	}
	if (!found && holds(part->installed, part->file))
		found = part->installed;
	if (found) {
		buffer_append_text(out, part->flag);
		append_for_make(out, found);
	} else {
		log_warning("cannot find %s; unless pkg-config can, set %s in the Makefile",
			    part->file, part->variable);
		buffer_format(out, "$(shell pkg-config %s smithyd)", part->question);
	}
}

static void fill_places(struct buffer *blanks)
{
	char program[PATH_MAX];

	if (!realpath("/proc/self/exe", program))
		program[0] = '\0';
	append_for_make(&blanks[BLANK_PROGRAM],
			!program[0] || is_on_path(program) ? "smithyd" : program);
	for (size_t i = 0; i < COUNT_OF(parts); i++)
		fill_part(&blanks[parts[i].blank], &parts[i], program);
}

/* Files */

static void expand(struct buffer *out, const char *text, const struct buffer *blanks)
{
	while (*text) {
		size_t i = 0;

		while (i < BLANK_COUNT &&
		       strncmp(text, blank_marks[i], strlen(blank_marks[i])) != 0)
			i++;
		if (i == BLANK_COUNT) {
			buffer_append_char(out, *text++);
		} else {
			buffer_append(out, blanks[i].data, blanks[i].length);
			out->failed |= blanks[i].failed;
			text += strlen(blank_marks[i]);
		}
	}
}

/* Writes the files from the `first` on; or none of them, so that the command can be run again. */
static bool write_files(const char *folder, size_t first, const struct buffer *blanks,
			struct problem *problem)
{
	struct buffer path = {0}, text = {0};
	bool ok;

	if (first == COUNT_OF(files))
		return true;
	buffer_format(&path, "%s/%s", folder, files[first].name);
	expand(&text, files[first].text, blanks);
	if (path.failed || text.failed)
		ok = problem_out_of_memory(problem);
	else
		ok = save_new(buffer_str(&path).data, buffer_str(&text), 0666, problem);
	if (ok && !write_files(folder, first + 1, blanks, problem)) {
		unlink(buffer_str(&path).data);
		ok = false;
	}
	buffer_free(&path);
	buffer_free(&text);
	return ok;
}

static bool make_empty_folder(const char *folder, struct problem *problem)
{
	const struct dirent *entry;
	DIR *listing;
	bool is_empty = true;

	if (mkdir(folder, 0777) == 0)
		return true;
	if (errno != EEXIST || !(listing = opendir(folder)))
		return problem_set(problem, "cannot make a project in %s: %s", folder,
				   strerror(errno));
	while (is_empty && (entry = readdir(listing)))
		is_empty = !strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..");
	closedir(listing);
	return is_empty ||
	       problem_set(problem, "%s is not empty; name a folder that is new or empty", folder);
}

static void print_next_step(const char *folder)
{
	struct buffer word = {0};

	gen_shell_word(&word, folder);
	printf("Wrote a project to %s. To serve it:\n\n    make -C %s run\n", folder,
	       word.failed ? folder : buffer_str(&word).data);
	buffer_free(&word);
}

bool new_run(const char *folder, struct problem *problem)
{
	struct buffer blanks[BLANK_COUNT] = {0};
	bool ok;

	if (!make_empty_folder(folder, problem))
		return false;
	fill_names(blanks, folder);
	fill_places(blanks);
	ok = write_files(folder, 0, blanks, problem);
	if (ok)
		print_next_step(folder);
	for (size_t i = 0; i < BLANK_COUNT; i++)
		buffer_free(&blanks[i]);
	return ok;
}
