/* What a TLS port offers: versions, ciphers, protocols and resumption. */
#include "http/tls/parts.h"

/* For TLS 1.2: forward secrecy and AEAD, as every suite of 1.3 has, and as HTTP/2 demands. */
#define CIPHERS "ECDHE+AESGCM:ECDHE+CHACHA20"

/* Of a client's certificates together. A stranger can make us hold this much. */
#define MOST_CHAIN_SIZE (32L * 1024)

static int choose_protocol(SSL *ssl, const unsigned char **chosen, unsigned char *chosen_length,
			   const unsigned char *offered, unsigned offered_length, void *data)
{
	static const unsigned char ours[] = "\2h2\10http/1.1\10http/1.0";

	(void)ssl;
	(void)data;
	return SSL_select_next_proto((unsigned char **)chosen, chosen_length, ours,
				     sizeof(ours) - 1, offered,
				     offered_length) == OPENSSL_NPN_NEGOTIATED
		       ? SSL_TLSEXT_ERR_OK
		       : SSL_TLSEXT_ERR_ALERT_FATAL;
}

/* Resuming verifies nothing and earns a new ticket, so a certificate could be used for ever. */
static SSL_TICKET_RETURN judge_ticket(SSL *ssl, SSL_SESSION *session, const unsigned char *key_name,
				      size_t key_name_length, SSL_TICKET_STATUS status, void *data)
{
	const X509 *certificate;

	(void)ssl;
	(void)key_name;
	(void)key_name_length;
	(void)data;
	if (status != SSL_TICKET_SUCCESS && status != SSL_TICKET_SUCCESS_RENEW)
		return SSL_TICKET_RETURN_IGNORE_RENEW;
	certificate = SSL_SESSION_get0_peer(session);
	if (certificate && X509_cmp_current_time(X509_get0_notAfter(certificate)) <= 0)
		return SSL_TICKET_RETURN_IGNORE_RENEW;
	return status == SSL_TICKET_SUCCESS ? SSL_TICKET_RETURN_USE : SSL_TICKET_RETURN_USE_RENEW;
}

static bool set_rules(SSL_CTX *ssl)
{
	static const unsigned char name[] = "smithyd";

	/* HTTP's own framing shows whether a request is whole, so a bare FIN is an end too. */
	SSL_CTX_set_options(ssl, SSL_OP_IGNORE_UNEXPECTED_EOF | SSL_OP_NO_RENEGOTIATION |
					 SSL_OP_NO_COMPRESSION);
	SSL_CTX_set_mode(ssl, SSL_MODE_RELEASE_BUFFERS | SSL_MODE_NO_AUTO_CHAIN);
	SSL_CTX_set_max_cert_list(ssl, MOST_CHAIN_SIZE);
	SSL_CTX_set_alpn_select_cb(ssl, choose_protocol, NULL);
	/* Clients keep their sessions, in tickets, so we need no memory and no lock for them. */
	SSL_CTX_set_session_cache_mode(ssl, SSL_SESS_CACHE_OFF);
	return SSL_CTX_set_num_tickets(ssl, 1) &&
	       SSL_CTX_set_session_ticket_cb(ssl, NULL, judge_ticket, NULL) &&
	       SSL_CTX_set_session_id_context(ssl, name, sizeof(name) - 1) &&
	       SSL_CTX_set_cipher_list(ssl, CIPHERS) &&
	       /* The system's configuration may have asked for more. */
	       (SSL_CTX_get_min_proto_version(ssl) > TLS1_2_VERSION ||
		SSL_CTX_set_min_proto_version(ssl, TLS1_2_VERSION));
}

struct tls_context *tls_context_load(const struct tls_files *files, struct problem *problem)
{
	struct tls_context *context = calloc(1, sizeof(*context));
	bool loaded;

	if (!context) {
		problem_out_of_memory(problem);
		return NULL;
	}
	ERR_clear_error();
	if ((context->ssl = SSL_CTX_new(TLS_server_method())) &&
	    (context->method = bio_method_new()) && set_rules(context->ssl))
		loaded = credentials_load(context->ssl, files, problem);
	else
		loaded = problem_set(problem, "cannot set up TLS: %s", openssl_reason());
	ERR_clear_error();
	if (loaded)
		return context;
	tls_context_free(context);
	return NULL;
}

void tls_context_free(struct tls_context *context)
{
	if (!context)
		return;
	SSL_CTX_free(context->ssl);
	BIO_meth_free(context->method);
	free(context);
}
