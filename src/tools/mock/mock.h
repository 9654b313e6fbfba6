/* --mock: answers made from the model alone. See smithyd-mock(7). */
#ifndef TOOLS_MOCK_MOCK_H
#define TOOLS_MOCK_MOCK_H

#include <smithyd/service.h>

/*
 * A plugin, to be added after the real ones. It handles each operation that has no handler, with
 * no authentication, and says so in the log.
 */
smithyd_status mock_init(smithyd_service *service);

#endif
