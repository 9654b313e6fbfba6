/* Whole requests to a server in this process, with each allocation failed in turn. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/un.h>
#include <unistd.h>

#include "call/call.h"
#include "server/server.h"
#include "support/allocation.h"
#include "support/test.h"

static const char model[] =
	"$version: \"2\"\n"
	"namespace test\n"
	"@aws.protocols#restJson1 @httpBasicAuth @cors\n"
	"service Test { operations: [Now, Later, Block, Pump, Echo] }\n"
	"@http(method: \"POST\", uri: \"/now\")\n"
	"operation Now { input: Note, output: Note, errors: [Empty] }\n"
	"@http(method: \"POST\", uri: \"/later\") @tags([\"a\"])\n"
	"operation Later { input: Note, output: Note }\n"
	"@http(method: \"POST\", uri: \"/block\") operation Block { input: Note, output: Note }\n"
	"@http(method: \"POST\", uri: \"/pump\") operation Pump { input: Flow, output: Flow }\n"
	"@http(method: \"POST\", uri: \"/echo\") operation Echo { input: Flow, output: Flow }\n"
	"structure Note { @length(min: 2) text: String }\n"
	"structure Flow { @httpPayload body: Bytes = \"\"\n}\n"
	"@streaming blob Bytes\n"
	"@error(\"client\") @httpError(422) structure Empty { message: String }\n";

/* Enough that the arena must grow for it. */
#define LARGE 70000

static void answer(smithyd_call *call, void *trait)
{
	smithyd_value text = smithyd_value_member(smithyd_call_input(call), "text");
	smithyd_value output = smithyd_value_is_set(text) ? smithyd_call_new_output(call)
							  : smithyd_call_new_error(call, "Empty");

	smithyd_alloc(call, LARGE);
	if (trait)
		smithyd_call_trait(call, trait);
	smithyd_call_add_header(call, "X-Client", smithyd_call_client(call));
	smithyd_value_set(smithyd_value_member(output, "text"), text);
	smithyd_call_send(call, output);
}

static smithyd_status now(smithyd_call *call, smithyd_value input)
{
	(void)input;
	answer(call, NULL);
	return SMITHYD_OK;
}

static smithyd_status later(smithyd_call *call, smithyd_value input)
{
	(void)input;
	return smithyd_call_after(call, 0, answer, (void *)"smithy.api#tags") == SMITHYD_OK
		       ? smithyd_defer(call)
		       : SMITHYD_FAILED;
}

/* A Flow is laid out as its one member. */
static smithyd_status reply_with(smithyd_call *call, const smithyd_body *body)
{
	return smithyd_abi_reply(call, "", call_operation(call)->fingerprint, body);
}

static smithyd_status pump(smithyd_call *call, smithyd_value input)
{
	smithyd_stream *from = ((const smithyd_body *)input.place_)->stream;
	smithyd_body to = smithyd_body_open(call, smithyd_stream_length(from));
	char piece[4096];
	ptrdiff_t count;

	reply_with(call, &to);
	while ((count = smithyd_stream_read(from, piece, sizeof(piece))) > 0 &&
	       smithyd_stream_write(to.stream, piece, (size_t)count) == count)
		;
	(count == SMITHYD_STREAM_END ? smithyd_stream_close : smithyd_stream_abort)(to.stream);
	return SMITHYD_OK;
}

static smithyd_status echo(smithyd_call *call, smithyd_value input)
{
	return reply_with(call, input.place_);
}

static smithyd_status check_password(smithyd_call *call, const smithyd_credential *credential)
{
	return smithyd_str_is(credential->secret, "b") ? smithyd_call_accept(call, "a")
						       : SMITHYD_OK;
}

static smithyd_status take_memory(smithyd_call *call)
{
	smithyd_call_set_data(call, "room", smithyd_alloc(call, LARGE));
	return SMITHYD_OK;
}

static smithyd_status init(smithyd_service *service)
{
	smithyd_service_handle(service, "Now", now);
	smithyd_service_handle(service, "Later", later);
	smithyd_service_handle(service, "Echo", echo);
	smithyd_handler_set_blocking(smithyd_service_handle(service, "Block", now));
	smithyd_handler_set_blocking(smithyd_service_handle(service, "Pump", pump));
	smithyd_service_intercept(service, SMITHYD_BEFORE_HANDLER, take_memory);
	return smithyd_service_authenticate(service, SMITHYD_AUTH_BASIC, check_password);
}

struct rig {
	struct settings settings;
	smithyd_service *service;
	struct server *server;
	struct sockaddr_un address;
	socklen_t address_size;
	int output, errors;
};

static void rig_load(struct rig *rig)
{
	char path[] = "/tmp/smithyd-test-XXXXXX.smithy";
	int fd = mkstemps(path, strlen(".smithy"));
	const char *values[][2] = {{"model", path},
				   {"workers", "1"},
				   {"blocking-threads", "1"},
				   {"check-memory", "no"},
				   {"access-log", "json"}};
	struct problem problem;

	ck_assert_int_eq(write(fd, model, strlen(model)), strlen(model));
	settings_init(&rig->settings);
	for (size_t i = 0; i < COUNT_OF(values); i++)
		ck_assert(settings_set(&rig->settings, values[i][0], values[i][1], &problem));
	rig->service = service_load(&rig->settings, &problem);
	unlink(path);
	ck_assert_msg(rig->service &&
			      service_add_plugin(rig->service, "test", init, NULL, &problem) &&
			      service_finish(rig->service, true, &problem),
		      "%s", problem.text);

	/* The logs go to the file, which nobody will read. */
	fflush(stdout);
	rig->output = dup(STDOUT_FILENO);
	rig->errors = dup(STDERR_FILENO);
	dup2(fd, STDOUT_FILENO);
#ifndef HAVE_ADDRESS_SANITIZER /* whose reports must be seen */
	dup2(fd, STDERR_FILENO);
#endif
	close(fd);
}

static void rig_free(struct rig *rig)
{
	dup2(rig->output, STDOUT_FILENO);
	dup2(rig->errors, STDERR_FILENO);
	close(rig->output);
	close(rig->errors);
	service_free(rig->service);
	settings_free(&rig->settings);
}

/* Binding with no name gives a Unix socket a free one, which is not in the file system. */
static int listen_anywhere(struct rig *rig)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);

	rig->address = (struct sockaddr_un){.sun_family = AF_UNIX};
	rig->address_size = sizeof(rig->address);
	ck_assert(fd >= 0 && bind(fd, (void *)&rig->address, sizeof(sa_family_t)) == 0 &&
		  getsockname(fd, (void *)&rig->address, &rig->address_size) == 0 &&
		  listen(fd, 8) == 0);
	return fd;
}

/* The admin socket is there so that metrics are kept. */
static bool rig_start(struct rig *rig)
{
	struct server_socket sockets[2];
	struct problem problem;

	sockets[0] = (struct server_socket){.fd = listen_anywhere(rig), .admin = true};
	sockets[1] = (struct server_socket){.fd = listen_anywhere(rig)};
	rig->server = server_start(rig->service, sockets, COUNT_OF(sockets), &problem);
	return rig->server;
}

static int rig_connect(const struct rig *rig)
{
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);

	ck_assert(fd >= 0 && connect(fd, (const void *)&rig->address, rig->address_size) == 0);
	return fd;
}

struct scenario {
	const char *line, *password, *body;
	const char *status, *ending; /* of the answer */
};

#define GOOD "YTpi" /* a:b */
#define NOTE "{\"text\":\"hello\"}"

static const struct scenario scenarios[] = {
	{"POST /now", GOOD, NOTE, "200", NOTE},
	{"POST /later", GOOD, NOTE, "200", NOTE},
	{"POST /block", GOOD, NOTE, "200", NOTE},
	{"POST /pump", GOOD, NOTE, "200", NOTE},
	{"POST /echo", GOOD, NOTE, "200", NOTE},
	{"POST /now", GOOD, "{}", "422", "{}"},
	{"POST /now", GOOD, "{\"text\":\"a\"}", "400", "\"}]}"},
	{"POST /now", GOOD, "{\"text\":1}", "400", "\"}"},
	{"POST /now", "YTph", NOTE, "401", "not accepted\"}"},
	{"GET /now", GOOD, "", "405", "POST\"}"},
	{"POST /nowhere", GOOD, "", "404", "\"}"},
	{"POST /now\r", GOOD, "", "400", "\"}"},
};

enum outcome {
	AS_USUAL,
	REFUSED, /* with 500, or by a connection that closes too soon */
};

/* Sends a request and reads until the usual answer is whole, or the connection has closed. */
static enum outcome ask(int fd, const struct scenario *scenario, const char *connection)
{
	size_t ending = strlen(scenario->ending), length = 0;
	char text[4096];
	ssize_t count = snprintf(text, sizeof(text),
				 "%s HTTP/1.1\r\nHost: x\r\nConnection: %s\r\n"
				 "Authorization: Basic %s\r\nContent-Type: application/json\r\n"
				 "Content-Length: %zu\r\n\r\n%s",
				 scenario->line, connection, scenario->password,
				 strlen(scenario->body), scenario->body);
	const char *status = text + strlen("HTTP/1.1 ");

	send(fd, text, (size_t)count, MSG_NOSIGNAL);
	while ((count = read(fd, text + length, sizeof(text) - 1 - length)) > 0) {
		length += (size_t)count;
		text[length] = '\0';
		if (length > ending && strncmp(status, scenario->status, 3) == 0 &&
		    strcmp(text + length - ending, scenario->ending) == 0)
			return AS_USUAL;
	}
	ck_assert_msg(!length || strncmp(status, "500", 3) == 0 ||
			      (strncmp(status, "200", 3) == 0 && !strchr(text, '}')),
		      "the answer is %s", text);
	return REFUSED;
}

static enum outcome ask_once(const struct rig *rig, const struct scenario *scenario)
{
	int fd = rig_connect(rig);
	enum outcome outcome = ask(fd, scenario, "close");

	close(fd);
	return outcome;
}

TEST_EACH(a_failed_allocation_fails_one_request_and_leaks_nothing, scenarios)
{
	size_t refusals = 0;
	struct rig rig;

	rig_load(&rig);
	for (size_t nth = 1, failed = true; failed; nth++) {
		enum outcome outcome;

		ck_assert(rig_start(&rig));
		allocation_watch(nth);
		outcome = ask_once(&rig, &scenarios[_i]);
		failed = allocation_stop();
		ck_assert(failed || outcome == AS_USUAL);
		refusals += outcome == REFUSED;
		ck_assert_int_eq(ask_once(&rig, &scenarios[_i]), AS_USUAL);
		ck_assert(server_stop(rig.server, SERVER_STOPPING));
		ck_assert_uint_eq(allocation_live(), 0);
	}
	ck_assert_uint_ge(refusals, 4);
	rig_free(&rig);
}
END_TEST

TEST(a_failed_allocation_fails_the_start_and_leaks_nothing)
{
	size_t refusals = 0;
	struct rig rig;

	rig_load(&rig);
	for (size_t nth = 1, failed = true; failed; nth++) {
		allocation_watch(nth);
		refusals += !rig_start(&rig);
		failed = allocation_stop();
		ck_assert(failed || rig.server);
		ck_assert(!rig.server || server_stop(rig.server, SERVER_STOPPING));
		ck_assert_uint_eq(allocation_live(), 0);
	}
	ck_assert_uint_ge(refusals, 4);
	rig_free(&rig);
}
END_TEST

TEST(a_warm_server_allocates_nothing_for_a_request)
{
	enum {
		REQUESTS = 20
	};
	struct rig rig;
	int fd;

	rig_load(&rig);
	ck_assert(rig_start(&rig));
	fd = rig_connect(&rig);
	for (int round = 0; round < 2; round++) {
		allocation_watch(0);
		for (int i = 0; i < REQUESTS; i++)
			ck_assert_int_eq(ask(fd, &scenarios[0], "keep-alive"), AS_USUAL);
		allocation_stop();
	}
	ck_assert_uint_eq(allocation_count(), 0);
	close(fd);
	ck_assert(server_stop(rig.server, SERVER_STOPPING));
	rig_free(&rig);
}
END_TEST
