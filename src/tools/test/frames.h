/*
 * The events of a case as frames: making those that a client sends, and checking those that the
 * server writes. What is returned is in the trial's arena; absent bytes mean a reported failure.
 */
#ifndef TOOLS_TEST_FRAMES_H
#define TOOLS_TEST_FRAMES_H

#include "protocol/events/frame.h"
#include "protocol/events/writer.h"
#include "tools/test/trial.h"

/* An initial-request with that payload. */
smithyd_str frames_make_initial(const struct trial *trial, smithyd_str payload);

/* A request event: its bytes, or else its headers and body, with the rest made from its params. */
smithyd_str frames_make(const struct trial *trial, const json_t *event);

/* A value of the set's union, as the server writes it. */
smithyd_str frames_write(const struct trial *trial, struct framing framing,
			 const struct event_set *set, const void *value);

/* Reads what the server wrote. A server-sent event gets the headers that name a frame. */
bool frames_read(const struct trial *trial, struct framing framing, smithyd_str bytes,
		 struct frame *frame);

/* Compares a frame with a response event. Its payload holds `value`, unless that is NULL. */
bool frames_check(const struct trial *trial, const json_t *event, const struct frame *frame,
		  const struct member *root, const void *value);

/* The string that an event's "headers" give that name; else absent. */
static inline smithyd_str event_header_text(const json_t *event, const char *name)
{
	return case_text(json_object_get(json_object_get(event, "headers"), name), "string");
}

/* The string that a frame's headers give that name; else absent. */
smithyd_str frames_text(const struct frame *frame, const char *name);

#endif
