/* What a signed head must say, and its canonical form. tests/e2e/sigv4_test.py signs requests. */
#include "service/sigv4/sigv4.h"

#include "service/sigv4/canonical.h"
#include "support/scenario.h"

#define NOW 1440938160
#define DATE "X-Amz-Date: 20150830T123600Z\n"
#define SCOPE "K/20150830/r/s/aws4_request"
#define SIGNED_AS(credential, names) \
	"Authorization: AWS4-HMAC-SHA256 Credential=" credential ", SignedHeaders=" names \
	", Signature=0\n"
#define SIGNED(names) SIGNED_AS(SCOPE, names)
#define USUAL SIGNED("host;x-amz-date")
#define AT(time) "GET /\nX-Amz-Date: 20150830T" time "Z\n" USUAL
#define PRESIGNED(time, more) \
	"GET /?X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Credential=" SCOPE \
	"&X-Amz-SignedHeaders=host&X-Amz-Signature=0&X-Amz-Date=20150830T" time "Z" more
#define HASHED(hash) "PUT /\n" DATE USUAL "X-Amz-Content-Sha256: " hash "\n"
#define INCOMPLETE(words) "IncompleteSignatureException: " words

static struct sigv4_check check;

static const char *begin(const char *text)
{
	static const struct sigv4_rules rules = {.name = STR_INIT("s")};
	struct passage *passage;
	enum sigv4_status status;

	serve(ECHO_SERVICE "structure Data {}", NULL);
	passage = send_request(text);
	check = (struct sigv4_check){
		.rules = &rules, .request = &passage->request, .arena = &passage->arena};
	if ((status = sigv4_begin(&check, NOW)) != SIGV4_REFUSED)
		return status == SIGV4_PASSED ? "passed" : "absent";
	ck_assert_int_eq(check.refusal.status, 403);
	return arena_format(check.arena, "%s: %s", check.refusal.type, check.refusal.message.data)
		.data;
}

static const struct scenario heads[] = {
	{"GET /", "absent"},
	{"GET /?X-Amz-Algorithm=AWS4-ECDSA-P256-SHA256\nAuthorization: Bearer x", "absent"},
	{"GET /\n" DATE USUAL, "passed"},
	{"GET /\nDate: Sun, 30 Aug 2015 12:36:00 GMT\n" SIGNED("date;host"), "passed"},
	{"GET /\n" USUAL, INCOMPLETE("X-Amz-Date must give")},
	{AT("123660."), INCOMPLETE("X-Amz-Date must give")},
	{AT("250000"), INCOMPLETE("X-Amz-Date must give")},
	{"GET /\nAuthorization: AWS4-HMAC-SHA256", INCOMPLETE("Authorization needs")},
	{"GET /\n" DATE SIGNED("host, Signature=1"), INCOMPLETE("Authorization must have")},
	{"GET /\n" DATE SIGNED_AS("K/20150830/r/s", "host"),
	 INCOMPLETE("the credential must have")},
	{"GET /\n" DATE SIGNED_AS("K/20150829/r/s/aws4_request", "host"), INCOMPLETE("the day")},
	{"GET /\n" DATE SIGNED_AS("K/20150830/r/t/aws4_request", "host"),
	 "InvalidSignatureException: the credential must name the service \"s\""},
	{"GET /\n" DATE SIGNED("host;;a"), INCOMPLETE("the signed headers must be names")},
	{"GET /\n" DATE SIGNED("host;a;Host"), INCOMPLETE("the signed headers must be names")},
	{"GET /\n" DATE SIGNED("x-amz-date"), INCOMPLETE("the header Host must be signed")},
	{"GET /\n" DATE SIGNED(":authority;x-amz-date"), "passed"},
	{"GET /\n" DATE USUAL "X-Amz-Target: S.Echo",
	 INCOMPLETE("the header X-Amz-Target must be")},
	{"GET /\n" DATE USUAL "X-Amz-Cf-Id: x\nX-Amzn-Trace-Id: x\nX-Amz-User-Agent: x", "passed"},

	{AT("122100"), "passed"},
	{AT("125100"), "passed"},
	{AT("122059"), "RequestTimeTooSkewed: the request was signed at 20150830T122059Z"},
	{AT("125101"), "RequestTimeTooSkewed"},
	{PRESIGNED("113600", "&X-Amz-Expires=3600"), "passed"},
	{PRESIGNED("113600", "&X-Amz-Expires=3599"), "RequestExpired"},
	{PRESIGNED("125101", "&X-Amz-Expires=3600"), "RequestTimeTooSkewed"},
	{PRESIGNED("123600", "&X-Amz-Expires=604800"), "passed"},
	{PRESIGNED("123600", "&X-Amz-Expires=604801"), INCOMPLETE("X-Amz-Expires must be")},
	{PRESIGNED("123600", ""), INCOMPLETE("X-Amz-Expires must be")},
	{PRESIGNED("123600", "&X-Amz-Expires=1&X-Amz-%53ignature"), INCOMPLETE("a parameter")},
	{PRESIGNED("123600", "&X-Amz-Expires=1&X-Amz-Security-Token=a%00"),
	 INCOMPLETE("the session")},

	{HASHED("UNSIGNED-PAYLOAD"), "passed"},
	{HASHED("UNSIGNED-PAYLOAD") "\nx", "InvalidSignatureException: the body must be signed"},
	{HASHED("STREAMING-UNSIGNED-PAYLOAD-TRAILER") "\nx", "the body must be signed"},
	{HASHED("STREAMING-AWS4-HMAC-SHA256-EVENTS"), INCOMPLETE("X-Amz-Content-Sha256 must be")},
	{HASHED("abc"), INCOMPLETE("X-Amz-Content-Sha256 must be")},
};

TEST_EACH(a_head_is_judged_before_any_key_is_needed, heads)
{
	assert_contains(begin(heads[_i].given), heads[_i].outcome);
}
END_TEST

static const struct {
	const char *target, *normal, *plain;
} targets[] = {
	{"/a%20b/%c3%a9", "/a%2520b/%25c3%25a9\n", "/a%20b/%C3%A9\n"},
	{"/a+b:%2F/%7E", "/a%2Bb%3A%252F/%257E\n", "/a%2Bb%3A%2F/~\n"},
	{"/../a/./b//../c/", "/a/c/\n", "/../a/./b//../c/\n"},
	{"/%?b=2&a+=%7e&&b=1&a&%=%4", "/%25\n%25=%254&a=&a%20=~&b=1&b=2",
	 "/%25\n%25=%254&a=&a%20=~&b=1&b=2"},
};

TEST_EACH(a_target_has_one_canonical_form, targets)
{
	struct buffer text = {0};

	buffer_format(&text,
		      "GET %s\n" DATE "A: 1 \t 2\nB:\na: 3\n" SIGNED("a;b;expect;host;x-amz-date"),
		      targets[_i].target);
	ck_assert_str_eq(begin(buffer_str(&text).data), "passed");
	for (int plain = 0; plain < 2; plain++) {
		buffer_clear(&text);
		buffer_format(&text,
			      "GET\n%s\na:1 2,3\nb:\nexpect:100-continue\nhost:t\n"
			      "x-amz-date:20150830T123600Z\n\na;b;expect;host;x-amz-date\nH",
			      plain ? targets[_i].plain : targets[_i].normal);
		assert_str_is(canonical_request(
				      check.arena, check.request, &check.claim,
				      (struct canonical_choices){plain, false, SMITHYD_STR("H")}),
			      buffer_str(&text).data);
	}
	buffer_free(&text);
}
END_TEST
