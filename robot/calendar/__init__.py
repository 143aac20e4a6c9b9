"""What is due and not yet done: stages and reminders."""
