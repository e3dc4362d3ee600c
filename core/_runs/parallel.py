"""An ordered parallel map, on this machine or on a Dask cluster."""

import atexit
import gc
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from importlib.util import find_spec
from itertools import takewhile
from typing import Any, Self, TypeVar

from edgebias._checks import whole_number
from edgebias._errors import InputError, RunError, warn
from edgebias._runs.task_pickling import Reply, packed

T = TypeVar("T")


class Workers:
    """The processes that do a run's work. Leaving the `with` block stops what still runs."""

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        automatic = jobs is None or jobs == -1
        self._jobs = None if automatic else whole_number("jobs", jobs, 1, 1024)
        self._scheduler = scheduler
        self._failures: tuple[type[BaseException], ...] = (BrokenExecutor,)
        self._exit = ExitStack()
        self._noted: set[str] = set()

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            if find_spec("distributed") is None:
                advice = 'In the edgebias checkout, run: pip install ".[cluster]"'
                raise InputError(f"--scheduler needs Dask. {advice}")
            from edgebias._runs import cluster

            self._on_cluster = self._exit.enter_context(cluster.connected(self._scheduler))
            self._failures = cluster.FAILURES
        return self

    def __exit__(self, *error: Any) -> None:
        self._exit.close()

    @property
    def jobs(self) -> int:
        """The number of processes or threads. Work that needs none does not even load joblib."""
        if self._jobs is not None:
            return self._jobs
        import joblib

        return int(joblib.cpu_count())

    @property
    def local(self) -> bool:
        return self._scheduler is None

    def stay_small(self) -> None:
        """Start no processes unless the user asked for some. For work that is quicker than that."""
        if self._jobs is None:
            self._jobs = 1

    def map(
        self, tasks: Iterable[Callable[[], T]], warm_up: Callable[[], object] | None = None
    ) -> Iterator[T]:
        """Yield the results in order. `warm_up` compiles here what all workers will need."""
        if self._scheduler is not None:
            parallel = self._on_cluster
        elif self.jobs == 1:
            return (task() for task in tasks)
        else:
            import joblib

            parallel = partial(
                joblib.Parallel,
                n_jobs=self.jobs,
                max_nbytes=None,
                initializer=_set_up_worker,
                initargs=(os.getpid(),),
            )
            if warm_up is not None:
                # Meanwhile the workers start, and unpickling `warm_up` imports its modules.
                idle_tasks = [partial(callable, warm_up) for _ in range(self.jobs)]
                list(self._results(idle_tasks, parallel, warm_up))
        return self._exit.enter_context(closing(self._results(tasks, parallel)))

    def _results(
        self,
        tasks: Iterable[Callable[[], T]],
        parallel: Callable[..., Any],
        meanwhile: Callable[[], object] = lambda: None,
    ) -> Generator[T, None, None]:
        import joblib

        feeding = True

        def stop_feeding() -> None:
            """Hand out no more tasks, since joblib prints a traceback if aborted amid that."""
            nonlocal feeding
            feeding = False
            time.sleep(0.05)

        # A task carries its data: an argument would be scattered, and lost with a dead worker.
        calls = (joblib.delayed(packed(task))() for task in takewhile(lambda _: feeding, tasks))
        try:
            with _before_ctrl_c(stop_feeding):
                results = parallel(return_as="generator", batch_size=1)(calls)
                try:
                    meanwhile()
                    yield from map(self._opened, results)
                except BaseException:
                    stop_feeding()
                    with warnings.catch_warnings(action="ignore"):  # about cancelled tasks
                        results.close()
                    raise
        except self._failures as error:
            lost = "A worker died" if self._scheduler is None else "The cluster failed"
            raise RunError(
                f"{lost} ({type(error).__name__}). "
                "With --out, the same command goes on from the work saved so far."
            ) from error

    def _opened(self, reply: Reply) -> Any:
        for note in reply.notes:
            if note not in self._noted:
                self._noted.add(note)
                warn(note)
        return reply.result


@contextmanager
def _before_ctrl_c(prepare: Callable[[], None]) -> Iterator[None]:
    def handle(*_: Any) -> None:
        prepare()
        raise KeyboardInterrupt

    is_default = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_default or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _set_up_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it after kill -9."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Collecting garbage among Numba's many objects slows a worker's start and its exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
