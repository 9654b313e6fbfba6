/* A stream of events on bytes in memory. Fuzz targets use it too. */
#ifndef SUPPORT_EVENT_RIG_H
#define SUPPORT_EVENT_RIG_H

#include "protocol/events/frame.h"
#include "protocol/events/reader.h"
#include "protocol/events/writer.h"
#include "support/endpoint_rig.h"

/* A service in every protocol, whose Echo takes and gives events of every form. */
extern const char events_model[];

/* Starts a reader of Echo's events. The arena gives only its limit and its account. */
void event_rig_open(struct event_reader *reader, const struct endpoint_rig *rig,
		    const struct protocol *protocol, struct arena *arena);

/* Feeds bytes until the reader has something to say, or none are left. */
enum event_status event_rig_feed(struct event_reader *reader, smithyd_str *bytes);

/* The event that was read last. */
smithyd_value event_rig_value(const struct event_reader *reader);

/* Appends that event in one of the framings. Returns what event_write does. */
const char *event_rig_write(struct event_reader *reader, bool server_sent, struct buffer *out);

/* Appends a frame with right lengths and checksums, whatever its headers' bytes are. */
void append_frame(struct buffer *out, smithyd_str headers, smithyd_str payload);

#endif
