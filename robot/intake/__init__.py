"""The policy for a mail, and the conversation with entrants."""
