"""joblib's Dask back end, made to notice failures. It builds on a private class of joblib."""

import threading
import time
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from typing import Any

import distributed
from joblib._dask import DaskDistributedBackend

_OVERRIDDEN = ("start_call", "stop_call", "submit", "retrieve_result_callback", "effective_n_jobs")
if not all(hasattr(DaskDistributedBackend, name) for name in _OVERRIDDEN):
    raise ImportError("joblib's Dask back end has changed.")


class WatchfulBackend(DaskDistributedBackend):
    """Fails a task that the cluster gave up on, or lost. joblib's own waits for it forever."""

    def __init__(self, client: Any) -> None:
        super().__init__(client=client)
        self._watched = client
        self._calling = False

    def start_call(self) -> None:
        super().start_call()
        self._waiting: set[Future[Any]] = set()
        self._calling = True
        threading.Thread(target=self._watch_scheduler, daemon=True).start()

    def stop_call(self) -> None:
        self._calling = False
        super().stop_call()

    def _watch_scheduler(self) -> None:
        while self._calling:
            if self._watched.status != "running":
                for future in self._waiting.copy():
                    with suppress(InvalidStateError):  # it has just finished
                        future.set_exception(distributed.comm.CommClosedError())
            time.sleep(0.2)

    def submit(self, func: Any, callback: Any = None) -> Any:
        def report_failure(done: Future[Any]) -> None:
            if done.exception() is not None:
                callback(done.exception())

        future = super().submit(func, callback)
        self._waiting.add(future)
        future.add_done_callback(self._waiting.discard)
        future.add_done_callback(report_failure)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        if isinstance(out, BaseException):
            raise out
        return super().retrieve_result_callback(out)

    def effective_n_jobs(self, n_jobs: int) -> int:
        # At 1, joblib would work locally. A floor also keeps work ready for workers that join late.
        try:
            return max(16, int(super().effective_n_jobs(n_jobs)))
        except (OSError, RuntimeError) as error:
            raise distributed.comm.CommClosedError from error
