"""Step 1: from a file or an object to a `Table`. Each source knows only its own format."""
