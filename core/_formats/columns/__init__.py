"""Which columns are nodes, weights and attributes, alike for files and for objects."""
