/*
 * What the files of this folder share, in OpenSSL's types. For this folder only.
 *
 *	context.c      the versions, ciphers and protocols that are offered
 *	credentials.c  certificates and keys, from their files
 *	handshake.c    a connection until HTTP takes it over
 *	session.c      reading and writing
 *	bio.c          OpenSSL's way to the socket
 *
 * Plugins use OpenSSL on our threads, and share its queue of errors with us. So nothing here asks
 * SSL_get_error, which believes whatever is in that queue, and every failure empties it.
 */
#ifndef HTTP_TLS_PARTS_H
#define HTTP_TLS_PARTS_H

#include <openssl/err.h>
#include <openssl/ssl.h>

#include "base/buffer.h"
#include "http/tls/context.h"
#include "http/tls/session.h"

/* The most plain text that one record holds. */
#define RECORD_SIZE ((size_t)SSL3_RT_MAX_PLAIN_LENGTH)

struct tls_context {
	SSL_CTX *ssl;
	BIO_METHOD *method;
};

struct tls_session {
	SSL *ssl;
	struct http_subject *subject; /* or NULL */
	int fd;
	int error; /* the errno value that has ended the session, or 0 */

	size_t allowance; /* what may still be received before the loop goes on to others */
	size_t held;      /* no less than the input that OpenSSL has */
	bool starved;     /* the last call of OpenSSL wanted more input than there was */
	bool saw_eof;
	bool input_ended;
	bool has_input;

	bool established;
	bool owes_byte;       /* the last byte that was encrypted has not been reported as taken */
	bool notified;        /* close_notify has been written */
	struct buffer unsent; /* records that the socket has not taken */
};

/* Gives a context the certificate, the key and the authorities that the files have. */
bool credentials_load(SSL_CTX *ssl, const struct tls_files *files, struct problem *problem);

/* For a BIO whose data is a session. NULL when memory runs out. */
BIO_METHOD *bio_method_new(void);

/* Sends what the socket will take of `unsent`. Says whether all is out. */
bool bio_flush(struct tls_session *session);

/* A session that is ready for its handshake. It does not own `fd`. NULL when memory runs out. */
struct tls_session *session_new(const struct tls_context *context, int fd);

/* Readies a session whose handshake is done for HTTP. False when memory runs out. */
bool session_establish(struct tls_session *session);

/* The words for the first error in OpenSSL's queue. */
static inline const char *openssl_reason(void)
{
	const char *reason = ERR_reason_error_string(ERR_peek_error());

	return reason ? reason : "OpenSSL gives no reason";
}

#endif
