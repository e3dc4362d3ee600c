import logging
import threading
import time

import numba
from numba.core.event import Listener, install_listener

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


def test_progress_says_when_it_is_the_compiler_that_works(caplog, monkeypatch):
    seen = []

    def while_compiling(event):
        deadline = time.monotonic() + 60
        while "Compiling, on first use only..." not in caplog.text:
            assert time.monotonic() < deadline, caplog.text
            time.sleep(0.005)
        seen.append(True)

    class Waiting(Listener):
        on_start = staticmethod(while_compiling)
        on_end = staticmethod(bool)

    monkeypatch.setattr(progress, "_LINE_INTERVALS", (0.01, 0.01))
    with (
        caplog.at_level(logging.INFO, "edgebias"),
        progress_bar("Proving", 8),
        install_listener("numba:run_pass", Waiting()),
    ):
        assert numba.njit(lambda x: x + 1)(1) == 2
    assert seen
    assert not progress.is_compiling()
