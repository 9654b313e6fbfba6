/* smithyd gen: from the command line to the files. */
#include "tools/gen/gen.h"

#include <stdio.h>
#include <sys/stat.h>

#include "protocol/choice.h"
#include "service/service.h"
#include "tools/gen/plan.h"
#include "tools/gen/text.h"
#include "tools/save.h"

struct job {
	const struct settings *settings;
	const struct gen_options *options;
	const struct model *model;
	struct model_shapes services;
	struct gen_project project;
	const char *header;      /* its path; NULL for standard output */
	const char *header_name; /* the last part of that */
	const char *stubs;       /* the path of handlers.c, or NULL */
};

static void append_option(struct buffer *command, const char *flag, const char *value)
{
	if (value) {
		buffer_format(command, " %s ", flag);
		gen_shell_word(command, value);
	}
}

/* Whether other services would have been chosen with no --protocol. */
static bool protocol_bears_on_choice(const struct job *job)
{
	static const struct endpoint_options plain = {0};
	struct model_shapes shapes = model_all_shapes(job->model);
	size_t all = 0, servable = 0, servable_chosen = 0;

	if (job->settings->services.count)
		return false;
	for (size_t i = 0; i < shapes.count; i++) {
		if (model_is_concrete(shapes.items[i], MODEL_SERVICE)) {
			all++;
			servable += endpoint_has_protocol(shapes.items[i], &plain);
		}
	}
	for (size_t i = 0; i < job->services.count; i++)
		servable_chosen += endpoint_has_protocol(job->services.items[i], &plain);
	if (!servable)
		return job->services.count != all;
	return job->services.count != servable || servable_chosen != servable;
}

/* The command that writes the header again, and leaves the handlers alone. */
static const char *describe_command(struct job *job)
{
	size_t protocol_count = protocol_bears_on_choice(job) ? job->settings->protocols.count : 0;
	struct buffer command = {0};

	buffer_append_text(&command, "smithyd gen");
	for (size_t i = 0; i < job->settings->models.count; i++)
		append_option(&command, "--model", job->settings->models.items[i]);
	for (size_t i = 0; i < job->settings->services.count; i++)
		append_option(&command, "--service", job->settings->services.items[i]);
	for (size_t i = 0; i < protocol_count; i++)
		append_option(&command, "--protocol", job->settings->protocols.items[i]);
	append_option(&command, "--prefix", job->options->prefix);
	append_option(&command, "-o", job->header);
	return gen_keep(job->project.plans, &command).data;
}

static bool is_same_file(const char *a, const char *b)
{
	struct stat first, second;

	return stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
	       first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static bool exists(const char *path)
{
	struct stat status;

	return lstat(path, &status) == 0;
}

static bool is_generated(const char *path)
{
	char start[sizeof(GEN_SIGNATURE)] = "";
	FILE *file = fopen(path, "re");
	size_t length = file ? fread(start, 1, sizeof(start) - 1, file) : 0;

	if (file)
		fclose(file);
	return smithyd_str_is(str_make(start, length), GEN_SIGNATURE);
}

static bool can_be_included(const char *name)
{
	for (const char *at = name; *at; at++)
		if ((uint8_t)*at < ' ' || strchr("\"\\?", *at))
			return false;
	return strcmp(name, "handlers.c") != 0;
}

static bool place_stubs(struct job *job, struct problem *problem)
{
	const char *slash;

	if (job->options->output && !job->header)
		return problem_set(problem, "--stubs needs the header in a file; give -o its name");
	if (!job->header)
		job->header = gen_format(job->project.plans, "%s.h", job->project.name);
	slash = strrchr(job->header, '/');
	job->header_name = slash ? slash + 1 : job->header;
	job->stubs = gen_format(job->project.plans, "%.*shandlers.c",
				(int)(job->header_name - job->header), job->header);

	if (!can_be_included(job->header_name))
		return problem_set(problem, "handlers.c cannot include %s; give -o another name",
				   job->header);
	if (exists(job->stubs))
		return problem_set(problem,
				   "%s exists, and --stubs overwrites nothing; move it aside, or "
				   "leave out --stubs to write only the header",
				   job->stubs);
	if (exists(job->header) && !is_generated(job->header))
		return problem_set(problem,
				   "%s exists and smithyd did not write it; give -o another name",
				   job->header);
	return true;
}

static bool place_files(struct job *job, struct problem *problem)
{
	const char *output = job->options->output;

	job->header = output && strcmp(output, "-") != 0 ? output : NULL;
	for (size_t i = 0; job->header && i < job->settings->models.count; i++)
		if (is_same_file(job->header, job->settings->models.items[i]))
			return problem_set(problem, "%s is the model; give -o another name",
					   job->header);
	return !job->options->stubs || place_stubs(job, problem);
}

static bool write_files(struct job *job, struct problem *problem)
{
	struct buffer header = {0}, stubs = {0};
	bool ok;

	gen_write_header(&job->project, describe_command(job), &header);
	if (job->stubs)
		gen_write_stubs(&job->project, job->model, job->header_name, &stubs);
	if (gen_project_failed(&job->project) || header.failed || stubs.failed)
		ok = problem_out_of_memory(problem);
	else
		ok = save_replacing(job->header, buffer_str(&header), problem) &&
		     (!job->stubs || save_new(job->stubs, buffer_str(&stubs), 0666, problem));
	if (ok && job->stubs)
		log_info("wrote %s and %s", job->header, job->stubs);
	buffer_free(&header);
	buffer_free(&stubs);
	return ok;
}

/* No endpoint is compiled to notice a misspelt name, which would choose every service. */
static bool check_protocols(const struct string_list *names, struct problem *problem)
{
	for (size_t i = 0; i < names->count; i++) {
		if (protocol_find(names->items[i]))
			continue;
		problem_set(problem, "there is no protocol \"%s\"; --protocol takes",
			    names->items[i]);
		for (size_t j = 0; j < PROTOCOL_COUNT; j++)
			problem_append(problem, "%s %s", j ? "," : "", protocols[j]->trait);
		return false;
	}
	return true;
}

static bool generate(struct job *job, struct arena *arena, struct problem *problem)
{
	static const struct schema_options layout_only = {.waive_all_patterns = true};
	size_t count = job->services.count;
	struct schema **schemas = ARENA_ARRAY(arena, struct schema *, count);
	bool ok = true;

	if (!schemas)
		return problem_out_of_memory(problem);
	for (size_t i = 0; ok && i < count; i++) {
		struct schema_options options =
			options_among(layout_only, job->services, i ? schemas[i - 1] : NULL);

		schemas[i] = schema_compile(job->model, job->services.items[i], &options, problem);
		ok = schemas[i];
	}
	ok = ok && gen_project_make(&job->project, schemas, count, job->options->prefix, problem) &&
	     place_files(job, problem) && write_files(job, problem);
	gen_project_free(&job->project);
	for (size_t i = 0; i < count; i++)
		schema_free(schemas[i]);
	return ok;
}

bool gen_run(const struct settings *settings, const struct gen_options *options,
	     struct problem *problem)
{
	struct endpoint_options serving = service_endpoint_options(settings);
	struct job job = {.settings = settings, .options = options};
	struct arena arena = {0};
	struct model *model;
	bool ok;

	if (!check_protocols(&settings->protocols, problem) ||
	    !(model = model_load(settings->models.items, settings->models.count, problem)))
		return false;
	job.model = model;
	job.services = choose_services(model, settings->services.items, settings->services.count,
				       &serving, &arena, problem);
	ok = job.services.count && generate(&job, &arena, problem);
	arena_free(&arena);
	model_free(model);
	return ok;
}
