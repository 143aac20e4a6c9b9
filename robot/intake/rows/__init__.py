"""What each row of the table in `robot.intake.router` looks for, and what it does."""
