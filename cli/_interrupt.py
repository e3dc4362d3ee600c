"""Ctrl-C while Numba compiles.

Python notices a signal only between its own steps, and one step of the compiler takes seconds.
Worse, the compiler's callbacks swallow a KeyboardInterrupt. So a thread ends the process instead,
which is safe because every file is written whole or not at all.
"""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from edgebias._runs import end_progress, is_compiling

INTERRUPTED = "Interrupted. The work saved so far is kept."


@contextmanager
def prompt_ctrl_c() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    previous = signal.set_wakeup_fd(sender.fileno())
    threading.Thread(target=_watch, args=[receiver], daemon=True).start()
    try:
        yield
    finally:
        signal.set_wakeup_fd(previous)
        sender.close()


def _watch(receiver: socket.socket) -> None:
    with receiver:
        while signals := receiver.recv(16):
            if signal.SIGINT in signals and is_compiling():
                end_progress()
                print(INTERRUPTED, file=sys.stderr, flush=True)
                os._exit(130)
