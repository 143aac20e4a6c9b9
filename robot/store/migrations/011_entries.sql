-- The bands of its file that a log takes, where each band is an entry of its own.
ALTER TABLE versions ADD COLUMN bands JSON NOT NULL DEFAULT '[]';

-- Why a log may be meant for another contest, and the others that its file has QSOs of.
ALTER TABLE versions ADD COLUMN unsure TEXT NOT NULL DEFAULT '';
ALTER TABLE versions ADD COLUMN also JSON NOT NULL DEFAULT '{}';

-- The earlier logs beside which the sender must say what this one is.
ALTER TABLE versions ADD COLUMN alike JSON NOT NULL DEFAULT '[]';
ALTER TABLE versions ADD COLUMN unlike JSON NOT NULL DEFAULT '[]';

-- Nobody is asked about a log that an earlier release has answered.
ALTER TABLE versions ADD COLUMN inherited INTEGER NOT NULL DEFAULT 0;
UPDATE versions SET inherited = 1;
