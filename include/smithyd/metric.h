/* A plugin's own metrics, which /metrics shows. See smithyd_metric(3). */
#ifndef SMITHYD_METRIC_H
#define SMITHYD_METRIC_H

#include <smithyd/service.h>

SMITHYD_BEGIN_DECLS

/* One series. It lasts as the service does. */
typedef struct smithyd_metric smithyd_metric;

/* These are for smithyd_plugin_init. A failure fails the start-up, and gives NULL. */

SMITHYD_API smithyd_metric *smithyd_service_counter(smithyd_service *service, const char *name,
						    const char *help);
SMITHYD_API smithyd_metric *smithyd_service_gauge(smithyd_service *service, const char *name,
						  const char *help);

/* `bounds` are the buckets' upper ends, rising. With none, they suit latencies in seconds. */
SMITHYD_API smithyd_metric *smithyd_service_histogram(smithyd_service *service, const char *name,
						      const char *help, const double *bounds,
						      size_t bound_count);

/* These are for any thread, and accept NULL. */

/* The series that has the labels of `metric`, and this one too. Their number is bounded. */
SMITHYD_API smithyd_metric *smithyd_metric_label(smithyd_metric *metric, const char *name,
						 smithyd_str value);

/* Adds an amount to a counter or a gauge, or an observation to a histogram. */
SMITHYD_API void smithyd_metric_add(smithyd_metric *metric, double amount);

/* Gives a gauge its value. */
SMITHYD_API void smithyd_metric_set(smithyd_metric *metric, double value);

SMITHYD_END_DECLS

#endif
