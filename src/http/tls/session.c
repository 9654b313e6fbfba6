/* Reads and writes under TLS, as recv and send do in the clear. */
#include <errno.h>

#include "http/tls/parts.h"

struct tls_session *session_new(const struct tls_context *context, int fd)
{
	struct tls_session *session = malloc(sizeof(*session));
	BIO *bio;

	if (!session)
		return NULL;
	*session = (struct tls_session){.ssl = SSL_new(context->ssl), .fd = fd};
	if (!session->ssl || !(bio = BIO_new(context->method))) {
		ERR_clear_error();
		tls_session_free(session);
		return NULL;
	}
	BIO_set_data(bio, session);
	BIO_set_init(bio, 1);
	SSL_set_bio(session->ssl, bio, bio);
	SSL_set_accept_state(session->ssl);
	return session;
}

static struct http_subject *subject_of(const X509 *certificate)
{
	BIO *memory = BIO_new(BIO_s_mem());
	struct http_subject *subject = NULL;

	if (memory && X509_NAME_print_ex(memory, X509_get_subject_name(certificate), 0,
					 XN_FLAG_RFC2253) >= 0) {
		char *text;
		size_t length = (size_t)BIO_get_mem_data(memory, &text);

		if ((subject = calloc(1, sizeof(*subject) + length + 1))) {
			subject->holds = 1;
			subject->length = length;
			if (length)
				memcpy(subject->text, text, length);
		}
	}
	BIO_free(memory);
	return subject;
}

bool session_establish(struct tls_session *session)
{
	/* One that does not verify fails the handshake, and a ticket has the one that did. */
	const X509 *certificate = SSL_get0_peer_certificate(session->ssl);

	/* Only from now on, so that a transport starts with all its input still in the socket. */
	SSL_set_read_ahead(session->ssl, 1);
	session->established = true;
	session->held = 0;
	return !certificate || (session->subject = subject_of(certificate));
}

static COLD void note_failure(struct tls_session *session)
{
	ERR_clear_error();
	if (!session->error)
		session->error = EPROTO;
}

/* Finds out why a read has given nothing. A fatal alert also puts OpenSSL "in init". */
static void note_empty_read(struct tls_session *session)
{
	if (session->starved)
		return;
	if ((SSL_get_shutdown(session->ssl) & SSL_RECEIVED_SHUTDOWN) && !SSL_in_init(session->ssl))
		session->input_ended = true;
	else
		note_failure(session);
}

static bool input_is_over(const struct tls_session *session)
{
	return session->input_ended || session->error;
}

/* Records with no data in them must not keep the loop, so a call receives only so much. */
static void begin_reading(struct tls_session *session, size_t size)
{
	session->allowance = size + RECORD_SIZE;
	session->starved = false;
}

ssize_t tls_receive(struct tls_session *session, void *buffer, size_t size)
{
	bool pending = false;
	size_t total = 0;

	begin_reading(session, size);
	while (likely(!input_is_over(session))) {
		size_t count;

		if (unlikely(!SSL_read_ex(session->ssl, (char *)buffer + total, size - total,
					  &count))) {
			note_empty_read(session);
			pending = false; /* a part of a record is of no use until more comes */
			break;
		}
		total += count;
		pending = SSL_has_pending(session->ssl);
		session->held = pending ? session->held - count : 0;
		if (total == size || !(pending || session->allowance))
			break;
	}
	/* An end behind these bytes is for the next call, and no event may come for it. */
	session->has_input = pending || (total && input_is_over(session));
	if (likely(total) || session->input_ended)
		return (ssize_t)total;
	errno = session->error ? session->error : EAGAIN;
	return -1;
}

bool tls_has_input(const struct tls_session *session)
{
	return session->has_input;
}

enum tls_input tls_peek(struct tls_session *session)
{
	if (!input_is_over(session)) {
		begin_reading(session, 0);
		if (!SSL_peek_ex(session->ssl, &(char){0}, 1, &(size_t){0}))
			note_empty_read(session);
		session->has_input = !session->starved;
	}
	if (session->error)
		return TLS_INPUT_FAILED;
	return session->input_ended ? TLS_INPUT_ENDED : TLS_INPUT_OPEN;
}

size_t tls_most_input(const struct tls_session *session, size_t queued)
{
	return input_is_over(session) ? 0 : session->held + queued;
}

static void skip(smithyd_str *first, smithyd_str *second, size_t count)
{
	if (count < first->length) {
		*first = str_skip(*first, count);
	} else {
		*first = count > first->length ? str_skip(*second, count - first->length) : *second;
		*second = (smithyd_str){0};
	}
}

/*
 * OpenSSL would need to read here only if the client had stopped between two records of one
 * handshake message. Renegotiation is refused and a KeyUpdate has five bytes, so that is a failure.
 */
static size_t write_record(struct tls_session *session, const char *bytes, size_t size)
{
	session->allowance = 0;
	if (likely(SSL_write_ex(session->ssl, bytes, size, &size)))
		return size;
	note_failure(session);
	return 0;
}

/* A head and the start of its body share a record, and so a system call and a packet. */
static NEVER_INLINE size_t write_joined(struct tls_session *session, smithyd_str first,
					smithyd_str second)
{
	char joined[RECORD_SIZE];
	size_t room = sizeof(joined) - first.length;
	size_t added = second.length < room ? second.length : room;

	memcpy(joined, first.data, first.length);
	memcpy(joined + first.length, second.data, added);
	return write_record(session, joined, first.length + added);
}

/*
 * While a record waits in `unsent`, its last byte counts as not taken. That brings the caller back
 * when there is room, and keeps it from closing before then.
 */
ssize_t tls_send(struct tls_session *session, smithyd_str first, smithyd_str second)
{
	size_t length = first.length + second.length;
	size_t total = 0;

	if (unlikely(!length))
		return 0;
	if (likely(!session->error && bio_flush(session))) {
		size_t count = session->owes_byte;

		while ((total += count) < length && !session->unsent.length && !session->error) {
			skip(&first, &second, count);
			if (first.length < RECORD_SIZE && second.length)
				count = write_joined(session, first, second);
			else
				count = write_record(session, first.data,
						     first.length < RECORD_SIZE ? first.length
										: RECORD_SIZE);
		}
		session->owes_byte = session->unsent.length;
		total -= session->owes_byte;
	}
	if (likely(total && !session->error))
		return (ssize_t)total;
	errno = session->error ? session->error : EAGAIN;
	return -1;
}

bool tls_notify_close(struct tls_session *session)
{
	if (session->error || session->owes_byte)
		return true;
	if (!session->notified) {
		session->notified = true;
		session->allowance = 0;
		if (SSL_shutdown(session->ssl) < 0)
			note_failure(session);
	}
	return bio_flush(session) || session->error;
}

struct http_subject *tls_subject(const struct tls_session *session)
{
	return session->subject;
}

void tls_session_free(struct tls_session *session)
{
	if (!session)
		return;
	SSL_free(session->ssl);
	subject_let_go(&session->subject);
	buffer_free(&session->unsent);
	free(session);
}
