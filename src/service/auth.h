/* Authentication: which schemes each operation takes, and finding credentials in a request. */
#ifndef SERVICE_AUTH_H
#define SERVICE_AUTH_H

#include "protocol/transaction.h"
#include "service/registry.h"

/* A plugin's authenticator. */
struct guard {
	const char *scheme; /* its id */
	const struct plugin *plugin;
	smithyd_authenticator *function;
	bool head_only;  /* it does not read the body */
	bool finds_keys; /* it is a look-up for SigV4, and judges nothing */
	bool is_used;
	struct guard *next;
};

struct scheme {
	const char *id;
	smithyd_str header;    /* that carries the credential; absent if the query does */
	smithyd_str parameter; /* of the query */
	smithyd_str prefix;    /* the word before the credential in the header, or absent */
	bool is_basic;
	bool is_opaque; /* we do not know its form, so its authenticator sees every request */
	const struct guard *guard; /* or NULL */
	const struct sigv4_rules
		*rules; /* by operation; NULL unless smithyd verifies it as SigV4 */
};

/* The ids of the schemes that need no definition, and then NULL. */
extern const char *const auth_known_schemes[];

/* Whether the service's trait with this id is an authentication scheme. */
bool auth_is_scheme(const struct model *model, const struct schema *schema, const char *id);

/* Reads the service's schemes, and gives each handler its operation's. */
bool auth_compile(smithyd_service *service, struct api *api, struct problem *problem);

/*
 * Gives each scheme its guard. It fails closed: something must judge each scheme that is in use, if
 * the service is `serving`.
 */
bool auth_finish(smithyd_service *service, bool serving, struct problem *problem);

/* Whether smithyd itself verifies SigV4, as far as the plugins that have started decide that. */
bool auth_verifies_signatures(const smithyd_service *service);

/* The service's scheme with this id, or NULL. */
struct scheme *auth_scheme(const struct api *api, const char *id);

enum credential_status {
	CREDENTIAL_ABSENT,
	CREDENTIAL_FOUND,
	CREDENTIAL_MALFORMED,
	CREDENTIAL_OUT_OF_MEMORY
};

/* Looks for a scheme's credential. Its strings lie in the request or the arena. */
enum credential_status auth_extract(const struct scheme *scheme, const struct request *request,
				    struct arena *arena, smithyd_credential *credential);

#endif
