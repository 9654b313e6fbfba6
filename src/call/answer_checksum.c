/*
 * The checksum of an answer. It goes into a header, so it can be computed only for a body that is
 * all there before any of it is sent: in memory, or in a file.
 */
#include <unistd.h>

#include "call/stream_parts.h"

#define PIECE_SIZE (16 * 1024)

/* The thread may be an event loop's, so a file is read no further than a whole body would be. */
static bool is_within_reach(const smithyd_stream *stream)
{
	return stream->is_regular_file && stream->length >= 0 &&
	       (uint64_t)stream->length <= call_service(stream->call)->settings->http.body_size;
}

static bool add_file(struct digest *digest, const smithyd_stream *stream)
{
	off_t offset = lseek(stream->fd, 0, SEEK_CUR);
	char piece[PIECE_SIZE];

	for (int64_t left = stream->length; left;) {
		ssize_t count = pread(stream->fd, piece,
				      left < PIECE_SIZE ? (size_t)left : PIECE_SIZE, offset);

		if (count <= 0)
			return false;
		digest_add(digest, str_make(piece, (size_t)count));
		offset += count;
		left -= count;
	}
	return true;
}

void answer_add_checksum(smithyd_call *call)
{
	struct transaction *transaction = &call->transaction;
	struct response *response = transaction->response;
	enum digest_kind kind = transaction_body_rules(transaction)->answer_kind;
	struct digest *digest;

	if (status_forbids_body(response->status) || checksum_is_in_answer(response) ||
	    response->is_head_only ||
	    (transaction->stream && request_is_head(transaction->request)))
		return;
	if (transaction->stream && !is_within_reach(transaction->stream)) {
		smithyd_log(call, SMITHYD_LOG_DEBUG,
			    "the client asked for a checksum, which for this stream only the "
			    "handler can give");
		return;
	}
	if (!(digest = digest_new(transaction->arena, kind))) {
		response->headers.failed = true;
		return;
	}
	digest_add(digest, str_make(response->body.data, response->body.length));
	if (!transaction->stream || add_file(digest, transaction->stream))
		checksum_add_to_answer(response, kind, digest);
}
