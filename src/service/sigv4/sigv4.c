/* What a signature must cover, when it is valid, and the errors that AWS's clients expect. */
#include "service/sigv4/sigv4.h"

#include "service/sigv4/canonical.h"

#define GREATEST_SKEW (INT64_C(15) * 60)

#define UNSIGNED "UNSIGNED-PAYLOAD"

/* An SDK that gets one of the last two sets its clock by our Date, and tries again. */
#define INCOMPLETE "IncompleteSignatureException"
#define UNKNOWN_KEY "UnrecognizedClientException"
#define SKEWED "RequestTimeTooSkewed"
#define EXPIRED "RequestExpired"

struct sigv4_rules sigv4_rules_of(const struct operation *operation)
{
	smithyd_str name = node_string(
		json_object_get(model_trait(operation->schema->service, SIGV4_TRAIT), "name"));
	bool is_s3 = smithyd_str_is(name, "s3");

	/* SDKs leave a stream unsigned whatever the model says, if they cannot read it twice. */
	return (struct sigv4_rules){
		.name = name,
		.plain_path = is_s3,
		.may_be_unsigned = is_s3 || operation->input.stream ||
				   model_trait(operation->source, "aws.auth#unsignedPayload"),
		.has_events = operation->input.events,
	};
}

static PRINTF_LIKE(3, 4) enum sigv4_status
	refuse(struct sigv4_check *check, const char *type, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	check->refusal =
		(smithyd_refusal){.status = 403,
				  .type = type,
				  .message = arena_vformat(check->arena, format, arguments)};
	va_end(arguments);
	return check->refusal.message.data ? SIGV4_REFUSED : SIGV4_OUT_OF_MEMORY;
}

/* What needs no key */

/*
 * As in S3, whoever has a signed request cannot add to it such headers as x-amz-acl. These few are
 * verified in other ways, or are added on the way.
 */
static bool must_be_signed(smithyd_str name)
{
	return str_has_prefix_ignoring_case(name, SMITHYD_STR("x-amz-")) &&
	       !str_has_prefix_ignoring_case(name, SMITHYD_STR("x-amz-cf-")) &&
	       !claim_lists(SMITHYD_STR(SIGV4_TOKEN ";x-amz-content-sha256;x-amz-user-agent"),
			    name);
}

static enum sigv4_status judge_headers(struct sigv4_check *check)
{
	smithyd_str names = check->claim.headers;

	if (!claim_lists(names, SMITHYD_STR("host")) &&
	    !claim_lists(names, SMITHYD_STR(":authority")))
		return refuse(check, INCOMPLETE, "the header Host must be signed");
	for (size_t i = 0; i < check->request->header_count; i++) {
		smithyd_str name = check->request->headers[i].name;

		if (must_be_signed(name) && !claim_lists(names, name))
			return refuse(check, INCOMPLETE, "the header %.*s must be signed",
				      STR_ARG(name));
	}
	return SIGV4_PASSED;
}

static enum sigv4_status judge_time(struct sigv4_check *check, int64_t now)
{
	const struct sigv4_claim *claim = &check->claim;
	char *theirs = check->signature.time, ours[SIGNATURE_TIME_LENGTH] = "";

	signature_write_time(theirs, claim->time);
	if (claim->time <= now + GREATEST_SKEW &&
	    now <= claim->time + (claim->is_presigned ? claim->lifetime : GREATEST_SKEW))
		return SIGV4_PASSED;
	signature_write_time(ours, now);
	if (claim->is_presigned && claim->time < now)
		return refuse(check, EXPIRED,
			      "the request has expired: it was signed at %.16s for %d seconds, and "
			      "it is now %.16s",
			      theirs, (int)claim->lifetime, ours);
	return refuse(check, SKEWED,
		      "the request was signed at %.16s, which is more than 15 minutes from the "
		      "server's time, %.16s",
		      theirs, ours);
}

static bool is_hash(smithyd_str text)
{
	for (size_t i = 0; i < text.length; i++)
		if (ascii_hex_value(text.data[i]) < 0)
			return false;
	return text.length == sizeof(struct sha256_hex);
}

static bool may_be_unsigned(const struct sigv4_check *check)
{
	return check->rules->may_be_unsigned ||
	       (!check->rules->has_events && !check->request->body_length);
}

/* Sets the part of the body that is left to verify, by what X-Amz-Content-Sha256 says. */
static enum sigv4_status judge_hash(struct sigv4_check *check)
{
	struct signature *signature = &check->signature;
	smithyd_str hash = signature->hash = check->claim.hash;

	if (smithyd_str_is(hash, UNSIGNED) ||
	    smithyd_str_is(hash, "STREAMING-" UNSIGNED "-TRAILER"))
		return may_be_unsigned(check)
			       ? SIGV4_PASSED
			       : refuse(check, SIGNATURE_WRONG,
					"the body must be signed, since the operation has no "
					"@unsignedPayload");
	if (check->rules->has_events)
		signature->part = SIGNED_EVENTS;
	else if (smithyd_str_is(hash, "STREAMING-" SIGV4_ALGORITHM "-PAYLOAD"))
		signature->part = SIGNED_CHUNKS;
	else if (smithyd_str_is(hash, "STREAMING-" SIGV4_ALGORITHM "-PAYLOAD-TRAILER"))
		signature->part = SIGNED_CHUNKS_AND_TRAILERS;
	else if (is_hash(hash))
		signature->part = SIGNED_HASH;
	else if (hash.data)
		return refuse(
			check, INCOMPLETE,
			"X-Amz-Content-Sha256 must be the body's SHA-256 in hexadecimal, " UNSIGNED
			", or a kind of STREAMING that the operation takes");
	return SIGV4_PASSED;
}

enum sigv4_status sigv4_begin(struct sigv4_check *check, int64_t now)
{
	const char *complaint;
	enum claim_status found =
		claim_read(&check->claim, check->request, check->arena, &complaint);
	enum sigv4_status status;

	if (found == CLAIM_MALFORMED)
		return refuse(check, INCOMPLETE, "%s", complaint);
	if (found != CLAIM_FOUND)
		return found == CLAIM_ABSENT ? SIGV4_ABSENT : SIGV4_OUT_OF_MEMORY;
	if (!smithyd_str_equal(check->claim.service, check->rules->name))
		return refuse(check, SIGNATURE_WRONG,
			      "the credential must name the service \"%.*s\"",
			      STR_ARG(check->rules->name));
	if ((status = judge_headers(check)) != SIGV4_PASSED ||
	    (status = judge_time(check, now)) != SIGV4_PASSED)
		return status;
	return judge_hash(check);
}

/* The signature */

/* SIGV4_REFUSED only says that it does not match. */
static enum sigv4_status compare(struct sigv4_check *check, struct canonical_choices choices)
{
	struct arena_mark mark = arena_mark(check->arena);
	smithyd_str text = canonical_request(check->arena, check->request, &check->claim, choices);

	if (!text.data)
		return SIGV4_OUT_OF_MEMORY;
	if (signature_fits_request(&check->signature, sha256_of(text), check->claim.signature)) {
		arena_rewind(check->arena, mark);
		return SIGV4_PASSED;
	}
	if (!check->canonical.data)
		check->canonical = text;
	return SIGV4_REFUSED;
}

static enum sigv4_status try_hash(struct sigv4_check *check, smithyd_str hash)
{
	struct canonical_choices choices = {.plain_path = check->rules->plain_path, .hash = hash};
	enum sigv4_status status = compare(check, choices);

	choices.without_token = check->claim.is_presigned && check->claim.token.data;
	return status == SIGV4_REFUSED && choices.without_token ? compare(check, choices) : status;
}

/* A request that gives no hash has signed its body's, or if it is presigned perhaps none. */
static enum sigv4_status try_hashes(struct sigv4_check *check)
{
	const struct request *request = check->request;
	bool is_bodiless = check->rules->has_events || !request->body_length;
	enum sigv4_status status;
	struct sha256_hex hash;

	if (check->claim.hash.data)
		return try_hash(check, check->claim.hash);
	if (check->claim.is_presigned && may_be_unsigned(check) &&
	    (status = try_hash(check, SMITHYD_STR(UNSIGNED))) != SIGV4_REFUSED) {
		check->signature.part = SIGNED_NOTHING;
		return status;
	}
	if (!is_bodiless && !request->body.data)
		return SIGV4_NEEDS_BODY;
	hash = sha256_of(is_bodiless ? SMITHYD_STR("") : request->body);
	return try_hash(check, sha256_str(&hash));
}

static enum sigv4_status refuse_as_wrong(struct sigv4_check *check)
{
	return refuse(
		check, SIGNATURE_WRONG,
		"the signature does not match; check the secret key, and that no proxy changes "
		"the request");
}

enum sigv4_status sigv4_verify(struct sigv4_check *check, const struct sigv4_key *key)
{
	const struct sigv4_claim *claim = &check->claim;
	struct signature *signature = &check->signature;
	enum sigv4_status status;

	if (!key || (key->token.data ? !smithyd_secret_equal(claim->token, key->token)
				     : claim->token.data != NULL))
		return refuse(
			check, UNKNOWN_KEY,
			"the access key is not known, or the session token is not that key's");
	signature->secret = key->secret;
	signature->region = claim->region;
	signature->service = claim->service;
	signature_derive_key(signature);
	status = try_hashes(check);
	if (status == SIGV4_PASSED)
		check->canonical = (smithyd_str){0};
	return status == SIGV4_REFUSED ? refuse_as_wrong(check) : status;
}

enum sigv4_status sigv4_refuse_large_body(struct sigv4_check *check)
{
	enum sigv4_status status;

	/* It has been tried as a presigned URL that leaves the body unsigned, as most do. */
	if (check->canonical.data)
		return refuse_as_wrong(check);
	status = refuse(check, "PayloadTooLargeException",
			"a signed body that is larger than max-body-size needs the header "
			"X-Amz-Content-Sha256");
	check->refusal.status = 413;
	return status;
}
