/* A connection to a TLS port, until HTTP takes it over: a transport that has no exchanges. */
#include "http/tls/handshake.h"

#include <arpa/inet.h>
#include <errno.h>
#include <event2/event.h>

#include "base/log/log.h"
#include "http/tls/parts.h"
#include "http/transport.h"
#include "http/wire.h"

/* More than a client has to send: two hellos with a ticket, and its certificates. */
#define MOST_RECEIVED ((size_t)96 * 1024)

/*
 * Nine bytes from a stranger can make OpenSSL fill 150 KiB, so only this many handshakes of a loop
 * have a session at once. The rest queue, and take the turn of one that is slow.
 */
#define MOST_AT_ONCE 512

#define DISCARD_SIZE (64 * 1024)

enum stage {
	STAGE_SILENT, /* nothing has come, so there is no session to pay for yet */
	STAGE_QUEUED,
	STAGE_SHAKING,
	STAGE_LINGERING /* after a failure, since a reset could lose the client our reason */
};

struct handshake {
	struct channel channel;
	const struct tls_context *context;
	struct http_socket socket;
	struct event *event;
	enum stage stage;
	bool adopted; /* so it is for HTTP to say that the connection has closed */
	struct deadline deadline;
	struct link turn;         /* in the loop's `handshakes` or `queued_handshakes` */
	struct deadline patience; /* while it runs, nobody may take the turn */
};

static struct handshake *handshake_of(struct channel *channel)
{
	return CONTAINER_OF(channel, struct handshake, channel);
}

static void start_deadline(struct handshake *handshake, enum timeout kind)
{
	deadline_start(&handshake->channel.loop->deadlines, &handshake->deadline, kind);
}

/* Scanners and old clients fail all day, so this is for whoever looks into one of them. */
static void log_failure(const struct handshake *handshake, const char *reason)
{
	const union http_peer *peer = &handshake->channel.peer;
	char address[INET6_ADDRSTRLEN] = "a Unix socket";

	if (!log_is_enabled(LOG_LEVEL_DEBUG))
		return;
	if (peer->any.sa_family == AF_INET)
		inet_ntop(AF_INET, &peer->v4.sin_addr, address, sizeof(address));
	if (peer->any.sa_family == AF_INET6)
		inet_ntop(AF_INET6, &peer->v6.sin6_addr, address, sizeof(address));
	log_write(LOG_LEVEL_DEBUG, "a TLS handshake with %s failed: %s", address, reason);
}

static void begin_turn(struct handshake *handshake)
{
	struct http_loop *loop = handshake->channel.loop;

	handshake->stage = STAGE_SHAKING;
	list_append(&loop->handshakes, &handshake->turn);
	loop->handshake_count++;
	deadline_start(&loop->deadlines, &handshake->patience, TIMEOUT_LINGER);
}

/* Passes its turn on, or leaves the queue. */
static void end_turn(struct handshake *handshake)
{
	struct http_loop *loop = handshake->channel.loop;
	struct link *link;

	link_remove(&handshake->turn);
	deadline_stop(&handshake->patience);
	if (handshake->stage != STAGE_SHAKING)
		return;
	loop->handshake_count--;
	if ((link = list_pop(&loop->queued_handshakes))) {
		struct handshake *next = CONTAINER_OF(link, struct handshake, turn);

		begin_turn(next);
		channel_schedule(&next->channel);
	}
}

static void cut(struct handshake *handshake)
{
	if (handshake->socket.fd < 0)
		return;
	if (handshake->event)
		event_free(handshake->event);
	socket_close(&handshake->socket);
}

static void on_socket(evutil_socket_t fd, short events, void *channel)
{
	(void)fd;
	(void)events;
	((struct channel *)channel)->transport->run(channel);
}

static void wait_for(struct handshake *handshake, short interest)
{
	if (event_pending(handshake->event, interest, NULL))
		return;
	event_del(handshake->event);
	event_assign(handshake->event, handshake->channel.loop->base, handshake->socket.fd,
		     (short)(interest | EV_PERSIST), on_socket, &handshake->channel);
	if (event_add(handshake->event, NULL) != 0)
		cut(handshake);
}

static void fail(struct handshake *handshake, const char *reason)
{
	log_failure(handshake, reason);
	ERR_clear_error();
	tls_session_free(handshake->socket.tls);
	handshake->socket.tls = NULL;
	end_turn(handshake);
	handshake->stage = STAGE_LINGERING;
	start_deadline(handshake, TIMEOUT_LINGER);
	if (socket_end_output(&handshake->socket))
		wait_for(handshake, EV_READ);
	else
		cut(handshake);
}

static bool has_closed(ssize_t received)
{
	return received == 0 || (received < 0 && errno != EAGAIN && errno != EINTR);
}

static NEVER_INLINE void linger(struct handshake *handshake)
{
	char discarded[DISCARD_SIZE];

	if (has_closed(socket_receive(&handshake->socket, discarded, sizeof(discarded))))
		cut(handshake);
}

static void refuse_plain_text(struct handshake *handshake)
{
	struct response response = {.status = 400};
	struct buffer bytes = {0};

	buffer_append_text(&response.headers,
			   "Content-Type: text/plain; charset=utf-8\r\nConnection: close\r\n");
	buffer_append_text(&response.body, "this port speaks TLS; use https://, not http://\n");
	http_write_response(&bytes, &(struct request){0}, &response);
	if (!bytes.failed)
		socket_send(&handshake->socket, buffer_str(&bytes), (smithyd_str){0});
	buffer_free(&bytes);
	buffer_free(&response.headers);
	buffer_free(&response.body);
	fail(handshake, "the client sent plain text");
}

static void make_way(struct handshake *handshake)
{
	if (handshake->socket.fd >= 0)
		fail(handshake, "it was slow while too many others were waiting");
	channel_schedule(&handshake->channel);
}

static void on_patience_ended(struct deadline *patience, enum timeout kind)
{
	struct handshake *handshake = CONTAINER_OF(patience, struct handshake, patience);

	(void)kind;
	if (!list_is_empty(&handshake->channel.loop->queued_handshakes))
		make_way(handshake);
}

static void ask_for_turn(struct handshake *handshake)
{
	struct http_loop *loop = handshake->channel.loop;
	struct handshake *oldest;

	if (handshake->deadline.kind != TIMEOUT_HEAD)
		start_deadline(handshake, TIMEOUT_HEAD);
	if (loop->handshake_count < MOST_AT_ONCE) {
		begin_turn(handshake);
		return;
	}
	handshake->stage = STAGE_QUEUED;
	event_del(handshake->event);
	list_append(&loop->queued_handshakes, &handshake->turn);
	oldest = CONTAINER_OF(loop->handshakes.next, struct handshake, turn);
	if (oldest->patience.kind == TIMEOUT_NONE)
		make_way(oldest);
}

/* A request starts with a letter, and no record of TLS does. */
static void begin(struct handshake *handshake)
{
	char first = 0;
	ssize_t count = recv(handshake->socket.fd, &first, 1, MSG_PEEK);

	if (count <= 0) {
		if (has_closed(count))
			cut(handshake);
	} else if (ascii_is_letter(first)) {
		refuse_plain_text(handshake);
	} else {
		ask_for_turn(handshake);
	}
}

static void hand_over(struct handshake *handshake)
{
	struct http_loop *loop = handshake->channel.loop;
	const union http_peer *peer = &handshake->channel.peer;
	struct http_socket socket = handshake->socket;
	const unsigned char *protocol;
	unsigned length;

	SSL_get0_alpn_selected(socket.tls->ssl, &protocol, &length);
	event_free(handshake->event);
	handshake->socket = (struct http_socket){.fd = -1};
	handshake->adopted = smithyd_str_is(str_make((const char *)protocol, length), "h2")
				     ? h2_adopt(loop, socket, peer, SMITHYD_STR(""))
				     : h1_adopt(loop, socket, peer);
}

static const char *reason_of(const struct tls_session *session)
{
	long verdict = SSL_get_verify_result(session->ssl);

	if (verdict != X509_V_OK)
		return X509_verify_cert_error_string(verdict);
	if (session->error)
		return strerror(session->error);
	return ERR_peek_error() ? openssl_reason() : "the client closed the connection";
}

static void shake(struct handshake *handshake)
{
	struct tls_session *session = handshake->socket.tls;
	bool done = false;

	if (!session && !(session = session_new(handshake->context, handshake->socket.fd))) {
		fail(handshake, "out of memory");
		return;
	}
	handshake->socket.tls = session;
	session->starved = true;
	if (bio_flush(session)) {
		session->starved = false;
		session->allowance = MOST_RECEIVED - session->held;
		ERR_clear_error();
		done = SSL_do_handshake(session->ssl) == 1;
	}
	if (session->error || (!done && !session->starved))
		fail(handshake, reason_of(session));
	else if (session->held >= MOST_RECEIVED)
		fail(handshake, "the client sent too much");
	else if (session->unsent.length)
		wait_for(handshake, EV_WRITE);
	else if (!done)
		wait_for(handshake, EV_READ);
	else if (session_establish(session))
		hand_over(handshake);
	else
		fail(handshake, "out of memory");
}

static void run(struct channel *channel)
{
	struct handshake *handshake = handshake_of(channel);
	struct http_loop *loop = channel->loop;
	bool adopted;

	link_remove(&channel->ready);
	if (handshake->socket.fd >= 0 && handshake->stage == STAGE_SILENT)
		begin(handshake);
	if (handshake->socket.fd >= 0 && handshake->stage == STAGE_SHAKING)
		shake(handshake);
	if (handshake->socket.fd >= 0 && handshake->stage == STAGE_LINGERING)
		linger(handshake);
	if (handshake->socket.fd >= 0)
		return;
	adopted = handshake->adopted;
	end_turn(handshake);
	deadline_stop(&handshake->deadline);
	link_remove(&channel->ready);
	link_remove(&channel->link);
	free(handshake);
	if (!adopted)
		loop->callbacks->closed(loop->context);
}

static void on_deadline(struct deadline *deadline, enum timeout kind)
{
	struct handshake *handshake = CONTAINER_OF(deadline, struct handshake, deadline);

	if (kind == TIMEOUT_HEAD)
		log_failure(handshake, "it did not end within head-timeout");
	cut(handshake);
	run(&handshake->channel);
}

/* A handshake that has begun is likely to bring a request, so it keeps its time. */
static void drain(struct channel *channel)
{
	if (handshake_of(channel)->stage == STAGE_SILENT)
		start_deadline(handshake_of(channel), TIMEOUT_DRAIN);
}

static void close_now(struct channel *channel)
{
	cut(handshake_of(channel));
}

bool handshake_adopt(struct http_loop *loop, int fd, const union http_peer *peer,
		     const struct tls_context *context)
{
	static const struct transport transport = {.run = run, .drain = drain, .close = close_now};
	struct handshake *handshake = malloc(sizeof(*handshake));

	if (!handshake) {
		close(fd);
		return false;
	}
	*handshake = (struct handshake){
		.channel = {.transport = &transport, .loop = loop, .peer = *peer},
		.context = context,
		.socket.fd = fd,
		.event = event_new(loop->base, fd, EV_READ | EV_PERSIST, on_socket,
				   &handshake->channel),
		.deadline.passed = on_deadline,
		.patience.passed = on_patience_ended,
	};
	if (!handshake->event || event_add(handshake->event, NULL) != 0) {
		cut(handshake);
		free(handshake);
		return false;
	}
	list_append(&loop->channels, &handshake->channel.link);
	start_deadline(handshake, loop->draining ? TIMEOUT_DRAIN : TIMEOUT_HEAD);
	return true;
}
