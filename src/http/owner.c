/* What passes between an exchange and its owner, in any version of HTTP. */
#include "http/owner.h"

#include <assert.h>

/* What the owner asks */

static void attend_to(struct exchange *exchange)
{
	exchange_stir(exchange);
	channel_schedule(exchange->channel);
}

bool http_exchange_gather(struct http_exchange *exchange)
{
	struct exchange *inner = exchange_from(exchange);

	assert(!inner->progress.asked && !exchange->request.body.data);
	if (inner->progress.answered)
		return false;
	inner->progress.asked = inner->progress.gathering = true;
	attend_to(inner);
	return true;
}

void http_exchange_read(struct http_exchange *exchange)
{
	struct exchange *inner = exchange_from(exchange);

	if (!exchange->streamed || inner->progress.taking || !inner->channel ||
	    (inner->progress.answered && !inner->progress.pulling))
		return;
	inner->progress.asked = inner->progress.taking = true;
	attend_to(inner);
}

void http_exchange_answer_with(struct http_exchange *exchange, struct response *response)
{
	struct exchange *inner = exchange_from(exchange);

	if (unlikely(inner->progress.answered))
		return;
	inner->progress.answered = true;
	inner->transport->answer(inner, response);
}

void http_exchange_answer(struct http_exchange *exchange)
{
	http_exchange_answer_with(exchange, &exchange->response);
}

void http_exchange_answer_in_pieces(struct http_exchange *exchange, int64_t length)
{
	struct exchange *inner = exchange_from(exchange);

	inner->progress.pulling = true;
	if (!inner->progress.answered) {
		inner->progress.answered = true;
		inner->transport->answer_in_pieces(inner, length);
	} else if (!inner->channel) {
		exchange_mark_unsent(inner);
	} else {
		exchange_stir(inner);
	}
}

void http_exchange_answer_with_file(struct http_exchange *exchange, int64_t length, int fd)
{
	SMITHYD_SET(exchange_from(exchange)->progress.file, fd);
	http_exchange_answer_in_pieces(exchange, length);
}

void http_exchange_wake(struct http_exchange *exchange)
{
	struct exchange *inner = exchange_from(exchange);

	if (!inner->progress.pull_waits || !inner->channel)
		return;
	inner->progress.pull_waits = false;
	attend_to(inner);
}

/* What the owner is told */

void owner_word_refusal(struct exchange *exchange, const struct http_refusal *refusal,
			struct response *response)
{
	struct http_loop *loop = exchange->loop;

	*response = (struct response){.status = refusal->status};
	exchange->progress.answered = true;
	loop->callbacks->refuse(loop->context, &exchange->shared, refusal, response);
}

size_t owner_offer(struct exchange *exchange, smithyd_str piece)
{
	struct http_loop *loop = exchange->loop;
	size_t taken;

	exchange->progress.taking = false;
	taken = loop->callbacks->piece(loop->context, &exchange->shared, piece);
	assert(taken <= piece.length);
	exchange->progress.taking |= taken == piece.length;
	return taken;
}

void owner_end_pieces(struct exchange *exchange)
{
	exchange->progress.taken_whole = true;
	exchange->loop->callbacks->pieces_ended(exchange->loop->context, &exchange->shared);
}

ptrdiff_t owner_pull(struct exchange *exchange, char *room, size_t size)
{
	struct progress *progress = &exchange->progress;
	struct http_loop *loop = exchange->loop;
	ptrdiff_t count;

	if (progress->unpulled >= 0 && (uint64_t)progress->unpulled < size)
		size = (size_t)progress->unpulled;
	progress->pull_waits = true;
	count = loop->callbacks->pull(loop->context, &exchange->shared, room, size);
	assert(count <= (ptrdiff_t)size);
	if (count == HTTP_PULL_WAIT)
		return count;
	progress->pull_waits = false;
	if (count > 0 && progress->unpulled > 0)
		progress->unpulled -= count;
	return count == HTTP_PULL_END && progress->unpulled >= 0 ? HTTP_PULL_FAILED : count;
}

void owner_end_gathering(struct exchange *exchange, bool failed)
{
	if (!exchange->progress.gathering)
		return;
	exchange->progress.gathering = false;
	if (exchange->shared.request.body.data)
		exchange->shared.streamed = false;
	if (!failed)
		isolate_body(exchange);
	exchange->loop->callbacks->gathered(exchange->loop->context, &exchange->shared, failed);
}

void owner_tell_cut_off(struct exchange *exchange, const char *cause)
{
	struct http_loop *loop = exchange->loop;

	if (exchange->progress.pulling && loop->callbacks->cut_off)
		loop->callbacks->cut_off(loop->context, &exchange->shared, cause);
}

void owner_tell_gone(struct exchange *exchange)
{
	if (!exchange->progress.held || exchange->progress.told_gone)
		return;
	exchange->progress.told_gone = true;
	exchange->loop->callbacks->gone(exchange->loop->context, &exchange->shared);
}

void owner_end_pulls(struct exchange *exchange)
{
	if (!exchange->progress.pulling)
		return;
	exchange->progress.pulling = false;
	exchange->loop->callbacks->pulls_ended(exchange->loop->context, &exchange->shared);
}

void owner_abandon(struct exchange *exchange)
{
	struct http_loop *loop = exchange->loop;
	bool is_lost = !exchange->progress.answered;

	exchange->progress.answered = true;
	if (is_lost && loop->callbacks->lost)
		loop->callbacks->lost(loop->context, &exchange->shared);
	owner_tell_gone(exchange);
	owner_end_gathering(exchange, true);
	owner_end_pulls(exchange);
}
