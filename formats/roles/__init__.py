"""Step 3: which columns are the ends, weights, rules, places and attributes."""
