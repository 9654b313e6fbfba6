/* One connection's TLS, after its handshake. For socket.h, which has the contracts. */
#ifndef HTTP_TLS_SESSION_H
#define HTTP_TLS_SESSION_H

#include <sys/types.h>

#include "base/str.h"
#include "http/subject.h"

/* It belongs to its loop's thread. */
struct tls_session;

ssize_t tls_receive(struct tls_session *session, void *buffer, size_t size);
bool tls_has_input(const struct tls_session *session);
ssize_t tls_send(struct tls_session *session, smithyd_str first, smithyd_str second);

enum tls_input {
	TLS_INPUT_OPEN,
	TLS_INPUT_ENDED,
	TLS_INPUT_FAILED
};

/* Looks whether the next thing to be received is the end. It may move input into the process. */
enum tls_input tls_peek(struct tls_session *session);

/* No less than can be received without a wait, if the kernel holds `queued` bytes. */
size_t tls_most_input(const struct tls_session *session, size_t queued);

/*
 * Sends close_notify, unless the session has failed or has output that was not taken. If it returns
 * false, call it again when the descriptor is writable.
 */
bool tls_notify_close(struct tls_session *session);

/* NULL without a verified certificate. The session holds it. */
struct http_subject *tls_subject(const struct tls_session *session);

/* Frees it, or NULL. It sends nothing, and leaves the descriptor open. */
void tls_session_free(struct tls_session *session);

#endif
