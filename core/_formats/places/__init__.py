"""Places in what is read: the columns that hold them, sites, lines and lengths."""
