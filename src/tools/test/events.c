/*
 * Runs a case of eventStreamTests: its initial messages as HTTP cases, then its events in order.
 *
 * A refusal or an error event is an outcome, which the case's expectation judges at the end. A
 * difference from what the case says of a message fails it, whatever it expects.
 */
#include "protocol/events/reader.h"
#include "schema/slot.h"
#include "tools/test/frames.h"

struct stream {
	const struct trial *trial;
	const json_t *node;
	const json_t *failure; /* that the case expects, or NULL */
	struct round_trip trip;
	struct event_reader reader; /* all zero unless the request was accepted and has events */
	bool input_ended, output_ended;

	bool failed;       /* in some way */
	bool failed_aptly; /* with the case's errorId */
	const char *error; /* the id or the name of the first failure */
};

static bool is_request(const json_t *event)
{
	return smithyd_str_is(case_text(event, "type"), "request");
}

/* The first event in one direction, or NULL. */
static const json_t *first_event(const struct stream *stream, bool request)
{
	const json_t *events = json_object_get(stream->node, "events");

	for (size_t i = 0; i < json_array_size(events); i++)
		if (is_request(json_array_get(events, i)) == request)
			return json_array_get(events, i);
	return NULL;
}

/* Outcomes */

/* `error` is a shape's id; or a name, for a refusal, which has no namespace. */
static void note_failure(struct stream *stream, const char *error)
{
	smithyd_str wanted = case_text(stream->failure, "errorId");

	if (wanted.data && !strchr(error, '#') && strchr(wanted.data, '#'))
		str_split(&wanted, '#');
	stream->failed_aptly |= !wanted.data || smithyd_str_is(wanted, error);
	if (!stream->failed)
		stream->error = arena_copy(stream->trial->arena, smithyd_str_from(error)).data;
	stream->failed = true;
}

/* A fault of the server's own, such as a lack of memory, is no verdict on what was sent. */
static bool takes_refusal(struct stream *stream, int status, const char *type)
{
	stream->input_ended = true;
	if (!stream->failure || status >= 500)
		return false;
	note_failure(stream, type ? type : refusal_usual_type(status));
	return true;
}

static bool check_outcome(const struct stream *stream)
{
	if (!stream->failure || stream->failed_aptly)
		return true;
	if (!stream->failed)
		return trial_fail(stream->trial, "the case expects a failure, and there was none");
	return trial_fail(stream->trial, "the case expects the error %s, and there was %s",
			  case_text(stream->failure, "errorId").data,
			  stream->error ? stream->error : "another");
}

/* Initial messages */

/* An initial message, as a case of its own. */
struct part {
	struct test_case test;
	struct trial trial;
	json_t *node;
};

static bool make_part(const struct stream *stream, struct part *part, enum case_kind kind,
		      json_t *message, json_t *params)
{
	part->node = message ? json_copy(message) : json_object();
	part->test = *stream->trial->test;
	part->test.kind = kind;
	part->test.node = part->node;
	part->trial = *stream->trial;
	part->trial.test = &part->test;
	return (case_keep_node(part->trial.arena, part->node) &&
		(!params || json_object_set(part->node, "params", params) == 0)) ||
	       trial_fail(stream->trial, "out of memory");
}

static bool set_text(struct part *part, const char *name, const char *text)
{
	return json_object_set_new(part->node, name, json_string(text)) == 0 ||
	       trial_fail(&part->trial, "out of memory");
}

/* Gives a case with no initialRequest the method and the URI that every client would use. */
static bool supply_target(struct part *part)
{
	const struct trial *trial = &part->trial;
	const struct route *route;
	const char *uri = "/";

	if (!trial_input_bindings(trial)) {
		if (trial_dialect(trial)->protocol->marker.name.data)
			uri = arena_format(trial->arena, "/service/%s/operation/%s",
					   trial->test->service->name, trial->operation->name)
				      .data;
		return set_text(part, "method", "POST") && set_text(part, "uri", uri);
	}
	route = &trial->endpoint->routes[trial->operation->index];
	if (route->label_count || json_object_size(json_object_get(part->node, "params")))
		return trial_fail(trial, "no URI or headers can be made from params; give the case "
					 "an initialRequest");
	return set_text(part, "method", route->method.data) &&
	       set_text(part, "uri", route->uri.data);
}

/* Whether the event stands for an initial message of that name, and not a member of the union. */
static bool is_initial(const struct stream *stream, const json_t *event, const char *name)
{
	return !trial_input_bindings(stream->trial) &&
	       smithyd_str_is(event_header_text(event, ":event-type"), name);
}

/* The params of an initial message, which the case or that message's event may have. */
static json_t *initial_params(const struct stream *stream, const char *property,
			      const json_t *event)
{
	json_t *params = json_object_get(stream->node, property);

	return params ? params : json_object_get(event, "params");
}

/* An initial-request can only come first, and the request's own body may have held one. */
static void begin_reading(struct stream *stream)
{
	event_reader_init(&stream->reader, &stream->trip.transaction);
	if (stream->trip.request.body.length)
		stream->reader.may_be_initial = false;
}

static bool send_request(struct stream *stream)
{
	const struct trial *trial = stream->trial;
	const json_t *first = first_event(stream, true);
	const json_t *initial = is_initial(stream, first, "initial-request") ? first : NULL;
	json_t *request = json_object_get(stream->node, "initialRequest");
	json_t *params = initial_params(stream, "initialRequestParams", initial);
	struct round_trip *trip = &stream->trip;
	smithyd_str ahead = SMITHYD_STR("");
	struct part part;

	if (!request && !params && !first)
		return true;
	if (first && !trial->operation->input.events)
		return trial_fail(trial, "the input of %s has no events", trial->operation->name);
	if (!make_part(stream, &part, CASE_REQUEST, request, params) ||
	    (!request && !supply_target(&part)))
		return false;
	if (initial &&
	    (!set_text(&part, "body", "") || !(ahead = frames_make(trial, initial)).data))
		return false;
	if (!trial_receive(&part.trial, trip, ahead) || !trial_check_route(trial, trip))
		return false;
	if (!trip->input)
		return takes_refusal(stream, trip->response.status, trip->transaction.error_type) ||
		       trial_fail_for_refusal(trial, trip);
	if (first)
		begin_reading(stream);
	return (!request && !params) ||
	       trial_check_value(trial, "input", &trial->operation->input.root, params,
				 trip->input);
}

static bool send_response(struct stream *stream)
{
	const json_t *first = first_event(stream, false);
	const json_t *initial = is_initial(stream, first, "initial-response") ? first : NULL;
	json_t *response = json_object_get(stream->node, "initialResponse");
	json_t *params = initial_params(stream, "initialResponseParams", initial);
	struct part part;

	/* A request that was refused has its response already. */
	stream->output_ended = stream->failed;
	if (!response && !params && !initial)
		return true;
	return make_part(stream, &part, CASE_RESPONSE, response, params) &&
	       trial_respond(&part.trial, &stream->trip);
}

/* Request events */

static bool check_received(struct stream *stream, const json_t *event)
{
	const struct event_set *set = stream->reader.set;
	const void *value = stream->reader.event;
	const struct member *member = union_chosen(event_set_union(set), value);
	json_t *params = json_object_get(event, "params");

	if (!params)
		return trial_fail(stream->trial, "it was read as %s, and has no params",
				  member_name(member));
	if (!trial_check_value(stream->trial, "event", &set->root->member, params, value))
		return false;
	if (!event_is_error(set, value))
		return true;
	stream->input_ended = true;
	note_failure(stream, member->shape->source->id);
	return stream->failure ||
	       trial_fail(stream->trial, "it is an error, and the case expects no failure");
}

static bool receive_event(struct stream *stream, const json_t *event)
{
	const struct trial *trial = stream->trial;
	const smithyd_refusal *refusal = &stream->reader.refusal;
	enum event_status status = EVENT_INCOMPLETE;
	smithyd_str bytes;

	if (stream->input_ended)
		return stream->failed ||
		       trial_fail(trial, "the request's events have ended before it");
	if (!(bytes = frames_make(trial, event)).data)
		return false;
	while (bytes.length && status == EVENT_INCOMPLETE)
		status = event_reader_feed(&stream->reader, &bytes);
	if (status == EVENT_INCOMPLETE)
		status = event_reader_end(&stream->reader);
	if (status == EVENT_REFUSED)
		return takes_refusal(stream, refusal->status, refusal->type) ||
		       trial_fail(trial, "it was refused with %d: %.*s", refusal->status,
				  STR_ARG(refusal->message));
	if (bytes.length)
		return trial_fail(trial, "its bytes go on after the frame");
	if (status == EVENT_READ)
		return check_received(stream, event);
	if (status == EVENT_INITIAL)
		return is_initial(stream, event, "initial-request") ||
		       trial_fail(trial, "it is an initial-request, so its headers must say so");
	stream->input_ended = true;
	return !json_object_get(event, "params") ||
	       trial_fail(trial, "it ends the stream, and has no value");
}

/* Response events */

static struct framing response_framing(const struct stream *stream)
{
	struct request plain = {0};
	struct transaction unasked = {.dialect = trial_dialect(stream->trial), .request = &plain};

	return framing_of(stream->trip.transaction.endpoint ? &stream->trip.transaction : &unasked);
}

static bool send_unmodelled(struct stream *stream, const json_t *event)
{
	const struct trial *trial = stream->trial;
	smithyd_str code = event_header_text(event, ":error-code");
	smithyd_str message = event_header_text(event, ":error-message");
	struct framing framing = response_framing(stream);
	struct buffer out = {0};
	struct frame frame;
	bool passed;

	if (!code.data || !message.data || !header_name_is_valid(code))
		return trial_fail(trial, "it needs params; or, for an error that the model lacks, "
					 "a token as :error-code and an :error-message");
	event_write_unmodelled(&out, framing, code.data, message);
	passed = out.failed ? trial_fail(trial, "out of memory")
			    : frames_read(trial, framing, buffer_str(&out), &frame) &&
				      frames_check(trial, event, &frame, NULL, NULL);
	buffer_free(&out);
	stream->output_ended = true;
	note_failure(stream, code.data);
	return passed;
}

static bool send_modelled(struct stream *stream, const json_t *event, const struct event_set *set)
{
	const struct trial *trial = stream->trial;
	const void *value =
		trial_value(trial, &set->root->member, json_object_get(event, "params"), false);
	struct framing framing = response_framing(stream);
	const struct member *member, *payload;
	struct frame frame;
	smithyd_str bytes;

	if (!value || !(bytes = frames_write(trial, framing, set, value)).data ||
	    !frames_read(trial, framing, bytes, &frame))
		return false;
	member = union_chosen(event_set_union(set), value);
	if (event_is_error(set, value)) {
		stream->output_ended = true;
		note_failure(stream, member->shape->source->id);
	}
	value = member->size ? slot_value(member, slot_in(value, member)) : NULL;
	payload = event_set_bindings(set, member)->payload;
	if (payload && !framing.server_sent)
		return frames_check(trial, event, &frame, payload,
				    slot_value(payload, slot_in(value, payload)));
	return frames_check(trial, event, &frame, member, value);
}

static bool send_event(struct stream *stream, const json_t *event)
{
	const struct trial *trial = stream->trial;
	const struct member *events = trial->operation->output.events;
	struct frame frame;

	if (!events)
		return trial_fail(trial, "the output of %s has no events", trial->operation->name);
	if (stream->output_ended)
		return trial_fail(trial, "the response has ended before it");
	if (event == first_event(stream, false) && is_initial(stream, event, "initial-response"))
		return frames_read(trial, response_framing(stream),
				   buffer_str(&stream->trip.response.body), &frame) &&
		       frames_check(trial, event, &frame, NULL, NULL);
	if (!json_object_get(event, "params"))
		return send_unmodelled(stream, event);
	return send_modelled(stream, event, endpoint_events(trial->endpoint, events->shape));
}

/* The case */

static bool run_events(struct stream *stream)
{
	const json_t *events = json_object_get(stream->node, "events");

	for (size_t i = 0; i < json_array_size(events); i++) {
		const json_t *event = json_array_get(events, i);

		if (!(is_request(event) ? receive_event(stream, event) : send_event(stream, event)))
			return trial_fail(stream->trial, "(in event %zu, of the %s)", i + 1,
					  case_text(event, "type").data);
	}
	return true;
}

static bool has_message(const json_t *node)
{
	static const char *const initial[] = {"initialRequest", "initialRequestParams",
					      "initialResponse", "initialResponseParams"};

	for (size_t i = 0; i < COUNT_OF(initial); i++)
		if (json_object_get(node, initial[i]))
			return true;
	return json_array_size(json_object_get(node, "events"));
}

bool trial_run_events(const struct trial *trial)
{
	const json_t *node = trial->test->node;
	struct stream stream = {
		.trial = trial,
		.node = node,
		.failure = json_object_get(json_object_get(node, "expectation"), "failure"),
	};
	bool passed;

	if (!trial->operation->has_event_stream)
		return trial_fail(trial, "%s has no event stream", trial->operation->name);
	if (!has_message(node))
		return trial_fail(trial, "the case has no events and no initial message");
	passed = send_request(&stream) && send_response(&stream) && run_events(&stream) &&
		 check_outcome(&stream);
	event_reader_free(&stream.reader);
	round_trip_free(&stream.trip);
	return passed;
}
