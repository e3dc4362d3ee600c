"""Step 2: from the cells of any column to numbers, labels, answers or places."""
