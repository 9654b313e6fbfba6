/* A client for the rig that writes frames by hand, and sorts those that it hears by stream. */
#ifndef UNIT_HTTP_H2_CLIENT_H
#define UNIT_HTTP_H2_CLIENT_H

#include <nghttp2/nghttp2.h>

#include "support/http_rig.h"
#include "support/test.h"

#define CLIENT_STREAMS 16

/* What has come on one stream. */
struct heard {
	struct buffer head; /* a line "name: value\n" for each field */
	struct buffer body;
	bool ended;
	bool reset;
	uint32_t code;  /* of the reset */
	size_t granted; /* by WINDOW_UPDATE */
	size_t sent;    /* by the client */
};

struct client {
	struct rig rig;
	nghttp2_hd_inflater *inflater;
	struct heard streams[CLIENT_STREAMS]; /* by id */
	size_t goaways;
	uint32_t last_stream; /* of the last GOAWAY */
};

/* Opens the rig, whose fields are set, and sends a preface with this window for each stream. */
void client_open(struct client *client, uint32_t window);
void client_close(struct client *client);

/* Runs the loop, and takes in the frames that have come. It echoes PING. */
void client_hear(struct client *client);

/* Each of these hears the server out afterwards. */
void client_send(struct client *client, int type, int flags, uint32_t id, smithyd_str payload);
void client_send_word(struct client *client, int type, uint32_t id, uint32_t word);

/* `fields` has a line "name value\n" for each header. */
void client_request(struct client *client, uint32_t id, const char *method, const char *path,
		    const char *fields, bool ends);

/* Sends the pattern up to that length, as far as the window allows. Says whether all went. */
bool client_upload(struct client *client, uint32_t id, size_t length);

/* Whether the stream has ended, and its body is the text and then that much of the pattern. */
bool client_has(struct client *client, uint32_t id, const char *text, size_t pattern_size);

/* For frames that must come in one read. */
void append_frame(struct buffer *out, int type, int flags, uint32_t id, smithyd_str payload);
void append_request(struct buffer *out, uint32_t id, const char *method, const char *path,
		    const char *fields, bool ends);

#endif
