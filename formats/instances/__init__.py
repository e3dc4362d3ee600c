"""Matrices, and the formats that say themselves what everything is. They join at step 4."""
