ALTER TABLE messages ADD COLUMN subject TEXT NOT NULL DEFAULT '';
ALTER TABLE messages ADD COLUMN files JSON NOT NULL DEFAULT '[]';
ALTER TABLE messages ADD COLUMN is_whole INTEGER NOT NULL DEFAULT 1;
ALTER TABLE messages ADD COLUMN language TEXT NOT NULL DEFAULT '';
ALTER TABLE messages ADD COLUMN passed_on INTEGER NOT NULL DEFAULT 0;

-- An earlier release passed everything on at once, except remarks, which waited for the summary.
UPDATE messages SET passed_on = 1
    WHERE kind != 'remark' OR contest IN (SELECT contest FROM publications);
UPDATE messages SET subject = coalesce((SELECT subject FROM mails WHERE id = mail), '');

-- What a member has answered to a message, in the club's name.
CREATE TABLE replies (
    id INTEGER PRIMARY KEY,
    mail INTEGER NOT NULL,
    who TEXT NOT NULL,
    at TEXT NOT NULL,
    text TEXT NOT NULL
);
CREATE TRIGGER replies_delete AFTER DELETE ON messages
    BEGIN DELETE FROM replies WHERE mail = old.mail; END;

-- What the robot has to tell the committee in its next digest.
CREATE TABLE notices (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    contest TEXT NOT NULL,
    at TEXT NOT NULL,
    log INTEGER,
    blocks JSON NOT NULL,
    passed_on INTEGER NOT NULL DEFAULT 0
);
