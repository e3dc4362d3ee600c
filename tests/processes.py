"""Processes that start quickly, since they are forked from one that has imported the libraries.

Importing those takes longer than most commands in the tests. The server never imports edgebias,
so each process imports it anew, and ends as any Python program does.
"""

import gc
import os
import runpy
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from importlib import import_module
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle, send_handle
from pathlib import Path

LIBRARIES = [
    *("filelock", "joblib", "moocore", "networkx", "numba", "pandas", "rich.progress", "typer"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "matplotlib.figure"),
    *("scipy.optimize", "scipy.spatial", "scipy.stats", "sklearn.linear_model"),
]


def start_python(*arguments, cwd=None, **options):
    """Start `python -m MODULE ...` or `python -c CODE` in a session of its own.

    Its output and errors come as one text. With `options` for `Popen`, it starts from nothing.
    """
    arguments = list(map(str, arguments))
    if sys.platform == "linux" and not options:
        return _Forked(arguments, cwd or Path.cwd())
    options |= {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    return subprocess.Popen(
        [sys.executable, *arguments], cwd=cwd, start_new_session=True, **options
    )


class _Forked:
    """As much of `Popen` as the tests use."""

    def __init__(self, arguments, cwd):
        self._output, writer = os.pipe()
        self._watcher, theirs = Pipe()
        connection, server = _server()
        connection.send((arguments, cwd))
        for handle in (writer, theirs.fileno()):
            send_handle(connection, handle, server.pid)
        os.close(writer)
        theirs.close()
        self.pid, self.returncode = self._watcher.recv(), None

    def poll(self):
        if self.returncode is None and self._watcher.poll():
            self.returncode = self._watcher.recv()
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)

    def communicate(self, timeout):
        deadline, parts = time.monotonic() + timeout, []
        with os.fdopen(self._output, "rb", buffering=0) as output:
            while b"" not in parts:
                left = max(deadline - time.monotonic(), 0)
                if not select.select([output], [], [], left)[0]:
                    self.kill()  # or the server would wait for it, and start no other
                    raise TimeoutError(b"".join(parts).decode())
                parts.append(output.read(2**16))
        self._watcher.poll(timeout)
        self.poll()
        return b"".join(parts).decode(), None


@cache
def _server():
    ours, theirs = Pipe()
    command = [sys.executable, "-P", __file__, str(theirs.fileno())]
    # Python sets its streams up for the kind of file that they start on, and they will be pipes.
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with theirs:
        return ours, subprocess.Popen(command, pass_fds=[theirs.fileno()], **streams)


def _serve(connection):
    """Fork for each request, and return it in the new process only. One runs at a time."""
    while True:
        try:
            arguments, cwd = connection.recv()
        except EOFError:  # the tests have ended
            sys.exit()
        output = recv_handle(connection)
        with Connection(recv_handle(connection)) as watcher:
            pid = os.fork()
            if pid == 0:
                connection.close()
                return arguments, cwd, output
            os.close(output)
            with suppress(BrokenPipeError):  # a test that has failed
                watcher.send(pid)
                watcher.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))


def _run(arguments, cwd, output):
    os.setsid()
    os.chdir(cwd)
    os.dup2(output, sys.stdout.fileno())
    os.dup2(output, sys.stderr.fileno())
    os.close(output)
    flag, *sys.argv = arguments
    if flag == "-m":
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        exec(sys.argv[0], {"__name__": "__main__"})


def _load_libraries():
    for name in LIBRARIES:
        import_module(name)
    app = sys.modules["typer"].Typer()  # which imports much more when it first reads an option

    @app.command()
    def command(number: int = 0):
        pass

    app(["--number", "1"], standalone_mode=False)


if __name__ == "__main__":
    gc.set_threshold(100_000)
    _load_libraries()
    gc.freeze()
    _run(*_serve(Connection(int(sys.argv[1]))))
