-- An edition is one year's running of a contest. A stage as it went out is a publication.
ALTER TABLE editions RENAME TO publications;
ALTER TABLE sheets RENAME COLUMN edition TO publication;
ALTER TABLE letters RENAME COLUMN edition TO publication;
