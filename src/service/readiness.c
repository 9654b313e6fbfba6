/* Keeps one reason for each name, and logs when a name fails and recovers. */
#include "service/readiness.h"

#include <stdlib.h>

#include "base/log/escape.h"
#include "service/registry.h"

#define LONGEST_LINE 512

struct complaint {
	struct complaint *next;
	char line[LONGEST_LINE + 2 * LOG_ESCAPE_SLACK + sizeof(": ")];
	char name[];
};

/* A library's message often has several lines, or ends in a newline. */
static void word(struct complaint *complaint, const char *reason)
{
	const char *limit = complaint->line + LONGEST_LINE;
	smithyd_str text = smithyd_str_from(reason);
	char *end = log_escape(complaint->line, limit, smithyd_str_from(complaint->name), false);

	while (text.length && (uint8_t)text.data[text.length - 1] <= ' ')
		text.length--;
	*log_escape(stpcpy(end, ": "), limit, text, false) = '\0';
}

void smithyd_service_set_unready(smithyd_service *service, const char *name, const char *reason)
{
	struct readiness *readiness = service->readiness;
	struct complaint **link = &readiness->complaints, *found;

	name = name ? name : "plugin";
	pthread_mutex_lock(&readiness->lock);
	while ((found = *link) && strcmp(found->name, name) != 0)
		link = &found->next;
	if (found && reason) {
		word(found, reason);
	} else if (found) {
		*link = found->next;
		free(found);
		log_info("ready again: %s", name);
	} else if (reason && (*link = calloc(1, sizeof(**link) + strlen(name) + 1))) {
		memcpy((*link)->name, name, strlen(name));
		word(*link, reason);
		log_warning("not ready: %s", (*link)->line);
	} else if (reason) {
		log_error("cannot fail /readyz for %s: out of memory", name);
	}
	pthread_mutex_unlock(&readiness->lock);
}

bool readiness_complain(struct readiness *readiness, struct buffer *out)
{
	bool any;

	pthread_mutex_lock(&readiness->lock);
	any = readiness->complaints;
	for (const struct complaint *each = readiness->complaints; each; each = each->next)
		buffer_format(out, "%s%s", each->line, each->next ? "\n" : "");
	pthread_mutex_unlock(&readiness->lock);
	return any;
}

void readiness_destroy(struct readiness *readiness)
{
	for (struct complaint *next; readiness->complaints; readiness->complaints = next) {
		next = readiness->complaints->next;
		free(readiness->complaints);
	}
}
