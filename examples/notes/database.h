/* The notes' SQLite database. One thread uses a connection at a time. */
#ifndef DATABASE_H
#define DATABASE_H

#include <sqlite3.h>

#include "notes.h"

/* What a query must select or return, for database_query to read a note from each row. */
#define NOTE_COLUMNS "id, title, text, updated_at"

/* Creates the database if it is new, and refuses one from a later version. Logs a failure. */
bool database_prepare(const char *path);

/* A new connection, for sqlite3_close. On a failure it logs why and returns NULL. */
sqlite3 *database_open(const char *path);

struct query {
	const char *sql;
	smithyd_str parameters[3]; /* ?1, ?2 and ?3; an absent one is NULL */
	notes_note *rows;          /* where the result goes; its strings end with the call */
	size_t capacity;
	size_t count;
};

/* Runs a statement to its end, so that a change is committed when it returns. Logs a failure. */
bool database_query(sqlite3 *database, smithyd_call *call, struct query *query);

#endif
