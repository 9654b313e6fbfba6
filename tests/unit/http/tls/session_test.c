/* The promises of socket.h under TLS, over a pair of sockets with very little room. */
#include <errno.h>
#include <openssl/pem.h>
#include <stdio.h>
#include <sys/mman.h>

#include "http/socket.h"
#include "http/tls/parts.h"
#include "support/allocation.h"
#include "support/test.h"

static struct tls_context *context;
static struct http_socket server;
static SSL *client;
static char sent[300000], received[sizeof(sent)];

static void load_context(void)
{
	EVP_PKEY *key = EVP_PKEY_Q_keygen(NULL, NULL, "ED25519");
	X509 *certificate = X509_new();
	FILE *file = fdopen(memfd_create("pem", 0), "w");
	struct problem problem;
	char path[32];

	ck_assert(key && certificate && file);
	X509_gmtime_adj(X509_getm_notBefore(certificate), -60);
	X509_gmtime_adj(X509_getm_notAfter(certificate), 10000000);
	ck_assert(X509_set_pubkey(certificate, key) && X509_sign(certificate, key, NULL) &&
		  PEM_write_X509(file, certificate) &&
		  PEM_write_PrivateKey(file, key, NULL, NULL, 0, NULL, NULL) && fflush(file) == 0);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fileno(file));
	context = tls_context_load(&(struct tls_files){.certificate = path}, &problem);
	ck_assert_msg(context, "%s", problem.text);
	fclose(file);
	X509_free(certificate);
	EVP_PKEY_free(key);
}

static void begin(void)
{
	SSL_CTX *clients = SSL_CTX_new(TLS_client_method());
	uint64_t seed = 1;
	int ends[2];

	for (size_t i = 0; i < sizeof(sent); i++)
		sent[i] = (char)test_random(&seed);
	load_context();
	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends), 0);
	server = (struct http_socket){ends[0], session_new(context, ends[0])};
	client = SSL_new(clients);
	SSL_CTX_free(clients);
	SSL_set_fd(client, ends[1]);
	do {
		SSL_connect(client);
		server.tls->allowance = RECORD_SIZE;
	} while (SSL_do_handshake(server.tls->ssl) != 1);
	ck_assert(session_establish(server.tls));
	setsockopt(server.fd, SOL_SOCKET, SO_SNDBUF, &(int){1}, sizeof(int));
}

static void end(void)
{
	close(SSL_get_fd(client));
	SSL_free(client);
	socket_close(&server);
	tls_context_free(context);
}

/* Has the client read all that has come, and returns its new total. */
static size_t take(size_t total)
{
	size_t count;

	while (SSL_read_ex(client, received + total, sizeof(received) - total, &count))
		total += count;
	return total;
}

TEST_REPEATED(what_is_not_taken_may_move_and_grow, 8)
{
	uint64_t seed = (uint64_t)_i;
	size_t offered = 0, taken = 0, total = 0;

	begin();
	while (taken < sizeof(sent)) {
		size_t cut;
		ssize_t count;
		char *copy;

		offered += 1 + test_random(&seed) % (_i % 2 ? 20000 : 700);
		offered = offered < sizeof(sent) ? offered : sizeof(sent);
		copy = malloc(offered - taken);
		memcpy(copy, sent + taken, offered - taken);
		cut = test_random(&seed) % (offered - taken + 1);
		count = socket_send(&server, str_make(copy, cut),
				    str_make(copy + cut, offered - taken - cut));
		ck_assert(count > 0 || errno == EAGAIN);
		free(copy);
		taken += count > 0 ? (size_t)count : 0;
		if (test_random(&seed) % 4 == 0)
			total = take(total);
	}
	ck_assert_uint_eq(take(total), sizeof(sent));
	ck_assert_mem_eq(received, sent, sizeof(sent));
	end();
}

TEST(close_notify_waits_for_room)
{
	begin();
	while (send(server.fd, "x", 1, 0) == 1)
		continue;
	ck_assert(!tls_notify_close(server.tls));
	ck_assert(!tls_notify_close(server.tls));
	while (recv(SSL_get_fd(client), received, sizeof(received), 0) > 0)
		continue;
	ck_assert(tls_notify_close(server.tls));
	ck_assert_int_gt(recv(SSL_get_fd(client), received, sizeof(received), 0), 0);
	end();
}

TEST(input_waits_in_the_process_until_it_is_received)
{
	begin();
	ck_assert_int_eq(SSL_write(client, "abc", 3), 3);
	ck_assert_int_eq(SSL_write(client, "def", 3), 3);
	SSL_shutdown(client);
	ck_assert(!socket_has_input(&server));
	ck_assert_int_eq(socket_receive(&server, received, 2), 2);
	ck_assert(socket_has_input(&server));
	ck_assert_int_eq(tls_peek(server.tls), TLS_INPUT_OPEN);
	ck_assert_uint_ge(tls_most_input(server.tls, 0), 4);
	ck_assert_int_eq(socket_receive(&server, received + 2, 100), 4);
	ck_assert_str_eq(received, "abcdef");
	ck_assert(socket_has_input(&server));
	ck_assert_int_eq(socket_receive(&server, received, 100), 0);
	ck_assert(!socket_has_input(&server));
	end();
}

TEST(a_part_of_a_record_is_not_input)
{
	begin();
	ck_assert_int_eq(SSL_write(client, "abc", 3), 3);
	ck_assert_int_eq(send(SSL_get_fd(client), "\x17\x03\x03", 3, 0), 3);
	ck_assert_int_eq(socket_receive(&server, received, 100), 3);
	ck_assert(!socket_has_input(&server));
	ck_assert_int_eq(socket_receive(&server, received, 100), -1);
	ck_assert_int_eq(errno, EAGAIN);
	end();
}

TEST(a_failure_raises_no_signal_and_leaves_no_error_for_plugins)
{
	begin();
	shutdown(SSL_get_fd(client), SHUT_RDWR);
	ck_assert_int_eq(socket_send(&server, SMITHYD_STR("abc"), (smithyd_str){0}), -1);
	ck_assert_int_eq(errno, EPIPE);
	ck_assert_uint_eq(ERR_peek_error(), 0);
	end();
}

TEST(a_record_that_cannot_be_kept_fails_the_session)
{
	begin();
	allocation_watch(1);
	ck_assert_int_eq(socket_send(&server, str_make(sent, sizeof(sent)), (smithyd_str){0}), -1);
	ck_assert_int_eq(errno, ENOBUFS);
	ck_assert(allocation_stop());
	end();
}
