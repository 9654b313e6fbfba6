/* The floor: h2o sends a body back unread and uncopied, and its argument if there is no body. */
#define H2O_USE_LIBUV 0
#include <errno.h>
#include <h2o.h>

#include "listen.h"

struct echo {
	h2o_handler_t handler;
	h2o_iovec_t fixed_answer;
};

static int answer(h2o_handler_t *handler, h2o_req_t *request)
{
	static h2o_generator_t generator;
	h2o_iovec_t body =
		request->entity.len ? request->entity : ((struct echo *)handler)->fixed_answer;

	request->res.status = 200;
	request->res.reason = "OK";
	request->res.content_length = body.len;
	h2o_add_header(&request->pool, &request->res.headers, H2O_TOKEN_CONTENT_TYPE, NULL,
		       H2O_STRLIT("application/json"));
	h2o_start_response(request, &generator);
	h2o_send(request, &body, 1, H2O_SEND_STATE_FINAL);
	return 0;
}

static void accept_all(h2o_socket_t *listener, const char *error)
{
	h2o_socket_t *connection;

	while (!error && (connection = h2o_evloop_socket_accept(listener)))
		h2o_accept(listener->data, connection);
}

static SSL_CTX *load_tls(const char *certificate, const char *key)
{
	SSL_CTX *tls = SSL_CTX_new(TLS_server_method());
	static const h2o_iovec_t protocols[] = {{H2O_STRLIT("h2")}, {H2O_STRLIT("http/1.1")}, {0}};

	if (!tls || SSL_CTX_use_certificate_chain_file(tls, certificate) != 1 ||
	    SSL_CTX_use_PrivateKey_file(tls, key, SSL_FILETYPE_PEM) != 1)
		errx(1, "cannot use %s and %s", certificate, key);
	h2o_ssl_register_alpn_protocols(tls, protocols);
	return tls;
}

int main(int count, char **arguments)
{
	static h2o_globalconf_t configuration;
	static h2o_context_t context;
	static h2o_accept_ctx_t acceptor;
	h2o_hostconf_t *host;
	h2o_socket_t *listener;
	struct echo *echo;

	if (count != 2 && count != 4)
		errx(2, "usage: h2o FIXED-ANSWER [CERTIFICATE KEY]");
	h2o_config_init(&configuration);
	host = h2o_config_register_host(&configuration, h2o_iovec_init(H2O_STRLIT("default")),
					UINT16_MAX);
	echo = (struct echo *)h2o_create_handler(h2o_config_register_path(host, "/", 0),
						 sizeof(*echo));
	echo->handler.on_req = answer;
	echo->fixed_answer = h2o_iovec_init(arguments[1], strlen(arguments[1]));

	h2o_context_init(&context, h2o_evloop_create(), &configuration);
	acceptor.ctx = &context;
	acceptor.hosts = configuration.hosts;
	if (count == 4)
		acceptor.ssl_ctx = load_tls(arguments[2], arguments[3]);
	listener = h2o_evloop_socket_create(context.loop, listen_on_free_port(),
					    H2O_SOCKET_FLAG_DONT_READ);
	listener->data = &acceptor;
	h2o_socket_read_start(listener, accept_all);
	while (h2o_evloop_run(context.loop, INT32_MAX) == 0 || errno == EINTR)
		continue;
	err(1, "the event loop failed");
}
