/* The start of a connection to a TLS port. For src/http, and the loop's thread, only. */
#ifndef HTTP_TLS_HANDSHAKE_H
#define HTTP_TLS_HANDSHAKE_H

#include "http/http.h"

/* As http_loop_adopt. The version of HTTP that the handshake agrees on then adopts the socket. */
bool handshake_adopt(struct http_loop *loop, int fd, const union http_peer *peer,
		     const struct tls_context *context);

#endif
