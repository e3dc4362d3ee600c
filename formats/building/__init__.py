"""Step 4: from a table and its roles to a list of edges, and on to a checked graph."""
