/* Loading a project through its smithy-build.json. */
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/allocation.h"
#include "support/capture.h"
#include "unit/model/scratch.h"

#define BUILD "p/smithy-build.json"
#define TAG(name) IDL "apply A @tags([\"" name "\"])"

/* Each file adds its tag to one shape, which so tells what was loaded, how often and in what order.
 */
static void enter_project(struct scratch *scratch)
{
	static const char *const folders[] = {"p",     "p/model", "p/build", "p/build/smithy",
					      "p/gen", "p/${X}",  "p/empty", "common"};

	enter(scratch);
	for (size_t i = 0; i < COUNT_OF(folders); i++)
		ck_assert_int_eq(mkdir(folders[i], 0700), 0);
	write_file("p/model/a.smithy", IDL "@tags([\"a\"]) string A");
	write_file("p/build/smithy/a.smithy", TAG("built"));
	write_file("p/gen/a.smithy", TAG("gen"));
	write_file("p/${X}/a.smithy", TAG("x"));
	write_file("p/package.json", "{\"imports\": {}, \"version\": \"1.0\"}");
	write_file("common/c.smithy", TAG("c"));
	ck_assert(setenv("SHARED", "common", 1) == 0 && setenv("UP", "..", 1) == 0);
	ck_assert_int_eq(unsetenv("UNSET"), 0);
}

/* In `text`, ' stands for a double quote. */
static void write_json(const char *path, const char *text)
{
	char *copy = strdup(text);

	ck_assert_ptr_nonnull(copy);
	for (char *at = copy; (at = strchr(at, '\''));)
		*at = '"';
	write_file(path, copy);
	free(copy);
}

static void assert_tags(struct model *model, const struct problem *problem, const char *tags)
{
	ck_assert_msg(model, "%s", problem->text);
	assert_node(model_trait(shape_of(model, "t#A"), "smithy.api#tags"), tags);
	model_free(model);
}

static const struct {
	const char *file;
	const char *tags;
	const char *warning; /* NULL if nothing may be logged */
} projects[] = {
	{"{'version': '1.0'}", .tags = "['a']"},
	{"{'sources': [], 'imports': ['gen']}", .tags = "['a','gen']"},
	{"{'imports': ['../common'], 'sources': ['model', 'empty', 'gen/a.smithy']}",
	 .tags = "['a','gen','c']"},
	{"{'sources': ['model', './model/', 'model/a.smithy'], 'imports': ['gen', 'gen']}",
	 .tags = "['a','gen']"},
	{"// 'smithy': {\n{ // a\n'x': {'url': 'http://a' // }'\n}, 'sources' // b\n: [// c\n"
	 "'model' // d\n, 'gen']} // e",
	 .tags = "['a','gen']"},
	{"{'sources': ['model', '${UP}/${SHARED}', '\\\\${X}']}", .tags = "['a','c','x']"},
	{"{'sources': ['${SMITHY_ROOT_DIR}/model', '..\\\\common']}", .tags = "['a','c']"},
	{"{'sources': [''], 'outputDirectory': 'gen'}", .tags = "['x','a']"},
	{"{'sources': ['model', 'build/smithy']}", .tags = "['a','built']"},
	{"{'$schema': 1, 'outputDirectory': '${UNSET}', 'plugins': {'a': {'b': '${UNSET}'}}, "
	 "'maven': {'repositories': [{'httpCredentials': '${UNSET}'}], 'dependencies': "
	 "['software.amazon.smithy:smithy-aws-traits:${UNSET}']}}",
	 .tags = "['a']"},
	{"{'projections': {'source': {'imports': ['gen'], 'transforms': []}, "
	 "'b': {'transforms': [{'name': 'x'}], 'abstract': true}}}",
	 .tags = "['a','gen']"},
	{"{'projections': {'public': {\n'transforms': [{'name': 'x'}, {'args': {}, 'name': "
	 "'y'}]}}}",
	 "['a']", BUILD ":2:1: the transforms of the projection \"public\" (x, y) are not applied"},
	{"{'projections': {'b': {'imports': ['gen']}}}", "['a']",
	 "the imports of the projection \"b\" (gen) are not loaded"},
	{"{'maven': {'dependencies': ['com.disneystreaming.alloy:a:1', 'a:b:1']}}", "['a']",
	 "Maven dependencies are not fetched (a:b:1)"},
	{"{'mavenDependencies': ['a:b:1']}", "['a']", "not fetched (a:b:1)"},
	{"{'imports': ['lib/a.jar']}", "['a']", ":1:14: p/lib/a.jar is a jar, so it is not loaded"},
	{"{'imports': ['target/src_managed']}", "['a']", "p/target/src_managed does not exist"},
	{"{'imports': ['package.json']}", "['a']", "p/package.json is not loaded; name a"},
	{"{'imports': ['smithy-build.json']}", "['a']", BUILD " is not loaded; name a"},
	{"{'source': ['gen']}", "['a']", "unknown key \"source\"; did you mean sources?"},
};

TEST_EACH(a_build_file_gives_what_it_lists, projects)
{
	struct scratch scratch;
	struct problem problem;
	struct model *model;
	const char *log;

	enter_project(&scratch);
	write_json(BUILD, projects[_i].file);
	capture_start();
	model = LOAD(&problem, BUILD, "./" BUILD);
	log = capture_end();
	assert_tags(model, &problem, projects[_i].tags);
	if (projects[_i].warning) {
		assert_contains(log, projects[_i].warning);
		ck_assert_str_eq(strchr(log, '\n'), "\n");
	} else {
		ck_assert_str_eq(log, "");
	}
	leave(&scratch);
}
END_TEST

static const struct refusal refusals[] = {
	{"", BUILD ":1:1: expected an object, but the file ends"},
	{"{'sources': 'model'}", ":1:13: expected an array"},
	{"{'sources': [1]}", ":1:14: expected a path in double quotes"},
	{"{'sources': ['model',]}", "JSON allows no comma"},
	{"{'sources': ['a\\u0000']}", "a path cannot hold"},
	{"{'sources': [], 'sources': []}", "duplicate key"},
	{"{} / a", "expected nothing after the value"},
	{"{'projections': []}", "expected an object"},
	{"{'maven': {'dependencies': [{}]}}", "expected a dependency"},
	{"{'sources': ['model',\n'modle']}", BUILD ":2:1: cannot read p/modle: No such file"},
	{"{'sources': ['${a']}", "cannot read p/${a: "},
	{"{'sources': ['${UNSET}/a']}", ":1:14: the environment variable UNSET is not set"},
	{"{'sources': ['empty']}", BUILD ": found no model"},
};

TEST_EACH(a_bad_build_file_is_refused, refusals)
{
	struct scratch scratch;
	struct problem problem;

	enter_project(&scratch);
	write_json(BUILD, refusals[_i].file);
	ck_assert_ptr_null(LOAD(&problem, BUILD));
	assert_contains(problem.text, refusals[_i].message);
	leave(&scratch);
}
END_TEST

TEST(a_build_file_is_known_by_its_keys_and_a_model_by_its_own)
{
	static const char piped[] = "// a\n{\"sources\": [\"p/model\"]}";
	struct scratch scratch;
	struct problem problem;
	char path[32];
	int ends[2];

	enter_project(&scratch);
	write_json("p/other.json", "{'x': [// ]\n], 'imports': ['gen']}");
	assert_tags(LOAD(&problem, "p/other.json"), &problem, "['a','gen']");
	write_json(BUILD, "{'sources': ['gen'], 'smithy': '2'}");
	assert_tags(LOAD(&problem, BUILD, "p/model"), &problem, "['a']");
	ck_assert_ptr_null(LOAD(&problem, "p/package.json"));
	assert_contains(problem.text, "expected an object with a key such as \"smithy\"");

	ck_assert(pipe(ends) == 0 && write(ends[1], piped, strlen(piped)) > 0);
	close(ends[1]);
	snprintf(path, sizeof(path), "/dev/fd/%d", ends[0]);
	assert_tags(LOAD(&problem, path), &problem, "['a']");
	close(ends[0]);
	leave(&scratch);
}
END_TEST

TEST(other_paths_may_supply_the_model)
{
	struct scratch scratch;
	struct problem problem;

	enter_project(&scratch);
	write_json("common/smithy-build.json", "{}");
	assert_tags(LOAD(&problem, "common/smithy-build.json", "p/model"), &problem, "['a']");
	leave(&scratch);
}
END_TEST

TEST(a_folder_is_read_whole_and_warns_where_its_build_file_differs)
{
	struct scratch scratch;
	struct problem problem;
	const char *log;

	enter_project(&scratch);
	write_json(BUILD, "// a\n{'sources': ['model', 'smithy', '${UNSET}', '../common'], "
			  "'projections': {'b': {'transforms': [{'name': 'x'}]}}}");
	capture_start();
	assert_tags(LOAD(&problem, "p"), &problem, "['x','built','gen','a']");
	log = capture_end();
	assert_contains(log, "the transforms of the projection \"b\"");
	assert_contains(log, "p/build/smithy: Smithy's output is loaded");
	assert_contains(log, BUILD " names p/../common, which is not loaded");
	ck_assert_ptr_null(strstr(log, "p/model"));

	write_json(BUILD, "{'sources': ");
	capture_start();
	assert_tags(LOAD(&problem, "p"), &problem, "['x','built','gen','a']");
	ck_assert_str_eq(capture_end(), "");
	leave(&scratch);
}
END_TEST

TEST(running_out_of_memory_in_a_project_is_reported)
{
	struct scratch scratch;
	struct problem problem;

	enter_project(&scratch);
	write_json(BUILD, "{'sources': ['model', '../${SHARED}'], 'mavenDependencies': ['a:b:1'], "
			  "'projections': {'b': {'transforms': [{'name': 'x'}]}}}");
	capture_start();
	/* Later allocations are the assembler's, which load_test.c fails. */
	for (size_t nth = 1; nth < 40; nth++) {
		struct model *model;

		allocation_watch(nth);
		model = LOAD(&problem, BUILD);
		ck_assert(allocation_stop());
		if (model)
			assert_tags(model, &problem, "['a','c']");
		else
			assert_contains(problem.text, "memory");
	}
	capture_end();
	leave(&scratch);
}
END_TEST
