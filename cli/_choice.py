"""The command that takes one tree from a saved front."""

COMMANDS = ()
