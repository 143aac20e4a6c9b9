-- The sent values that a converted log lacks, and those that its subject gave.
ALTER TABLE versions ADD COLUMN sent JSON NOT NULL DEFAULT '{}';
