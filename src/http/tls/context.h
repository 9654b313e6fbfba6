/*
 * A server's certificate, key and rules for TLS. A context does not change once it is loaded, so
 * every thread may use it, and so may a forked process. Nothing else starts OpenSSL.
 */
#ifndef HTTP_TLS_CONTEXT_H
#define HTTP_TLS_CONTEXT_H

#include "base/problem.h"
#include "base/str.h"

/* The paths of PEM files. */
struct tls_files {
	const char *certificate; /* with its chain */
	const char *key;         /* NULL if it is in the certificate's file */
	const char *client_ca;   /* NULL if clients need no certificate */
};

struct tls_context;

/* Reads and checks the files, and may log warnings. NULL on a problem, which names the file. */
struct tls_context *tls_context_load(const struct tls_files *files, struct problem *problem);

/* Frees it, or NULL, once its connections have closed. */
void tls_context_free(struct tls_context *context);

/* A record with the fatal alert internal_error, which a server may send before any handshake. */
#define TLS_REFUSAL SMITHYD_STR("\x15\x03\x03\x00\x02\x02\x50")

#endif
