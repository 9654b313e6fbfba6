/* A program with a main of its own, which shares a counter with the server that it embeds. */
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

#include "embed.h"

/* Handlers run on the server's threads, several at a time. */
static smithyd_status add(smithyd_call *call, const embed_add_input *in)
{
	atomic_llong *total = smithyd_call_state(call);
	long long before = atomic_fetch_add(total, in->amount.value);

	return embed_reply_add(call, &(embed_add_output){.total = before + in->amount.value});
}

static smithyd_status init(smithyd_service *service)
{
	embed_on_add(service, add);
	return SMITHYD_OK;
}

int main(int argc, char **argv)
{
	atomic_llong total = 0;
	smithyd_server *server;
	sigset_t endings;
	int ending;

	if (argc != 3) {
		fprintf(stderr, "usage: %s MODEL HOST:PORT\n", argv[0]);
		return 2;
	}

	/* Signals stay the program's own. */
	sigemptyset(&endings);
	sigaddset(&endings, SIGINT);
	sigaddset(&endings, SIGTERM);
	sigprocmask(SIG_BLOCK, &endings, NULL);

	server = smithyd_server_new();
	if (!server)
		return 1;
	smithyd_server_set(server, "model", argv[1]);
	smithyd_server_set(server, "listen", argv[2]);
	if (smithyd_server_start(server, init, &total) != SMITHYD_OK) {
		smithyd_server_free(server); /* the log says why */
		return 1;
	}
	printf("counting at %s\n", smithyd_server_address(server, 0));
	fflush(stdout);

	sigwait(&endings, &ending); /* or any other work */

	smithyd_server_free(server);
	printf("the total is %lld\n", atomic_load(&total));
	return 0;
}
