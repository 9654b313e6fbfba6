/* Doubly linked lists whose links lie inside their members. Nothing here allocates. */
#ifndef HTTP_LIST_H
#define HTTP_LIST_H

#include <stdbool.h>
#include <stddef.h>

#include "base/compiler.h"

/* A list is a ring through one link of its own. A member's link is all zero while in no list. */
struct link {
	struct link *next;
	struct link *previous;
};

static inline void list_init(struct link *list)
{
	*list = (struct link){list, list};
}

static inline bool list_is_empty(const struct link *list)
{
	return list->next == list;
}

static inline bool link_is_listed(const struct link *link)
{
	return link->next;
}

/* Adds a link that is in no list. */
static inline void list_append(struct link *list, struct link *link)
{
	*link = (struct link){list, list->previous};
	list->previous->next = link;
	list->previous = link;
}

/* Takes a link out of its list, if it is in one. */
static inline void link_remove(struct link *link)
{
	if (!link_is_listed(link))
		return;
	link->previous->next = link->next;
	link->next->previous = link->previous;
	*link = (struct link){0};
}

/* Takes out the first link. NULL if there is none. */
static inline struct link *list_pop(struct link *list)
{
	struct link *first = list->next;

	if (first == list)
		return NULL;
	list->next = first->next;
	first->next->previous = list;
	*first = (struct link){0};
	return first;
}

#endif
