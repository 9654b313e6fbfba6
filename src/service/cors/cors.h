/* Cross-origin resource sharing, from the service's @cors and the setting cors-origin. */
#ifndef SERVICE_CORS_CORS_H
#define SERVICE_CORS_CORS_H

#include "service/registry.h"

/* Sets the API's `cors`, unless it has neither the trait nor the setting. */
bool cors_compile(smithyd_service *service, struct api *api, struct problem *problem);

/* Among several services, the one that a preflight asks about. NULL for any other request. */
const struct endpoint *cors_choose_for_preflight(const smithyd_service *service,
						 const struct request *request,
						 struct arena *arena);

/* Among several services, the CORS for a request that has reached no operation; or NULL. */
const struct cors *cors_choose_for_stray(const smithyd_service *service,
					 const struct request *request);

/* If the request is a preflight, answers it for an API that has CORS, and returns true. */
bool cors_answer_preflight(const smithyd_service *service, const struct api *api,
			   const struct request *request, struct response *response);

/* Adds what lets a browser show any other response to a script, except for Vary. */
void cors_add_headers(const struct cors *cors, const struct request *request,
		      struct response *response);

/* Whether what that adds depends on the request's Origin. */
bool cors_varies_by_origin(const struct cors *cors);

#endif
