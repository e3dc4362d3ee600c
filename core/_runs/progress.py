"""Progress on standard error: a bar on a terminal, and elsewhere a plain line now and then.

A thread of its own draws it, so the clock moves even while one long step runs.
"""

import logging
import multiprocessing
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from edgebias._errors import LOG, announce
from edgebias._kernels import KERNELS_UNDER_WAY

_BAR_DELAY, _BAR_INTERVAL = 0.5, 0.2  # seconds
_LINE_INTERVALS = 2.0, 60.0  # between these, a tenth of the time so far


@dataclass(eq=False)
class _Stage:
    description: str
    total: float | None
    done: float = 0
    began: float = field(default_factory=time.monotonic)

    def advance(self, amount: float) -> None:
        self.done += amount

    def shown(self) -> float:
        """Return what is done, within the total. An estimate of the work left may also rise."""
        return min(max(self.done, 0), self.total or 0)


_COMPILING = _Stage("Compiling, on first use only", None)


class _Display(threading.Thread):
    """Shows the innermost of the stages that are under way."""

    def __init__(self, stage: _Stage) -> None:
        super().__init__(daemon=True)
        self.stages = [stage]
        self._ended = threading.Event()

    def _current(self) -> _Stage:
        return _COMPILING if KERNELS_UNDER_WAY else self.stages[-1]

    def run(self) -> None:
        if not _on_terminal():
            self._print_lines()
        elif not self._ended.wait(_BAR_DELAY):
            self._draw_bar()

    def end(self) -> None:
        self._ended.set()
        self.join()

    def _print_lines(self) -> None:
        shortest, longest = _LINE_INTERVALS
        seconds = 0.0
        while not self._ended.wait(min(max(shortest, seconds / 10), longest)):
            stage, seconds = self._current(), time.monotonic() - self.stages[0].began
            part = f" {stage.shown() / stage.total:.0%}" if stage.total else ""
            announce(f"{stage.description}...{part} ({seconds:,.0f} s)")

    def _draw_bar(self) -> None:
        from rich.console import Console
        from rich.progress import Progress, TimeElapsedColumn

        columns = (*Progress.get_default_columns(), TimeElapsedColumn())
        console = Console(stderr=True, highlight=False)
        bar = Progress(
            *columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False
        )
        shown = None
        with bar:
            while shown is None or not self._ended.wait(_BAR_INTERVAL):
                if (stage := self._current()) is not shown:
                    for task in bar.task_ids:
                        bar.remove_task(task)
                    task, shown = bar.add_task(stage.description, total=stage.total or None), stage
                    bar.tasks[0].start_time = self.stages[0].began
                bar.update(task, completed=stage.shown(), refresh=True)


_displays: list[_Display] = []  # at most one


@contextmanager
def progress_bar(description: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """Yield a function that advances the bar. Without a `total`, only the clock moves.

    Bars may nest, and cost next to nothing when the work is quick.
    """
    stage = _Stage(description, total)
    if not _is_watched():
        yield stage.advance
    elif _displays:
        stages = _displays[0].stages
        stages.append(stage)
        try:
            yield stage.advance
        finally:
            stages.remove(stage)
    else:
        display = _Display(stage)
        display.start()
        _displays.append(display)
        try:
            yield stage.advance
        finally:
            end_progress()


@contextmanager
def ended_by_ctrl_c(enabled: bool = True) -> Iterator[None]:
    """Let Ctrl-C end only this search, and say so at once, as writing the result may take long."""
    try:
        yield
    except KeyboardInterrupt:
        if not enabled:
            raise
        announce("Stopping the search, and keeping the points found so far.")


def end_progress() -> None:
    """Clear the bar away, so that results can be printed."""
    while _displays:
        _displays.pop().end()


def is_compiling() -> bool:
    """Whether any thread is in Numba's compiler, if only to load. Asking Numba would import it."""
    stacks = map(traceback.walk_stack, sys._current_frames().values())
    modules = {frame.f_globals.get("__name__") for stack in stacks for frame, _ in stack}
    return "numba.core.compiler" in modules


def _is_watched() -> bool:
    """Whether to show progress: not in workers, nor without a terminal or our log."""
    in_main = threading.current_thread() is threading.main_thread()
    wanted = _on_terminal() or LOG.isEnabledFor(logging.INFO)
    return wanted and in_main and multiprocessing.parent_process() is None


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()
