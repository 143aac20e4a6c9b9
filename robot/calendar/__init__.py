"""Does what is due and not yet done: stages, reminders, the digest and alerts."""
