/* The generator's text, and its conduct when memory runs out. tests/e2e compiles its output. */
#include "base/utf8.h"
#include "protocol/choice.h"
#include "support/allocation.h"
#include "support/test.h"
#include "tools/gen/plan.h"
#include "tools/gen/text.h"

static const char *const documents[][2] = {
	{"<p>One\n   two.</p>\n <p>Three <a href=\"x\">four</a>.</p>", "One two.\n\nThree four."},
	{"<p>A:</p><ul><li><p>b</p></li>\n<li>c</li></ul>d", "A:\n\n- b\n- c\n\nd"},
	{"<note>\n<p>Mind it.</p></note>", "Note: Mind it."},
	{"arn:<region>:a < b <br/>c <p", "arn:<region>:a < b\nc <p"},
	{"&lt;p&gt; &amp;amp; &#233;&#xE9; &#xD800; &#; &what;",
	 "<p> &amp; éé &#xD800; &#; &what;"},
	{"One\ntwo\n\nList:\n- a\n  b\n2. c", "One two\n\nList:\n- a b\n2. c"},
	{"Use `<b>`:\n```c\nif (a)\n  b();\n```\nDone",
	 "Use `<b>`:\n\n    if (a)\n      b();\n\nDone"},
	{" <p> </p>\n", ""},
};

TEST_EACH(docs_become_plain_text, documents)
{
	struct buffer text = {0};

	gen_docs_to_text(&text, smithyd_str_from(documents[_i][0]));
	assert_str_is(buffer_str(&text), documents[_i][1]);
	buffer_free(&text);
}
END_TEST

TEST(long_comments_are_wrapped_by_characters)
{
	struct buffer text = {0}, out = {0};
	smithyd_str rest;

	for (int i = 0; i < 20; i++)
		buffer_append_text(&text, "éééé ");
	gen_comment(&out, 1, buffer_str(&text));
	rest = buffer_str(&out);
	assert_str_is(str_split(&rest, '\n'), "\t/*");
	ck_assert_uint_eq(utf8_count(str_split(&rest, '\n')), strlen("\t *") + 18 * 5);
	assert_str_is(rest, "\t * éééé éééé\n\t */\n");
	buffer_free(&text);
	buffer_free(&out);
}
END_TEST

TEST_REPEATED(no_text_escapes_from_a_comment, 4)
{
	static const char *const pieces[] = {
		"*",
		"/",
		"?",
		"\\",
		"\n",
		"\r",
		" ",
		"\t",
		"<b>",
		"<p>",
		"&#42;",
		"&#47;",
		"```",
		"\xe2\x80",
		"\xae",
		"    ",
		"a-word-that-is-long-enough-to-fill-lines",
	};
	struct buffer docs = {0}, text = {0}, out = {0};
	uint64_t seed = (uint64_t)_i;

	for (int round = 0; round < 2000; round++) {
		const char *comment;

		docs.length = text.length = out.length = 0;
		for (uint64_t count = test_random(&seed) % 30; count; count--)
			buffer_append_text(&docs, pieces[test_random(&seed) % COUNT_OF(pieces)]);
		buffer_append_char(&docs, '/');
		gen_docs_to_text(&text, buffer_str(&docs));
		gen_comment(&out, 0, buffer_str(round % 2 && text.length ? &text : &docs));
		comment = buffer_str(&out).data;
		ck_assert_msg(strstr(comment, "*/") == comment + out.length - 3 &&
				      !strstr(comment + 1, "/*") && !strstr(comment, "?\?/") &&
				      !strstr(comment, "\\\n") && !strstr(comment, "\\ \n") &&
				      !strchr(comment, '\r') && utf8_is_valid(buffer_str(&out)) &&
				      !strstr(comment, "\x80\xae"),
			      "%s", comment);
	}
	buffer_free(&docs);
	buffer_free(&text);
	buffer_free(&out);
}
END_TEST

static const char model_text[] =
	"$version: \"2\"\nnamespace a\n"
	"@httpBearerAuth service Shop { operations: [Get] }\n"
	"@httpBearerAuth @httpBasicAuth service Till { operations: [Get] }\n"
	"/// Gets it.\n"
	"operation Get { input := { @length(max: 3) tags: Tags, pay: Pay, int: Kind = \"A\"\n}\n"
	"  errors: [TagsEntry] }\n"
	"@error(\"client\") structure TagsEntry { @required message: String }\n"
	"@sparse map Tags { key: String, value: Pay }\n"
	"union Pay { cash: Unit, kind: Kind }\n"
	"enum Kind { A, UNSET }\n";

static const char namesake_text[] = "$version: \"2\"\nnamespace b\n"
				    "service Shop { operations: [Put] }\n"
				    "operation Put { input := { tags: a#Tags, kinds: Kinds } }\n"
				    "@sparse list Kinds { member: a#Kind }\n";

static bool generate(const struct model *model, struct schema *const *schemas, size_t count,
		     struct buffer *out)
{
	struct gen_project project = {0};
	struct problem problem;
	bool ok = gen_project_make(&project, schemas, count, NULL, &problem);

	if (ok) {
		gen_write_header(&project, "smithyd gen", out);
		gen_write_stubs(&project, model, "shop.h", out);
		ok = !gen_project_failed(&project) && !out->failed;
	}
	gen_project_free(&project);
	return ok;
}

static const size_t service_counts[] = {1, 3};

TEST_EACH(a_failed_allocation_never_gives_wrong_code, service_counts)
{
	static const char *const ids[] = {"a#Shop", "a#Till", "b#Shop"};
	const struct model_source sources[] = {{"a.smithy", smithyd_str_from(model_text)},
					       {"b.smithy", smithyd_str_from(namesake_text)}};
	struct problem problem;
	struct model *model = model_from_sources(sources, COUNT_OF(sources), &problem);
	const struct model_shape *shapes[COUNT_OF(ids)];
	struct model_shapes services = {.items = shapes, .count = service_counts[_i]};
	struct schema *schemas[COUNT_OF(ids)] = {0};
	struct buffer right = {0};

	ck_assert_msg(model, "%s", problem.text);
	for (size_t i = 0; i < COUNT_OF(ids); i++)
		shapes[i] = model_find(model, ids[i]);
	for (size_t i = 0; i < services.count; i++) {
		struct schema_options options = options_among((struct schema_options){0}, services,
							      i ? schemas[i - 1] : NULL);

		schemas[i] = schema_compile(model, shapes[i], &options, &problem);
		ck_assert_msg(schemas[i], "%s", problem.text);
	}
	ck_assert(generate(model, schemas, services.count, &right));
	for (size_t nth = 1, failed = 1; failed; nth++) {
		struct buffer out = {0};
		bool is_wrong;

		allocation_watch(nth);
		is_wrong = generate(model, schemas, services.count, &out) &&
			   !smithyd_str_equal(buffer_str(&out), buffer_str(&right));
		buffer_free(&out);
		failed = allocation_stop();
		ck_assert_msg(!is_wrong && !allocation_live(), "allocation %zu", nth);
	}
	buffer_free(&right);
	for (size_t i = 0; i < services.count; i++)
		schema_free(schemas[i]);
	model_free(model);
}
END_TEST
