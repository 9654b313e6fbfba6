/* Tests of the handlers. Each request passes through all of smithyd in memory. Run: make test */
#include <smithyd/smithyd.h>
#include <stdio.h>

static smithyd_server *server;
static int failures;

/* Checks an answer's status, and that its body holds `text`. `body` may be NULL. */
static void expect(const char *method, const char *target, const char *body, int status,
		   const char *text)
{
	const char *headers = body ? "Content-Type: application/json" : NULL;
	const smithyd_response *response =
		smithyd_server_request(server, method, target, headers, smithyd_str_from(body));

	if (response && response->status == status && strstr(response->body.data, text)) {
		printf("ok %d %s\n", status, target);
	} else {
		fprintf(stderr, "FAILED: %s %s gave %d %s, not %d with %s\n", method, target,
			response ? response->status : 0, response ? response->body.data : "", status,
			text);
		failures++;
	}
	smithyd_release(response);
}

static void test_greet(void)
{
	expect("GET", "/hello/world", NULL, 200, "{\"message\":\"Hello, world!\"}");
	expect("GET", "/hello/nobody", NULL, 404, "nobody is not here");
	expect("GET", "/hello/a-name-that-is-far-too-long", NULL, 400, "/name");
}

int main(void)
{
	server = smithyd_server_new();
	smithyd_server_set(server, "config", "smithyd.conf");
	smithyd_server_set(server, "listen", "");
	smithyd_server_set(server, "admin-listen", "");
	smithyd_server_set(server, "check-memory", "yes");
	if (smithyd_server_start(server, NULL, NULL) == SMITHYD_OK)
		test_greet();
	else
		failures++; /* the log says why */
	smithyd_server_free(server);
	return failures != 0;
}
