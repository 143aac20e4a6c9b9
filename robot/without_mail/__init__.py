"""Adjudicating logs that a person drops in, in a club that has no mailbox and no calendar."""
