"""How numbers, shapes and the names of columns are written. Readers and writers share this."""
