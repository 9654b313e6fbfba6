/* The growing buffer. */
#include "base/buffer.h"

#include "support/allocation.h"
#include "support/test.h"

TEST(buffer_starts_empty_and_appends)
{
	struct buffer buffer = {0};

	assert_str_is(buffer_str(&buffer), "");
	buffer_append_str(&buffer, (smithyd_str){0});
	buffer_append_text(&buffer, "a");
	buffer_append_char(&buffer, 'b');
	buffer_commit(&buffer, mempcpy(buffer_reserve(&buffer, 10), "cd", 2));
	ck_assert_str_eq(buffer_str(&buffer).data, "abcd");
	buffer_free(&buffer);
}
END_TEST

TEST(buffer_formats_text_of_each_length_around_its_capacity)
{
	for (int width = 1; width < 1100; width++) {
		struct buffer buffer = {0};

		buffer_format(&buffer, "<%*d", width, 7);
		ck_assert_uint_eq(strlen(buffer_str(&buffer).data), (size_t)width + 1);
		ck_assert_int_eq(buffer.data[width], '7');
		buffer_free(&buffer);
	}
}
END_TEST

TEST(buffer_stays_failed_until_it_is_cleared)
{
	struct buffer buffer = {0};

	buffer_append_text(&buffer, "kept");
	allocation_watch(1);
	buffer_format(&buffer, "%9999d", 1);
	ck_assert(allocation_stop());
	assert_str_is(buffer_str(&buffer), "kept");
	buffer_append_text(&buffer, "more");
	ck_assert(buffer.failed);
	buffer_clear(&buffer);
	ck_assert(!buffer.failed);
	ck_assert_ptr_null(buffer_reserve(&buffer, SIZE_MAX));
	ck_assert(buffer.failed);
	buffer_free(&buffer);
}
END_TEST

TEST(buffer_reset_keeps_only_small_memory)
{
	struct buffer buffer = {0};

	buffer_format(&buffer, "%2000d", 1);
	buffer_reset(&buffer, 10000);
	ck_assert(buffer.data && !buffer.length);
	buffer_reset(&buffer, 1000);
	ck_assert(!buffer.data && !buffer.capacity);
}
END_TEST
