"""What the robot needs of its computer: the clock, files, and the signs of life that it gives."""
