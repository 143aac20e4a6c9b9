-- Stands for an address that has been erased, so that whose log it was stays known.
ALTER TABLE versions ADD COLUMN alias TEXT NOT NULL DEFAULT '';

-- The earlier version of the rules that says the same, comments and layout aside.
ALTER TABLE rules ADD COLUMN same_as INTEGER;

-- The decisions that a publication was made with.
ALTER TABLE publications ADD COLUMN decisions JSON NOT NULL DEFAULT '[]';
UPDATE publications SET decisions = (
    SELECT json_group_array(id) FROM decisions
    WHERE decisions.contest = publications.contest AND decisions.at <= publications.at
);

-- The last decision whose effect entrants have been told. A correction may still be waiting.
INSERT INTO state
    SELECT 'told until ' || contest, max(id) FROM decisions WHERE NOT EXISTS (
        SELECT 1 FROM publications WHERE publications.contest = decisions.contest
        AND stage = 'official' GROUP BY publications.contest HAVING max(at) < decisions.at
    ) GROUP BY contest;

-- What a letter with results was worded from.
ALTER TABLE letters ADD COLUMN basis TEXT NOT NULL DEFAULT '';

-- What a member's mail carried out, and what the robot asked about it.
ALTER TABLE mails ADD COLUMN deed JSON;

-- A sign-in link is made only as its letter leaves, and is not stored with it.
ALTER TABLE passes ADD COLUMN letter INTEGER;
UPDATE letters SET raw = x'', text = '', state = iif(state = 'sent', state, 'dropped')
    WHERE kind = 'sign-in';
