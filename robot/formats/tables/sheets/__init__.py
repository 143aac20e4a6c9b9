"""The rows of each kind of workbook, read so that the distance between cells costs nothing."""
