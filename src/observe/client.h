/* Who a request is from and what it is called, taking a proxy's word only if it is trusted. */
#ifndef OBSERVE_CLIENT_H
#define OBSERVE_CLIENT_H

#include "settings/settings.h"

#define CLIENT_ADDRESS_ROOM INET6_ADDRSTRLEN
#define CLIENT_ID_LENGTH 32

/* The nearest address in X-Forwarded-For that is no trusted proxy's, or the peer's, or "unix". */
smithyd_str client_address(const struct trusted_proxies *proxies,
			   const struct http_exchange *exchange,
			   char room[static CLIENT_ADDRESS_ROOM]);

/* Makes ids for one thread. They are unique, but no secret. */
struct id_source {
	char prefix[CLIENT_ID_LENGTH / 2];
	uint64_t counter;
};

void id_source_init(struct id_source *source);

/* A trusted proxy's X-Request-Id if it is plain and short, or else a new id. It ends in NUL. */
smithyd_str client_request_id(const struct trusted_proxies *proxies,
			      const struct http_exchange *exchange, struct id_source *source,
			      char room[static CLIENT_ID_LENGTH + 1]);

#endif
