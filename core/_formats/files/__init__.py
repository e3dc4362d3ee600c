"""One file for each graph format. `registry.py` lists them."""
