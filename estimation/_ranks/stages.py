"""Progress for steps that are long on one large graph, and mere flicker in a study of many."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from edgebias._runs import progress_bar

_NOTICEABLE = 5_000_000  # edge visits, which take some tenths of a second


def stage(description: str, visits: float) -> AbstractContextManager[Callable[[float], None]]:
    """A progress bar from 0 to 1, if about this many edge visits are worth one."""
    return progress_bar(description, 1) if visits > _NOTICEABLE else nullcontext(lambda part: None)
