"""The command line. Each command parses its arguments, makes one library call and prints."""

from edgebias.cli._main import main

__all__ = ["main"]
