/* Gathers the warnings, so that each cause gets one line however many places have it. */
#include "service/advice/adviser.h"

struct note {
	struct site site;
	const char *message;
	size_t other_places;
	struct note *next;
};

static struct note *add_note(struct adviser *adviser, struct site site, const char *message)
{
	struct note *note = ARENA_NEW(&adviser->arena, struct note);

	if (!note)
		return NULL;
	*note = (struct note){.site = site, .message = message};
	*(adviser->last_note ? &adviser->last_note->next : &adviser->first_note) = note;
	return adviser->last_note = note;
}

/* False when memory runs out. */
static bool take_note(struct adviser *adviser, const char *cause, struct site site,
		      const char *message)
{
	struct arena *arena = &adviser->arena;
	smithyd_str key =
		arena_format(arena, "%s$%s %s", site.shape->id,
			     site.member ? site.member->name : "", cause ? cause : message);
	smithyd_str shared = cause ? arena_copy(arena, smithyd_str_from(cause)) : key;
	struct note *note;

	if (!key.data || !shared.data)
		return false;
	if (table_get(&adviser->noted, key))
		return true;
	if ((note = table_get(&adviser->notes_by_cause, shared)))
		note->other_places++;
	else if (!(note = add_note(adviser, site, message)) ||
		 !table_put(&adviser->notes_by_cause, arena, shared, note))
		return false;
	return table_put(&adviser->noted, arena, key, note);
}

void advise(struct adviser *adviser, const char *cause, struct site site, const char *format, ...)
{
	smithyd_str message;
	va_list arguments;

	va_start(arguments, format);
	message = arena_vformat(&adviser->arena, format, arguments);
	va_end(arguments);
	adviser_has(adviser, message.data && take_note(adviser, cause, site, message.data));
}

void adviser_log(const struct adviser *adviser)
{
	for (const struct note *note = adviser->first_note; note; note = note->next) {
		struct problem line;

		if (note->site.member)
			model_member_problem(note->site.member, &line, "%s", note->message);
		else
			model_shape_problem(note->site.shape, &line, "%s", note->message);
		/* An entry in the log is one line, so the excerpt of the file is dropped. */
		line.text[strcspn(line.text, "\n")] = '\0';
		if (note->other_places)
			problem_append(&line, " (and in %zu more place%s)", note->other_places,
				       note->other_places == 1 ? "" : "s");
		log_warning("%s", line.text);
	}
}
