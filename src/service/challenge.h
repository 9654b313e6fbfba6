/* Telling a client that has not been let in how it could be. */
#ifndef SERVICE_CHALLENGE_H
#define SERVICE_CHALLENGE_H

#include "protocol/transaction.h"
#include "service/registry.h"

/* Refuses a request that has `presented` a wrong credential, or none. */
void challenge_refuse(struct transaction *transaction, const smithyd_handler *handler,
		      bool presented);

/* Gives any other 401 the operation's challenges, unless it has some. HTTP requires one. */
COLD void challenge_supply(const struct transaction *transaction, const smithyd_handler *handler);

#endif
