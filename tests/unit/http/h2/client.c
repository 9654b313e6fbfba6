/* A client for the rig that writes frames by hand. */
#include "client.h"

#include <stdio.h>

#define FRAME_HEAD_SIZE 9
#define FRAME_SIZE 16384

void append_frame(struct buffer *out, int type, int flags, uint32_t id, smithyd_str payload)
{
	uint32_t start = htonl((uint32_t)payload.length << 8 | (uint32_t)type);

	id = htonl(id);
	buffer_append(out, &start, sizeof(start));
	buffer_append_char(out, (char)flags);
	buffer_append(out, &id, sizeof(id));
	buffer_append_str(out, payload);
}

void append_request(struct buffer *out, uint32_t id, const char *method, const char *path,
		    const char *fields, bool ends)
{
	char text[1024];
	struct buffer block = {0};
	smithyd_str lines;

	snprintf(text, sizeof(text), ":method %s\n:scheme http\n:path %s\n:authority h\n%s", method,
		 path, fields);
	for (lines = smithyd_str_from(text); lines.length;) {
		smithyd_str value = str_split(&lines, '\n');
		smithyd_str name = str_split(&value, ' ');

		buffer_format(&block, "%c%c%.*s%c%.*s", 0, (int)name.length, STR_ARG(name),
			      (int)value.length, STR_ARG(value));
	}
	append_frame(out, NGHTTP2_HEADERS,
		     NGHTTP2_FLAG_END_HEADERS | (ends ? NGHTTP2_FLAG_END_STREAM : 0), id,
		     buffer_str(&block));
	buffer_free(&block);
}

static uint32_t word_at(const char *bytes)
{
	uint32_t word;

	memcpy(&word, bytes, sizeof(word));
	return ntohl(word);
}

static void hear_head(struct client *client, struct heard *heard, smithyd_str block)
{
	for (int flags = 0; !(flags & NGHTTP2_HD_INFLATE_FINAL);) {
		nghttp2_nv field;
		ssize_t count =
			nghttp2_hd_inflate_hd2(client->inflater, &field, &flags,
					       (const uint8_t *)block.data, block.length, 1);

		ck_assert_int_ge(count, 0);
		block = str_skip(block, (size_t)count);
		if (flags & NGHTTP2_HD_INFLATE_EMIT)
			buffer_format(&heard->head, "%s: %s\n", field.name, field.value);
	}
	nghttp2_hd_inflate_end_headers(client->inflater);
}

static void hear_frame(struct client *client, const char *frame, smithyd_str payload,
		       struct buffer *echoes)
{
	struct heard *heard = &client->streams[word_at(frame + 5) % CLIENT_STREAMS];
	char type = frame[3];

	if (type == NGHTTP2_HEADERS || type == NGHTTP2_DATA)
		heard->ended = frame[4] & NGHTTP2_FLAG_END_STREAM;
	if (type == NGHTTP2_HEADERS) {
		hear_head(client, heard, payload);
	} else if (type == NGHTTP2_DATA) {
		buffer_append_str(&heard->body, payload);
	} else if (type == NGHTTP2_RST_STREAM) {
		heard->reset = true;
		heard->code = word_at(payload.data);
	} else if (type == NGHTTP2_WINDOW_UPDATE) {
		heard->granted += word_at(payload.data);
	} else if (type == NGHTTP2_GOAWAY) {
		client->goaways++;
		client->last_stream = word_at(payload.data);
	} else if (type == NGHTTP2_PING) {
		append_frame(echoes, type, NGHTTP2_FLAG_ACK, 0, payload);
	}
}

void client_hear(struct client *client)
{
	struct buffer *received = &client->rig.received;
	struct buffer echoes = {0};

	do {
		smithyd_str rest;

		rig_send(&client->rig, buffer_str(&echoes));
		buffer_clear(&echoes);
		rig_settle(&client->rig);
		rest = buffer_str(received);
		while (rest.length >= FRAME_HEAD_SIZE &&
		       rest.length >= FRAME_HEAD_SIZE + (word_at(rest.data) >> 8)) {
			smithyd_str payload =
				str_make(rest.data + FRAME_HEAD_SIZE, word_at(rest.data) >> 8);

			hear_frame(client, rest.data, payload, &echoes);
			rest = str_skip(rest, FRAME_HEAD_SIZE + payload.length);
		}
		if (rest.length)
			memmove(received->data, rest.data, rest.length);
		received->length = rest.length;
	} while (echoes.length);
	buffer_free(&echoes);
}

static void send_and_free(struct client *client, struct buffer *bytes)
{
	rig_send(&client->rig, buffer_str(bytes));
	buffer_free(bytes);
	client_hear(client);
}

void client_send(struct client *client, int type, int flags, uint32_t id, smithyd_str payload)
{
	struct buffer bytes = {0};

	append_frame(&bytes, type, flags, id, payload);
	send_and_free(client, &bytes);
}

void client_send_word(struct client *client, int type, uint32_t id, uint32_t word)
{
	word = htonl(word);
	client_send(client, type, 0, id, str_make((const char *)&word, sizeof(word)));
}

void client_request(struct client *client, uint32_t id, const char *method, const char *path,
		    const char *fields, bool ends)
{
	struct buffer bytes = {0};

	append_request(&bytes, id, method, path, fields, ends);
	send_and_free(client, &bytes);
}

bool client_upload(struct client *client, uint32_t id, size_t length)
{
	struct heard *heard = &client->streams[id];
	char bytes[FRAME_SIZE];

	while (heard->sent < length && !heard->reset) {
		size_t room = NGHTTP2_INITIAL_WINDOW_SIZE + heard->granted - heard->sent;
		size_t count = 0;

		if (!room)
			return false;
		while (count < room && count < sizeof(bytes) && heard->sent < length)
			bytes[count++] = rig_pattern(heard->sent++);
		client_send(client, NGHTTP2_DATA,
			    heard->sent == length ? NGHTTP2_FLAG_END_STREAM : 0, id,
			    str_make(bytes, count));
	}
	return heard->sent == length;
}

bool client_has(struct client *client, uint32_t id, const char *text, size_t pattern_size)
{
	smithyd_str body = buffer_str(&client->streams[id].body);
	size_t start = strlen(text);

	if (body.length != start + pattern_size || !str_has_prefix(body, smithyd_str_from(text)))
		return false;
	for (size_t i = 0; i < pattern_size; i++)
		if (body.data[start + i] != rig_pattern(i))
			return false;
	return client->streams[id].ended;
}

void client_open(struct client *client, uint32_t window)
{
	char setting[6] = {0, NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE};

	window = htonl(window);
	memcpy(setting + 2, &window, sizeof(window));
	ck_assert(rig_open(&client->rig) && nghttp2_hd_inflate_new(&client->inflater) == 0);
	rig_send(&client->rig, SMITHYD_STR(NGHTTP2_CLIENT_MAGIC));
	client_send(client, NGHTTP2_SETTINGS, 0, 0, str_make(setting, sizeof(setting)));
	client_send_word(client, NGHTTP2_WINDOW_UPDATE, 0, 1 << 30);
}

void client_close(struct client *client)
{
	rig_close(&client->rig);
	ck_assert_uint_eq(client->rig.closed, 1);
	nghttp2_hd_inflate_del(client->inflater);
	for (size_t i = 0; i < CLIENT_STREAMS; i++) {
		buffer_free(&client->streams[i].head);
		buffer_free(&client->streams[i].body);
	}
}
