/* The steps of starting up, shared by the supervisor, the single process, check and embedding. */
#include "process/generation.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/log/queue.h"
#include "process/snapshot.h"

struct generation *generation_load(struct settings *settings, struct problem *problem)
{
	struct generation *generation = calloc(1, sizeof(*generation));

	if (!generation) {
		settings_free(settings);
		problem_out_of_memory(problem);
		return NULL;
	}
	generation->settings = *settings;
	*settings = (struct settings){0};
	if (settings_require_model(&generation->settings, problem) &&
	    (generation->service = service_load(&generation->settings, problem)))
		return generation;
	generation_free(generation, &no_sockets);
	return NULL;
}

static bool load_tls(struct generation *generation, struct problem *problem)
{
	const struct tls_files *files = &generation->settings.tls;

	if (!sockets_count_tls(&generation->settings.listen)) {
		if (files->certificate || files->key || files->client_ca)
			log_warning("%s is not used, because listen has no tls: address",
				    files->certificate ? "tls-certificate"
				    : files->key       ? "tls-key"
						       : "tls-client-ca");
		return true;
	}
	if (!files->certificate)
		return problem_set(problem,
				   "listen has a tls: address, but there is no certificate; "
				   "set tls-certificate");
	generation->tls = tls_context_load(files, problem);
	return generation->tls;
}

bool generation_load_secrets(struct generation *generation, struct problem *problem)
{
	return load_tls(generation, problem) && service_load_keys(generation->service, problem);
}

bool generation_take_snapshots(struct generation *generation, struct problem *problem)
{
	const struct string_list *plugins = &generation->settings.plugins;

	generation->snapshots =
		ARENA_ARRAY(&generation->settings.arena, struct snapshot, plugins->count);
	if (!generation->snapshots)
		return problem_out_of_memory(problem);
	for (size_t i = 0; i < plugins->count; i++, generation->snapshot_count++)
		if (!snapshot_take(&generation->snapshots[i], plugins->items[i], problem))
			return false;
	return true;
}

bool generation_open_plugins(struct generation *generation, const struct builtins *builtins,
			     bool serving, struct problem *problem)
{
	const struct settings *settings = &generation->settings;
	smithyd_service *service = generation->service;

	if (builtins->first && !service_add_plugin(service, program_invocation_short_name,
						   builtins->first, builtins->first_state, problem))
		return false;
	for (size_t i = 0; i < settings->plugins.count; i++) {
		const char *name = settings->plugins.items[i];
		const char *path =
			generation->snapshots ? snapshot_load(&generation->snapshots[i]) : name;

		if (!service_open_plugin(service, name, path, problem))
			return false;
	}
	if (settings->mock && !service_add_plugin(service, "mock", builtins->mock, NULL, problem))
		return false;
	if (settings->docs && !service_add_plugin(service, "docs", builtins->docs, NULL, problem))
		return false;
	return service_finish(service, serving, problem);
}

/* On a problem, none of the copies is left open. */
static bool copy_sockets(const struct generation *generation, struct server_socket *copies,
			 struct problem *problem)
{
	const struct sockets *sockets = &generation->sockets;

	for (size_t i = 0; i < sockets->count; i++) {
		const struct socket_entry *entry = &sockets->entries[i];

		copies[i].fd = fcntl(entry->listener.fd, F_DUPFD_CLOEXEC, 0);
		copies[i].admin = entry->admin;
		copies[i].tls = entry->listener.tls ? generation->tls : NULL;
		if (copies[i].fd >= 0)
			continue;
		problem_set(problem, "cannot serve %s: %s", entry->listener.name, strerror(errno));
		while (i)
			close(copies[--i].fd);
		return false;
	}
	return true;
}

struct server *generation_serve(const struct generation *generation, struct problem *problem)
{
	const struct sockets *sockets = &generation->sockets;
	struct server_socket *copies = calloc(sockets->count + 1, sizeof(*copies));
	struct server *server = NULL;

	if (!copies)
		problem_out_of_memory(problem);
	else if (copy_sockets(generation, copies, problem))
		server = server_start(generation->service, copies, sockets->count, problem);
	free(copies);
	return server;
}

void generation_free(struct generation *generation, const struct sockets *kept)
{
	if (!generation)
		return;
	sockets_close(&generation->sockets, kept);
	if (generation->service)
		service_free(generation->service);
	for (size_t i = 0; i < generation->snapshot_count; i++)
		snapshot_free(&generation->snapshots[i]);
	tls_context_free(generation->tls);
	settings_free(&generation->settings);
	free(generation);
}

void generation_abandon(void)
{
	log_queue_finish();
	/* The handler may hold the stream's lock for good. */
	if (ftrylockfile(stdout) == 0)
		fflush(stdout);
	_exit(EXIT_SUCCESS);
}
