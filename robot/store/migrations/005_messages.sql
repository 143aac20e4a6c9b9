-- What an entrant wrote for a person to read.
CREATE TABLE messages (
    id INTEGER PRIMARY KEY,
    contest TEXT NOT NULL,
    mail INTEGER NOT NULL UNIQUE,
    kind TEXT NOT NULL,
    station TEXT NOT NULL,
    sender TEXT NOT NULL,
    arrived TEXT NOT NULL,
    text TEXT NOT NULL
);
