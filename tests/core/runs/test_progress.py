import logging
import threading
import time

import numba
from numba.core.event import Listener, install_listener

from edgebias._kernels import compiling
from edgebias._runs import progress, progress_bar


def test_a_log_gets_plain_lines_on_the_innermost_stage(caplog, monkeypatch):
    def wait_for(text):
        deadline = time.monotonic() + 60
        while text not in caplog.text:
            assert time.monotonic() < deadline, caplog.text
            time.sleep(0.005)

    monkeypatch.setattr(progress, "_LINE_INTERVALS", (0.01, 0.01))
    threads = set(threading.enumerate())
    with caplog.at_level(logging.INFO, "edgebias"), progress_bar("Working", None):
        with progress_bar("Proving", 8) as advance:
            advance(2)
            wait_for("Proving... 25% (")
            advance(4)
            wait_for("Proving... 75% (")
        caplog.clear()
        wait_for("Working... (")
    assert set(threading.enumerate()) <= threads


def test_a_program_without_a_terminal_or_a_log_gets_no_thread():
    threads = set(threading.enumerate())
    with progress_bar("Working", 1) as advance:
        advance(1)
        assert set(threading.enumerate()) <= threads


def test_progress_stays_between_nothing_and_all():
    stage = progress._Stage("Proving", 1)
    stage.advance(-0.01)
    assert f"{stage.shown():.0%}" == "0%"
    stage.advance(2)
    assert stage.shown() == 1


def test_progress_speaks_of_compiling_only_for_a_kernel_that_is_not_cached(monkeypatch):
    def successor(x):
        return x + 1

    class Watching(Listener):
        on_end = staticmethod(bool)

        def on_start(self, event):
            seen.add(display._current().description)

    display, seen = progress._Display(progress._Stage("Proving", 8)), set()
    with install_listener("numba:run_pass", Watching()):
        assert numba.njit(successor)(1) == 2  # as a user's operator is, in every run
        assert seen == {"Proving"}
        monkeypatch.setattr(compiling, "_KERNELS", {successor})
        assert numba.njit(successor)(1) == 2
    assert seen == {"Proving", "Compiling, on first use only"}
    assert display._current().description == "Proving"
