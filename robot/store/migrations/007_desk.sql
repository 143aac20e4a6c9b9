-- Sign-in links, sessions, and forms that have been sent. Only a digest of each token is kept.
CREATE TABLE passes (
    digest TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    who TEXT NOT NULL,
    key TEXT NOT NULL,
    expires TEXT NOT NULL,
    page TEXT NOT NULL
) WITHOUT ROWID;

ALTER TABLE rules ADD COLUMN who TEXT NOT NULL DEFAULT '';
