/* The usual way in C: evhttp, with jansson parsing and printing. It validates nothing. */
#include <event2/buffer.h>
#include <event2/event.h>
#include <event2/http.h>
#include <event2/keyvalq_struct.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "listen.h"

static json_t *describe_item(struct evhttp_request *request)
{
	const struct evhttp_uri *uri = evhttp_request_get_evhttp_uri(request);
	const char *path = evhttp_uri_get_path(uri), *query = evhttp_uri_get_query(uri);
	const char *currency =
		evhttp_find_header(evhttp_request_get_input_headers(request), "X-Currency");
	const char *quantity;
	struct evkeyvalq parameters;
	char shop[64], sku[64];
	json_t *item = NULL;

	if (!path || sscanf(path, "/shops/%63[^/]/items/%63[^/]", shop, sku) != 2 || !query ||
	    evhttp_parse_query_str(query, &parameters) != 0)
		return NULL;
	if ((quantity = evhttp_find_header(&parameters, "quantity")))
		item = json_pack("{ss ss sI ss sf}", "shop", shop, "sku", sku, "quantity",
				 (json_int_t)strtol(quantity, NULL, 10), "currency", currency,
				 "price", 9.5);
	evhttp_clear_headers(&parameters);
	return item;
}

static json_t *parse_body(struct evhttp_request *request)
{
	struct evbuffer *body = evhttp_request_get_input_buffer(request);

	return json_loadb((const char *)evbuffer_pullup(body, -1), evbuffer_get_length(body), 0,
			  NULL);
}

static void free_text(const void *text, size_t length, void *unused)
{
	(void)length;
	(void)unused;
	free((void *)text);
}

static void answer(struct evhttp_request *request, void *unused)
{
	json_t *value = evhttp_request_get_command(request) == EVHTTP_REQ_GET
				? describe_item(request)
				: parse_body(request);
	/* 15 digits give a price back as it came; the default of 17 would lengthen the answer. */
	char *text = value ? json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(15)) : NULL;

	(void)unused;
	json_decref(value);
	if (!text) {
		evhttp_send_error(request, HTTP_BADREQUEST, NULL);
		return;
	}
	evhttp_add_header(evhttp_request_get_output_headers(request), "Content-Type",
			  "application/json");
	evbuffer_add_reference(evhttp_request_get_output_buffer(request), text, strlen(text),
			       free_text, NULL);
	evhttp_send_reply(request, HTTP_OK, "OK", NULL);
}

int main(void)
{
	struct event_base *base = event_base_new();
	struct evhttp *http = base ? evhttp_new(base) : NULL;

	if (!http || evhttp_accept_socket(http, listen_on_free_port()) != 0)
		errx(1, "cannot start evhttp");
	evhttp_set_gencb(http, answer, NULL);
	return event_base_dispatch(base) != 0;
}
