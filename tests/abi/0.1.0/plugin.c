/* A plugin as it was written for 0.1.0. It must go on compiling, loading and answering the same. */
#include <ctype.h>
#include <inttypes.h>

#include "frozen.h"

#define SAY(words, format, ...) \
	((words)->text = \
		 smithyd_format((words)->call, "%s" format, (words)->text.data, __VA_ARGS__))

/* A nullable is said as its number, "null" or "-". */
#define SAY_NULLABLE(words, member, number) \
	((member).present ? SAY(words, " %.12g", (double)(number)) \
			  : SAY(words, " %s", (member).is_null ? "null" : "-"))
#define SAY_OPTIONAL(words, member, number) \
	((member).present ? SAY(words, " %.12g", (double)(number)) : SAY(words, " %s", "-"))

struct words {
	smithyd_call *call;
	smithyd_str text;
};

static const char *shown(smithyd_str text)
{
	return text.data ? text.data : "-";
}

static void say_plain(struct words *words, const frozen_plain *in)
{
	SAY(words, "plain %d %d %d %" PRId32 " %" PRId64 " %g %g", in->flag, in->tiny, in->small,
	    in->number, in->large, (double)in->single, in->real);
	SAY(words, " %" PRId64 ".%09" PRId32 " %s", in->when.seconds, in->when.nanoseconds,
	    in->level.present && in->level.value == FROZEN_LEVEL_HIGH ? "high" : "low");
	SAY(words, " %s %.*s %s %s %s", shown(in->text), (int)in->bytes.length,
	    in->bytes.data ? (const char *)in->bytes.data : "", shown(in->whole), shown(in->exact),
	    shown(in->document));
	SAY(words, " %s %s", shown(frozen_suit_to_str(in->suit)), shown(in->colour));
	if (in->point)
		SAY(words, " (%d,%d)", in->point->x, in->point->y);
}

static void say_optional(struct words *words, const frozen_optional *in)
{
	SAY(words, "\n%s", "optional");
	SAY_OPTIONAL(words, in->flag, in->flag.value);
	SAY_OPTIONAL(words, in->tiny, in->tiny.value);
	SAY_OPTIONAL(words, in->small, in->small.value);
	SAY_OPTIONAL(words, in->number, in->number.value);
	SAY_OPTIONAL(words, in->large, in->large.value);
	SAY_OPTIONAL(words, in->single, in->single.value);
	SAY_OPTIONAL(words, in->real, in->real.value);
	SAY_OPTIONAL(words, in->when, in->when.value.seconds);
}

static void say_nullable(struct words *words, const frozen_nullable *in)
{
	SAY(words, "\n%s", "nullable");
	SAY_NULLABLE(words, in->flag, in->flag.value);
	SAY_NULLABLE(words, in->tiny, in->tiny.value);
	SAY_NULLABLE(words, in->small, in->small.value);
	SAY_NULLABLE(words, in->number, in->number.value);
	SAY_NULLABLE(words, in->large, in->large.value);
	SAY_NULLABLE(words, in->single, in->single.value);
	SAY_NULLABLE(words, in->real, in->real.value);
	SAY_NULLABLE(words, in->when, in->when.value.seconds);
	SAY_NULLABLE(words, in->text, in->text.value.length);
	SAY_NULLABLE(words, in->bytes, in->bytes.value.length);
	SAY_NULLABLE(words, in->suit, in->suit.value);
	SAY_NULLABLE(words, in->names, in->names.value.count);
	SAY_NULLABLE(words, in->point, in->point.value->y);
}

static void say_choice(struct words *words, const frozen_choice *choice)
{
	if (choice->tag == FROZEN_CHOICE_NUMBER)
		SAY(words, " #%" PRId64, choice->number);
	else if (choice->tag == FROZEN_CHOICE_POINT)
		SAY(words, " (%d,%d)", choice->point->x, choice->point->y);
	else
		SAY(words, " %s", choice->tag == FROZEN_CHOICE_NOTHING ? "nothing" : "unset");
}

static void say_collections(struct words *words, const frozen_collections *in)
{
	const frozen_point *home = frozen_places_find(in->places, SMITHYD_STR("home"));

	SAY(words, "\n%s", "collections");
	for (size_t i = 0; i < in->names.count; i++)
		SAY(words, " %s", in->names.items[i].data);
	for (size_t i = 0; i < in->gaps.count; i++)
		SAY_NULLABLE(words, in->gaps.items[i], in->gaps.items[i].value);
	for (size_t i = 0; i < in->choices.count; i++)
		say_choice(words, &in->choices.items[i]);
	if (home)
		SAY(words, " home=(%d,%d)", home->x, home->y);
	for (size_t i = 0; i < in->scores.count; i++) {
		const frozen_scores_entry *score = &in->scores.entries[i];

		SAY(words, " %s", frozen_suit_to_str(score->key).data);
		SAY_NULLABLE(words, score->value, score->value.value);
	}
	for (const frozen_tree *tree = in->tree; tree; tree = tree->child)
		SAY(words, " /%s", shown(tree->label));
}

static smithyd_status describe(smithyd_call *call, const frozen_values *in)
{
	struct words words = {call, SMITHYD_STR("")};

	say_plain(&words, in->plain);
	if (in->optional)
		say_optional(&words, in->optional);
	if (in->nullable)
		say_nullable(&words, in->nullable);
	if (in->collections)
		say_collections(&words, in->collections);
	SAY(&words, "\nnames %d %s %s %s", in->default_.value, shown(in->sse_key_arns),
	    shown(in->foo_bar), shown(in->foo_bar_));
	return frozen_reply_describe(call, &(frozen_describe_output){words.text});
}

/* The copy must outlive its source, keep the NUL within, and end in one. */
static smithyd_str copy_of_a_nul_b(smithyd_call *call)
{
	char source[] = {'a', 0, 'b', 'x'};
	smithyd_str copy = smithyd_copy(call, (smithyd_str){source, 3});

	memset(source, 'x', sizeof(source));
	return copy.data && copy.data[3] == 0 ? copy : SMITHYD_STR("unended");
}

static smithyd_status build(smithyd_call *call)
{
	const frozen_point point = {3, 4};
	const smithyd_str names[] = {copy_of_a_nul_b(call), smithyd_copy(call, SMITHYD_STR(""))};
	const smithyd_nullable_int32 gaps[] = {SMITHYD_NULL, SMITHYD_SOME(0)};
	const frozen_choice choices[] = {{.tag = FROZEN_CHOICE_NOTHING},
					 {.tag = FROZEN_CHOICE_NUMBER, .number = 5},
					 {.tag = FROZEN_CHOICE_POINT, .point = &point}};
	const frozen_scores_entry scores[] = {{FROZEN_SUIT_SPADES, SMITHYD_SOME(0.5)}};
	const frozen_plain plain = {
		.flag = true,
		.tiny = INT8_MIN,
		.small = INT16_MAX,
		.number = INT32_MIN,
		.large = INT64_MAX,
		.single = 1.5F,
		.real = -0.1,
		.when = {.seconds = 86400, .nanoseconds = 5},
		.level = SMITHYD_SOME(FROZEN_LEVEL_LOW),
		.text = smithyd_copy(call, smithyd_str_from(NULL)),
		.bytes = {(const uint8_t *)"hi", 2},
		.whole = SMITHYD_STR("18446744073709551616"),
		.exact = SMITHYD_STR("0.25"),
		.document = SMITHYD_STR("[{}]"),
		.suit = frozen_suit_from_str(SMITHYD_STR("hearts")),
		.colour = FROZEN_COLOUR_RED,
		.point = &point,
	};
	const frozen_nullable nullable = {.flag = SMITHYD_NULL,
					  .text = SMITHYD_SOME(SMITHYD_STR("t")),
					  .point = SMITHYD_SOME(&point)};
	const frozen_collections collections = {
		.names = {names, 2},
		.gaps = {gaps, 2},
		.choices = {choices, 3},
		.places = SMITHYD_EMPTY,
		.scores = {scores, 1},
		.tree = &(frozen_tree){.child = &(frozen_tree){.label = SMITHYD_STR("leaf")}},
	};
	frozen_optional optional = {.flag = SMITHYD_SOME(false)};

	SMITHYD_SET(optional.when, smithyd_timestamp_now());
	return frozen_reply_build(call, &(frozen_values){.plain = &plain,
							 .optional = &optional,
							 .nullable = &nullable,
							 .collections = &collections,
							 .default_ = SMITHYD_SOME(8)});
}

static void reply_later(smithyd_call *call, void *data)
{
	(void)data;
	frozen_reply_later(
		call, &(frozen_later_output){
			      .caller = smithyd_str_from(smithyd_call_identity(call)),
			      .state = smithyd_str_from(smithyd_call_state(call)),
			      .worker_state = smithyd_str_from(smithyd_call_worker_state(call))});
}

static smithyd_status later(smithyd_call *call)
{
	if (smithyd_call_after(call, 1, reply_later, NULL) != SMITHYD_OK)
		return SMITHYD_FAILED;
	return smithyd_defer(call);
}

static smithyd_status refuse(smithyd_call *call, const frozen_refuse_input *in)
{
	if (in->code == 503)
		return frozen_raise_unavailable(call, &(frozen_unavailable){0});
	return frozen_raise_not_found(call, &(frozen_not_found){SMITHYD_STR("no"), in->code});
}

static smithyd_status ping(smithyd_call *call)
{
	smithyd_log(call, SMITHYD_LOG_WARNING, "pinged");
	return frozen_reply_ping(call);
}

static smithyd_status shout(smithyd_call *call, const frozen_shout_input *in)
{
	smithyd_body out = smithyd_body_open(call, SMITHYD_LENGTH_UNKNOWN);
	smithyd_status status = frozen_reply_shout(call, &(frozen_shout_output){out});
	unsigned char piece[1000];
	ptrdiff_t count;

	while ((count = smithyd_stream_read(in->text.stream, piece, sizeof(piece))) > 0) {
		for (ptrdiff_t i = 0; i < count; i++)
			piece[i] = (unsigned char)toupper(piece[i]);
		if (smithyd_stream_write(out.stream, piece, (size_t)count) == SMITHYD_STREAM_BROKEN)
			break;
	}
	if (count == SMITHYD_STREAM_END)
		smithyd_stream_close(out.stream);
	else
		smithyd_stream_abort(out.stream);
	return status;
}

static smithyd_status mirror(smithyd_call *call, smithyd_value input)
{
	smithyd_value output = smithyd_call_new_output(call), x = smithyd_value_member(input, "x");

	if (smithyd_value_kind(input) != SMITHYD_KIND_STRUCTURE ||
	    smithyd_value_kind(x) != SMITHYD_KIND_INTEGER)
		return smithyd_call_fail(call, "the kinds have other numbers");
	smithyd_value_set_int(smithyd_value_member(output, "y"), smithyd_value_int(x));
	smithyd_value_set(smithyd_value_member(output, "x"), smithyd_value_member(input, "y"));
	return smithyd_call_send(call, output);
}

/* At each stage, names what there is by then. */
static smithyd_status note_stage(smithyd_call *call)
{
	return smithyd_call_add_header(call, "X-Stage",
				       smithyd_format(call, "%d %d",
						      smithyd_call_identity(call) != NULL,
						      smithyd_call_status(call)));
}

static smithyd_status authenticate(smithyd_call *call, const smithyd_credential *credential)
{
	if (strcmp(credential->scheme, SMITHYD_AUTH_BEARER) == 0 && !credential->user.data &&
	    smithyd_secret_equal(credential->secret, SMITHYD_STR("sesame")))
		return smithyd_call_accept(call, "owner");
	return SMITHYD_OK;
}

static smithyd_status start_worker(smithyd_worker *worker, void *state, void **worker_state)
{
	if (!state)
		return smithyd_worker_fail(worker, "there is no state");
	*worker_state = (void *)(smithyd_worker_event_base(worker) ? "loop" : "pool");
	return SMITHYD_OK;
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_service_set_state(service, (void *)smithyd_service_setting(service, "state"), NULL);
	smithyd_service_on_worker(service, start_worker, NULL);
	smithyd_service_authenticate(service, SMITHYD_AUTH_BEARER, authenticate);
	smithyd_service_intercept(service, SMITHYD_AFTER_REPLY, note_stage);
	smithyd_service_intercept(service, SMITHYD_BEFORE_HANDLER, note_stage);
	smithyd_service_intercept(service, SMITHYD_BEFORE_DECODE, note_stage);
	frozen_on_describe(service, describe);
	frozen_on_build(service, build);
	frozen_on_later(service, later);
	frozen_on_refuse(service, refuse);
	frozen_on_ping(service, ping);
	smithyd_handler_set_blocking(frozen_on_shout(service, shout));
	smithyd_service_handle(service, "Mirror", mirror);
	return SMITHYD_OK;
}
