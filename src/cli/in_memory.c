/* Writes a request as a client would, and hands its answer to the caller. */
#include "cli/in_memory.h"

#include "base/memory/kept.h"

/* Lines may end in LF or CRLF, and the last in neither. Empty ones would end the head. */
static void append_headers(struct buffer *out, smithyd_str lines)
{
	while (lines.length) {
		smithyd_str line = str_split(&lines, '\n');

		line.length -= line.length && line.data[line.length - 1] == '\r';
		buffer_append_str(out, line);
		buffer_append(out, "\r\n", line.length ? 2 : 0);
	}
}

bool in_memory_write_request(struct buffer *out, const char *method, const char *target,
			     const char *headers, smithyd_str body, struct problem *problem)
{
	smithyd_str lines = smithyd_str_from(headers);

	if (!method || !target || strpbrk(method, "\r\n") || strpbrk(target, "\r\n"))
		return problem_set(problem, "it needs a method and a target, with no line break");
	buffer_format(out, "%s %s HTTP/1.1\r\n", method, target);
	if (!header_in_lines(lines, SMITHYD_STR("Host")).data)
		buffer_append_text(out, "Host: localhost\r\n");
	if (body.data && !header_in_lines(lines, SMITHYD_STR("Content-Length")).data &&
	    !header_in_lines(lines, SMITHYD_STR("Transfer-Encoding")).data)
		buffer_format(out, "Content-Length: %zu\r\n", body.length);
	append_headers(out, lines);
	buffer_append_text(out, "\r\n");
	buffer_append(out, body.data, body.data ? body.length : 0);
	return !out->failed || problem_out_of_memory(problem);
}

static smithyd_str copy_to(char *at, const struct buffer *text)
{
	if (text->length)
		memcpy(at, text->data, text->length);
	at[text->length] = '\0';
	return str_make(at, text->length);
}

/* The head is there twice. In the second copy each line ends in NUL, as a header's value must. */
const smithyd_response *in_memory_keep_response(const struct http_in_memory *message,
						struct problem *problem)
{
	size_t head_size = message->head.length + 1;
	smithyd_response *response =
		kept_new(sizeof(*response) + 2 * head_size + message->body.length + 1);
	char *head, *values;

	if (!response) {
		problem_out_of_memory(problem);
		return NULL;
	}
	head = (char *)(response + 1);
	values = head + head_size;
	*response =
		(smithyd_response){message->status, copy_to(head, &message->head),
				   copy_to(values + head_size, &message->body), message->cut_off};
	for (smithyd_str rest = copy_to(values, &message->head); rest.length;) {
		smithyd_str line = str_split(&rest, '\n');

		line = str_trim(str_split(&line, '\r'));
		((char *)line.data)[line.length] = '\0';
	}
	return response;
}

smithyd_str smithyd_response_header(const smithyd_response *response, const char *name)
{
	smithyd_str value = {0};

	if (response && name)
		value = header_in_lines(response->head, smithyd_str_from(name));
	if (value.data)
		value = value.length
				? str_make(value.data + response->head.length + 1, value.length)
				: SMITHYD_STR("");
	return value;
}
