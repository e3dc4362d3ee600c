"""How a search is stopped: by its deadline, by Ctrl-C, or by its size."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from edgebias._kernels import now
from edgebias._runs import ended_by_ctrl_c

T = TypeVar("T")
SLICE = 500_000  # edge visits between looks at the clock: some tens of milliseconds


class OutOfTimeError(Exception):
    """Ends the block of `Clock.running`."""


class TooLargeError(Exception):
    """Ends it too: the search needs more memory than it allows itself."""


@dataclass
class Clock:
    """The deadline and the threads of one search."""

    deadline: float  # of now()
    jobs: int
    keep_on_interrupt: bool
    out_of_memory: bool = False

    def expired(self) -> bool:
        return now() >= self.deadline

    def seconds_left(self) -> float:
        return max(self.deadline - now(), 0.0)

    def stop(self) -> None:
        """Let the deadline pass now."""
        self.deadline = -np.inf

    def check(self) -> None:
        """End the block of `running` if the deadline has passed."""
        if self.expired():
            raise OutOfTimeError

    @contextmanager
    def running(self) -> Iterator[None]:
        """Let a search be stopped. The code after this block goes on with what it has found."""
        try:
            with ended_by_ctrl_c(self.keep_on_interrupt):
                yield
        except OutOfTimeError:
            pass
        except (TooLargeError, MemoryError):
            self.out_of_memory = True

    def share_out(self, task: Callable[[T], None], items: Iterable[T]) -> None:
        """Run tasks that `check` the clock. None is still running when this returns or raises."""
        waiting = iter(list(items))
        failures: list[BaseException] = []

        def work() -> None:
            try:
                for item in waiting:
                    task(item)
            except BaseException as failure:
                failures.append(failure)
                self.stop()  # the others too

        # The kernels release the GIL, and threads share the searches without copying them.
        with ThreadPoolExecutor(self.jobs) as pool:
            try:
                helpers = [pool.submit(work) for _ in range(self.jobs - 1)]
                work()
                wait(helpers)
            except KeyboardInterrupt:
                self.stop()
                raise
        if failures:
            raise failures[0]


def spread(count: int) -> np.ndarray:
    """Order 0..count-1 by their multiples of the golden ratio, so any first few are spread."""
    return np.argsort(np.arange(count) * 0.618034 % 1, kind="stable")
