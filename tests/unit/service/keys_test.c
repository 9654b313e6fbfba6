/* The file of sigv4-credentials. */
#include "service/sigv4/keys.h"

#include "base/buffer.h"
#include "support/capture.h"
#include "support/test.h"

#define ID "aws_access_key_id = K\n"
#define SECRET "aws_secret_access_key = s/+=\n"

/* The key K and the count of all, or the problem; and then the warnings. */
static const char *outcome(const char *text)
{
	static struct buffer out;
	struct table keys = {0};
	struct arena arena = {0};
	struct problem problem;
	const struct sigv4_key *key;

	buffer_clear(&out);
	capture_start();
	if (!sigv4_keys_parse(&keys, &arena, "f", smithyd_str_from(text), &problem))
		buffer_append_text(&out, problem.text);
	else if ((key = table_get(&keys, SMITHYD_STR("K"))))
		buffer_format(&out, "%.*s (%.*s) of %zu", STR_ARG(key->secret), STR_ARG(key->token),
			      keys.count);
	buffer_append_text(&out, capture_end());
	arena_free(&arena);
	return buffer_str(&out).data;
}

static const struct {
	const char *text, *outcome;
} files[] = {
	{"[a]\n" ID SECRET, "AWS4s/+= () of 1"},
	{"# x\n; y\n [profile a] # z\nregion=x y\ns3 =\n  style = path\n\tAWS_Access_Key_ID:K\n"
	 "aws_session_token=t==\naws_secret_access_key=s",
	 "AWS4s (t==) of 1"},
	{"[a]\n" ID SECRET "[b]\naws_access_key_id = L\n" SECRET "[c]\n" SECRET ID,
	 "AWS4s/+= () of 2"},
	{"[a]\n" ID SECRET "aws_session_token =\n", "AWS4s/+= () of 1"},
	{"", "f has no keys"},
	{"[a]\nrole_arn = x\n[b]\n" ID SECRET, "f:1: the profile has no aws_access_key_id"},
	{ID, "f:1: put a line such as [default] before this one"},
	{"[a\n", "f:1: the closing ] is missing"},
	{"[a]\nhunter2\n", "f:2: expected NAME = VALUE"},
	{"\n[a]\n" ID, "f:2: the profile needs an aws_secret_access_key"},
	{"[a]\n" ID "aws_secret_access_key =\n", "f:1: the profile needs an aws_secret_access_key"},
	{"[a]\n" SECRET "[b]\n", "f:1: the profile needs an aws_access_key_id"},
	{"[a]\n" ID SECRET ID, "f:4: the profile has this setting already"},
	{"[a]\n" ID SECRET "[b]\n" ID "aws_secret_access_key = hunter2",
	 "f:4: an earlier profile has this one's aws_access_key_id"},
	{"[a]\naws_secret_access_key = \"hunter2\"", "f:2: the value starts with a quote"},
	{"[a]\naws_secret_access_key = hunter2 # old", "f:2: the value must be visible ASCII"},
	{"[a]\naws_secret_access_key = hunter2\u00a0", "f:2: the value must be visible ASCII"},
	{"[a]\naws_access_key_id = hunter2/x", "f:2: a key's id can have no / or comma"},
};

TEST_EACH(a_file_gives_its_keys_or_a_line_and_never_a_secret, files)
{
	const char *text = outcome(files[_i].text);

	assert_contains(text, files[_i].outcome);
	ck_assert_ptr_null(strstr(text, "hunter2"));
}
END_TEST
