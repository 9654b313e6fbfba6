/* Lays out --help. */
#include "cli/help.h"

#define HELP_COLUMN 29
#define LINE_WIDTH 80

void help_write_overview(struct buffer *out)
{
	buffer_format(out,
		      "Usage: smithyd %s\n"
		      "       smithyd COMMAND [OPTION]...\n\n"
		      "Commands:\n",
		      commands->usage);
	for (const struct command *command = commands; command->name; command++)
		buffer_format(out, "  %-9s%s\n", command->name, command->summary);
	buffer_append_text(out, "\nsmithyd COMMAND --help lists a command's options.\n");
}

/* Moves to the column of the explanations, on a new line if the one begun at `start` is past it. */
static size_t move_to_column(struct buffer *out, size_t start)
{
	if (out->length - start + 2 > HELP_COLUMN) {
		buffer_append_char(out, '\n');
		start = out->length;
	}
	buffer_format(out, "%*s", (int)(HELP_COLUMN - (out->length - start)), "");
	return start;
}

static void write_option(struct buffer *out, struct command_option option, const char *note)
{
	size_t start = out->length;

	buffer_append_text(out, "  ");
	if (option.letter)
		buffer_format(out, "-%c, ", option.letter);
	buffer_format(out, "--%s", option.name);
	if (option.argument)
		buffer_format(out, " %s", option.argument);
	start = move_to_column(out, start);
	buffer_append_text(out, option.help);
	if (note && out->length - start + strlen(note) + strlen(" []") > LINE_WIDTH)
		move_to_column(out, start);
	else if (note)
		buffer_append_char(out, ' ');
	if (note)
		buffer_format(out, "[%s]", note);
	buffer_append_char(out, '\n');
}

static void write_setting(struct buffer *out, const struct setting *setting)
{
	struct command_option option = {setting->name, 0, setting->argument, setting->help};

	write_option(out, option, setting->initial);
}

static void write_options(const struct command *command, struct buffer *out)
{
	buffer_append_text(out, "\nOptions:\n");
	for (const struct command_option *option = command->options; option->name; option++)
		write_option(out, *option, NULL);
	for (const struct setting *setting = settings_table; setting->name; setting++)
		if (setting->topic & command->topics)
			write_setting(out, setting);
	write_option(out, (struct command_option){"help", 'h', NULL, "print this"}, NULL);
	write_option(out, (struct command_option){"version", 0, NULL, "print the version"}, NULL);
	if (command->topics & TOPIC_SERVING)
		buffer_append_text(
			out,
			"\nDefaults are in brackets, and --no-NAME turns a switch off. Each "
			"setting "
			"is also\na key in the settings file (max-body-size = 8m) and a variable "
			"that overrules\nit (SMITHYD_MAX_BODY_SIZE).\n");
	buffer_format(out, "\nSee %s.\n", command->manual);
}

void help_write_command(const struct command *command, struct buffer *out)
{
	buffer_format(out, "Usage: smithyd %s %s\n\n%c%s.\n", command->name, command->usage,
		      ascii_to_upper(command->summary[0]), command->summary + 1);
	write_options(command, out);
}

void help_write_all(struct buffer *out)
{
	help_write_overview(out);
	write_options(commands, out);
}
