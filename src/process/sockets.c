/* Keeps listening sockets open from one generation to the next. */
#include "process/sockets.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

/* For handshakes that are under way to complete: many round trips to a proxy nearby. */
#define SETTLE_NANOSECONDS (20L * 1000 * 1000)

const struct sockets no_sockets;

size_t sockets_count_tls(const struct string_list *addresses)
{
	size_t count = 0;

	for (size_t i = 0; i < addresses->count; i++)
		count += listener_is_tls(smithyd_str_from(addresses->items[i]));
	return count;
}

/* The set's own copy of that socket, or NULL. */
static const struct listener *copy_in(const struct sockets *sockets,
				      const struct socket_entry *entry)
{
	for (size_t i = 0; i < sockets->count; i++)
		if (strcmp(sockets->entries[i].listener.name, entry->listener.name) == 0)
			return &sockets->entries[i].listener;
	return NULL;
}

static bool shares(const struct sockets *sockets, const struct socket_entry *entry)
{
	return copy_in(sockets, entry);
}

static bool make_room(struct sockets *sockets, size_t more, struct problem *problem)
{
	struct socket_entry *entries =
		realloc(sockets->entries, (sockets->count + more) * sizeof(*entries));

	if (!entries)
		return problem_out_of_memory(problem);
	sockets->entries = entries;
	return true;
}

bool sockets_add(struct sockets *sockets, struct socket_entry entry, struct problem *problem)
{
	if (!make_room(sockets, 1, problem)) {
		close(entry.listener.fd);
		return false;
	}
	sockets->entries[sockets->count++] = entry;
	return true;
}

/* Copies the sockets that were opened for `origin`, which is compared as a pointer. */
static bool share(struct sockets *sockets, const struct sockets *previous, const char *origin,
		  const char *address, bool admin, struct problem *problem)
{
	for (size_t i = 0; i < previous->count; i++) {
		struct socket_entry entry = previous->entries[i];

		if (entry.address != origin || entry.admin != admin)
			continue;
		entry.address = address;
		entry.listener.tls = listener_is_tls(smithyd_str_from(address));
		if ((entry.listener.fd = fcntl(entry.listener.fd, F_DUPFD_CLOEXEC, 0)) < 0)
			return problem_set(problem, "cannot keep %s: %s", entry.listener.name,
					   strerror(errno));
		if (!sockets_add(sockets, entry, problem))
			return false;
	}
	return true;
}

/* Whether `address`, which is one of `all`, takes over the sockets of the address `old`. */
static bool succeeds(const char *address, const char *old, const struct string_list *all)
{
	for (size_t i = 0; i < all->count; i++)
		if (strcmp(all->items[i], old) == 0)
			return strcmp(address, old) == 0;
	return smithyd_str_equal(listener_place(smithyd_str_from(address)),
				 listener_place(smithyd_str_from(old)));
}

static bool open_address(struct sockets *sockets, const struct sockets *previous,
			 const struct string_list *all, const char *address, bool admin,
			 unsigned mode, struct problem *problem)
{
	struct listener opened[LISTENER_MOST_FOR_ADDRESS];
	size_t count;

	for (size_t i = 0; i < previous->count; i++) {
		const struct socket_entry *old = &previous->entries[i];

		/* With port 0, an address may be listed twice and stand for two sockets. */
		if (old->admin == admin && succeeds(address, old->address, all) &&
		    !shares(sockets, old))
			return share(sockets, previous, old->address, address, admin, problem);
	}
	if (!make_room(sockets, COUNT_OF(opened), problem))
		return false;
	count = listener_open(opened, address, mode, problem);
	for (size_t i = 0; i < count; i++)
		sockets->entries[sockets->count++] =
			(struct socket_entry){opened[i], address, admin};
	return count > 0;
}

/* Nothing says which address an inherited socket stands for, and a guess could expose traffic. */
static bool choose_tls(struct sockets *sockets, size_t first, const struct string_list *addresses,
		       struct problem *problem)
{
	size_t count = sockets_count_tls(addresses);

	if (count && count < addresses->count)
		return problem_set(problem,
				   "socket activation: listen has addresses with and without "
				   "tls:, but the sockets from systemd must all be of one kind");
	for (size_t i = first; i < sockets->count; i++)
		sockets->entries[i].listener.tls = count > 0;
	return true;
}

static bool open_kind(struct sockets *sockets, const struct settings *settings,
		      const struct sockets *previous, bool admin, struct problem *problem)
{
	const struct string_list *addresses = admin ? &settings->admin_listen : &settings->listen;
	size_t before = sockets->count;

	if (!share(sockets, previous, NULL, NULL, admin, problem))
		return false;
	if (sockets->count > before)
		return choose_tls(sockets, before, addresses, problem);
	for (size_t i = 0; i < addresses->count; i++)
		if (!open_address(sockets, previous, addresses, addresses->items[i], admin,
				  settings->socket_mode, problem))
			return false;
	return true;
}

bool sockets_open_any(struct sockets *sockets, const struct settings *settings,
		      const struct sockets *previous, struct problem *problem)
{
	return open_kind(sockets, settings, previous, false, problem) &&
	       open_kind(sockets, settings, previous, true, problem);
}

bool sockets_open(struct sockets *sockets, const struct settings *settings,
		  const struct sockets *previous, struct problem *problem)
{
	return sockets_open_any(sockets, settings, previous, problem) &&
	       ((sockets->count && !sockets->entries[0].admin) ||
		problem_set(problem, "listen is empty; give it an address"));
}

static void log_new(const struct sockets *sockets, const struct sockets *previous, bool admin)
{
	for (size_t i = 0; i < sockets->count; i++) {
		const struct socket_entry *entry = &sockets->entries[i];
		const struct listener *old = copy_in(previous, entry);
		const char *scheme = entry->listener.tls ? "https://" : "http://";

		if (entry->admin == admin && (!old || old->tls != entry->listener.tls))
			log_info("%slistening on %s%s", admin ? "admin " : "",
				 entry->listener.tcp ? scheme : "", entry->listener.name);
	}
}

void sockets_announce(const struct sockets *sockets, const struct settings *settings,
		      const struct sockets *previous)
{
	for (size_t i = 0; i < sockets->count; i++)
		listener_set_mode(&sockets->entries[i].listener, settings->socket_mode);
	log_new(sockets, previous, true);
	log_new(sockets, previous, false);
}

void sockets_shut(struct sockets *sockets, const struct sockets *kept)
{
	struct timespec settle = {0};

	for (size_t i = 0; i < sockets->count; i++) {
		struct socket_entry *entry = &sockets->entries[i];

		if (entry->admin || entry->listener.fd < 0 || shares(kept, entry))
			continue;
		listener_shut(&entry->listener);
		listener_close(&entry->listener);
		settle.tv_nsec = SETTLE_NANOSECONDS;
	}
	while (settle.tv_nsec && nanosleep(&settle, &settle) < 0 && errno == EINTR)
		continue;
}

void sockets_close(struct sockets *sockets, const struct sockets *kept)
{
	for (size_t i = 0; i < sockets->count; i++) {
		struct socket_entry *entry = &sockets->entries[i];

		if (entry->listener.fd < 0)
			continue;
		if (shares(kept, entry))
			close(entry->listener.fd);
		else
			listener_close(&entry->listener);
	}
	free(sockets->entries);
	*sockets = no_sockets;
}
