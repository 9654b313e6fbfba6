/* Reads the two forms of a signature, and checks that its parts are there and well-formed. */
#include "service/sigv4/claim.h"

#include "base/timestamp.h"
#include "protocol/signature.h"
#include "protocol/uri.h"

#define LONGEST_LIFETIME (7 * 24 * 60 * 60)

/* The parts that are not yet taken apart. */
struct parts {
	smithyd_str algorithm;
	smithyd_str credential;
	smithyd_str date;
	smithyd_str expires;
};

struct field {
	const char *name;
	smithyd_str *value;
};

/* The two forms */

static const char *read_authorization(struct sigv4_claim *claim, struct parts *parts,
				      smithyd_str list)
{
	const struct field fields[] = {{"Credential", &parts->credential},
				       {"SignedHeaders", &claim->headers},
				       {"Signature", &claim->signature}};

	while (list.data) {
		smithyd_str value = str_trim(str_split(&list, ',')), name = str_split(&value, '=');
		size_t i = 0;

		while (i < COUNT_OF(fields) && !smithyd_str_is(name, fields[i].name))
			i++;
		if (i == COUNT_OF(fields) || fields[i].value->data || !value.data)
			return "Authorization must have Credential, SignedHeaders and Signature, "
			       "once each and with commas between them";
		*fields[i].value = value;
	}
	return NULL;
}

static bool is_presigned(smithyd_str query)
{
	struct uri_parameter parameter;

	while (uri_next_parameter(&query, &parameter))
		if (uri_means(parameter.key, URI_QUERY, SMITHYD_STR("X-Amz-Algorithm")))
			return uri_means(parameter.value, URI_QUERY, SMITHYD_STR(SIGV4_ALGORITHM));
	return false;
}

/* A repeated parameter is refused, since two of them may be left out of what is signed. */
static enum uri_status read_query(struct sigv4_claim *claim, struct parts *parts, smithyd_str query,
				  struct arena *arena)
{
	const struct field fields[] = {
		{"X-Amz-Algorithm", &parts->algorithm},
		{"X-Amz-Credential", &parts->credential},
		{"X-Amz-Date", &parts->date},
		{"X-Amz-Expires", &parts->expires},
		{"X-Amz-SignedHeaders", &claim->headers},
		{"X-Amz-Content-Sha256", &claim->hash},
		{SIGV4_SIGNATURE, &claim->signature},
		{SIGV4_TOKEN, &claim->token},
	};
	struct uri_parameter parameter;
	enum uri_status status = URI_OK;

	while (status == URI_OK && uri_next_parameter(&query, &parameter))
		for (size_t i = 0; i < COUNT_OF(fields); i++)
			if (uri_means(parameter.key, URI_QUERY, smithyd_str_from(fields[i].name)))
				status = fields[i].value->data
						 ? URI_MALFORMED
						 : uri_decode(arena, parameter.value, URI_QUERY,
							      fields[i].value);
	return status;
}

/* Their parts */

/* As in 20150830T123600Z. Clients that sign Date may give it HTTP's form. */
static bool read_time(smithyd_str text, int64_t *seconds)
{
	static const char form[] = "....-..-.....:..:...";
	char spelt[sizeof(form)];
	smithyd_timestamp time;
	bool is_compact = text.length == SIGNATURE_TIME_LENGTH;

	for (size_t i = 0, taken = 0; is_compact && form[i]; i++)
		spelt[i] = (char)(form[i] == '.' ? text.data[taken++] : form[i]);
	if (!text.data ||
	    !timestamp_read(is_compact ? str_make(spelt, strlen(form)) : text,
			    is_compact ? TIMESTAMP_DATE_TIME : TIMESTAMP_HTTP_DATE, &time))
		return false;
	*seconds = time.seconds;
	return true;
}

static bool read_lifetime(smithyd_str digits, int64_t *seconds)
{
	for (size_t i = 0; i < digits.length; i++)
		if (!ascii_is_digit(digits.data[i]) ||
		    (*seconds = *seconds * 10 + (digits.data[i] - '0')) > LONGEST_LIFETIME)
			return false;
	return digits.length;
}

static bool is_visible(smithyd_str text)
{
	for (size_t i = 0; i < text.length; i++)
		if (text.data[i] <= ' ' || text.data[i] > '~')
			return false;
	return true;
}

static const char *read_credential(struct sigv4_claim *claim, smithyd_str rest)
{
	char time[SIGNATURE_TIME_LENGTH];
	bool is_text = is_visible(rest);
	smithyd_str day;

	claim->key_id = str_split(&rest, '/');
	day = str_split(&rest, '/');
	claim->region = str_split(&rest, '/');
	claim->service = str_split(&rest, '/');
	if (!is_text || !claim->key_id.length || !smithyd_str_is(rest, "aws4_request"))
		return "the credential must have the form KEY/DAY/REGION/SERVICE/aws4_request";
	if (!signature_write_time(time, claim->time) ||
	    !smithyd_str_equal(day, str_make(time, SIGNATURE_DAY_LENGTH)))
		return "the day in the credential must be that of X-Amz-Date";
	return NULL;
}

bool claim_lists(smithyd_str names, smithyd_str name)
{
	while (names.data)
		if (str_equal_ignoring_case(str_split(&names, ';'), name))
			return true;
	return false;
}

static const char *check_names(smithyd_str names)
{
	size_t count = 0;

	for (smithyd_str rest = names; rest.data; str_split(&rest, ';'))
		if (++count > SIGV4_MOST_HEADERS)
			return "more than 256 headers are signed";
	while (names.data) {
		smithyd_str name = str_split(&names, ';');

		if ((!header_name_is_valid(name) && !smithyd_str_is(name, ":authority")) ||
		    claim_lists(names, name))
			return "the signed headers must be names, each once and with semicolons "
			       "between them";
	}
	return NULL;
}

static const char *read_parts(struct sigv4_claim *claim, const struct parts *parts)
{
	const char *complaint;

	if (!parts->credential.length || !claim->headers.length || !claim->signature.length)
		return claim->is_presigned
			       ? "a presigned query needs X-Amz-Credential, X-Amz-SignedHeaders "
				 "and "
				 "X-Amz-Signature"
			       : "Authorization needs Credential, SignedHeaders and Signature";
	if (!read_time(parts->date, &claim->time))
		return "X-Amz-Date must give the time of signing, as in 20150830T123600Z";
	if (claim->is_presigned && !read_lifetime(parts->expires, &claim->lifetime))
		return "X-Amz-Expires must be a number of seconds, and at most 604800";
	if (!is_visible(claim->token))
		return "the session token must be visible ASCII";
	complaint = read_credential(claim, parts->credential);
	return complaint ? complaint : check_names(claim->headers);
}

/* Gives `value` the header's, unless the query has given it one. An empty value is none. */
static void take_header(smithyd_str *value, const struct request *request, const char *name)
{
	if (!value->length)
		*value = request_header(request, smithyd_str_from(name));
	if (!value->length)
		*value = (smithyd_str){0};
}

enum claim_status claim_read(struct sigv4_claim *claim, const struct request *request,
			     struct arena *arena, const char **complaint)
{
	smithyd_str list = request_header(request, SMITHYD_STR("Authorization"));
	struct parts parts = {0};
	enum uri_status status;

	*claim = (struct sigv4_claim){0};
	if (str_equal_ignoring_case(str_split(&list, ' '), SMITHYD_STR(SIGV4_ALGORITHM))) {
		*complaint = read_authorization(claim, &parts, list);
		take_header(&parts.date, request, "X-Amz-Date");
		take_header(&parts.date, request, "Date");
	} else if (!(claim->is_presigned = is_presigned(request->query))) {
		return CLAIM_ABSENT;
	} else if ((status = read_query(claim, &parts, request->query, arena)) ==
		   URI_OUT_OF_MEMORY) {
		return CLAIM_OUT_OF_MEMORY;
	} else {
		*complaint = status == URI_OK ? NULL
					      : "a parameter of the signature is repeated, or is "
						"not rightly percent-encoded";
	}
	take_header(&claim->token, request, SIGV4_TOKEN);
	take_header(&claim->hash, request, "X-Amz-Content-Sha256");
	if (*complaint || (*complaint = read_parts(claim, &parts)))
		return CLAIM_MALFORMED;
	return (claim->key_id = arena_copy(arena, claim->key_id)).data ? CLAIM_FOUND
								       : CLAIM_OUT_OF_MEMORY;
}
