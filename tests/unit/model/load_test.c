/* Finding and reading a model's files, and running out of memory. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/allocation.h"
#include "unit/model/scratch.h"

TEST(a_folder_gives_each_model_file_once_in_order)
{
	struct scratch scratch;
	struct problem problem;
	struct model *model;

	enter(&scratch);
	ck_assert(mkdir("m", 0700) == 0 && mkdir("m/b", 0700) == 0 && mkdir("m/.git", 0700) == 0);
	ck_assert(symlink("..", "m/b/loop") == 0 && symlink("gone", "m/dangling") == 0);
	write_file("m/c.smithy", IDL "apply A @tags([\"c\"])");
	write_file("m/b/b.json", "{\"shapes\": {\"t#A\": {\"type\": \"apply\", \"traits\": "
				 "{\"smithy.api#tags\": [\"b\"]}}}, \"smithy\": \"2\"}");
	write_file("m/a.smithy", IDL "@tags([\"a\"]) string A");
	write_file("m/smithy-build.json", "// comments are allowed here\n{\"version\": \"1.0\"}");
	write_file("m/package.json", "{\"scripts\": {\"smithy\": \"x\"}}");
	write_file("m/notes.txt", "?");
	write_file("m/.a.smithy", "?");
	write_file("m/.git/a.smithy", "?");
	model = LOAD(&problem, "m/", "m/c.smithy", "m/b", "./m");
	ck_assert_msg(model, "%s", problem.text);
	assert_node(shape_of(model, "t#A")->traits, "{'smithy.api#tags':['a','b','c']}");
	ck_assert_str_eq(shape_of(model, "t#A")->place.file, "m/a.smithy");
	model_free(model);

	ck_assert_ptr_null(LOAD(&problem, "m", "m/package.json"));
	assert_contains(problem.text, "m/package.json:1:1: expected an object with a key");
	write_file("m/broken.json", "{\"shapes\": {]}, \"smithy\": \"2\"}");
	ck_assert_ptr_null(LOAD(&problem, "m"));
	assert_contains(problem.text, "m/broken.json:1:13: ");
	leave(&scratch);
}
END_TEST

TEST(a_path_with_no_model_is_refused)
{
	struct scratch scratch;
	struct problem problem;

	enter(&scratch);
	ck_assert_ptr_null(LOAD(&problem, "gone.json"));
	assert_contains(problem.text, "gone.json: cannot read the model: No such file");
	write_file("smithy-build.json", "{}");
	ck_assert_ptr_null(LOAD(&problem, "."));
	assert_contains(problem.text, ".: the folder holds no model");
	write_file("huge.json", "");
	ck_assert_int_eq(truncate("huge.json", (64 << 20) + 1), 0);
	ck_assert_ptr_null(LOAD(&problem, "huge.json"));
	assert_contains(problem.text, "huge.json: the file is larger than the limit");
	leave(&scratch);
}
END_TEST

static const char *const one_string[] = {
	IDL "/// a\n/// b\nstring A\n",
	"\n{\"smithy\": \"2\",\n\"shapes\": {\"t#A\": {\"type\": \"string\",\n"
	"\"traits\": {\"smithy.api#documentation\": \"a\\nb\"}}}}\n",
};

static void assert_is_one_string(struct model *model, const struct problem *problem)
{
	ck_assert_msg(model, "%s", problem->text);
	assert_node(shape_of(model, "t#A")->traits, "{'smithy.api#documentation':'a\\nb'}");
	model_free(model);
}

TEST_EACH(a_pipe_is_known_by_its_content, one_string)
{
	struct problem problem;
	char path[32];
	int ends[2];

	ck_assert(pipe(ends) == 0 && write(ends[1], one_string[_i], strlen(one_string[_i])) > 0);
	close(ends[1]);
	snprintf(path, sizeof(path), "/dev/fd/%d", ends[0]);
	assert_is_one_string(LOAD(&problem, path), &problem);
	close(ends[0]);
}
END_TEST

TEST_EACH(a_file_from_windows_loads_like_a_clean_one, one_string)
{
	for (size_t width = 1; width <= 2; width++) {
		struct buffer bytes = {0};
		struct problem problem;

		buffer_append_text(&bytes, width == 1 ? "\xef\xbb\xbf" : "\xff\xfe");
		for (const char *at = one_string[_i]; *at; at++) {
			if (*at == '\n')
				buffer_append(&bytes, "\r", width);
			buffer_append(&bytes, (char[]){*at, '\0'}, width);
		}
		assert_is_one_string(
			model_from_sources(&(struct model_source){"model", buffer_str(&bytes)}, 1,
					   &problem),
			&problem);
		buffer_free(&bytes);
	}
}
END_TEST

static const struct model_source varied[] = {
	{"a.smithy",
	 STR_INIT("$version: \"2\"\nmetadata a = [1.5]\nnamespace t\nuse alloy#UUID\n"
		  "service S { version: \"1\", operations: [O], rename: {\"t#E\": \"F\"} }\n"
		  "/// doc\n@tags([\"\\n\"]) operation O { input := with [M] { @required $a, e: E "
		  "} }\n"
		  "@mixin structure M { @httpHeader(\"A\") a: UUID }\nenum E { A }\n"
		  "@range(min: 1) @x#y(E) long L\n")},
	{"b.json",
	 STR_INIT("{\"smithy\": \"1.0\", \"metadata\": {\"a\": [{}]}, \"shapes\": {\"u#A\": "
		  "{\"type\": \"set\", \"member\": {\"target\": \"u#B\"}}, "
		  "\"u#B\": {\"type\": \"long\"}}}")},
};

/* jansson's allocations go through these, so that they can be failed and counted too. */
static void *watched_malloc(size_t size)
{
	return malloc(size);
}

static void watched_free(void *block)
{
	free(block);
}

/* Whether the model was loaded and written; if so it must be as `expected`, or becomes that. */
static bool load_and_write(struct buffer *expected)
{
	struct problem problem;
	struct model *model = model_from_sources(varied, COUNT_OF(varied), &problem);
	struct buffer ast = {0};
	bool is_done;

	if (!model) {
		ck_assert_str_eq(problem.text, "out of memory");
		return false;
	}
	model_write_ast(model, expected->length ? &ast : expected);
	is_done = !ast.failed;
	ck_assert(!is_done || !ast.length ||
		  smithyd_str_equal(buffer_str(&ast), buffer_str(expected)));
	buffer_free(&ast);
	model_free(model);
	return is_done;
}

TEST(running_out_of_memory_is_reported_and_leaks_nothing)
{
	struct buffer expected = {0};
	size_t failures = 0;

	ck_assert(load_and_write(&expected));
	json_set_alloc_funcs(watched_malloc, watched_free);
	/* The stride keeps this quick; most allocations are for the built-in shapes. */
	for (size_t nth = 1;; nth += nth < 60 ? 1 : 3) {
		allocation_watch(nth);
		failures += !load_and_write(&expected);
		ck_assert_uint_eq(allocation_live(), 0);
		if (!allocation_stop())
			break;
	}
	ck_assert_uint_gt(failures, 100);
	buffer_free(&expected);
}
END_TEST
