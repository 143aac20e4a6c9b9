-- How often the robot has begun on a mail without finishing it.
ALTER TABLE mails ADD COLUMN tries INTEGER NOT NULL DEFAULT 0;
CREATE INDEX mails_being_tried ON mails (tries) WHERE tries;

-- How often a letter came back, and whether its address does not exist.
ALTER TABLE letters ADD COLUMN bounces INTEGER NOT NULL DEFAULT 0;
ALTER TABLE letters ADD COLUMN no_such_address INTEGER NOT NULL DEFAULT 0;

-- A limit that was learnt had no end, and may have been no limit on letters at all.
DELETE FROM state WHERE key IN ('learnt hourly limit', 'smtp paused until', 'run of refusals');

-- The plain log that was made from a logbook, a table or a document, and under which rules.
CREATE TABLE conversions (
    version INTEGER NOT NULL,
    rules TEXT NOT NULL,
    made TEXT NOT NULL,
    PRIMARY KEY (version, rules)
);
CREATE TRIGGER conversions_update AFTER UPDATE OF data ON versions
    BEGIN DELETE FROM conversions WHERE version = old.id; END;
CREATE TRIGGER conversions_delete AFTER DELETE ON versions
    BEGIN DELETE FROM conversions WHERE version = old.id; END;
