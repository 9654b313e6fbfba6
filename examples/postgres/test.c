/* Tests of the handlers, in memory. Run: TEST_DATABASE='dbname=scratch' make test */
#include <smithyd/smithyd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ADA "Authorization: Bearer ada-token"
#define GRACE "Authorization: Bearer grace-token"
#define JAM "{\"title\":\"Paper jam\",\"priority\":\"low\"}"
#define FIRE "{\"title\":\"'; DROP TABLE tickets; -- é\",\"priority\":\"urgent\"}"

struct test {
	smithyd_server *server;
	const smithyd_response *response; /* the latest */
	int checks, failures;
};

struct ticket {
	char path[32], id[24];
};

/* Makes a request. Checks the answer's status, and that its head or its body holds `text`. */
static void expect(struct test *test, const char *method, const char *target, const char *headers,
		   const char *body, int status, const char *text)
{
	const smithyd_response *response = smithyd_server_request(test->server, method, target,
								  headers, smithyd_str_from(body));

	if (!response)
		exit(1); /* the log says why */
	smithyd_release(test->response);
	test->response = response;
	test->checks++;
	if (response->status == status &&
	    (strstr(response->head.data, text) || strstr(response->body.data, text)))
		return;
	fprintf(stderr, "FAILED: %s %s with\n%s\nshould give %d and %s, but gave\n%s%s\n\n", method,
		target, headers ? headers : "no headers", status, text, response->head.data,
		response->body.data);
	test->failures++;
}

static struct ticket create(struct test *test)
{
	struct ticket ticket = {0};
	smithyd_str location;

	expect(test, "POST", "/tickets", ADA, JAM, 201, "ETag: \"1\"");
	location = smithyd_response_header(test->response, "Location");
	if (!location.data || sscanf(location.data, "/tickets/%20s", ticket.id) != 1)
		exit(1); /* no later check could pass */
	snprintf(ticket.path, sizeof(ticket.path), "%s", location.data);
	return ticket;
}

static void test_life_of_a_ticket(struct test *test)
{
	struct ticket ticket = create(test);

	expect(test, "GET", ticket.path, GRACE, NULL, 200, JAM);
	expect(test, "PUT", ticket.path, GRACE, FIRE, 200, "\"author\":\"ada\"");
	expect(test, "GET", ticket.path, ADA, NULL, 200, FIRE);
	expect(test, "DELETE", ticket.path, ADA, NULL, 204, "No Content");
	expect(test, "GET", ticket.path, ADA, NULL, 404, "NoSuchTicket");
	expect(test, "PUT", ticket.path, ADA "\nIf-Match: *", JAM, 404, "NoSuchTicket");
	expect(test, "DELETE", ticket.path, ADA, NULL, 404, "NoSuchTicket");
}

static void test_conditional_reads(struct test *test)
{
	struct ticket ticket = create(test);
	const char *path = ticket.path, *etag = "ETag: \"1\"";

	expect(test, "GET", path, ADA "\nIf-None-Match: \"1\"", NULL, 304, etag);
	expect(test, "GET", path, ADA "\nIf-None-Match: \"a,b\" , W/\"1\"", NULL, 304, etag);
	expect(test, "GET", path, ADA "\nIf-None-Match: \"7\"\nif-none-match: \"1\"", NULL, 304,
	       etag);
	expect(test, "GET", path, ADA "\nIf-None-Match: *", NULL, 304, etag);
	expect(test, "GET", path, ADA "\nIf-None-Match: \"11\", \"*\", 1", NULL, 200, JAM);
	expect(test, "GET", path, ADA "\nIf-Match: \"7\"\nIf-None-Match: *", NULL, 412,
	       "condition");
	expect(test, "DELETE", path, ADA, NULL, 204, "No Content");
}

static void test_conditional_writes(struct test *test)
{
	struct ticket ticket = create(test);
	const char *path = ticket.path, *failed = "PreconditionFailed";

	expect(test, "PUT", path, ADA "\nIf-Match: \"1\"", JAM, 200, "ETag: \"2\"");
	expect(test, "PUT", path, ADA "\nIf-Match: \"1\"", FIRE, 412, failed);
	expect(test, "PUT", path, ADA "\nIf-Match: W/\"2\"", FIRE, 412, failed);
	expect(test, "PUT", path, ADA "\nIf-Match: \"a,*,b\"", FIRE, 412, failed);
	expect(test, "PUT", path, ADA "\nIf-Match:", FIRE, 412, failed);
	expect(test, "PUT", path, ADA "\nIf-None-Match: *", FIRE, 412, failed);
	expect(test, "GET", path, ADA, NULL, 200, JAM);
	expect(test, "PUT", path, ADA "\nIf-Match: \"7\" , \"2\"", JAM, 200, "ETag: \"3\"");
	expect(test, "PUT", path, ADA "\nIf-Match: *", JAM, 200, "ETag: \"4\"");
	expect(test, "DELETE", path, ADA "\nIf-Match: \"3\"", NULL, 412, failed);
	expect(test, "DELETE", path, ADA "\nIf-Match: \"4\"", NULL, 204, "No Content");
}

static void test_pages(struct test *test)
{
	struct ticket tickets[3];
	char target[64], next[64];

	for (int i = 0; i < 3; i++)
		tickets[i] = create(test);
	snprintf(target, sizeof(target), "/tickets?limit=1&after=%s", tickets[0].id);
	snprintf(next, sizeof(next), "}],\"next\":\"%s\"}", tickets[1].id);
	expect(test, "GET", target, ADA, NULL, 200, next);
	snprintf(target, sizeof(target), "/tickets?limit=1&after=%s", tickets[1].id);
	expect(test, "GET", target, ADA, NULL, 200, JAM "}]}");
	for (int i = 0; i < 3; i++)
		expect(test, "DELETE", tickets[i].path, ADA, NULL, 204, "No Content");
	expect(test, "GET", target, ADA, NULL, 200, "{\"tickets\":[]}");
}

static void test_refusals(struct test *test)
{
	expect(test, "GET", "/tickets", NULL, NULL, 401, "Bearer");
	expect(test, "GET", "/tickets", "Authorization: Bearer ada", NULL, 401, "Bearer");
	expect(test, "GET", "/tickets?limit=0", ADA, NULL, 400, "\"path\":\"/limit\"");
	expect(test, "POST", "/tickets", ADA, "{}", 400, "\"path\":\"/fields/priority\"");
	expect(test, "POST", "/tickets", ADA, "{", 400, "InvalidInput");
	expect(test, "POST", "/tickets", ADA, "{\"title\":\"\\u0000\",\"priority\":\"low\"}", 400,
	       "\"path\":\"/fields/title\"");
}

int main(void)
{
	const char *address = getenv("TEST_DATABASE");
	struct test test = {0};
	char database[1024];

	if (!address ||
	    snprintf(database, sizeof(database), "database=%s", address) >= (int)sizeof(database)) {
		fprintf(stderr,
			"Set TEST_DATABASE to the connection string of a scratch database.\n");
		return 1;
	}
	test.server = smithyd_server_new();
	smithyd_server_set(test.server, "config", "smithyd.conf");
	smithyd_server_set(test.server, "listen", "");
	smithyd_server_set(test.server, "admin-listen", "");
	smithyd_server_set(test.server, "access-log", "off");
	smithyd_server_set(test.server, "check-memory", "yes");
	smithyd_server_set(test.server, "set", database);
	smithyd_server_set(test.server, "set", "tokens=ada:ada-token grace:grace-token");
	if (smithyd_server_start(test.server, smithyd_plugin_init, NULL) == SMITHYD_OK) {
		test_life_of_a_ticket(&test);
		test_conditional_reads(&test);
		test_conditional_writes(&test);
		test_pages(&test);
		test_refusals(&test);
		printf("%d checks, %d failed\n", test.checks, test.failures);
	} else {
		test.failures++; /* the log says why */
	}
	smithyd_release(test.response);
	smithyd_server_free(test.server);
	return test.failures != 0;
}
