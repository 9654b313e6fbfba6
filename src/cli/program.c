/* smithyd_main: reads the command line and the settings, runs the command, and gives the status. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/arguments.h"
#include "cli/help.h"
#include "config.h"

#define EXIT_USAGE 2

const char *smithyd_version(void)
{
	return PACKAGE_VERSION;
}

static int refuse_usage(const struct invocation *invocation, struct problem *problem)
{
	bool named = invocation->command_named;

	problem_append(problem, "\nTry smithyd %s%s--help.", named ? invocation->command->name : "",
		       named ? " " : "");
	return EXIT_USAGE;
}

static int print_overview(struct invocation *invocation)
{
	help_write_overview(&invocation->output);
	fputs(buffer_str(&invocation->output).data, stderr);
	return EXIT_USAGE;
}

static int run(struct invocation *invocation, bool bare, struct problem *problem)
{
	const struct command *command = invocation->command;

	if (invocation->wants_version) {
		buffer_format(&invocation->output, "smithyd %s\n", smithyd_version());
	} else if (invocation->wants_help && invocation->command_named) {
		help_write_command(command, &invocation->output);
	} else if (invocation->wants_help) {
		help_write_all(&invocation->output);
	} else {
		if (command->topics &&
		    !settings_load(&invocation->settings, &invocation->sources, problem))
			return EXIT_FAILURE;
		/* With no arguments at all, the environment may still name a model. */
		if (command->topics && !invocation->settings.models.count && bare)
			return print_overview(invocation);
		if (command->topics && !settings_require_model(&invocation->settings, problem))
			return refuse_usage(invocation, problem);
		if (!command->run(invocation, problem))
			return EXIT_FAILURE;
	}
	return EXIT_SUCCESS;
}

/* Some commands write to the stream themselves, so its state is checked whatever is left to add. */
static bool print_output(const struct buffer *output, struct problem *problem)
{
	if (output->failed)
		return problem_out_of_memory(problem);
	errno = EIO;
	if (output->length)
		fwrite(output->data, 1, output->length, stdout);
	return (fflush(stdout) == 0 && !ferror(stdout)) ||
	       problem_set(problem, "cannot write to standard output: %s", strerror(errno));
}

int smithyd_main(int argc, char **argv, smithyd_init *init)
{
	struct invocation invocation = {.sources.environment = environ,
					.builtins = commands_builtins(init, NULL)};
	struct assignment *assignments = calloc((size_t)argc + 1, sizeof(*assignments));
	struct problem problem = {""};
	int status = EXIT_FAILURE;

	signal(SIGPIPE, SIG_IGN);
	settings_init(&invocation.settings);
	if (!assignments)
		problem_out_of_memory(&problem);
	else if (!arguments_read(&invocation, argv + (argc > 0), assignments, &problem))
		status = refuse_usage(&invocation, &problem);
	else
		status = run(&invocation, argc <= 1, &problem);
	if (status == EXIT_SUCCESS && !print_output(&invocation.output, &problem))
		status = EXIT_FAILURE;
	if (status != EXIT_SUCCESS && *problem.text)
		log_problem(&problem);
	buffer_free(&invocation.output);
	settings_free(&invocation.settings);
	free(assignments);
	return status;
}
