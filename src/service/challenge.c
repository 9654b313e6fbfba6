/* WWW-Authenticate, for each kind of scheme. The realm is the service's name. */
#include "service/challenge.h"

#include <inttypes.h>

#include "base/hash.h"
#include "service/auth.h"
#include "service/sigv4/sigv4.h"

#define HEADER "WWW-Authenticate"

static bool is_digest(const struct scheme *scheme)
{
	return strcmp(scheme->id, "smithy.api#httpDigestAuth") == 0;
}

/* The word that a challenge starts with. A custom scheme has only its trait's name. */
static smithyd_str word_of(const struct scheme *scheme)
{
	static const struct {
		const char *id, *word;
	} words[] = {
		{SMITHYD_AUTH_API_KEY, "ApiKey"},
		{"smithy.api#httpDigestAuth", "Digest"},
		{SIGV4_TRAIT, SIGV4_ALGORITHM},
		{"aws.auth#sigv4a", "AWS4-ECDSA-P256-SHA256"},
		{"aws.auth#cognitoUserPools", "Bearer"},
	};
	const char *hash = strchr(scheme->id, '#');

	if (scheme->prefix.data)
		return scheme->prefix;
	for (size_t i = 0; i < COUNT_OF(words); i++)
		if (strcmp(scheme->id, words[i].id) == 0)
			return smithyd_str_from(words[i].word);
	return smithyd_str_from(hash ? hash + 1 : scheme->id);
}

static bool has_challenge(const struct response *response, smithyd_str word)
{
	smithyd_str lines = str_make(response->headers.data, response->headers.length);

	while (lines.data) {
		smithyd_str line = str_split(&lines, '\n');
		smithyd_str value = str_split(&line, '\r'), name = str_split(&value, ':');

		if (!value.data || !str_equal_ignoring_case(name, SMITHYD_STR(HEADER)))
			continue;
		value = str_trim(value);
		if (str_equal_ignoring_case(str_split(&value, ' '), word))
			return true;
	}
	return false;
}

/* A query parameter's name may be any text, so it is written as it is in a URI. */
static void append_key_place(struct buffer *out, const struct scheme *scheme)
{
	smithyd_str name = scheme->header.data ? scheme->header : scheme->parameter;

	buffer_format(out, ", in=\"%s\", name=\"", scheme->header.data ? "header" : "query");
	for (size_t i = 0; i < name.length; i++)
		buffer_format(out,
			      header_name_is_valid(str_make(&name.data[i], 1)) ? "%c" : "%%%02X",
			      (uint8_t)name.data[i]);
	buffer_append_char(out, '"');
}

/* RFC 7616: the better algorithm first, and the one that old clients know. */
static void append_digest(struct buffer *out, const char *realm)
{
	static const char *const algorithms[] = {"SHA-256", "MD5"};
	struct hash_key nonce = hash_key_new();

	for (size_t i = 0; i < COUNT_OF(algorithms); i++)
		buffer_format(out,
			      HEADER ": Digest realm=\"%s\", qop=\"auth\", algorithm=%s, "
				     "nonce=\"%016" PRIx64 "%016" PRIx64 "\"\r\n",
			      realm, algorithms[i], nonce.words[0], nonce.words[1]);
}

/* An authenticator may have added a challenge of its own, with a nonce or an error. */
static void add_challenge(const struct transaction *transaction, const struct scheme *scheme)
{
	const char *realm = transaction->endpoint->schema->service->name;
	struct buffer *out = &transaction->response->headers;
	smithyd_str word = word_of(scheme);

	if (has_challenge(transaction->response, word))
		return;
	if (is_digest(scheme)) {
		append_digest(out, realm);
		return;
	}
	buffer_format(out, HEADER ": %.*s realm=\"%s\"", STR_ARG(word), realm);
	if (scheme->is_basic)
		buffer_append_text(out, ", charset=\"UTF-8\"");
	else if (!scheme->prefix.data && !scheme->is_opaque)
		append_key_place(out, scheme);
	buffer_append_text(out, "\r\n");
}

void challenge_supply(const struct transaction *transaction, const smithyd_handler *handler)
{
	if (response_header(transaction->response, SMITHYD_STR(HEADER)).data)
		return;
	for (size_t i = 0; handler->schemes[i]; i++)
		add_challenge(transaction, handler->schemes[i]);
}

/* The first scheme that a plugin judges, or NULL. */
static const struct scheme *first_authenticated(const smithyd_handler *handler)
{
	for (size_t i = 0; i < handler->scheme_count; i++)
		if (handler->schemes[i]->guard && !handler->schemes[i]->rules)
			return handler->schemes[i];
	return NULL;
}

void challenge_refuse(struct transaction *transaction, const smithyd_handler *handler,
		      bool presented)
{
	static const smithyd_refusal unsigned_request = {
		.status = 403,
		.type = "MissingAuthenticationTokenException",
		.message = STR_INIT("the request must be signed with " SIGV4_ALGORITHM)};
	const struct scheme *first = first_authenticated(handler);

	if (!first) {
		transaction_refuse_with(transaction, &unsigned_request);
		return;
	}
	for (size_t i = 0; i < handler->scheme_count; i++)
		if (handler->schemes[i]->guard || handler->schemes[i]->rules)
			add_challenge(transaction, handler->schemes[i]);
	if (presented)
		transaction_refuse(transaction, 401, "the credential was not accepted");
	else if (first->header.data)
		transaction_refuse(transaction, 401, "a credential is needed, in the header %s",
				   first->header.data);
	else
		transaction_refuse(transaction, 401,
				   "a credential is needed, in the query parameter %s",
				   first->parameter.data);
}
