/* The commands of the smithyd program. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "process/generation.h"
#include "settings/table.h"

#define COMMAND_MOST_OPTIONS 3

/* A flag of one command, which is not a setting. */
struct command_option {
	const char *name;
	char letter;          /* of its short form, or 0 */
	const char *argument; /* NULL if it takes none */
	const char *help;
};

/* One run of a command. */
struct invocation {
	const struct command *command;
	bool command_named; /* and not left to the default */
	bool wants_help;
	bool wants_version;
	const char
		*options[COMMAND_MOST_OPTIONS]; /* by position in the command's; NULL if absent */
	const char *operand;
	struct settings_sources sources;
	struct settings settings;
	struct builtins builtins;
	struct buffer output; /* for standard output, if the command succeeds */
};

struct command {
	const char *name;
	const char *usage; /* what follows its name */
	const char *summary;
	const char *manual;
	unsigned topics;     /* of the settings that it takes; with any, it needs a model */
	const char *operand; /* what its one operand is, or NULL */
	struct command_option options[COMMAND_MOST_OPTIONS + 1];

	/* An empty problem means that the command has said what is wrong. */
	bool (*run)(struct invocation *invocation, struct problem *problem);
};

/* The first is the default. It ends in a row with no name. */
extern const struct command commands[];

/* The program's own plugins, after an embedding program's `init` (or NULL). */
struct builtins commands_builtins(smithyd_init *init, void *state);

#endif
