"""From bytes to text, rows, numbers and the layout of a table."""
