-- A database that examples/notes made: three notes were written, and the last deleted.
BEGIN TRANSACTION;
CREATE TABLE notes (id INTEGER PRIMARY KEY AUTOINCREMENT, title TEXT NOT NULL,                    text TEXT NOT NULL, updated_at INTEGER NOT NULL);
INSERT INTO "notes" VALUES(1,'Buy milk','',1797731129);
INSERT INTO "notes" VALUES(2,'Zoë''s list','one
two',1797731129);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('notes',3);
COMMIT;
PRAGMA user_version = 1;
PRAGMA journal_mode = wal;
