-- Each message that a folder has listed, and what became of it. UID 0 is the folder itself.
CREATE TABLE places (
    folder TEXT NOT NULL,
    uid INTEGER NOT NULL,
    name TEXT NOT NULL,
    state TEXT NOT NULL,
    since TEXT NOT NULL,
    tried TEXT,
    arrived TEXT,
    size INTEGER NOT NULL DEFAULT 0,
    about TEXT NOT NULL DEFAULT '',
    error TEXT NOT NULL DEFAULT '',
    refused INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (folder, uid)
) WITHOUT ROWID;
CREATE INDEX places_by_state ON places (state);

ALTER TABLE cursors ADD COLUMN messages INTEGER NOT NULL DEFAULT -1;

ALTER TABLE letters ADD COLUMN turn INTEGER NOT NULL DEFAULT 0;
ALTER TABLE letters ADD COLUMN overtaken INTEGER NOT NULL DEFAULT 0;
ALTER TABLE letters ADD COLUMN patient INTEGER NOT NULL DEFAULT 0;
ALTER TABLE letters ADD COLUMN stale TEXT;
DROP INDEX letters_by_state;
CREATE INDEX letters_by_state ON letters (state, turn, priority);
CREATE INDEX letters_by_version ON letters (version);

-- Changes with every fact of a contest. It is random, so that a rollback never brings one twice.
CREATE TABLE revisions (contest TEXT PRIMARY KEY, mark INTEGER NOT NULL) WITHOUT ROWID;
CREATE TRIGGER versions_insert AFTER INSERT ON versions
    BEGIN REPLACE INTO revisions VALUES (new.contest, random()); END;
CREATE TRIGGER versions_update AFTER UPDATE ON versions
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()), (new.contest, random()); END;
CREATE TRIGGER versions_delete AFTER DELETE ON versions
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()); END;
CREATE TRIGGER decisions_insert AFTER INSERT ON decisions
    BEGIN REPLACE INTO revisions VALUES (new.contest, random()); END;
CREATE TRIGGER decisions_update AFTER UPDATE ON decisions
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()), (new.contest, random()); END;
CREATE TRIGGER decisions_delete AFTER DELETE ON decisions
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()); END;
CREATE TRIGGER appeals_insert AFTER INSERT ON appeals
    BEGIN REPLACE INTO revisions VALUES (new.contest, random()); END;
CREATE TRIGGER appeals_update AFTER UPDATE ON appeals
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()), (new.contest, random()); END;
CREATE TRIGGER appeals_delete AFTER DELETE ON appeals
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()); END;
CREATE TRIGGER publications_insert AFTER INSERT ON publications
    BEGIN REPLACE INTO revisions VALUES (new.contest, random()); END;
CREATE TRIGGER publications_update AFTER UPDATE ON publications
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()), (new.contest, random()); END;
CREATE TRIGGER publications_delete AFTER DELETE ON publications
    BEGIN REPLACE INTO revisions VALUES (old.contest, random()); END;
