"""From the records of ADIF or a table to the plain Cabrillo that is scored."""
