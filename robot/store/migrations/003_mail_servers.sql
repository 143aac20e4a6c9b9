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
