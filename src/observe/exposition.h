/* Plugins' own metrics, in Prometheus's text format. */
#ifndef OBSERVE_EXPOSITION_H
#define OBSERVE_EXPOSITION_H

#include "service/service.h"

/* Appends all that the service's plugins have registered. Any thread. */
void exposition_write(const smithyd_service *service, struct buffer *out);

#endif
