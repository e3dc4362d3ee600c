"""What edgebias raises, warns about and announces."""

import logging
import warnings
from collections.abc import Callable, Sequence
from inspect import currentframe
from itertools import takewhile
from traceback import walk_stack
from typing import Any

LOG = logging.getLogger("edgebias")
MOST_NAMED = 6  # things in one message
_INNER_MODULES = ("edgebias", "functools", "contextlib")


class InputError(ValueError):
    """A file, graph or argument cannot be used. The message names the cause."""


class RunError(RuntimeError):
    """Work stopped for a reason outside its input, such as a dead worker or a full disk."""


class InputWarning(UserWarning):
    """Input was accepted, but in a way that its author may not expect."""


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the package the cause is found."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    inner = takewhile(lambda name: name.partition(".")[0] in _INNER_MODULES, modules)
    warnings.warn(message, InputWarning, stacklevel=1 + len(list(inner)))


def announce(message: str) -> None:
    """Say a plain line. The command line prints it on standard error; in Python it is logged."""
    LOG.info("%s", message)


def excerpt(value: object) -> str:
    """Quote a user's value for a message, however long it is."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def first_few(values: Sequence[Any], name: Callable[[Any], str] = excerpt) -> str:
    """Name the first few values for a message, and count the others."""
    named = ", ".join(map(name, values[:MOST_NAMED]))
    others = len(values) - MOST_NAMED
    return f"{named} and {others:,} more" if others > 0 else named


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
