/* Checks and stores simple values. */
#include "codec/decoder.h"

#include "base/base64.h"
#include "base/number/decimal.h"
#include "base/number/number.h"
#include "base/number/numeral.h"
#include "base/utf8.h"
#include "codec/survey.h"
#include "codec/text.h"
#include "pattern/pattern.h"
#include "schema/format.h"

static void *fail_with(struct decoder *decoder, struct fault fault)
{
	decoder->fault = fault.text.data ? fault_new(decoder->arena, fault) : fault_out_of_memory();
	return NULL;
}

void *decoder_fail(struct decoder *decoder, enum fault_kind kind, const char *reason)
{
	if (kind == FAULT_MISMATCH && decoder->guessing) {
		decoder->fault = fault_wrong_guess();
		return NULL;
	}
	return fail_with(decoder, (struct fault){.kind = kind, .text = smithyd_str_from(reason)});
}

void *decoder_fail_at(struct decoder *decoder, size_t offset, const char *reason)
{
	return fail_with(decoder, (struct fault){.kind = FAULT_SYNTAX,
						 .form = FAULT_AT_BYTE,
						 .number = offset,
						 .text = smithyd_str_from(reason)});
}

void *decoder_fail_for_memory(struct decoder *decoder)
{
	decoder->fault = fault_out_of_memory();
	return NULL;
}

void *decoder_fail_for_depth(struct decoder *decoder)
{
	return decoder_fail(decoder, FAULT_SYNTAX,
			    arena_format(decoder->arena, "nested more than %u deep (max-depth)",
					 decoder->rules->max_depth)
				    .data);
}

void *decoder_fail_for_arity(struct decoder *decoder, size_t limit)
{
	return decoder_fail(
		decoder, FAULT_SYNTAX,
		arena_format(decoder->arena, "more than %zu entries (max-arity)", limit).data);
}

void *decoder_fail_for_nul(struct decoder *decoder)
{
	return decoder_fail(decoder, FAULT_SYNTAX,
			    "a string or key holds the character U+0000 (reject-nul)");
}

void *decoder_fail_for_type(struct decoder *decoder, const struct member *member)
{
	static const char *const reasons[] = {
		[SMITHYD_KIND_BOOLEAN] = "expected true or false",
		[SMITHYD_KIND_BYTE] = "expected an integer",
		[SMITHYD_KIND_SHORT] = "expected an integer",
		[SMITHYD_KIND_INTEGER] = "expected an integer",
		[SMITHYD_KIND_LONG] = "expected an integer",
		[SMITHYD_KIND_INT_ENUM] = "expected an integer",
		[SMITHYD_KIND_FLOAT] = "expected a number",
		[SMITHYD_KIND_DOUBLE] = "expected a number",
		[SMITHYD_KIND_TIMESTAMP] = "expected a timestamp",
		[SMITHYD_KIND_ENUM] = "expected a string",
		[SMITHYD_KIND_STRING] = "expected a string",
		[SMITHYD_KIND_BLOB] = "expected a blob",
		[SMITHYD_KIND_BIG_INTEGER] = "expected an integer",
		[SMITHYD_KIND_BIG_DECIMAL] = "expected a number",
		[SMITHYD_KIND_DOCUMENT] = "expected a document",
		[SMITHYD_KIND_LIST] = "expected an array",
		[SMITHYD_KIND_MAP] = "expected an object",
		[SMITHYD_KIND_STRUCTURE] = "expected an object",
		[SMITHYD_KIND_UNION] = "expected an object",
		[SMITHYD_KIND_EVENT_STREAM] = "expected nothing, since events come as frames",
	};

	return decoder_fail(decoder, FAULT_MISMATCH,
			    reasons[member->template ? SMITHYD_KIND_STRING : member->kind]);
}

void *decoder_fail_for_size(struct decoder *decoder, const struct member *member)
{
	static const char *const reasons[] = {
		[SMITHYD_KIND_BYTE] = "the number does not fit in a byte (-128 to 127)",
		[SMITHYD_KIND_SHORT] = "the number does not fit in a short (-32768 to 32767)",
		[SMITHYD_KIND_INTEGER] = "the number does not fit in a 32-bit integer",
		[SMITHYD_KIND_LONG] = "the number does not fit in a 64-bit integer",
		[SMITHYD_KIND_INT_ENUM] = "the number does not fit in a 32-bit integer",
		[SMITHYD_KIND_FLOAT] = "the number does not fit in a float",
		[SMITHYD_KIND_DOUBLE] = "the number does not fit in a double",
	};

	return decoder_fail(decoder, FAULT_MISMATCH, reasons[member->kind]);
}

static bool has_spent_budget(const struct decoder *decoder)
{
	return decoder->wasted_steps > DECODER_MATCH_BUDGET;
}

void decoder_count_violations(struct decoder *decoder, unsigned count)
{
	count += decoder->violations;
	if (count > FAULT_MAX_REPORTED || (count && has_spent_budget(decoder)))
		count = FAULT_MAX_REPORTED;
	decoder->violations = (uint8_t)count;
}

static void violate(struct decoder *decoder, struct fault fault)
{
	if (decoder_skims(decoder))
		return;
	decoder->fault = fault_new(decoder->arena, fault);
	if (decoder->pass == PASS_FIRST ||
	    (decoder->pass == PASS_SURVEYED && fault.form == FAULT_PATTERN))
		decoder_count_violations(decoder, 1);
}

void decoder_violate(struct decoder *decoder, const struct member *member, enum fault_form form,
		     size_t number)
{
	violate(decoder, (struct fault){.form = form, .member = member, .number = number});
}

static COLD void violate_format(struct decoder *decoder, const struct member *member,
				const char *description)
{
	violate(decoder, (struct fault){.form = FAULT_FORMAT,
					.member = member,
					.text = smithyd_str_from(description)});
}

void decoder_check_integer(struct decoder *decoder, const struct member *member, int64_t number)
{
	if (!constraints_allow_integer(&member->constraints, number))
		decoder_violate(decoder, member, FAULT_RANGE, 0);
	else if (member->kind == SMITHYD_KIND_INT_ENUM && !member->shape->open &&
		 !shape_value_by_number(member->shape, number))
		decoder_violate(decoder, member, FAULT_ENUM, 0);
}

/* A scalar value takes one to four bytes, so most lengths are settled without counting. */
static bool length_surely_fits(const struct constraints *constraints, size_t bytes)
{
	return (int64_t)bytes <= constraints->max &&
	       (int64_t)((bytes + UTF8_MAX_LENGTH - 1) / UTF8_MAX_LENGTH) >= constraints->min;
}

static bool is_replaced(const struct decoder *decoder, smithyd_str text)
{
	return unlikely(decoder->survey) && survey_is_replaced(decoder->survey, text.data);
}

/* A match that gives up is reported as a mismatch, as the official suite demands. */
static NEVER_INLINE bool matches_within_budget(struct decoder *decoder,
					       const struct pattern *pattern, smithyd_str text)
{
	size_t steps;
	bool matched;

	if (decoder_skims(decoder) || (is_replaced(decoder, text) && has_spent_budget(decoder)))
		return true;
	if (text.data == decoder->failed_text && pattern == decoder->failed_pattern)
		return false;
	matched = pattern_match_counting(pattern, text, decoder->arena->account, &steps) ==
		  PATTERN_MATCH;
	if (unlikely(!matched || decoder->violations)) {
		decoder->wasted_steps += steps;
		/* After a mismatch, the violation must be recorded before any skimming starts. */
		if (matched)
			decoder_count_violations(decoder, 0);
	}
	return matched;
}

static ALWAYS_INLINE bool matches(struct decoder *decoder, const struct pattern *pattern,
				  smithyd_str text)
{
	if (pattern_is_simple(pattern))
		return pattern_match(pattern, text) == PATTERN_MATCH;
	return matches_within_budget(decoder, pattern, text);
}

/* The constraint that a string breaks, or FAULT_REASON for none. */
static ALWAYS_INLINE enum fault_form
judge_string(struct decoder *decoder, const struct constraints *constraints, smithyd_str text)
{
	if (constraints->bounded && !length_surely_fits(constraints, text.length) &&
	    !constraints_allow_integer(constraints, (int64_t)utf8_count(text)))
		return FAULT_LENGTH;
	if (constraints->pattern && !matches(decoder, constraints->pattern, text))
		return FAULT_PATTERN;
	return constraints->format && !constraints->format->accepts(text) ? FAULT_FORMAT
									  : FAULT_REASON;
}

/* A shortcut's text is part of the body's mirror, so its address always means the same text. */
static NEVER_INLINE bool judge_for_shortcut(const struct member *member, smithyd_str text,
					    struct decoder *decoder)
{
	enum fault_form broken = judge_string(decoder, &member->constraints, text);

	if (unlikely(broken == FAULT_PATTERN)) {
		decoder->failed_pattern = member->constraints.pattern;
		decoder->failed_text = text.data;
	}
	return broken == FAULT_REASON;
}

bool decoder_string_is_valid(const struct member *member, smithyd_str text, struct decoder *decoder)
{
	const struct constraints *constraints = &member->constraints;

	if (constraints->only_simple_pattern)
		return pattern_match(constraints->pattern, text) == PATTERN_MATCH;
	return judge_for_shortcut(member, text, decoder);
}

static ALWAYS_INLINE void check_string(struct decoder *decoder, const struct member *member,
				       smithyd_str text)
{
	enum fault_form broken = judge_string(decoder, &member->constraints, text);

	if (broken == FAULT_FORMAT)
		violate_format(decoder, member, member->constraints.format->description);
	else if (broken != FAULT_REASON)
		decoder_violate(decoder, member, broken, utf8_count(text));
}

/* As a map's key, one that is only skimmed must not seem to repeat one that was reported. */
static COLD void refuse_enum(struct decoder *decoder, const struct member *member, void *value)
{
	value_set_tag(value, decoder_skims(decoder) ? -1 : 0);
	decoder_violate(decoder, member, FAULT_ENUM, 0);
}

static ALWAYS_INLINE void accept_text(struct decoder *decoder, const struct member *member,
				      smithyd_str text, void *value)
{
	if (member->kind == SMITHYD_KIND_ENUM) {
		const struct enum_value *found = shape_value_by_text(member->shape, text);

		if (likely(found))
			value_set_tag(value, found->number);
		else
			refuse_enum(decoder, member, value);
	} else if (member->template) {
		text_decode_template(decoder, member, text, value);
	} else {
		value_set_str(value, text);
	}
	if (member->constrained && !decoder->fault)
		check_string(decoder, member, text);
}

/* What is wrong with replaced text is not final, and once the budget is spent it is not sought. */
static COLD void accept_replaced_text(struct decoder *decoder, const struct member *member,
				      smithyd_str text, void *value)
{
	uint8_t violations = decoder->violations;

	if (has_spent_budget(decoder))
		decoder->violations = FAULT_MAX_REPORTED;
	accept_text(decoder, member, text, value);
	decoder->violations = violations;
}

void decoder_accept_text(struct decoder *decoder, const struct member *member, smithyd_str text,
			 void *value)
{
	if (is_replaced(decoder, text))
		accept_replaced_text(decoder, member, text, value);
	else
		accept_text(decoder, member, text, value);
}

void decoder_accept_blob(struct decoder *decoder, const struct member *member, smithyd_str bytes,
			 void *value)
{
	memset(value, 0, member->shape->size);
	value_set_str(value, bytes);
	decoder_check_length(decoder, member, bytes.length);
}

bool decoder_read_base64(struct decoder *decoder, smithyd_str text, smithyd_str *bytes)
{
	char *out = arena_alloc(decoder->arena, base64_decoded_room(text.length) + 1);
	size_t length;

	if (!out)
		return decoder_fail_for_memory(decoder);
	if (!base64_decode(text, (uint8_t *)out, &length))
		return decoder_fail(decoder, FAULT_MISMATCH, "expected base64 with padding");
	out[length] = '\0';
	*bytes = str_make(out, length);
	return true;
}

void decoder_accept_base64(struct decoder *decoder, const struct member *member, smithyd_str text,
			   void *value)
{
	if (decoder_read_base64(decoder, text, &text))
		decoder_accept_blob(decoder, member, text, value);
}

/* Whole nanoseconds, and seconds that fit in 64 bits. */
static bool is_duration(smithyd_str text)
{
	struct numeral numeral = numeral_from(text);
	int64_t seconds;

	return decimal_floor(text, &seconds) && decimal_ceiling(text, &seconds) &&
	       (!numeral.count || (int64_t)numeral.count - numeral_scale(&numeral) <= 9);
}

void decoder_accept_big_number(struct decoder *decoder, const struct member *member,
			       smithyd_str text, void *value)
{
	const struct constraints *constraints = &member->constraints;

	if (!number_is_whole_text(text, member->kind == SMITHYD_KIND_BIG_INTEGER)) {
		decoder_fail_for_type(decoder, member);
		return;
	}
	text = arena_copy(decoder->arena, text);
	value_set_str(value, text);
	if (!text.data)
		decoder_fail_for_memory(decoder);
	else if ((constraints->min_text.data && decimal_compare(text, constraints->min_text) < 0) ||
		 (constraints->max_text.data && decimal_compare(text, constraints->max_text) > 0))
		decoder_violate(decoder, member, FAULT_RANGE, 0);
	else if (constraints->duration && !is_duration(text))
		violate_format(decoder, member, "a duration in seconds, no finer than nanoseconds");
}

void decoder_accept_timestamp(struct decoder *decoder, const struct member *member,
			      smithyd_str text, enum timestamp_format format, void *value)
{
	static const char *const reasons[] = {
		[TIMESTAMP_DATE_TIME] = "expected a date-time such as 1985-04-12T23:20:50.52Z",
		[TIMESTAMP_HTTP_DATE] =
			"expected an http-date such as Sun, 02 Jan 2000 20:34:56 GMT",
		[TIMESTAMP_EPOCH_SECONDS] = "expected epoch seconds within the years 0 to 9999",
	};
	smithyd_timestamp *timestamp = value;

	if (unlikely(!timestamp_read(text, format, timestamp))) {
		decoder_fail(decoder, FAULT_MISMATCH, reasons[format]);
	} else if (format == TIMESTAMP_DATE_TIME && !member->keeps_offset) {
		timestamp->offset = 0;
		if (decoder->rules->refuse_offsets && ascii_is_digit(text.data[text.length - 1]))
			decoder_fail(decoder, FAULT_MISMATCH,
				     "expected a date-time in UTC, ending in Z and not an offset");
	}
}

NEVER_INLINE const char *decoder_read_real(struct decoder *decoder, const struct member *member,
					   const char *text, const char *end, void *value)
{
	struct number_result result = member->kind == SMITHYD_KIND_FLOAT
					      ? number_read_float(text, end, value)
					      : number_read_double(text, end, value);

	if (unlikely(result.status == NUMBER_TOO_LARGE))
		return decoder_fail_for_size(decoder, member);
	if (unlikely(result.status == NUMBER_MALFORMED))
		return decoder_fail_for_type(decoder, member);
	decoder_accept_real(decoder, member, value_real(member->kind, value), value);
	return result.end;
}
