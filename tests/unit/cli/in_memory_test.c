/* Requests in memory and calls made by hand, with plugins' hooks, and with allocations failed. */
#include <pthread.h>
#include <smithyd/smithyd.h>
#include <stdlib.h>
#include <unistd.h>

#include "service/registry.h"
#include "support/allocation.h"
#include "support/capture.h"
#include "support/test.h"

static const char model[] =
	"$version: \"2\"\n"
	"namespace test\n"
	"@aws.protocols#restJson1 service Test {\n"
	"  operations: [Now, Later, Block, Never, Pump, Peek, Tune], errors: [Sorry] }\n"
	"@http(method: \"POST\", uri: \"/now\") operation Now { input: Note, output: Note }\n"
	"@http(method: \"POST\", uri: \"/later\") operation Later { input: Note, output: Note }\n"
	"@http(method: \"POST\", uri: \"/block\") operation Block { input: Note, output: Note }\n"
	"@http(method: \"POST\", uri: \"/never\") operation Never { input: Note, output: Note }\n"
	"@http(method: \"HEAD\", uri: \"/now\") operation Peek { output: Note }\n"
	"@http(method: \"POST\", uri: \"/pump\") operation Pump { input: Flow, output: Flow }\n"
	"@http(method: \"POST\", uri: \"/tune\") operation Tune { input: Air, output: Air }\n"
	"structure Air { @httpPayload events: Events }\n"
	"@streaming union Events { note: Note }\n"
	"structure Note { @length(min: 2) text: String }\n"
	"structure Flow { @httpPayload body: Bytes = \"\"\n}\n"
	"@streaming blob Bytes\n"
	"@error(\"client\") @httpError(422) structure Sorry { message: String }\n";

#define JSON "Content-Type: application/json"
#define BROWSER "Accept: text/event-stream"
#define NOTE "{\"text\":\"hello\"}"

static smithyd_server *server;
static smithyd_service *service;
static smithyd_metric *counter;

/* Answers with the input, by way of its stored and kept forms. */
static void answer(smithyd_call *call, void *data)
{
	smithyd_value loaded = smithyd_call_new_value(call, "Note");
	const smithyd_value *kept;

	(void)data;
	smithyd_value_from_json(call, loaded,
				smithyd_value_to_json(call, smithyd_call_input(call)));
	kept = smithyd_value_keep(call, loaded);
	smithyd_call_log_field(call, "user", SMITHYD_STR("ada"));
	smithyd_metric_add(smithyd_metric_label(counter, "id", smithyd_call_id(call)), 1);
	smithyd_call_add_header(call, "X-Client", smithyd_call_client(call));
	smithyd_call_send(call, kept ? *kept : loaded);
	smithyd_release(kept);
}

static smithyd_status now(smithyd_call *call, smithyd_value input)
{
	(void)input;
	answer(call, NULL);
	return SMITHYD_OK;
}

static smithyd_status peek(smithyd_call *call, smithyd_value input)
{
	(void)input;
	return smithyd_call_respond(call, 200, "text/plain", SMITHYD_STR("abc"));
}

static void answer_posted(void *call)
{
	answer(call, NULL);
}

static smithyd_status later(smithyd_call *call, smithyd_value input)
{
	(void)input;
	return smithyd_worker_post(smithyd_call_worker(call), answer_posted, call) == SMITHYD_OK
		       ? smithyd_defer(call)
		       : SMITHYD_FAILED;
}

static smithyd_status never(smithyd_call *call, smithyd_value input)
{
	(void)input;
	smithyd_call_on_gone(call, answer, NULL);
	return smithyd_defer(call);
}

/* Sends the body back. The query may have it aborted, or repeated for ever. */
static smithyd_status pump(smithyd_call *call, smithyd_value input)
{
	smithyd_stream *from = ((const smithyd_body *)input.place_)->stream;
	smithyd_value output = smithyd_call_new_output(call);
	smithyd_body to = smithyd_body_open(call, SMITHYD_LENGTH_UNKNOWN);
	smithyd_str how = smithyd_call_query(call);
	char piece[4096] = "";
	ptrdiff_t count;

	if (output.place_)
		*(smithyd_body *)output.place_ = to;
	smithyd_call_send(call, output);
	while ((count = smithyd_stream_read(from, piece, sizeof(piece))) > 0 &&
	       smithyd_stream_write(to.stream, piece, (size_t)count) == count)
		;
	while (smithyd_str_is(how, "endless") && smithyd_stream_write(to.stream, piece, 4096) > 0)
		;
	(count == SMITHYD_STREAM_END && !how.data ? smithyd_stream_close
						  : smithyd_stream_abort)(to.stream);
	return SMITHYD_OK;
}

/* Sends an event, reads one, and then publishes one to a topic that has only this subscriber. */
static smithyd_status tune(smithyd_call *call, smithyd_value input)
{
	const struct schema *schema = service->apis->schema;
	const struct root *root = schema_root(schema, schema_container(schema, "Events"));
	smithyd_value event = smithyd_call_new_value(call, "Events");
	smithyd_value output = smithyd_call_new_output(call);
	smithyd_topic *topic = smithyd_topic_new(service, 1);
	smithyd_stream *stream = smithyd_topic_subscribe(topic, call, (smithyd_str){0});
	const void *received;

	smithyd_value_make(call, smithyd_value_choose(event, "note"), 0);
	smithyd_abi_send(stream, root->fingerprint, event.place_, "sent");
	if (output.place_)
		*(smithyd_stream **)output.place_ = stream;
	smithyd_call_send(call, output);
	smithyd_abi_receive(*(smithyd_stream **)input.place_, root->fingerprint, &received);
	smithyd_abi_publish(topic, "Events", root->fingerprint, event.place_, "published");
	smithyd_topic_free(topic);
	return SMITHYD_OK;
}

static smithyd_status apologise(smithyd_call *call, const smithyd_refusal *refusal)
{
	smithyd_value sorry;

	if (!refusal->violation_count)
		return SMITHYD_OK;
	sorry = smithyd_call_new_error(call, "Sorry");
	smithyd_value_set_str(smithyd_value_member(sorry, "message"), refusal->violations->path);
	return smithyd_call_send(call, sorry);
}

static smithyd_status init(smithyd_service *given)
{
	service = given;
	counter = smithyd_service_counter(service, "calls_total", "Calls");
	smithyd_service_handle(service, "Now", now);
	smithyd_service_handle(service, "Peek", peek);
	smithyd_service_handle(service, "Later", later);
	smithyd_service_handle(service, "Never", never);
	smithyd_handler_set_blocking(smithyd_service_handle(service, "Block", now));
	smithyd_handler_set_blocking(smithyd_service_handle(service, "Pump", pump));
	smithyd_handler_set_blocking(smithyd_service_handle(service, "Tune", tune));
	return smithyd_service_on_refusal(service, apologise);
}

static void start(const char *setting, const char *value)
{
	char path[] = "/tmp/smithyd-test-XXXXXX.smithy";
	int fd = mkstemps(path, strlen(".smithy"));

	ck_assert_int_eq(write(fd, model, strlen(model)), strlen(model));
	close(fd);
	server = smithyd_server_new();
	smithyd_server_set(server, "model", path);
	smithyd_server_set(server, "listen", "");
	smithyd_server_set(server, "workers", "2");
	smithyd_server_set(server, "blocking-threads", "2");
	smithyd_server_set(server, "log-level", "error");
	smithyd_server_set(server, setting, value);
	ck_assert_int_eq(smithyd_server_start(server, init, NULL), SMITHYD_OK);
	unlink(path);
	ck_assert_ptr_null(smithyd_server_address(server, 0));
}

static const struct scenario {
	const char *method, *target, *headers, *body;
	int status;
	const char *text;
} scenarios[] = {
	{"POST", "/now", JSON, NOTE, 200, NOTE},
	{"POST", "/later", "A: b\r\n\n" JSON "\n", NOTE, 200, NOTE},
	{"POST", "/block", JSON "\nHost: a", NOTE, 200, NOTE},
	{"POST", "/pump", NULL, NOTE, 200, NOTE},
	{"POST", "/now", JSON "\nTransfer-Encoding: chunked", "2\r\n{}\r\n0\r\n\r\n", 200, "{}"},
	{"POST", "/tune", BROWSER, NULL, 200, "sent\ndata: {}\n\nevent: note\nid: published\n"},
	{"POST", "/tune", BROWSER, NOTE, 200, "{}\n\nevent: exception:SerializationException\n"},
	{"POST", "/now", NULL, NULL, 200, "{}"},
	{"POST", "/block", JSON, "{\"text\":\"a\"}", 422, "{\"message\":\"/text\"}"},
	{"POST", "/now", "Content-Type: text/plain", NOTE, 415, "Content-Type"},
	{"POST", "/nowhere", NULL, NOTE, 404, "no operation"},
	{"POST", "/a b", NULL, NULL, 400, "message"},
	{"POST", "/now", JSON "\nContent-Length: 99", NOTE, 400, "ended before it was complete"},
	{"POST", "/now", JSON "\nContent-Length: 99999999", NOTE, 413, "max-body-size"},
};

static const smithyd_response *ask(const struct scenario *scenario)
{
	return smithyd_server_request(server, scenario->method, scenario->target, scenario->headers,
				      smithyd_str_from(scenario->body));
}

static bool is_as_usual(const smithyd_response *response, const struct scenario *scenario)
{
	bool usual = response && response->status == scenario->status && !response->cut_off &&
		     strstr(response->body.data, scenario->text);

	smithyd_release(response);
	return usual;
}

static void *ask_all(void *failures)
{
	for (size_t i = 0; i < 10 * COUNT_OF(scenarios); i++) {
		const struct scenario *scenario = &scenarios[i % COUNT_OF(scenarios)];

		*(size_t *)failures += !is_as_usual(ask(scenario), scenario);
	}
	return NULL;
}

TEST_REPEATED(threads_ask_at_once_through_the_whole_pipeline, 2)
{
	pthread_t threads[3];
	size_t failures[COUNT_OF(threads)] = {0};

	start("check-memory", _i ? "yes" : "no");
	for (size_t i = 0; i < COUNT_OF(threads); i++)
		ck_assert_int_eq(pthread_create(&threads[i], NULL, ask_all, &failures[i]), 0);
	for (size_t i = 0; i < COUNT_OF(threads); i++) {
		pthread_join(threads[i], NULL);
		ck_assert_uint_eq(failures[i], 0);
	}
	smithyd_server_free(server);
}

TEST(a_response_has_its_head_and_outlasts_the_server)
{
	const smithyd_response *posted, *head;

	start("mock", "no");
	posted = ask(&scenarios[0]);
	head = smithyd_server_request(server, "HEAD", "/now", NULL, (smithyd_str){0});
	smithyd_server_free(server);
	assert_contains(posted->head.data, "HTTP/1.1 200 OK\r\nDate: ");
	ck_assert_str_eq(smithyd_response_header(posted, "x-client").data, "127.0.0.1");
	ck_assert_ptr_null(smithyd_response_header(posted, "X-Absent").data);
	ck_assert_ptr_null(smithyd_response_header(NULL, "Date").data);
	ck_assert_int_eq(head->status, 200);
	ck_assert_ptr_null(smithyd_response_header(head, "Content-Length").data);
	assert_str_is(head->body, "");
	smithyd_release(posted);
	smithyd_release(head);
}

TEST(a_handler_that_does_not_answer_gets_504_and_hears_of_it)
{
	const struct scenario scenario = {"POST", "/never", JSON, NOTE, 504, "handler-timeout"};

	start("handler-timeout", "20ms");
	capture_start();
	ck_assert(is_as_usual(ask(&scenario), &scenario));
	smithyd_server_free(server);
	ck_assert_ptr_null(strstr(capture_end(), "has not answered"));
}

TEST(streams_pass_the_limit_on_whole_bodies_and_say_if_they_break_off)
{
	enum {
		SIZE = 9 << 20
	};
	smithyd_str large = {memset(malloc(SIZE), 'x', SIZE), SIZE};
	const smithyd_response *whole, *aborted, *endless;

	start("max-request-memory", "10m");
	whole = smithyd_server_request(server, "POST", "/pump", NULL, large);
	aborted = smithyd_server_request(server, "POST", "/pump?abort", NULL, SMITHYD_STR("a"));
	endless = smithyd_server_request(server, "POST", "/pump?endless", NULL, SMITHYD_STR("a"));
	smithyd_server_free(server);
	ck_assert(smithyd_str_equal(whole->body, large) && !whole->cut_off);
	ck_assert(aborted->status == 200 && aborted->cut_off);
	ck_assert(endless->cut_off && endless->body.length >> 20 == 10);
	smithyd_release(whole);
	smithyd_release(aborted);
	smithyd_release(endless);
	free((char *)large.data);
}

TEST(a_request_that_cannot_be_made_is_logged)
{
	smithyd_server *unstarted = smithyd_server_new();
	const char *log;

	start("mock", "no");
	capture_start();
	ck_assert_ptr_null(smithyd_server_request(unstarted, "GET", "/", NULL, SMITHYD_STR("")));
	ck_assert_ptr_null(
		smithyd_server_request(server, "GET", "/\r\nA: b", NULL, SMITHYD_STR("")));
	ck_assert_ptr_null(smithyd_server_request(server, NULL, "/", NULL, SMITHYD_STR("")));
	smithyd_server_free(server);
	smithyd_server_free(unstarted);
	log = capture_end();
	assert_contains(log, "the server has not started");
	assert_contains(log, "with no line break");
}

TEST_EACH(a_failed_allocation_fails_one_request_and_leaks_nothing, scenarios)
{
	capture_start();
	for (size_t nth = 1, failed = true; failed; nth++) {
		bool usual;

		start("check-memory", "no");
		allocation_watch(nth);
		usual = is_as_usual(ask(&scenarios[_i]), &scenarios[_i]);
		failed = allocation_stop();
		ck_assert(usual || failed);
		ck_assert(is_as_usual(ask(&scenarios[_i]), &scenarios[_i]));
		smithyd_server_free(server);
		ck_assert_uint_eq(allocation_live(), 0);
	}
	capture_end();
}

static void count(void *counted)
{
	++*(int *)counted;
}

static void do_nothing(smithyd_call *call, void *data)
{
	(void)call;
	(void)data;
}

TEST(a_call_made_by_hand_has_memory_and_values_but_no_request)
{
	smithyd_call *call;
	smithyd_value note;
	int clean_ups = 0;

	start("check-memory", "yes");
	call = smithyd_call_new(service);
	note = smithyd_call_new_value(call, "test#Note");
	ck_assert_str_eq(smithyd_call_last_error(call), "");
	ck_assert(smithyd_value_from_json(call, note, SMITHYD_STR(NOTE)));
	ck_assert(!smithyd_value_from_json(call, note, SMITHYD_STR("{\"text\":1}")));
	ck_assert_str_eq(smithyd_call_last_error(call),
			 "cannot read Note: at '/text': expected a string");
	assert_str_is(smithyd_value_to_json(call, note), NOTE);
	assert_str_is(smithyd_value_to_json(call, smithyd_value_member(note, "text")), "\"hello\"");
	assert_str_is(smithyd_value_to_json(call, smithyd_call_new_value(call, "Nothing")), NULL);
	assert_str_is(smithyd_timestamp_format(call, (smithyd_timestamp){1, 500000000, 3600},
					       SMITHYD_DATE_TIME),
		      "1970-01-01T01:00:01.5+01:00");
	smithyd_call_on_end(call, count, &clean_ups);
	ck_assert(!*smithyd_call_operation(call) && !*smithyd_call_protocol(call) &&
		  !smithyd_call_id(call).length && !smithyd_call_client(call).length &&
		  !smithyd_call_path(call).data && !smithyd_call_header(call, "Host").data &&
		  !smithyd_call_traceparent(call).data && !smithyd_call_trait(call, "a#b").data);
	ck_assert(!smithyd_call_state(call) && !smithyd_call_worker(call) &&
		  !smithyd_call_worker_state(call) && !smithyd_call_input(call).type_ &&
		  !smithyd_call_new_output(call).type_);

	capture_start();
	ck_assert(!smithyd_timestamp_format(call, (smithyd_timestamp){0, -1, 0}, SMITHYD_HTTP_DATE)
			   .data);
	ck_assert(smithyd_call_send(call, note) && smithyd_call_reject(call, 400, "No", "no") &&
		  smithyd_call_respond(call, 204, NULL, SMITHYD_STR("")) &&
		  smithyd_call_fail(call, "failed") && smithyd_call_accept(call, "a") &&
		  smithyd_call_add_header(call, "A", SMITHYD_STR("b")) &&
		  smithyd_call_after(call, 0, do_nothing, NULL) &&
		  smithyd_call_on_gone(call, do_nothing, NULL) &&
		  !smithyd_body_open(call, 1).stream);
	smithyd_call_resume(call);
	assert_str_is(smithyd_value_to_json(call, note), NOTE);
	smithyd_call_free(call);
	smithyd_call_free(NULL);
	smithyd_server_free(server);
	assert_contains(capture_end(),
			"smithyd_call_after does not work on a call of smithyd_call_new");
	ck_assert_int_eq(clean_ups, 1);
}
