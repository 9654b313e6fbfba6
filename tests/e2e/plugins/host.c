/* A program that embeds a server, with the settings that its "--NAME VALUE" arguments give. */
#include <signal.h>
#include <smithyd/smithyd.h>

int main(int count, char **arguments)
{
	smithyd_server *server = smithyd_server_new();
	smithyd_status status;
	sigset_t endings;
	int ending;

	sigemptyset(&endings);
	sigaddset(&endings, SIGTERM);
	sigprocmask(SIG_BLOCK, &endings, NULL);
	(void)signal(SIGPIPE, SIG_DFL);
	for (int i = 1; i + 1 < count; i += 2)
		smithyd_server_set(server, arguments[i] + 2, arguments[i + 1]);
	status = smithyd_server_start(server, NULL, NULL);
	if (status == SMITHYD_OK)
		sigwait(&endings, &ending);
	smithyd_server_free(server);
	return status != SMITHYD_OK;
}
