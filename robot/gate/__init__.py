"""What stands before all that cannot be recalled: the rehearsal, and asking a member."""
