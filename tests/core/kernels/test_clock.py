import threading
import time

from numba.core.compiler_lock import global_compiler_lock

from edgebias._kernels import now


def test_the_clock_of_deadlines_stands_still_while_any_thread_compiles():
    began, ended = threading.Event(), threading.Event()

    def compile_something():
        with global_compiler_lock, global_compiler_lock:
            began.set()
            ended.wait(60)

    before, on_the_wall = now(), time.monotonic()
    thread = threading.Thread(target=compile_something)
    thread.start()
    began.wait(60)
    paused = now()
    time.sleep(0.05)
    assert now() == paused
    ended.set()
    thread.join()
    time.sleep(0.01)
    assert paused + 0.009 < now() < before + time.monotonic() - on_the_wall - 0.049
