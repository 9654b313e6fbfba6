/* The table of settings, for the code that reads, checks and explains them. */
#ifndef SETTINGS_TABLE_H
#define SETTINGS_TABLE_H

#include "settings/settings.h"

/* What a setting bears on. A command takes the flags of some topics only. */
enum setting_topic {
	TOPIC_MODEL = 1 << 0,
	TOPIC_SERVICE = 1 << 1, /* which services are chosen */
	TOPIC_PROTOCOL = 1 << 2,
	TOPIC_SERVING = 1 << 3,
	TOPIC_ALL = (1 << 4) - 1
};

struct setting;

/* One value on its way into the settings. */
struct setting_input {
	const struct setting *setting;
	void *field;
	smithyd_str text;
	smithyd_str folder; /* that relative paths start from: empty, or ending in a slash */
	struct arena *arena;
};

/* A kind of value. */
struct setting_type {
	/* Stores a value, or adds it to a list. The problem need not name the setting. */
	bool (*read)(const struct setting_input *input, struct problem *problem);
	size_t list_size; /* of the field, if it is a list; else 0 */
	bool any_text;    /* a comma, "#" or ";" may be part of the value */
};

extern const struct setting_type setting_boolean, setting_choice, setting_number, setting_count,
	setting_workers, setting_size, setting_memory, setting_large_size, setting_time,
	setting_mode, setting_names, setting_path, setting_paths, setting_url_path,
	setting_addresses, setting_plain_addresses, setting_origins, setting_proxies,
	setting_plugin_values;

struct setting {
	const char *name;
	const char *argument; /* for the help; of a choice, the words in order: "text|json" */
	const char *initial;  /* the default, or NULL */
	const char *help;
	const struct setting_type *type;
	size_t offset; /* in struct settings */
	enum setting_topic topic;
	uint64_t least; /* of a number, size or time; of a choice, the value of its first word */
	uint64_t most;  /* 0 for what the field holds */
};

/* It ends in a row with no name. */
extern const struct setting settings_table[];

/* The row of that name; or NULL, and a problem that suggests another. */
const struct setting *setting_find(smithyd_str name, struct problem *problem);

/* Whether the source being read has already set a row. */
bool settings_has_given(const struct settings *settings, const struct setting *setting);

/* As settings_set, with relative paths starting from `folder`. The problem names no row. */
bool settings_apply(struct settings *settings, const struct setting *setting, smithyd_str text,
		    smithyd_str folder, struct problem *problem);

/* Reads a settings file. */
bool settings_read_file(struct settings *settings, const char *path, struct problem *problem);

#endif
