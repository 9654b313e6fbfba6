/* Warnings about a service that compiles, but will not do what its model says. */
#ifndef SERVICE_ADVICE_ADVICE_H
#define SERVICE_ADVICE_ADVICE_H

#include "protocol/endpoint.h"
#include "settings/settings.h"

/*
 * Logs the warnings for what the endpoint's service reaches, and keeps nothing. It fails if the
 * service has an authentication scheme from the wrong namespace, or when memory runs out.
 */
bool advice_give(const struct model *model, const struct endpoint *endpoint,
		 const struct settings *settings, struct problem *problem);

#endif
