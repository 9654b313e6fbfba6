/*
 * Reads the command line. getopt_long is not used: it keeps global state that an embedding program
 * may be using, and takes abbreviations, which each new setting could break.
 */
#include "cli/arguments.h"

#include "base/spelling.h"

struct reader {
	struct invocation *invocation;
	char *const *next;
	struct assignment *assignments;
	struct settings trial; /* values are tried here, so that a bad one is wrong usage */
	struct problem *problem;
};

struct flag {
	smithyd_str written; /* with its dashes */
	smithyd_str name;    /* without; empty for a short flag */
	char letter;
	const char *value; /* if it was part of the word */
};

static struct flag split_flag(const char *word)
{
	size_t length = strcspn(word, "=");

	if (word[1] != '-')
		return (struct flag){str_make(word, 2), SMITHYD_STR(""), word[1],
				     word[2] ? word + 2 : NULL};
	return (struct flag){str_make(word, length), str_make(word + 2, length - 2), 0,
			     word[length] ? word + length + 1 : NULL};
}

/* Finds the flag's value, if `argument` says that it takes one. */
static bool take_value(struct reader *reader, struct flag *flag, const char *argument)
{
	if (!argument)
		return !flag->value ||
		       problem_set(reader->problem, "%.*s takes no value", STR_ARG(flag->written));
	if (!flag->value && *reader->next && strncmp(*reader->next, "--", 2) != 0)
		flag->value = *reader->next++;
	return flag->value || problem_set(reader->problem, "%.*s needs a value: %s",
					  STR_ARG(flag->written), argument);
}

static bool assign(struct reader *reader, const struct setting *setting, const char *value)
{
	struct invocation *invocation = reader->invocation;

	if (!(setting->topic & invocation->command->topics))
		return problem_set(reader->problem, "%s does not take --%s",
				   invocation->command->name, setting->name);
	if (!settings_set(&reader->trial, setting->name, value, reader->problem))
		return problem_prepend(reader->problem, "--");
	reader->assignments[invocation->sources.assignment_count++] =
		(struct assignment){setting->name, value};
	return true;
}

static bool is_negation(smithyd_str name, const struct setting *setting)
{
	return !setting->argument && str_has_prefix(name, SMITHYD_STR("no-")) &&
	       smithyd_str_is(str_skip(name, strlen("no-")), setting->name);
}

static bool refuse_flag(struct reader *reader, const struct flag *flag)
{
	const struct command *command = reader->invocation->command;
	struct spelling spelling = {.written = flag->name};
	bool negated = str_has_prefix(flag->name, SMITHYD_STR("no-"));

	if (negated)
		spelling.written = str_skip(flag->name, strlen("no-"));
	for (const struct command_option *option = command->options; option->name; option++)
		if (!negated)
			spelling_consider(&spelling, option->name);
	for (const struct setting *setting = settings_table; setting->name; setting++)
		if (setting->topic & command->topics && !(negated && setting->argument))
			spelling_consider(&spelling, setting->name);
	if (smithyd_str_is(flag->name, "port") || smithyd_str_is(flag->name, "host"))
		spelling.nearest = "listen";
	problem_set(reader->problem, "there is no option %.*s", STR_ARG(flag->written));
	if (spelling.nearest)
		problem_append(reader->problem, "; did you mean --%s%s?", negated ? "no-" : "",
			       spelling.nearest);
	return false;
}

static bool read_setting(struct reader *reader, struct flag *flag)
{
	for (const struct setting *setting = settings_table; setting->name; setting++) {
		if (is_negation(flag->name, setting))
			return take_value(reader, flag, NULL) && assign(reader, setting, "no");
		if (!smithyd_str_is(flag->name, setting->name))
			continue;
		if (!setting->argument)
			return assign(reader, setting, flag->value ? flag->value : "yes");
		return take_value(reader, flag, setting->argument) &&
		       assign(reader, setting, flag->value);
	}
	return refuse_flag(reader, flag);
}

static bool read_flag(struct reader *reader, const char *word)
{
	struct invocation *invocation = reader->invocation;
	const struct command_option *options = invocation->command->options;
	struct flag flag = split_flag(word);

	if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
		return invocation->wants_help = true;
	if (strcmp(word, "--version") == 0)
		return invocation->wants_version = true;
	for (size_t i = 0; options[i].name; i++) {
		if (flag.letter ? flag.letter != options[i].letter
				: !smithyd_str_is(flag.name, options[i].name))
			continue;
		if (!take_value(reader, &flag, options[i].argument))
			return false;
		invocation->options[i] = flag.value ? flag.value : "";
		return true;
	}
	return read_setting(reader, &flag);
}

static const struct command *find_command(const char *word, struct spelling *spelling)
{
	*spelling = (struct spelling){.written = smithyd_str_from(word)};
	for (const struct command *command = commands; command->name; command++) {
		if (strcmp(word, command->name) == 0)
			return command;
		spelling_consider(spelling, command->name);
	}
	return NULL;
}

static bool read_operand(struct reader *reader, const char *word)
{
	struct invocation *invocation = reader->invocation;
	struct spelling spelling;

	if (invocation->command->operand && !invocation->operand) {
		invocation->operand = word;
		return true;
	}
	problem_set(reader->problem, "\"%s\" is not expected here", word);
	if (find_command(word, &spelling))
		return problem_append(reader->problem, "; a command comes first");
	if (invocation->command->topics)
		problem_append(reader->problem, "; each file needs its own --model or --plugin");
	return false;
}

static bool read_command(struct reader *reader)
{
	struct invocation *invocation = reader->invocation;
	const struct command *command;
	struct spelling spelling;

	if (*reader->next && strcmp(*reader->next, "help") == 0) {
		invocation->wants_help = true;
		reader->next++;
	}
	if (!*reader->next || **reader->next == '-')
		return true;
	if (!(command = find_command(*reader->next, &spelling)))
		return problem_set(reader->problem, "there is no command \"%s\"; %s", *reader->next,
				   spelling_advice(&spelling, "to serve a model, use --model"));
	invocation->command = command;
	invocation->command_named = true;
	reader->next++;
	return true;
}

static bool read_words(struct reader *reader)
{
	const struct invocation *invocation = reader->invocation;
	bool flags_ended = false;

	while (*reader->next && !invocation->wants_help && !invocation->wants_version) {
		const char *word = *reader->next++;
		bool is_flag = !flags_ended && word[0] == '-' && word[1];

		if (is_flag && strcmp(word, "--") == 0)
			flags_ended = true;
		else if (!(is_flag ? read_flag : read_operand)(reader, word))
			return false;
	}
	if (invocation->wants_help || invocation->wants_version)
		return true;
	return !invocation->command->operand || invocation->operand ||
	       problem_set(reader->problem, "%s needs %s", invocation->command->name,
			   invocation->command->operand);
}

bool arguments_read(struct invocation *invocation, char *const *words, struct assignment *room,
		    struct problem *problem)
{
	struct reader reader = {invocation, words, room, .problem = problem};
	bool done;

	invocation->command = commands;
	invocation->sources.assignments = room;
	done = read_command(&reader) && read_words(&reader);
	settings_free(&reader.trial);
	return done;
}
