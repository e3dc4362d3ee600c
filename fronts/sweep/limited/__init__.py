"""The sweep under a degree limit: penalties on the nodes give a bound, and lead to good trees."""
