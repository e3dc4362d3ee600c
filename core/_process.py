"""Settings for the processes that edgebias owns: the command and its workers, never a user's."""

import atexit
import gc


def collect_garbage_rarely() -> None:
    """Numba and Matplotlib hold many objects for good, and walking them costs about a second."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
