/* Text files in any usual encoding and line ending. */
#include "base/file.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/test.h"

static const struct {
	smithyd_str bytes;
	const char *text;
} readable[] = {
	{STR_INIT(""), ""},
	{STR_INIT("a"), "a"},
	{STR_INIT("\xef\xbb\xbf"), ""},
	{STR_INIT("\xef\xbb\xbf\xc3\xa9"), "\xc3\xa9"},
	{STR_INIT("a\r\nb\rc\n\r\r\n\r"), "a\nb\nc\n\n\n\n"},
	{STR_INIT("\xff\xfex\0\r\0\n\0\xac\x20"), "x\n\xe2\x82\xac"},
	{STR_INIT("\xfe\xff\xd8\x3d\xde\0"), "\xf0\x9f\x98\x80"},
	{STR_INIT("x\0y\0"), "xy"},
	{STR_INIT("\0x\0y"), "xy"},
	{STR_INIT("\xff\xfe\0\0x\0\0\0"), "x"},
	{STR_INIT("\0\0\xfe\xff\0\x01\xf6\0"), "\xf0\x9f\x98\x80"},
	{STR_INIT("x\0\0\0"), "x"},
	{STR_INIT("\0\0\0x"), "x"},
};

TEST_EACH(text_becomes_clean_utf8, readable)
{
	struct buffer text = {0};
	struct problem problem;

	buffer_append_str(&text, readable[_i].bytes);
	ck_assert_msg(file_clean_text("f", &text, &problem), "%s", problem.text);
	assert_str_is(buffer_str(&text), readable[_i].text);
	buffer_free(&text);
}
END_TEST

static const struct {
	smithyd_str bytes;
	const char *message;
} unreadable[] = {
	{STR_INIT("a\r\nb\r\xe9"), "f:3: the byte 0xe9 is not UTF-8; save the file as UTF-8"},
	{STR_INIT("ab\n\0"), "f:2: found a NUL byte; is this a text file?"},
	{STR_INIT("\xff\xfe\r\0\n\0x"), "f:2: malformed UTF-16LE; save the file as UTF-8"},
	{STR_INIT("\xfe\xff\xd8\x3d\0x"), "f:1: malformed UTF-16BE; save the file as UTF-8"},
};

TEST_EACH(other_bytes_are_refused_with_their_line, unreadable)
{
	struct buffer text = {0};
	struct problem problem;

	buffer_append_str(&text, unreadable[_i].bytes);
	ck_assert(!file_clean_text("f", &text, &problem));
	ck_assert_str_eq(problem.text, unreadable[_i].message);
	buffer_free(&text);
}
END_TEST

static void assert_read(const char *path, size_t limit, bool succeeds, const char *part)
{
	struct buffer text = {0};
	struct problem problem;

	ck_assert_int_eq(file_read_text(path, limit, &text, &problem), succeeds);
	assert_contains(succeeds ? buffer_str(&text).data : problem.text, part);
	buffer_free(&text);
}

TEST(a_file_is_read_up_to_the_limit)
{
	char path[] = "/tmp/smithyd-file-XXXXXX";
	int descriptor = mkstemp(path);

	ck_assert(descriptor >= 0 && write(descriptor, "a\r\nb", 4) == 4);
	close(descriptor);
	assert_read(path, 4, true, "a\nb");
	assert_read(path, 3, false, "larger than the limit of 3 bytes");
	unlink(path);
	assert_read(path, 4, false, "cannot read the file: No such file");
	assert_read("/", SIZE_MAX, false, "/: cannot read the file: Is a directory");
}
END_TEST

TEST(a_file_with_no_end_is_refused)
{
	assert_read("/dev/zero", 200000, false, "larger than the limit of 200000 bytes");
}
END_TEST
