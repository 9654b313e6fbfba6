/* smithyd_server: a server inside another program. It is here because it offers mock and docs. */
#include <stdlib.h>

#include "base/log/queue.h"
#include "cli/commands.h"
#include "cli/in_memory.h"
#include "process/crash.h"

struct smithyd_server {
	struct buffer assignments; /* an array of struct assignment */
	struct settings trial;     /* values are tried here, and its arena holds their copies */
	bool refused;              /* a setting was */
	struct generation *generation;
	struct server *running;
};

static smithyd_status fail(const struct problem *problem)
{
	log_problem(problem);
	return SMITHYD_FAILED;
}

static bool is_unstarted(const smithyd_server *server, struct problem *problem)
{
	if (!server)
		return problem_out_of_memory(problem);
	return !server->running || problem_set(problem, "the server has already started");
}

smithyd_server *smithyd_server_new(void)
{
	return calloc(1, sizeof(smithyd_server));
}

static bool remember(smithyd_server *server, const char *name, const char *value,
		     struct problem *problem)
{
	struct arena *arena = &server->trial.arena;
	struct assignment copy;

	if (!name || !value)
		return problem_set(problem, "smithyd_server_set needs a setting and a value");
	if (!settings_set(&server->trial, name, value, problem))
		return false;
	copy.name = arena_copy(arena, smithyd_str_from(name)).data;
	copy.value = arena_copy(arena, smithyd_str_from(value)).data;
	buffer_append(&server->assignments, &copy, sizeof(copy));
	return (copy.name && copy.value && !server->assignments.failed) ||
	       problem_out_of_memory(problem);
}

smithyd_status smithyd_server_set(smithyd_server *server, const char *setting, const char *value)
{
	struct problem problem;

	if (!is_unstarted(server, &problem))
		return fail(&problem);
	if (remember(server, setting, value, &problem))
		return SMITHYD_OK;
	server->refused = true;
	return fail(&problem);
}

static struct generation *load(const smithyd_server *server, struct problem *problem)
{
	struct settings_sources sources = {.assignments = (const void *)server->assignments.data,
					   .assignment_count = server->assignments.length /
							       sizeof(struct assignment)};
	struct generation *generation = NULL;
	struct settings settings;

	settings_init(&settings);
	if (server->refused) {
		problem_set(problem, "the server cannot start, because a setting was refused");
	} else if (settings_load(&settings, &sources, problem)) {
		log_configure(settings.log_level, settings.log_format);
		log_queue_start(LOG_TENDER_THREAD);
		if (settings.http.check_memory)
			crash_watch(NULL, NULL);
		generation = generation_load(&settings, problem);
	}
	settings_free(&settings);
	return generation;
}

smithyd_status smithyd_server_start(smithyd_server *server, smithyd_init *init, void *state)
{
	struct builtins builtins = commands_builtins(init, state);
	struct generation *generation;
	struct problem problem;

	if (!is_unstarted(server, &problem) || !(generation = load(server, &problem)))
		return fail(&problem);
	if (!generation_load_secrets(generation, &problem) ||
	    !generation_open_plugins(generation, &builtins, true, &problem) ||
	    !sockets_open_any(&generation->sockets, &generation->settings, &no_sockets, &problem) ||
	    !(server->running = generation_serve(generation, &problem))) {
		generation_free(generation, &no_sockets);
		return fail(&problem);
	}
	server->generation = generation;
	sockets_announce(&generation->sockets, &generation->settings, &no_sockets);
	return SMITHYD_OK;
}

const char *smithyd_server_address(const smithyd_server *server, size_t index)
{
	if (!server || !server->running || index >= server->generation->sockets.count)
		return NULL;
	return server->generation->sockets.entries[index].listener.name;
}

const smithyd_response *smithyd_server_request(smithyd_server *server, const char *method,
					       const char *target, const char *headers,
					       smithyd_str body)
{
	const smithyd_response *response = NULL;
	struct http_in_memory message = {0};
	struct buffer request = {0};
	struct problem problem;

	if (!server || !server->running) {
		problem_set(&problem, "the server has not started");
	} else if (in_memory_write_request(&request, method, target, headers, body, &problem)) {
		message.request = buffer_str(&request);
		if (server_serve_in_memory(server->running, &message, &problem))
			response = in_memory_keep_response(&message, &problem);
	}
	if (!response)
		log_error("smithyd_server_request failed: %s", problem.text);
	buffer_free(&request);
	buffer_free(&message.head);
	buffer_free(&message.body);
	return response;
}

void smithyd_server_free(smithyd_server *server)
{
	if (!server)
		return;
	if (server->running) {
		sockets_shut(&server->generation->sockets, &no_sockets);
		if (server_stop(server->running, SERVER_STOPPING))
			generation_free(server->generation, &no_sockets);
		else
			sockets_close(&server->generation->sockets, &no_sockets);
		log_queue_flush();
	}
	buffer_free(&server->assignments);
	settings_free(&server->trial);
	free(server);
}
