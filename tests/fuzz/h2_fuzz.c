/*
 * A real HTTP/2 connection, with an owner that checks the promises of http.h (see
 * support/http_rig.h).
 *
 * The input's first four bytes choose the limits, the splits and what the owner does between them.
 * The rest is frames, with heads short enough for mutations to keep them whole: a byte each for the
 * type, the flags, the stream and the length. The type RAW sends its payload as it is, and BULK
 * sends DATA of 64 times its length, without taking that from the input.
 */
#include <stdlib.h>

#include "support/http_rig.h"

#define CHOICES_SIZE 4
#define SHORT_HEAD_SIZE 4
#define BULK 0xfe
#define RAW 0xff

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static uint32_t choose(uint32_t *state, uint32_t count)
{
	*state = *state * 1664525 + 1013904223;
	return (*state >> 16) % count;
}

static struct rig choose_rig(uint32_t *state, struct budget *budget)
{
	struct rig rig = rig_default();

	rig.limits.head_size = choose(state, 8) ? 1024 : 16 + choose(state, 100);
	rig.limits.body_size = choose(state, 4) ? 100000 : 1 + choose(state, 20);
	rig.limits.stream_size = choose(state, 4) ? 0 : choose(state, 20);
	rig.source_size = choose(state, 16) ? choose(state, 20) : 250000;
	rig.source_announced = (int64_t)choose(state, 4) - 1;
	rig.source_end = -(ptrdiff_t)choose(state, 3);
	rig.lasting = !choose(state, 4);
	budget->limit = choose(state, 2) ? 1 << 30 : 200000;
	rig.budget = budget;
	return rig;
}

static void append_frames(struct buffer *out, smithyd_str input)
{
	static const char zeros[64 * UINT8_MAX];

	while (input.length >= SHORT_HEAD_SIZE) {
		uint8_t type = (uint8_t)input.data[0];
		char flags = input.data[1], stream = input.data[2];
		size_t length = (uint8_t)input.data[3];
		smithyd_str payload = str_make(zeros, 64 * length);

		input = str_skip(input, SHORT_HEAD_SIZE);
		if (type != BULK) {
			payload =
				str_make(input.data, length < input.length ? length : input.length);
			input = str_skip(input, payload.length);
		}
		if (type != RAW)
			buffer_append(out,
				      (char[]){0, (char)(payload.length >> 8), (char)payload.length,
					       (char)(type == BULK ? 0 : type), flags, 0, 0, 0,
					       stream},
				      9);
		buffer_append_str(out, payload);
	}
}

static void meddle(struct rig *rig, uint32_t *state)
{
	uint32_t action = choose(state, 200);

	if (action == 0)
		http_loop_drain(rig->loop);
	else if (action == 1)
		http_loop_close_all(rig->loop);
	else if (action == 2)
		rig_leave(rig, true);
	else if (action == 3)
		shutdown(rig->client, SHUT_WR);
	else if (action < 16)
		rig->deaf = !rig->deaf;
	else if (action < 50)
		rig->appetite = action % 2 ? SIZE_MAX : choose(state, 8);
	else if (!rig->held_count || action >= 150)
		return;
	else if (action % 4 == 0)
		rig_answer(rig);
	else if (action % 4 == 1)
		rig_answer_in_pieces(rig);
	else if (action % 4 == 2)
		http_exchange_read(rig->held[choose(state, (uint32_t)rig->held_count)]);
	else
		http_exchange_wake(rig->held[choose(state, (uint32_t)rig->held_count)]);
}

static void serve(smithyd_str bytes, uint32_t state)
{
	struct budget budget = {0};
	struct rig rig = choose_rig(&state, &budget);

	if (!rig_open(&rig))
		abort();
	while (bytes.length) {
		size_t count = 1 + choose(&state, choose(&state, 2) ? 40 : (uint32_t)bytes.length);

		count = count < bytes.length ? count : bytes.length;
		rig_send(&rig, str_make(bytes.data, count));
		bytes = str_skip(bytes, count);
		meddle(&rig, &state);
	}
	rig_settle(&rig);
	rig_close(&rig);
	mappings_trim(&budget.mappings, 0);
	if (rig.closed != 1 || budget_used(&budget))
		abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct buffer bytes = {0};
	uint32_t choices;

	if (size < CHOICES_SIZE)
		return 0;
	memcpy(&choices, data, CHOICES_SIZE);
	buffer_append_text(&bytes, "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");
	append_frames(&bytes, str_make((const char *)data + CHOICES_SIZE, size - CHOICES_SIZE));
	serve(buffer_str(&bytes), choices);
	buffer_free(&bytes);
	return 0;
}
