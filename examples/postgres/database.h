/* The tickets' PostgreSQL database: its schema, a connection for each thread, and readiness. */
#ifndef DATABASE_H
#define DATABASE_H

#include <libpq-fe.h>

#include "tickets.h"

struct database;

/*
 * Checks the address, which must outlive the result, but does not connect. On a mistake it fails
 * the start-up and returns NULL.
 */
struct database *database_new(smithyd_service *service, const char *address);

/* Ends the readiness check, and frees the database. It accepts NULL. */
void database_free(struct database *database);

/* For smithyd_service_on_worker. The first worker migrates the schema and starts the check. */
smithyd_status database_start_worker(struct database *database, smithyd_worker *worker,
				     void **worker_state);
void database_stop_worker(void *worker_state);

struct query {
	const char *sql;
	const char *parameters[4]; /* $1 to $4, as text or NULL */
	int parameter_count;
	const PGresult *rows;  /* after a success; it lasts as the call does */
	smithyd_status answer; /* after a failure, for the handler to return */
};

/*
 * Runs one statement for a blocking handler, at most once. On a failure it answers the call, with
 * Unavailable or a 500, and returns false.
 */
bool database_query(smithyd_call *call, struct query *query);

#endif
