/* A server inside another program: this one. It runs from the top of the source tree. */
#include <arpa/inet.h>
#include <pthread.h>
#include <signal.h>
#include <smithyd/smithyd.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/test.h"

struct record {
	int starts;
	int clean_ups;
};

static void count_clean_up(void *state)
{
	((struct record *)state)->clean_ups++;
}

static smithyd_status count_start(smithyd_service *service)
{
	struct record *record = smithyd_service_state(service);

	record->starts++;
	smithyd_service_set_state(service, record, count_clean_up);
	return SMITHYD_OK;
}

static smithyd_status refuse_to_start(smithyd_service *service)
{
	return smithyd_service_fail(service, "not today");
}

static smithyd_server *new_server(void)
{
	smithyd_server *server = smithyd_server_new();

	smithyd_server_set(server, "model", "tests/e2e/plugins/lifecycle.smithy");
	smithyd_server_set(server, "listen", "127.0.0.1:0");
	smithyd_server_set(server, "log-level", "error");
	return server;
}

/* The status of a GET from one of the server's addresses. */
static long get(const smithyd_server *server, size_t index, const char *path)
{
	const char *port = strchr(smithyd_server_address(server, index), ':') + 1;
	struct sockaddr_in address = {.sin_family = AF_INET,
				      .sin_port = htons((uint16_t)strtol(port, NULL, 10)),
				      .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
	int fd = socket(AF_INET, SOCK_STREAM, 0);
	char start[sizeof("HTTP/1.1 200")] = "";

	ck_assert_int_eq(connect(fd, (struct sockaddr *)&address, sizeof(address)), 0);
	dprintf(fd, "GET %s HTTP/1.1\r\nHost: localhost\r\n\r\n", path);
	ck_assert_int_eq(recv(fd, start, sizeof(start) - 1, MSG_WAITALL), sizeof(start) - 1);
	close(fd);
	return strtol(start + strlen("HTTP/1.1"), NULL, 10);
}

TEST(two_servers_have_their_own_settings_and_state)
{
	smithyd_server *plain = new_server();
	smithyd_server *mocked = new_server();
	struct record record = {0};

	smithyd_server_set(mocked, "mock", "yes");
	smithyd_server_set(mocked, "docs", "/docs");
	smithyd_server_set(mocked, "admin-listen", "127.0.0.1:0");
	ck_assert_int_eq(smithyd_server_start(plain, count_start, &record), SMITHYD_OK);
	ck_assert_int_eq(smithyd_server_start(mocked, NULL, NULL), SMITHYD_OK);
	ck_assert_int_eq(get(plain, 0, "/identity"), 501);
	ck_assert_int_eq(get(mocked, 0, "/identity"), 200);
	ck_assert_int_eq(get(plain, 0, "/docs/openapi.json"), 404);
	ck_assert_int_eq(get(mocked, 0, "/docs/openapi.json"), 200);
	ck_assert_int_eq(get(mocked, 1, "/healthz"), 200);
	ck_assert_ptr_null(smithyd_server_address(plain, 1));
	ck_assert(record.starts == 1 && record.clean_ups == 0);

	smithyd_server_free(plain);
	ck_assert_int_eq(record.clean_ups, 1);
	ck_assert_int_eq(get(mocked, 0, "/identity"), 200);
	smithyd_server_free(mocked);
}

TEST(signals_and_the_environment_are_left_alone)
{
	smithyd_server *server = new_server();

	setenv("SMITHYD_WORKERS", "nonsense", 1);
	signal(SIGPIPE, SIG_DFL);
	signal(SIGHUP, SIG_DFL);
	ck_assert_int_eq(smithyd_server_start(server, NULL, NULL), SMITHYD_OK);
	ck_assert(signal(SIGPIPE, SIG_DFL) == SIG_DFL && signal(SIGHUP, SIG_DFL) == SIG_DFL);
	smithyd_server_free(server);
}

static void *read_slowly(void *fd)
{
	static size_t lines;
	char text[4096];

	for (ssize_t size; (size = read(*(int *)fd, text, sizeof(text))) > 0; usleep(2000))
		while (size)
			lines += text[--size] == '\n';
	return &lines;
}

TEST(an_unread_log_does_not_stop_a_server_and_freeing_it_flushes)
{
	smithyd_server *server = new_server();
	pthread_t reader;
	int ends[2];
	void *lines;

	ck_assert_int_eq(pipe(ends), 0);
	dup2(ends[1], STDOUT_FILENO);
	close(ends[1]);
	smithyd_server_set(server, "access-log", "json");
	ck_assert_int_eq(smithyd_server_start(server, NULL, NULL), SMITHYD_OK);
	for (int i = 0; i < 1000; i++)
		ck_assert_int_eq(get(server, 0, "/identity"), 501);
	ck_assert_int_eq(pthread_create(&reader, NULL, read_slowly, &ends[0]), 0);
	smithyd_server_free(server);
	dup2(STDERR_FILENO, STDOUT_FILENO);
	pthread_join(reader, &lines);
	ck_assert_uint_eq(*(size_t *)lines, 1000);
}

TEST(a_refused_setting_fails_the_start)
{
	smithyd_server *server = new_server();

	ck_assert_int_eq(smithyd_server_set(server, "workers", "many"), SMITHYD_FAILED);
	ck_assert_int_eq(smithyd_server_start(server, NULL, NULL), SMITHYD_FAILED);
	ck_assert_ptr_null(smithyd_server_address(server, 0));
	smithyd_server_free(server);
}

TEST(a_failed_start_may_be_tried_again_but_not_a_good_one)
{
	smithyd_server *server = new_server();

	ck_assert_int_eq(smithyd_server_start(server, refuse_to_start, NULL), SMITHYD_FAILED);
	ck_assert_int_eq(smithyd_server_start(server, NULL, NULL), SMITHYD_OK);
	ck_assert_int_eq(smithyd_server_start(server, NULL, NULL), SMITHYD_FAILED);
	ck_assert_int_eq(smithyd_server_set(server, "workers", "1"), SMITHYD_FAILED);
	smithyd_server_free(server);
}

TEST(no_server_is_accepted_everywhere)
{
	ck_assert_int_eq(smithyd_server_set(NULL, "workers", "1"), SMITHYD_FAILED);
	ck_assert_int_eq(smithyd_server_start(NULL, NULL, NULL), SMITHYD_FAILED);
	ck_assert_ptr_null(smithyd_server_address(NULL, 0));
	smithyd_server_free(NULL);
}
