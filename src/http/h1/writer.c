/* Writing a response's head. */
#include "http/h1/writer.h"

#include "base/number/number.h"

/* Enough for the status line, the headers that are added here and a number's scratch. */
#define ADDED_ROOM 256

#define STATUS(code, reason) [(code)-100] = STR_INIT("HTTP/1.1 " #code " " reason "\r\n")

static const smithyd_str status_lines[] = {
	STATUS(100, "Continue"),
	STATUS(101, "Switching Protocols"),
	STATUS(102, "Processing"),
	STATUS(103, "Early Hints"),
	STATUS(200, "OK"),
	STATUS(201, "Created"),
	STATUS(202, "Accepted"),
	STATUS(203, "Non-Authoritative Information"),
	STATUS(204, "No Content"),
	STATUS(205, "Reset Content"),
	STATUS(206, "Partial Content"),
	STATUS(207, "Multi-Status"),
	STATUS(208, "Already Reported"),
	STATUS(226, "IM Used"),
	STATUS(300, "Multiple Choices"),
	STATUS(301, "Moved Permanently"),
	STATUS(302, "Found"),
	STATUS(303, "See Other"),
	STATUS(304, "Not Modified"),
	STATUS(305, "Use Proxy"),
	STATUS(307, "Temporary Redirect"),
	STATUS(308, "Permanent Redirect"),
	STATUS(400, "Bad Request"),
	STATUS(401, "Unauthorized"),
	STATUS(402, "Payment Required"),
	STATUS(403, "Forbidden"),
	STATUS(404, "Not Found"),
	STATUS(405, "Method Not Allowed"),
	STATUS(406, "Not Acceptable"),
	STATUS(407, "Proxy Authentication Required"),
	STATUS(408, "Request Timeout"),
	STATUS(409, "Conflict"),
	STATUS(410, "Gone"),
	STATUS(411, "Length Required"),
	STATUS(412, "Precondition Failed"),
	STATUS(413, "Content Too Large"),
	STATUS(414, "URI Too Long"),
	STATUS(415, "Unsupported Media Type"),
	STATUS(416, "Range Not Satisfiable"),
	STATUS(417, "Expectation Failed"),
	STATUS(421, "Misdirected Request"),
	STATUS(422, "Unprocessable Content"),
	STATUS(423, "Locked"),
	STATUS(424, "Failed Dependency"),
	STATUS(425, "Too Early"),
	STATUS(426, "Upgrade Required"),
	STATUS(428, "Precondition Required"),
	STATUS(429, "Too Many Requests"),
	STATUS(431, "Request Header Fields Too Large"),
	STATUS(451, "Unavailable For Legal Reasons"),
	STATUS(500, "Internal Server Error"),
	STATUS(501, "Not Implemented"),
	STATUS(502, "Bad Gateway"),
	STATUS(503, "Service Unavailable"),
	STATUS(504, "Gateway Timeout"),
	STATUS(505, "HTTP Version Not Supported"),
	STATUS(506, "Variant Also Negotiates"),
	STATUS(507, "Insufficient Storage"),
	STATUS(508, "Loop Detected"),
	STATUS(511, "Network Authentication Required"),
};

static char *put(char *out, smithyd_str text)
{
	memcpy(out, text.data, text.length);
	return out + text.length;
}

static char *put_status(char *out, int status)
{
	size_t index = (size_t)status - 100;

	if (likely(index < COUNT_OF(status_lines) && status_lines[index].data))
		return put(out, status_lines[index]);
	out = number_write_int64(put(out, SMITHYD_STR("HTTP/1.1 ")), status);
	return put(out, SMITHYD_STR(" \r\n"));
}

static char *put_date(char *out, struct date_cache *date)
{
	return put(put(put(out, SMITHYD_STR("Date: ")), date_now(date)), SMITHYD_STR("\r\n"));
}

static char *put_length(char *out, const struct response *response,
			const struct body_framing *framing)
{
	int64_t length = response_announced_length(response, framing->length, framing->is_head);

	if (likely(length >= 0)) {
		out = number_write_int64(put(out, SMITHYD_STR("Content-Length: ")), length);
		return put(out, SMITHYD_STR("\r\n"));
	}
	if (writer_sends_body(response, framing) && !framing->is_http_1_0)
		return put(out, SMITHYD_STR("Transfer-Encoding: chunked\r\n"));
	return out;
}

void writer_append_head(struct buffer *out, const struct response *response,
			const struct body_framing *framing, struct date_cache *date)
{
	char *at = buffer_reserve(out, response->headers.length + ADDED_ROOM);

	if (unlikely(!at))
		return;
	at = put_status(at, response->status);
	if (!response->has_date)
		at = put_date(at, date);
	if (response->headers.length)
		at = put(at, str_make(response->headers.data, response->headers.length));
	at = put_length(at, response, framing);
	if (!framing->keep_alive)
		at = put(at, SMITHYD_STR("Connection: close\r\n"));
	else if (framing->is_http_1_0)
		at = put(at, SMITHYD_STR("Connection: keep-alive\r\n"));
	buffer_commit(out, put(at, SMITHYD_STR("\r\n")));
}
