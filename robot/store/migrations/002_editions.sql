-- An edition is one year's running of a contest. A stage as it went out is a publication.
ALTER TABLE editions RENAME TO publications;
ALTER TABLE sheets RENAME COLUMN edition TO publication;
ALTER TABLE letters RENAME COLUMN edition TO publication;

-- An edition. Its id never changes, whatever becomes of its file.
CREATE TABLE contests (
    id TEXT PRIMARY KEY,
    file TEXT NOT NULL,
    listing TEXT NOT NULL,
    position INTEGER NOT NULL,
    held INTEGER NOT NULL DEFAULT 0
);

-- Every version of every edition's contest file.
CREATE TABLE rules (
    id INTEGER PRIMARY KEY,
    contest TEXT NOT NULL REFERENCES contests,
    at TEXT NOT NULL,
    path TEXT NOT NULL,
    day TEXT NOT NULL,
    source TEXT NOT NULL,
    waits INTEGER NOT NULL,
    harmless INTEGER NOT NULL,
    shown TEXT,
    text TEXT NOT NULL
);

-- The files that a contest file names, such as its logo.
CREATE TABLE rule_files (
    rules INTEGER NOT NULL REFERENCES rules,
    name TEXT NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (rules, name)
);

-- After a restore: what the database that was replaced knew of letters that had gone.
CREATE TABLE recalled (key TEXT PRIMARY KEY, told JSON);

ALTER TABLE publications ADD COLUMN rules INTEGER;
ALTER TABLE publications ADD COLUMN cancelled INTEGER NOT NULL DEFAULT 0;

-- `seen` stays empty on mail that is here already, which keeps it from being dropped.
ALTER TABLE mails ADD COLUMN seen TEXT;
ALTER TABLE mails ADD COLUMN identity TEXT;
ALTER TABLE mails ADD COLUMN judged TEXT NOT NULL DEFAULT '';
UPDATE mails SET identity = mail_identity(raw);
UPDATE mails SET state = 'extension'
    WHERE state = 'command' AND outcome = 'a command that moves the deadline';
UPDATE mails SET state = 'unrelated' WHERE outcome = 'ignored: no contest is running';
UPDATE mails SET state = 'noted' WHERE outcome = 'passed on to the committee';
CREATE INDEX mails_by_identity ON mails (identity);
CREATE INDEX mails_by_judging ON mails (state, judged);

ALTER TABLE versions ADD COLUMN has_log INTEGER NOT NULL DEFAULT 0;
ALTER TABLE versions ADD COLUMN subject TEXT NOT NULL DEFAULT '';
ALTER TABLE versions ADD COLUMN alone INTEGER NOT NULL DEFAULT 1;
ALTER TABLE versions ADD COLUMN trust TEXT NOT NULL DEFAULT 'withheld';
ALTER TABLE versions ADD COLUMN shown JSON NOT NULL DEFAULT '[]';
ALTER TABLE versions ADD COLUMN language TEXT NOT NULL DEFAULT '';
ALTER TABLE versions ADD COLUMN fault TEXT NOT NULL DEFAULT '';
ALTER TABLE versions ADD COLUMN same_as JSON NOT NULL DEFAULT '[]';
ALTER TABLE versions ADD COLUMN rules INTEGER NOT NULL DEFAULT 0;
ALTER TABLE versions ADD COLUMN judged TEXT NOT NULL DEFAULT '';
ALTER TABLE versions ADD COLUMN told JSON;
ALTER TABLE versions ADD COLUMN erased INTEGER NOT NULL DEFAULT 0;
CREATE INDEX versions_by_mail ON versions (mail);
CREATE INDEX versions_by_judging ON versions (judged);
CREATE INDEX versions_under_two_calls ON versions (contest) WHERE same_as != '[]';

-- Whether a log was held had been stored. Now it follows from what its sender could prove.
UPDATE versions SET
    has_log = length(data) > 0,
    subject = coalesce((SELECT subject FROM mails WHERE id = versions.mail), category),
    alone = (SELECT count(*) < 2 FROM versions AS other WHERE other.mail = versions.mail),
    trust = CASE
        WHEN state = 'entered' THEN 'settled'
        WHEN state = 'held' THEN 'withheld'
        WHEN door = 'web' THEN 'first'
        WHEN EXISTS (SELECT 1 FROM letters WHERE key = 'answer:' || versions.id) THEN 'address'
        ELSE 'withheld' END,
    shown = (
        SELECT json_group_array(code) FROM versions AS other
        WHERE versions.state = 'asking' AND other.id < versions.id
            AND (other.contest, other.station) = (versions.contest, versions.station)
    ),
    fault = coalesce((
        SELECT value FROM json_each(versions.problems)
        WHERE versions.state = 'rejected' OR value IN (
            'local_time', 'wrong_date', 'wrong_year', 'other_contest', 'missing_column',
            'sides_swapped', 'nothing_in_category'
        ) LIMIT 1
    ), ''),
    state = CASE state WHEN 'rejected' THEN 'rejected' ELSE 'usable' END;
