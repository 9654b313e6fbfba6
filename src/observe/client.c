/* Client addresses and request ids. */
#include "observe/client.h"

#include <arpa/inet.h>

#include "base/hash.h"

#define MAX_FORWARDED_ID_LENGTH 128
#define MAPPED_V4_OFFSET 12

static struct in6_addr map_v4(const void *v4)
{
	struct in6_addr address = {.s6_addr = {[10] = 0xff, [11] = 0xff}};

	memcpy(&address.s6_addr[MAPPED_V4_OFFSET], v4, sizeof(struct in_addr));
	return address;
}

static struct in6_addr address_of(const union http_peer *peer)
{
	return peer->any.sa_family == AF_INET ? map_v4(&peer->v4.sin_addr) : peer->v6.sin6_addr;
}

static bool is_trusted(const struct trusted_proxies *proxies, const struct in6_addr *address)
{
	for (size_t i = 0; i < proxies->count; i++) {
		const uint8_t *network = proxies->networks[i].address.s6_addr;
		unsigned bytes = proxies->networks[i].prefix_length / 8;
		unsigned bits = proxies->networks[i].prefix_length % 8;

		if (memcmp(network, address->s6_addr, bytes) == 0 &&
		    (!bits || (network[bytes] ^ address->s6_addr[bytes]) >> (8 - bits) == 0))
			return true;
	}
	return false;
}

static bool peer_is_trusted(const struct trusted_proxies *proxies, const union http_peer *peer)
{
	struct in6_addr address = address_of(peer);

	return peer->any.sa_family == AF_UNIX ? proxies->unix_sockets
					      : is_trusted(proxies, &address);
}

/* Reads an address that may have a port, as some proxies write it: 1.2.3.4:56 or [::1]:56. */
static bool read_address(smithyd_str text, struct in6_addr *address)
{
	char copy[CLIENT_ADDRESS_ROOM];
	smithyd_str rest = text;
	smithyd_str before_colon = str_split(&rest, ':');
	struct in_addr v4;

	if (str_has_prefix(text, SMITHYD_STR("["))) {
		rest = str_skip(text, 1);
		text = str_split(&rest, ']');
	} else if (rest.data && !memchr(rest.data, ':', rest.length)) {
		text = before_colon;
	}
	if (text.length >= sizeof(copy))
		return false;
	*(char *)mempcpy(copy, text.data, text.length) = '\0';
	if (inet_pton(AF_INET, copy, &v4) != 1)
		return inet_pton(AF_INET6, copy, address) == 1;
	*address = map_v4(&v4);
	return true;
}

/* Walks X-Forwarded-For from its end, for as long as each hop is trusted. Says if it found any. */
static bool follow_hops(const struct trusted_proxies *proxies, const struct request *request,
			struct in6_addr *address)
{
	bool found = false;

	for (size_t i = request->header_count; i-- > 0;) {
		smithyd_str hops = request->headers[i].value;

		if (!str_equal_ignoring_case(request->headers[i].name,
					     SMITHYD_STR("X-Forwarded-For")))
			continue;
		while (hops.length) {
			const char *comma = memrchr(hops.data, ',', hops.length);
			smithyd_str hop =
				comma ? str_between(comma + 1, hops.data + hops.length) : hops;
			struct in6_addr next;

			if (!read_address(str_trim(hop), &next))
				return found;
			*address = next;
			found = true;
			if (!is_trusted(proxies, address))
				return true;
			hops.length = comma ? (size_t)(comma - hops.data) : 0;
		}
	}
	return found;
}

smithyd_str client_address(const struct trusted_proxies *proxies,
			   const struct http_exchange *exchange,
			   char room[static CLIENT_ADDRESS_ROOM])
{
	struct in6_addr address = address_of(&exchange->peer);
	bool forwarded = peer_is_trusted(proxies, &exchange->peer) &&
			 follow_hops(proxies, &exchange->request, &address);

	if (!forwarded && exchange->peer.any.sa_family == AF_UNIX)
		return SMITHYD_STR("unix");
	if (IN6_IS_ADDR_V4MAPPED(&address))
		return smithyd_str_from(inet_ntop(AF_INET, &address.s6_addr[MAPPED_V4_OFFSET], room,
						  CLIENT_ADDRESS_ROOM));
	return smithyd_str_from(inet_ntop(AF_INET6, &address, room, CLIENT_ADDRESS_ROOM));
}

/* Eight hexadecimal digits at once: each four bits are spread into a byte, then made a digit. */
static void write_hex(char *out, uint32_t number)
{
	const uint64_t ones = UINT64_C(0x0101010101010101);
	uint64_t word = number;

	word = (word | word << 16) & UINT64_C(0x0000ffff0000ffff);
	word = (word | word << 8) & UINT64_C(0x00ff00ff00ff00ff);
	word = (word | word << 4) & ones * 0x0f;
	word += ones * '0' + ((word + ones * 6) >> 4 & ones) * ('a' - '0' - 10);
	memcpy(out, &word, sizeof(word));
}

static void write_half_id(char *out, uint64_t number)
{
	write_hex(out, (uint32_t)number);
	write_hex(out + 8, (uint32_t)(number >> 32));
}

void id_source_init(struct id_source *source)
{
	struct hash_key random = hash_key_new();

	write_half_id(source->prefix, random.words[0]);
	source->counter = random.words[1];
}

static bool is_plain_id(smithyd_str id)
{
	for (size_t i = 0; i < id.length; i++)
		if (!ascii_is_letter(id.data[i]) && !ascii_is_digit(id.data[i]) &&
		    !strchr("-_.:=+/", id.data[i]))
			return false;
	return id.length && id.length <= MAX_FORWARDED_ID_LENGTH;
}

smithyd_str client_request_id(const struct trusted_proxies *proxies,
			      const struct http_exchange *exchange, struct id_source *source,
			      char room[static CLIENT_ID_LENGTH + 1])
{
	if ((proxies->count || proxies->unix_sockets) &&
	    peer_is_trusted(proxies, &exchange->peer)) {
		smithyd_str given = request_header(&exchange->request, SMITHYD_STR("X-Request-Id"));

		if (is_plain_id(given))
			return given;
	}
	/* An odd step visits every number once, and makes neighbours easy to tell apart. */
	source->counter += UINT64_C(0x9e3779b97f4a7c15);
	write_half_id(room, source->counter);
	memcpy(room + CLIENT_ID_LENGTH / 2, source->prefix, sizeof(source->prefix));
	room[CLIENT_ID_LENGTH] = '\0';
	return str_make(room, CLIENT_ID_LENGTH);
}
