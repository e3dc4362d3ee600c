"""`python -m edgebias`, which starts whatever the `edgebias` command does."""

from importlib import import_module

if __name__ == "__main__":
    import_module("edgebias.cli").main()
