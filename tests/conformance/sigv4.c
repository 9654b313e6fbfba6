/*
 * Verifies AWS's signing cases and the recorded requests of real clients, in memory and at the time
 * that each was signed. Then each must fail with any one of its signed bytes changed.
 */
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "base/base64.h"
#include "base/timestamp.h"
#include "protocol/body/body.h"
#include "service/sigv4/sigv4.h"
#include "support/event_rig.h"

#define EXIT_USAGE 2
#define VECTORS 76
#define CLIENTS 35
#define MOST_HEADERS 32
#define FRAME_PRELUDE 12

/* The documented example, which the clients were given too. */
#define SECRET "wJalrXUtnFEMI/K7MDENG+bPxRfiCYEXAMPLEKEY"

static const char model[] = "@aws.protocols#awsJson1_1 service S { operations: [Bytes, Events] }\n"
			    "@aws.protocols#httpChecksum(requestAlgorithmMember: 'a')\n"
			    "operation Bytes { input := { a: String } }\n"
			    "operation Events { input := { events: Stream } }\n"
			    "@streaming union Stream { AudioEvent: Audio, chunk: Audio }\n"
			    "structure Audio { @eventPayload bytes: Blob }";

/* Its request's strings are in `arena`, and may be changed. */
struct sample {
	const char *name;
	struct request request;
	struct header headers[MOST_HEADERS];
	struct sigv4_rules rules;
	const struct sigv4_key *key;
	int64_t now;
	smithyd_str signed_names;
};

static struct endpoint_rig rig;
static struct arena arena;
static size_t changes;

/* Verifying */

static bool events_pass(const struct transaction *transaction)
{
	smithyd_str rest = transaction->request->body;
	struct event_reader reader;
	enum event_status status;

	event_reader_init(&reader, transaction);
	do
		status = rest.length ? event_rig_feed(&reader, &rest) : event_reader_end(&reader);
	while (status != EVENT_END && status != EVENT_REFUSED);
	event_reader_free(&reader);
	return status == EVENT_END;
}

static bool body_passes(struct sigv4_check *check)
{
	bool has_events = check->rules->has_events, passes;
	struct response response = {0};
	struct transaction transaction = {
		.endpoint = rig.endpoint,
		.request = check->request,
		.response = &response,
		.arena = check->arena,
		.dialect = rig.endpoint->dialects,
		.operation = schema_operation(rig.schema,
					      smithyd_str_from(has_events ? "Events" : "Bytes")),
		.signature = &check->signature};

	transaction.form = body_form_of(check->request, transaction_body_rules(&transaction));
	if (has_events)
		passes = events_pass(&transaction);
	else
		passes = !body_has_stages(&transaction) || body_decode(&transaction);
	buffer_free(&response.headers);
	buffer_free(&response.body);
	return passes;
}

static bool verifies(const struct sample *sample)
{
	struct arena own = {0};
	struct sigv4_check check = {
		.rules = &sample->rules, .request = &sample->request, .arena = &own};
	bool passes = sigv4_begin(&check, sample->now) == SIGV4_PASSED &&
		      sigv4_verify(&check, smithyd_str_is(check.claim.key_id, "AKIDEXAMPLE")
						   ? sample->key
						   : NULL) == SIGV4_PASSED &&
		      body_passes(&check);

	arena_free(&own);
	return passes;
}

/* Changing */

static uint32_t read_number(const char *bytes)
{
	uint32_t number = 0;

	for (size_t i = 0; i < 4; i++)
		number = number << 8 | (uint8_t)bytes[i];
	return number;
}

/* So that it is a frame's signature that must notice a change, and not its checksum. */
static void mend_frames(smithyd_str body, size_t changed)
{
	for (size_t start = 0, end; start + FRAME_PRELUDE <= changed; start = end) {
		char *frame = (char *)body.data + start;
		uLong crc;

		if ((end = start + read_number(frame)) - 4 <= changed)
			continue;
		crc = crc32_z(0, (const Bytef *)frame, end - start - 4);
		for (size_t i = 1; i <= 4; i++, crc >>= 8)
			frame[end - start - i] = (char)crc;
		return;
	}
}

static bool notices_changes(const struct sample *sample, const char *part, smithyd_str text)
{
	char *bytes = (char *)text.data;
	smithyd_str original = arena_copy(&arena, text);

	for (size_t i = 0; i < text.length; i++, changes++) {
		bool passes;

		bytes[i] = bytes[i] == '~' ? '_' : '~';
		if (sample->rules.has_events && bytes == sample->request.body.data)
			mend_frames(text, i);
		passes = verifies(sample);
		memcpy(bytes, original.data, text.length);
		if (passes) {
			printf("FAIL %s: it verifies with byte %zu of %s changed\n", sample->name,
			       i, part);
			return false;
		}
	}
	return true;
}

/* What a last ".." takes out of a normalised path is not signed. */
static smithyd_str signed_path(const struct sample *sample)
{
	smithyd_str path = sample->request.path;

	return !sample->rules.plain_path && strstr(path.data, "/..")
		       ? str_skip(path, path.length - 2)
		       : path;
}

static bool passes(const struct sample *sample)
{
	const struct request *request = &sample->request;
	bool holds = verifies(sample);

	if (!holds)
		printf("FAIL %s: it does not verify\n", sample->name);
	holds = holds && notices_changes(sample, "the method", request->method) &&
		notices_changes(sample, "the path", signed_path(sample)) &&
		notices_changes(sample, "the query", request->query) &&
		notices_changes(sample, "the body", request->body);
	for (size_t i = 0; holds && i < request->header_count; i++) {
		struct header header = request->headers[i];

		if (claim_lists(sample->signed_names, header.name) ||
		    claim_lists(SMITHYD_STR("authorization;host;" SIGV4_TOKEN), header.name))
			holds = notices_changes(sample, header.name.data, header.value);
	}
	return holds;
}

/* Reading */

static smithyd_str text_at(const json_t *object, const char *key)
{
	return node_string(json_object_get(object, key));
}

static void set_line(struct sample *sample, smithyd_str method, smithyd_str target)
{
	struct request *request = &sample->request;

	request->headers = sample->headers;
	request->method = arena_copy(&arena, method);
	request->path = arena_copy(&arena, str_split(&target, '?'));
	request->query = target.data ? arena_copy(&arena, target) : target;
}

/* As our HTTP/2 layer does, this makes Host of :authority. */
static void add_header(struct sample *sample, smithyd_str name, smithyd_str value)
{
	if (smithyd_str_is(name, ":authority"))
		name = SMITHYD_STR("host");
	if (name.data[0] != ':' && sample->request.header_count < MOST_HEADERS)
		sample->headers[sample->request.header_count++] = (struct header){
			arena_copy(&arena, name), arena_copy(&arena, str_trim(value))};
}

static void set_body(struct sample *sample, smithyd_str body)
{
	sample->request.body = arena_copy_padded(&arena, body, 1 + BODY_PADDING);
	sample->request.body_length = (int64_t)body.length;
}

/* A case is no valid HTTP: it may have a space in its path, or a folded header. */
static void read_case(struct sample *sample, smithyd_str given)
{
	smithyd_str text = arena_copy(&arena, given), line, method;

	for (char *fold; (fold = strstr(text.data, "\n "));)
		*fold = ' ';
	line = str_split(&text, '\n');
	line.length -= strlen(" HTTP/1.1");
	method = str_split(&line, ' ');
	set_line(sample, method, line);
	while ((line = str_split(&text, '\n')).length) {
		smithyd_str name = str_split(&line, ':');

		add_header(sample, name, line);
	}
	set_body(sample, text);
}

/* The last line but one. */
static smithyd_str names_in(smithyd_str canonical)
{
	smithyd_str names = {0};

	for (smithyd_str line = str_split(&canonical, '\n'); canonical.data;
	     line = str_split(&canonical, '\n'))
		names = line;
	return names;
}

static bool case_passes(const char *name, const json_t *entry, const char *form)
{
	const json_t *context = json_object_get(entry, "context");
	const json_t *credentials = json_object_get(context, "credentials");
	smithyd_timestamp time = {0};
	struct sample sample = {
		.name = arena_format(&arena, "%s by %s", name, form).data,
		.rules = {.name = text_at(context, "service"),
			  .plain_path = json_is_false(json_object_get(context, "normalize"))},
		.key = sigv4_key_new(&arena, text_at(credentials, "secret_access_key"),
				     text_at(credentials, "token")),
		.signed_names = names_in(
			text_at(entry, arena_format(&arena, "%s-canonical-request", form).data))};

	timestamp_read(text_at(context, "timestamp"), TIMESTAMP_DATE_TIME, &time);
	sample.now = time.seconds;
	read_case(&sample, text_at(entry, arena_format(&arena, "%s-signed-request", form).data));
	return passes(&sample);
}

/* The record has no model, so the request itself must give its time and its service. */
static bool record_passes(size_t index, const json_t *entry)
{
	const json_t *headers = json_object_get(entry, "headers");
	smithyd_str encoded = text_at(entry, "bodyBase64");
	uint8_t *body = arena_alloc(&arena, base64_decoded_room(encoded.length));
	struct sample sample = {
		.name = arena_format(&arena, "request %zu", index).data,
		.key = sigv4_key_new(&arena, SMITHYD_STR(SECRET), (smithyd_str){0})};
	struct sigv4_claim claim;
	const char *complaint;
	size_t length = 0;

	set_line(&sample, text_at(entry, "method"), text_at(entry, "target"));
	for (size_t i = 0; i < json_array_size(headers); i++)
		add_header(&sample, node_string(json_array_get(json_array_get(headers, i), 0)),
			   node_string(json_array_get(json_array_get(headers, i), 1)));
	base64_decode(encoded, body, &length);
	set_body(&sample, str_make((char *)body, length));
	claim_read(&claim, &sample.request, &arena, &complaint);
	sample.now = claim.time;
	sample.signed_names = arena_copy(&arena, claim.headers);
	sample.rules.name = arena_copy(&arena, claim.service);
	sample.rules.plain_path = sample.rules.may_be_unsigned =
		smithyd_str_is(claim.service, "s3");
	sample.rules.has_events =
		smithyd_str_is(claim.hash, "STREAMING-" SIGV4_ALGORITHM "-EVENTS");
	return passes(&sample);
}

static json_t *load(const char *folder, const char *name)
{
	json_error_t error;
	json_t *node = json_load_file(arena_format(&arena, "%s/%s", folder, name).data, 0, &error);

	if (!node)
		fprintf(stderr, "sigv4: %s: %s\n", name, error.text);
	return node;
}

int main(int argc, char **argv)
{
	size_t cases = 0, records = 0;
	json_t *vectors, *clients, *entry;
	struct problem problem;
	const char *name;
	bool all_pass;

	if (argc != 2 || !endpoint_rig_open(&rig, model, NULL, &problem)) {
		fprintf(stderr, "%s\n", argc != 2 ? "usage: sigv4 FOLDER" : problem.text);
		return EXIT_USAGE;
	}
	vectors = load(argv[1], "vectors.json");
	clients = load(argv[1], "clients.json");
	json_object_foreach(vectors, name, entry)
	{
		cases += case_passes(name, entry, "header");
		cases += case_passes(name, entry, "query");
	}
	for (size_t i = 0; i < json_array_size(clients); i++)
		records += record_passes(i, json_array_get(clients, i));
	printf("sigv4: %zu of %zu signed cases and %zu of %zu clients' requests verify, and fail "
	       "with each of %zu bytes changed\n",
	       cases, 2 * json_object_size(vectors), records, json_array_size(clients), changes);
	all_pass = cases == 2 * json_object_size(vectors) && cases >= VECTORS &&
		   records == json_array_size(clients) && records >= CLIENTS;
	json_decref(vectors);
	json_decref(clients);
	endpoint_rig_close(&rig);
	arena_free(&arena);
	return all_pass ? EXIT_SUCCESS : EXIT_FAILURE;
}
