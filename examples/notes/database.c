/* Opening the database, keeping its format current, and reading notes from it. */
#include "database.h"

/* The version of the data's format, kept in PRAGMA user_version. A new file has 0. */
#define FORMAT_VERSION 1

/* Each takes the format from the version of its index to the next. */
static const char *const migrations[FORMAT_VERSION] = {
	"CREATE TABLE notes (id INTEGER PRIMARY KEY AUTOINCREMENT, title TEXT NOT NULL,"
	"                    text TEXT NOT NULL, updated_at INTEGER NOT NULL);"
	"PRAGMA user_version = 1",
};

static bool report(sqlite3 *database, const smithyd_call *call)
{
	smithyd_log(call, SMITHYD_LOG_ERROR, "%s: %s", sqlite3_db_filename(database, "main"),
		    sqlite3_errmsg(database));
	return false;
}

static bool execute(sqlite3 *database, const char *sql)
{
	return sqlite3_exec(database, sql, NULL, NULL, NULL) == SQLITE_OK || report(database, NULL);
}

sqlite3 *database_open(const char *path)
{
	sqlite3 *database;

	if (sqlite3_open(path, &database) != SQLITE_OK) {
		smithyd_log(NULL, SMITHYD_LOG_ERROR, "%s: %s", path, sqlite3_errmsg(database));
		sqlite3_close(database);
		return NULL;
	}
	sqlite3_busy_timeout(database, 10000);
	return database;
}

static bool read_version(sqlite3 *database, int *version)
{
	sqlite3_stmt *statement;
	bool ok = !sqlite3_prepare_v2(database, "PRAGMA user_version", -1, &statement, NULL) &&
		  sqlite3_step(statement) == SQLITE_ROW;

	*version = ok ? sqlite3_column_int(statement, 0) : 0;
	sqlite3_finalize(statement);
	return ok || report(database, NULL);
}

/* In one transaction: during a reload, the old process is still serving. */
static bool migrate(sqlite3 *database, const char *path)
{
	int version;

	if (!execute(database, "BEGIN IMMEDIATE") || !read_version(database, &version))
		return false;
	if (version < 0 || version > FORMAT_VERSION) {
		smithyd_log(
			NULL, SMITHYD_LOG_ERROR,
			"%s has format %d, and this plugin knows only up to %d; run a newer one",
			path, version, FORMAT_VERSION);
		return false;
	}
	while (version < FORMAT_VERSION)
		if (!execute(database, migrations[version++]))
			return false;
	return execute(database, "COMMIT");
}

bool database_prepare(const char *path)
{
	sqlite3 *database = database_open(path);
	bool ok = database && migrate(database, path) &&
		  execute(database, "PRAGMA journal_mode = WAL"); /* readers wait for no writer */

	sqlite3_close(database);
	return ok;
}

/* SQLite's copy of a value lasts only until the next row. */
static smithyd_str copy_column(smithyd_call *call, sqlite3_stmt *statement, int column)
{
	const char *text = (const char *)sqlite3_column_text(statement, column);
	size_t length = (size_t)sqlite3_column_bytes(statement, column);

	return smithyd_copy(call, (smithyd_str){text, length});
}

static int bind_parameters(sqlite3_stmt *statement, const smithyd_str *parameters)
{
	int result = SQLITE_OK;

	for (int i = 0; result == SQLITE_OK && i < sqlite3_bind_parameter_count(statement); i++)
		result = sqlite3_bind_text(statement, i + 1, parameters[i].data,
					   (int)parameters[i].length, SQLITE_STATIC);
	return result;
}

bool database_query(sqlite3 *database, smithyd_call *call, struct query *query)
{
	sqlite3_stmt *statement;
	int result = sqlite3_prepare_v2(database, query->sql, -1, &statement, NULL);

	if (result == SQLITE_OK)
		result = bind_parameters(statement, query->parameters);
	if (result == SQLITE_OK)
		result = sqlite3_step(statement);
	for (; result == SQLITE_ROW; result = sqlite3_step(statement)) {
		if (query->count < query->capacity)
			query->rows[query->count++] = (notes_note){
				.id = copy_column(call, statement, 0),
				.title = copy_column(call, statement, 1),
				.text = copy_column(call, statement, 2),
				.updated_at = {.seconds = sqlite3_column_int64(statement, 3)},
			};
	}
	sqlite3_finalize(statement);
	return result == SQLITE_DONE || report(database, call);
}
