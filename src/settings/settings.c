/* Settings: the defaults, and the order in which their sources overrule each other. */
#include "settings/settings.h"

#include <assert.h>

#include "base/memory/quarantine.h"
#include "base/spelling.h"
#include "settings/machine.h"
#include "settings/table.h"

#define USUAL_MEMORY ((size_t)256 << 20)

#define VARIABLE_PREFIX "SMITHYD_"
#define PLUGIN_VARIABLE_PREFIX VARIABLE_PREFIX "PLUGIN_"

static uint64_t bit_of(const struct setting *setting)
{
	return UINT64_C(1) << (setting - settings_table);
}

bool settings_has_given(const struct settings *settings, const struct setting *setting)
{
	return settings->given & bit_of(setting);
}

const struct setting *setting_find(smithyd_str name, struct problem *problem)
{
	struct spelling spelling = {.written = name};

	for (const struct setting *setting = settings_table; setting->name; setting++) {
		if (smithyd_str_is(name, setting->name))
			return setting;
		spelling_consider(&spelling, setting->name);
	}
	problem_set(problem, "there is no setting \"%.*s\"; %s", STR_ARG(name),
		    spelling_advice(&spelling, "smithyd.conf(5) lists them"));
	return NULL;
}

static bool read_items(struct setting_input input, struct problem *problem)
{
	for (smithyd_str rest = input.text; rest.data;) {
		input.text = str_trim(str_split(&rest, ','));
		if (input.text.length && !input.setting->type->read(&input, problem))
			return false;
	}
	return true;
}

/* Finds a row's field, and empties it if it is a list that this source has yet to set. */
static struct setting_input start_input(struct settings *settings, const struct setting *setting,
					smithyd_str text)
{
	void *field = (char *)settings + setting->offset;

	if (!settings_has_given(settings, setting) || !text.length)
		memset(field, 0, setting->type->list_size);
	settings->given |= bit_of(setting);
	return (struct setting_input){setting, field, text, SMITHYD_STR(""), &settings->arena};
}

bool settings_apply(struct settings *settings, const struct setting *setting, smithyd_str text,
		    smithyd_str folder, struct problem *problem)
{
	const struct setting_type *type = setting->type;
	struct setting_input input = start_input(settings, setting, text);

	input.folder = folder;
	if (type->list_size && (!type->any_text || !text.length))
		return read_items(input, problem);
	return type->read(&input, problem);
}

bool settings_set(struct settings *settings, const char *name, const char *value,
		  struct problem *problem)
{
	const struct setting *setting = setting_find(smithyd_str_from(name), problem);

	return setting && (settings_apply(settings, setting, smithyd_str_from(value),
					  SMITHYD_STR(""), problem) ||
			   problem_prepend(problem, "%s: ", name));
}

void settings_init(struct settings *settings)
{
	*settings = (struct settings){0};
	for (const struct setting *setting = settings_table; setting->name; setting++) {
		struct problem problem;

		if (!setting->initial)
			continue;
		if (setting->type->list_size) {
			/* A list is copied when it grows, so the table is never written to. */
			*(struct string_list *)((char *)settings + setting->offset) =
				(struct string_list){(const char **)&setting->initial, 1};
		} else if (!settings_set(settings, setting->name, setting->initial, &problem)) {
			assert(!"a default is refused");
		}
	}
	settings->given = 0;
	/* Otherwise a memory checker would see nothing of a call's memory being used again. */
	settings->http.check_memory = quarantine_is_expected();
}

void settings_free(struct settings *settings)
{
	arena_free(&settings->arena);
}

size_t settings_memory_limit(const struct settings *settings)
{
	/* A body, what it is decoded into, and an answer as large as the body. */
	size_t least = 2 * settings->http.body_size + settings->http.request_memory;
	uint64_t half = machine_memory() / 2;
	size_t limit = settings->max_memory  ? settings->max_memory
		       : half < USUAL_MEMORY ? (size_t)half
					     : USUAL_MEMORY;

	if (limit < least && (settings->max_memory || half < least))
		log_warning(
			"max-memory is raised from %zu to %zu bytes, which one request may use; "
			"lower max-body-size or max-request-memory",
			limit, least);
	return limit < least ? least : limit;
}

bool settings_require_model(const struct settings *settings, struct problem *problem)
{
	return settings->models.count ||
	       problem_set(problem, "there is no model; name one with --model, or in the settings "
				    "file that --config names");
}

/* A character of a key as a variable's name has it. */
static char in_variable(char c)
{
	return c == '-' || c == '.' ? '_' : ascii_to_upper(c);
}

/* If `entry` is "KEY=VALUE" for this key, its value; else NULL. */
static const char *value_for_key(const char *entry, const char *key)
{
	for (; *key; key++, entry++)
		if (*entry == '=' || in_variable(*entry) != in_variable(*key))
			return NULL;
	return *entry == '=' ? entry + 1 : NULL;
}

const char *settings_plugin_value(const struct settings *settings, const char *key)
{
	const char *value = NULL;

	for (size_t i = settings->plugin_values.count; i-- && !value;)
		value = value_for_key(settings->plugin_values.items[i], key);
	return value;
}

static const char *after_prefix(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

/* The value that an entry of the environment gives a setting, or NULL. Empty is not set. */
static const char *variable_value(const char *entry, const char *name)
{
	const char *rest = after_prefix(entry, VARIABLE_PREFIX);
	const char *value = rest ? value_for_key(rest, name) : NULL;

	return value && *value ? value : NULL;
}

/* Unknown variables are passed over: Kubernetes makes some for a Service called smithyd. */
static bool read_variable(struct settings *settings, const char *entry, struct problem *problem)
{
	const char *plugin_value = after_prefix(entry, PLUGIN_VARIABLE_PREFIX);

	if (plugin_value)
		return settings_set(settings, "set", plugin_value, problem);
	for (const struct setting *setting = settings_table; setting->name; setting++) {
		smithyd_str value = smithyd_str_from(variable_value(entry, setting->name));

		/* A variable cannot repeat, so commas part the items of every list. */
		if (value.data && setting->type->list_size)
			return read_items(start_input(settings, setting, value), problem);
		if (value.data)
			return settings_apply(settings, setting, value, SMITHYD_STR(""), problem);
	}
	return true;
}

static const char *file_named_by(const struct settings_sources *sources)
{
	const char *path = NULL;

	for (char *const *entry = sources->environment; entry && *entry && !path; entry++)
		path = variable_value(*entry, "config");
	for (size_t i = 0; i < sources->assignment_count; i++)
		if (strcmp(sources->assignments[i].name, "config") == 0)
			path = sources->assignments[i].value;
	return path && *path ? path : NULL;
}

bool settings_load(struct settings *settings, const struct settings_sources *sources,
		   struct problem *problem)
{
	const char *path = file_named_by(sources);

	if (path && !settings_read_file(settings, path, problem))
		return false;

	settings->given = 0;
	for (char *const *entry = sources->environment; entry && *entry; entry++)
		if (!read_variable(settings, *entry, problem))
			return problem_prepend(problem, "%.*s: ", (int)strcspn(*entry, "="),
					       *entry);

	settings->given = 0;
	for (size_t i = 0; i < sources->assignment_count; i++) {
		const struct assignment *assignment = &sources->assignments[i];

		if (!settings_set(settings, assignment->name, assignment->value, problem))
			return false;
	}
	return true;
}
