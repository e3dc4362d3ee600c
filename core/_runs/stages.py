"""Progress for steps that are long on one large graph, and mere flicker in a study of many."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from multiprocessing.pool import ThreadPool
from typing import TypeVar

from edgebias._runs import progress_bar

T = TypeVar("T")
_NOTICEABLE = 5_000_000  # edge visits, which take some tenths of a second


def stage(description: str, visits: float) -> AbstractContextManager[Callable[[float], None]]:
    """Show a progress bar from 0 to 1, if about this many edge visits are worth one."""
    return progress_bar(description, 1) if visits > _NOTICEABLE else nullcontext(lambda part: None)


def interruptibly(call: Callable[[], T], visits: float) -> T:
    """Wait for a library's one long call in a thread, which Ctrl-C can leave behind."""
    if visits <= _NOTICEABLE:
        return call()
    with ThreadPool(1) as pool:
        result = pool.apply_async(call)
        while not result.ready():
            result.wait(0.1)  # one endless wait would miss a signal that came just before it
        return result.get()
