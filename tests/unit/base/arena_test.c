/* The arena: limits, reuse and clean-ups. */
#include "base/arena.h"
#include "support/test.h"

TEST(an_empty_piece_is_not_null)
{
	struct arena arena = {0};

	ck_assert_ptr_nonnull(arena_alloc(&arena, 0));
	arena_free(&arena);
}

TEST(the_limit_refuses_and_says_so)
{
	struct arena arena = {.limit = 10000};

	ck_assert_ptr_nonnull(arena_alloc(&arena, 6000));
	ck_assert(!arena.over_limit);
	ck_assert_ptr_null(arena_alloc(&arena, 6000));
	ck_assert_ptr_null(arena_alloc(&arena, SIZE_MAX - 3));
	ck_assert(arena.over_limit);
	arena_free(&arena);
}

TEST(the_same_work_again_fits_in_the_kept_block)
{
	struct arena arena = {0};
	size_t size = 0;

	for (int round = 0; round < 3; round++) {
		for (int i = 0; i < 1000; i++)
			ck_assert_ptr_nonnull(arena_alloc(&arena, 100));
		if (round)
			ck_assert_uint_eq(arena.size, size);
		size = arena.size;
		arena_reset(&arena, 1 << 20);
	}
	arena_reset(&arena, 1000);
	ck_assert_uint_eq(arena.size, 0);
}

TEST(resizing_keeps_the_bytes)
{
	struct arena arena = {0};
	char *piece = memcpy(arena_alloc(&arena, 4), "abc", 4);

	ck_assert_ptr_eq(arena_resize(&arena, piece, 4, 100), piece);
	arena_alloc(&arena, 1);
	ck_assert_str_eq(arena_resize(&arena, piece, 100, 100000), "abc");
	arena_free(&arena);
}

TEST(a_piece_that_keeps_doubling_leaves_no_copies_behind)
{
	struct arena arena = {.limit = 1100000};
	char *piece = memcpy(arena_alloc(&arena, 4), "abc", 4);

	for (size_t size = 4; size < 1 << 20; size *= 2)
		ck_assert_str_eq(piece = arena_resize(&arena, piece, size, size * 2), "abc");
	ck_assert_ptr_null(arena_resize(&arena, piece, 1 << 20, 1 << 21));
	ck_assert(arena.over_limit);
	ck_assert_str_eq(piece, "abc");
	arena_free(&arena);
}

static void double_it(void *number)
{
	*(int *)number *= 2;
}

static void add_one(void *number)
{
	*(int *)number += 1;
}

TEST(cleanups_run_once_and_newest_first)
{
	struct arena arena = {0};
	int number = 1;

	arena_on_release(&arena, double_it, &number);
	arena_on_release(&arena, add_one, &number);
	arena_reset(&arena, 1 << 20);
	arena_free(&arena);
	ck_assert_int_eq(number, 4);
}

TEST(long_text_is_formatted_whole)
{
	struct arena arena = {0};
	smithyd_str text = arena_format(&arena, "%0500d", 7);

	ck_assert_uint_eq(text.length, 500);
	ck_assert_str_eq(text.data + 498, "07");
	arena_free(&arena);
}

TEST(a_large_piece_grows_and_shrinks_among_small_ones_without_copies)
{
	struct arena arena = {0};
	char *piece = memcpy(arena_alloc(&arena, 1 << 16), "abc", 4);

	for (size_t size = 1 << 16; size < 1 << 22; size *= 2) {
		ck_assert_ptr_nonnull(arena_alloc(&arena, 100));
		piece = arena_resize(&arena, piece, size, size * 2);
	}
	ck_assert_uint_le(arena.size, (1 << 22) + (1 << 16));
	ck_assert_str_eq(arena_trim(&arena, piece, 1 << 22, 1 << 20), "abc");
	ck_assert_uint_le(arena.size, (1 << 20) + (1 << 16));
	ck_assert_uint_gt(arena.peak, 1 << 22);
	arena_free(&arena);
}

TEST(rewinding_takes_back_only_what_came_after_the_mark)
{
	struct arena arena = {0};
	const char *kept = memcpy(arena_alloc(&arena, 4), "abc", 4);
	struct arena_mark mark = arena_mark(&arena);
	void *first = arena_alloc(&arena, 100);

	arena_rewind(&arena, mark);
	ck_assert_ptr_eq(arena_alloc(&arena, 100), first);
	for (int round = 0; round < 3; round++) {
		for (size_t size = 1000; size < 100000; size += 1000)
			ck_assert_ptr_nonnull(arena_calloc(&arena, 1, size));
		arena_rewind(&arena, mark);
		ck_assert_uint_le(arena.size, 3 * mark.size);
	}
	ck_assert_str_eq(kept, "abc");
	arena_free(&arena);
}

TEST(a_place_that_an_array_has_left_is_used_again_but_not_after_rewinding)
{
	struct arena arena = {0};
	struct arena_mark mark;
	char *array, *other;

	arena_alloc(&arena, 2 << 20);
	arena_alloc(&arena, 1);
	mark = arena_mark(&arena);
	array = memcpy(arena_extend(&arena, NULL, 0, 512), "abc", 4);
	arena_alloc(&arena, 1);
	ck_assert_str_eq(arena_trim(&arena, array, 512, 4), "abc");
	ck_assert_ptr_eq(arena_extend(&arena, NULL, 0, 512), array);
	arena_trim(&arena, array, 512, 4);

	arena_rewind(&arena, mark);
	other = arena_alloc(&arena, 512);
	ck_assert_ptr_ne(arena_extend(&arena, NULL, 0, 512), other);
	arena_free(&arena);
}

TEST(the_kept_block_has_room_for_what_was_taken_back_early)
{
	struct arena arena = {0};
	struct arena_mark mark = arena_mark(&arena);

	arena_alloc(&arena, 100000);
	arena_rewind(&arena, mark);
	ck_assert_uint_eq(arena.size, 0);
	arena_reset(&arena, 1 << 20);
	ck_assert_uint_ge(arena.room, 100000);
	arena_free(&arena);
}

TEST(few_spare_places_are_remembered)
{
	struct arena arena = {0};
	size_t count = 0;

	ck_assert(arena_alloc(&arena, 2 << 20) && arena_alloc(&arena, 1));
	for (size_t size = 16; size < 2000; size += 16) {
		void *array = arena_extend(&arena, NULL, 0, size);

		ck_assert(arena_alloc(&arena, 1) && arena_extend(&arena, array, size, 4000));
	}
	/* Each starts with its link to the next. */
	for (void *const *spare = (void *)arena.spares; spare; spare = *spare)
		count++;
	ck_assert_uint_eq(count, 16);
	arena_free(&arena);
}
