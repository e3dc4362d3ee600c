"""What edgebias raises, warns about and announces."""

import logging
import warnings

LOG = logging.getLogger("edgebias")


class InputError(ValueError):
    """A file, graph or argument cannot be used. The message names the cause."""


class RunError(RuntimeError):
    """Work stopped for a reason outside its input, such as a dead worker or a full disk."""


class InputWarning(UserWarning):
    """Input was accepted, but in a way that its author may not expect."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def announce(message: str) -> None:
    """Say a plain line. The command line prints it on standard error; in Python it is logged."""
    LOG.info("%s", message)


def excerpt(value: object) -> str:
    """Quote a user's value for a message, however long it is."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
