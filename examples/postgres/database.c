/* The tickets' PostgreSQL database: its schema, a connection for each thread, and readiness. */
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "database.h"

#define CONNECT_SECONDS "2"
#define STATEMENT_SECONDS "2"
#define SILENCE_MS 3000 /* for a server that cannot even report the statement's timeout */
#define CHECK_MS 1000

/* The schema's version is the number of these that it has had. Add to them, and never edit one. */
static const char *const migrations[] = {
	"CREATE TABLE tickets ("
	" id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,"
	" version bigint NOT NULL DEFAULT 1,"
	" etag text GENERATED ALWAYS AS ('\"' || version::text || '\"') STORED,"
	" author text NOT NULL,"
	" created_at timestamptz NOT NULL DEFAULT now(),"
	" fields jsonb NOT NULL)",
};

#define SCHEMA_VERSION ((long)(sizeof(migrations) / sizeof(*migrations)))

/* A connection that is opened when it is needed. One thread uses it. */
struct session {
	const struct database *database;
	PGconn *connection;
	/* About the last failure: */
	enum {
		UNAVAILABLE,
		BAD_STATEMENT,
		NEWER_SCHEMA
	} failure;
	char reason[256];
};

struct database {
	smithyd_service *service;
	const char *address;
	int stop; /* an eventfd, which becomes readable in the clean-up */
	struct session check;
	pthread_t checker;
	bool has_checker;
};

static void disconnect(struct session *session)
{
	PQfinish(session->connection);
	session->connection = NULL;
}

/* Closing rolls back any transaction. Only the first line is kept, as later ones can quote data. */
static bool fail(struct session *session, int failure, const char *reason)
{
	snprintf(session->reason, sizeof(session->reason), "%.*s", (int)strcspn(reason, "\n"),
		 reason);
	session->failure = failure;
	disconnect(session);
	return false;
}

static bool lose_connection(struct session *session)
{
	return fail(session, UNAVAILABLE, PQerrorMessage(session->connection));
}

/* Waits until PQgetResult will not block. PQexec would wait for ever on a server that hangs. */
static bool await_result(struct session *session)
{
	PGconn *connection = session->connection;
	int unsent;

	while ((unsent = PQflush(connection)) > 0 || (!unsent && PQisBusy(connection))) {
		struct pollfd waits[] = {
			{.fd = PQsocket(connection), .events = unsent ? POLLIN | POLLOUT : POLLIN},
			{.fd = session->database->stop, .events = POLLIN},
		};
		int ready = poll(waits, 2, SILENCE_MS);

		if (ready < 0 && errno == EINTR)
			continue;
		if (ready <= 0 || waits[1].revents)
			return fail(session, UNAVAILABLE, "the server does not answer");
		if (!PQconsumeInput(connection))
			return lose_connection(session);
	}
	return !unsent || lose_connection(session);
}

/* Whether an error is about the server's condition, and not about the statement. */
static bool is_outage(const PGresult *result)
{
	const char *code = PQresultErrorField(result, PG_DIAG_SQLSTATE);

	return !code ||                   /* from libpq itself */
	       !strncmp(code, "08", 2) || /* the connection */
	       !strncmp(code, "53", 2) || /* a lack of resources */
	       !strncmp(code, "57", 2) || /* a shutdown or a timeout */
	       !strcmp(code, "25006");    /* read-only, as after a failover */
}

/* Returns the result, for PQclear, or NULL. */
static PGresult *execute(struct session *session, const char *sql, int count,
			 const char *const *parameters)
{
	PGresult *rows = NULL, *result;

	if (!PQsendQueryParams(session->connection, sql, count, NULL, parameters, NULL, NULL, 0)) {
		lose_connection(session);
		return NULL;
	}
	/* Rows are not yet a success: the commit comes after them, and can fail. */
	while (await_result(session)) {
		if (!(result = PQgetResult(session->connection)))
			return rows;
		PQclear(rows);
		rows = result;
		if (PQresultStatus(rows) == PGRES_FATAL_ERROR) {
			fail(session, is_outage(rows) ? UNAVAILABLE : BAD_STATEMENT,
			     PQresultErrorMessage(rows));
			break;
		}
	}
	PQclear(rows);
	return NULL;
}

static bool command(struct session *session, const char *sql)
{
	PGresult *result = execute(session, sql, 0, NULL);
	bool done = result != NULL;

	PQclear(result);
	return done;
}

/* Returns -1 on a failure. */
static long schema_version(struct session *session)
{
	PGresult *result =
		execute(session, "SELECT coalesce(max(version), 0) FROM tickets_schema", 0, NULL);
	long version = result ? strtol(PQgetvalue(result, 0, 0), NULL, 10) : -1;

	PQclear(result);
	return version;
}

/* Instances that start together take turns at the lock, and each sees what the last committed. */
static bool migrate(struct session *session)
{
	long version;

	if (!command(session, "BEGIN ISOLATION LEVEL READ COMMITTED") ||
	    !command(session, "SELECT pg_advisory_xact_lock(hashtext('tickets_schema'))") ||
	    !command(session, "CREATE TABLE IF NOT EXISTS tickets_schema (version int NOT NULL)") ||
	    (version = schema_version(session)) < 0)
		return false;
	if (version > SCHEMA_VERSION)
		return fail(session, NEWER_SCHEMA, "the schema is newer than this service");
	for (; version < SCHEMA_VERSION; version++) {
		if (!command(session, migrations[version]) ||
		    !command(session, "INSERT INTO tickets_schema"
				      " SELECT coalesce(max(version), 0) + 1 FROM tickets_schema"))
			return false;
	}
	return command(session, "COMMIT");
}

/* libpq would print these to standard error, outside the log's format. */
static void log_notice(void *unused, const char *notice)
{
	(void)unused;
	smithyd_log(NULL, SMITHYD_LOG_DEBUG, "database: %.*s", (int)strcspn(notice, "\n"), notice);
}

static bool open_connection(struct session *session)
{
	/* The address overrides what comes before it, and not what comes after. */
	const char *keys[] = {"connect_timeout", "application_name", "dbname", "client_encoding",
			      NULL};
	const char *values[] = {CONNECT_SECONDS, "tickets", session->database->address, "UTF8",
				NULL};

	session->connection = PQconnectdbParams(keys, values, true);
	if (PQstatus(session->connection) != CONNECTION_OK ||
	    PQsetnonblocking(session->connection, true))
		return lose_connection(session);
	PQsetNoticeProcessor(session->connection, log_notice, NULL);
	return command(session, "SET statement_timeout = '" STATEMENT_SECONDS "s'") &&
	       command(session, "SET datestyle = ISO") && migrate(session);
}

/*
 * Only using a connection shows that a restart has broken it, and a write cannot be repeated
 * safely. So a harmless query goes first, which also notices a newer release's migration.
 */
static bool prepare(struct session *session)
{
	if (session->connection && schema_version(session) == SCHEMA_VERSION)
		return true;
	disconnect(session);
	return open_connection(session);
}

static void clear_rows(void *rows)
{
	PQclear(rows);
}

static smithyd_status unavailable(smithyd_call *call, const struct session *session,
				  const char *message)
{
	smithyd_log(call, SMITHYD_LOG_WARNING, "database: %s", session->reason);
	return tickets_raise_unavailable(call, &(tickets_unavailable){smithyd_str_from(message)});
}

bool database_query(smithyd_call *call, struct query *query)
{
	struct session *session = smithyd_call_worker_state(call);
	PGresult *rows;

	if (!prepare(session)) {
		query->answer = unavailable(call, session, "the database is unavailable");
		return false;
	}
	query->rows = rows =
		execute(session, query->sql, query->parameter_count, query->parameters);
	if (rows)
		query->answer = smithyd_call_on_end(call, clear_rows, rows);
	else if (session->failure == BAD_STATEMENT)
		query->answer = smithyd_call_fail(call, "database: %s", session->reason);
	else
		query->answer = unavailable(call, session,
					    "the database failed; a change may have been applied");
	return rows && query->answer == SMITHYD_OK;
}

static void report_readiness(struct database *database, bool ready)
{
	smithyd_service_set_unready(database->service, "database",
				    ready ? NULL : database->check.reason);
}

/* No requests come while /readyz fails, so no handler would see the database come back. */
static void *check_readiness(void *data)
{
	struct database *database = data;
	struct pollfd stop = {.fd = database->stop, .events = POLLIN};

	while (poll(&stop, 1, CHECK_MS) <= 0)
		report_readiness(database, prepare(&database->check));
	return NULL;
}

/* A worker does this, and not smithyd_plugin_init, so that `smithyd check` migrates nothing. */
static smithyd_status start_checking(struct database *database, smithyd_worker *worker)
{
	bool ready = prepare(&database->check);

	if (!ready && database->check.failure == NEWER_SCHEMA)
		return smithyd_worker_fail(worker, "database: %s", database->check.reason);
	report_readiness(database, ready);
	database->has_checker =
		!pthread_create(&database->checker, NULL, check_readiness, database);
	return database->has_checker ? SMITHYD_OK
				     : smithyd_worker_fail(worker, "cannot start a thread");
}

smithyd_status database_start_worker(struct database *database, smithyd_worker *worker,
				     void **worker_state)
{
	struct session *session;

	if (smithyd_worker_index(worker) == 0)
		return start_checking(database, worker);
	if (smithyd_worker_event_base(worker))
		return SMITHYD_OK; /* not of the pool, so it runs no query */
	if (!(*worker_state = session = calloc(1, sizeof(*session))))
		return smithyd_worker_fail(worker, "out of memory");
	session->database = database;
	return SMITHYD_OK;
}

void database_stop_worker(void *worker_state)
{
	if (worker_state)
		disconnect(worker_state);
	free(worker_state);
}

/*
 * libpq's errors quote an address that it cannot parse, and the names of the host and the database.
 * An unescaped @ or / in a URI's password puts a part of the password, with an @, in one of those.
 */
static bool is_well_formed(const char *address)
{
	PQconninfoOption *options = PQconninfoParse(address, NULL);
	bool good = options != NULL;

	for (const PQconninfoOption *option = options; good && option->keyword; option++) {
		if (!strcmp(option->keyword, "host") || !strcmp(option->keyword, "dbname"))
			good = !option->val || !strstr(address, "://") || !strchr(option->val, '@');
	}
	PQconninfoFree(options);
	return good;
}

struct database *database_new(smithyd_service *service, const char *address)
{
	struct database *database;

	if (!address || !is_well_formed(address)) {
		smithyd_service_fail(service, "set database to a valid libpq connection string");
		return NULL;
	}
	database = calloc(1, sizeof(*database));
	if (!database || (database->stop = eventfd(0, EFD_CLOEXEC)) < 0) {
		smithyd_service_fail(service, "out of memory or descriptors");
		free(database);
		return NULL;
	}
	database->service = service;
	database->address = address;
	database->check.database = database;
	return database;
}

void database_free(struct database *database)
{
	if (!database)
		return;
	eventfd_write(database->stop, 1);
	if (database->has_checker)
		pthread_join(database->checker, NULL);
	disconnect(&database->check);
	close(database->stop);
	free(database);
}
