/* The text of --help, made from the tables of commands and settings. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "cli/commands.h"

/* Appends a few lines on the program and its commands. */
void help_write_overview(struct buffer *out);

/* Appends a command's usage and options. */
void help_write_command(const struct command *command, struct buffer *out);

/* Appends the overview, and the default command's options. */
void help_write_all(struct buffer *out);

#endif
