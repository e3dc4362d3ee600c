"""The exact front of two weights without a degree limit, a triangle at a time."""
