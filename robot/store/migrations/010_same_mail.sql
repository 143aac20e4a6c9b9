-- What a mail is known by in any encoding: two digests of what it says, its own date, and when the
-- first server took it. They outlive the mail's text. The outline is NULL until the mail has been
-- looked at, and empty if its text was gone by then.
ALTER TABLE mails ADD COLUMN outline TEXT;
ALTER TABLE mails ADD COLUMN wording TEXT NOT NULL DEFAULT '';
ALTER TABLE mails ADD COLUMN dated TEXT;
ALTER TABLE mails ADD COLUMN posted TEXT;
CREATE INDEX mails_by_outline ON mails (outline, arrived);
CREATE INDEX mails_read_without_traits ON mails (outline, state) WHERE outline IS NULL AND state != 'new';
