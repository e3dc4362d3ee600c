"""A task on its way to another process, and what comes back from it.

Tasks are pickled here, where a failure can be explained. Dask's own pickling fails in a
background thread, and the caller then waits for ever.
"""

import pickle
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from edgebias._errors import InputError, InputWarning, RunError

_ADVICE = "Or run in this process, with jobs=1 and no scheduler."


class Reply(NamedTuple):
    result: Any
    notes: list[str]  # the task's input warnings, for the user's own process to show


def packed(task: Callable[[], Any]) -> Callable[[], Reply]:
    try:
        return partial(_run, _pickled(task))
    except Exception as error:  # a user's object can raise anything
        raise InputError(
            f"The work cannot be pickled for the workers: {error}. Make your function or model "
            f"free of open files, locks and the like. {_ADVICE}"
        ) from None


def _pickled(thing: Any) -> bytes:
    """Pickle anything, even lambdas and functions from notebooks."""
    import joblib

    return pickle.dumps(joblib.wrap_non_picklable_objects(thing, keep_wrapper=False))


def _run(pickled_task: bytes) -> Reply:
    try:
        task = pickle.loads(pickled_task)
    except Exception as error:
        raise InputError(
            f"A worker cannot unpickle its work: {error}. Install the modules of your function "
            f"or model on every worker. {_ADVICE}"
        ) from None
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        result = _outcome(task)
    for other in caught:
        if other.category is not InputWarning:
            warnings.showwarning(other.message, other.category, other.filename, other.lineno)
    return Reply(result, [str(note.message) for note in caught if note.category is InputWarning])


def _outcome(task: Callable[[], Any]) -> Any:
    try:
        return task()
    except Exception as error:
        try:
            pickle.loads(_pickled(error))
        except Exception:  # the error itself would be lost on its way back
            raise RunError(f"A worker failed with {type(error).__name__}: {error}") from None
        raise
