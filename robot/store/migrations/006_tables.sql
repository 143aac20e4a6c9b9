-- The tables beyond the categories, as they were published.
ALTER TABLE publications ADD COLUMN standings JSON NOT NULL DEFAULT '[]';
