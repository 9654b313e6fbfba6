/* One HTTP/2 connection. */
#include "http/transport.h"

bool h2_adopt(struct http_loop *loop, struct http_socket socket, const union http_peer *peer,
	      smithyd_str received)
{
	(void)loop;
	(void)peer;
	(void)received;
	socket_close(&socket);
	return false;
}
