"""What follows from the facts: the roster, the schedule, what each person was told."""
