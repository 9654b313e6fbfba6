/*
 * A real connection, with an owner that checks the promises of http.h (see support/http_rig.h).
 *
 * The input's first four bytes choose the limits, the splits and what the owner does between
 * them; the client sends the rest. Paths choose between answers at once, late and in pieces.
 */
#include <stdlib.h>

#include "support/http_rig.h"

#define CHOICES_SIZE 4

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static uint32_t choose(uint32_t *state, uint32_t count)
{
	*state = *state * 1664525 + 1013904223;
	return (*state >> 16) % count;
}

static struct rig choose_rig(uint32_t state)
{
	struct rig rig = rig_default();

	rig.limits.head_size = choose(&state, 4) ? 1024 : 16 + choose(&state, 100);
	rig.limits.body_size = choose(&state, 4) ? 4096 : choose(&state, 20);
	rig.limits.stream_size = choose(&state, 4) ? 0 : choose(&state, 20);
	rig.source_size = choose(&state, 16) ? choose(&state, 20) : 250000;
	rig.source_announced = (int64_t)choose(&state, 4) - 1;
	rig.source_end = -(ptrdiff_t)choose(&state, 3);
	return rig;
}

static void act_on_held(struct rig *rig, uint32_t action)
{
	if (action == 0)
		rig_answer(rig);
	else if (action == 1)
		rig_answer_in_pieces(rig);
	else if (action == 2)
		http_exchange_read(rig->held[rig->held_count - 1]);
	else
		http_exchange_wake(rig->held[rig->held_count - 1]);
}

static void meddle(struct rig *rig, uint32_t *state)
{
	uint32_t action = choose(state, 100);

	if (action == 0)
		http_loop_drain(rig->loop);
	else if (action == 1)
		http_loop_close_all(rig->loop);
	else if (action == 2)
		rig_leave(rig, true);
	else if (action == 3)
		shutdown(rig->client, SHUT_WR);
	else if (action < 10)
		rig->deaf = !rig->deaf;
	else if (action < 25)
		rig->appetite = action % 2 ? SIZE_MAX : choose(state, 8);
	else if (rig->held_count)
		act_on_held(rig, action % 4);
}

static void send_in_parts(struct rig *rig, smithyd_str bytes, uint32_t state, bool meddles)
{
	while (bytes.length) {
		size_t count = 1 + choose(&state, choose(&state, 2) ? 8 : 200);

		count = count < bytes.length ? count : bytes.length;
		rig_send(rig, str_make(bytes.data, count));
		bytes = str_skip(bytes, count);
		if (meddles)
			meddle(rig, &state);
	}
}

static void hear_out(struct rig *rig)
{
	shutdown(rig->client, SHUT_WR);
	for (rig_settle(rig); rig->held_count; rig_settle(rig))
		rig_answer(rig);
	if (rig->closed != 1)
		abort();
}

/*
 * Streams rightly depend on what has come when, as does the order of HTTP/2's frames. A 500 from a
 * full rig has a Date.
 */
static bool is_repeatable(smithyd_str bytes)
{
	static const char *const paths[] = {"/upload",
					    "/pipe",
					    "/unread",
					    "/download",
					    "/large",
					    "/keep",
					    "2.0\r\n\r\nSM\r\n\r\n"};

	for (size_t i = 0; i < COUNT_OF(paths); i++)
		if (memmem(bytes.data, bytes.length, paths[i], strlen(paths[i])))
			return false;
	return bytes.length <= 4096;
}

static void compare_whole_and_split(smithyd_str bytes, uint32_t choices)
{
	struct rig whole = choose_rig(choices);
	struct rig split = whole;

	if (!rig_open(&whole) || !rig_open(&split))
		abort();
	rig_send(&whole, bytes);
	hear_out(&whole);
	send_in_parts(&split, bytes, choices, false);
	hear_out(&split);
	if (!smithyd_str_equal(buffer_str(&whole.received), buffer_str(&split.received)))
		abort();
	rig_close(&whole);
	rig_close(&split);
}

static void meddle_with(smithyd_str bytes, uint32_t choices)
{
	struct rig rig = choose_rig(choices);

	if (!rig_open(&rig))
		abort();
	send_in_parts(&rig, bytes, choices, true);
	rig_close(&rig);
	if (rig.closed != 1)
		abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	smithyd_str bytes;
	uint32_t choices;

	if (size < CHOICES_SIZE)
		return 0;
	memcpy(&choices, data, CHOICES_SIZE);
	bytes = str_make((const char *)data + CHOICES_SIZE, size - CHOICES_SIZE);
	if (is_repeatable(bytes))
		compare_whole_and_split(bytes, choices);
	meddle_with(bytes, choices);
	return 0;
}
