"""What all the logs together show of each station: its clock, its call, and what it sent."""
