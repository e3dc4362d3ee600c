"""The program: its commands, and how errors and warnings reach the user."""

import atexit
import errno
import gc
import logging
import os
import sys
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, NoReturn

import typer

from edgebias import InputError, InputWarning, RunError, __version__
from edgebias._errors import LOG
from edgebias._runs import progress_bar
from edgebias.cli import _choice, _experiments, _explore, _fronts, _graphs, _solve, _study
from edgebias.cli._encoding import tolerate_any_encoding
from edgebias.cli._help import PlainCommand, PlainGroup, help_text
from edgebias.cli._interrupt import INTERRUPTED, prompt_ctrl_c


def _with_progress(command: Callable[..., None]) -> Callable[..., None]:
    """Show a running clock during the waits that have no progress bar of their own."""

    @wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        with progress_bar("Working", None):
            command(*arguments, **options)

    return run


app = typer.Typer(
    cls=PlainGroup,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_PANELS = {
    "The paper's three uses": (_study.reproduce, _study.estimate, _solve.solve),
    "From your network to one tree": (
        _fronts.front,
        _choice.pick,
        _explore.explore,
        _graphs.convert,
    ),
    "Models and experiments": (
        _study.fit,
        _study.learn,
        _study.predict,
        _experiments.compare,
        _experiments.scaling,
        _graphs.generate,
    ),
}


def _add_commands() -> None:
    for panel, commands in _PANELS.items():
        for command in commands:
            register = app.command(
                cls=PlainCommand,
                help=help_text(command),
                no_args_is_help=command is not _experiments.scaling,
                rich_help_panel=panel,
            )
            register(_with_progress(command))


_add_commands()


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"edgebias {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Find spanning trees that are good in several weights at once, and study their edges.

    To regenerate the paper's figure: edgebias reproduce --out results/paper

    For your own graph: edgebias front links.csv --method exact --time-limit 60 --out plan
    """


def main() -> None:
    """Run the command line. The status is 2 for bad input, 1 for a failed run, 130 for Ctrl-C."""
    # Nothing here is large linear algebra, and idle BLAS threads take time from the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting garbage among the libraries' many objects slows the start and the exit.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    tolerate_any_encoding()
    LOG.handlers, LOG.propagate = [_Announcements()], False
    LOG.setLevel(logging.INFO)
    with prompt_ctrl_c(), warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = _show_warning
        try:
            app(prog_name="edgebias")
        except SystemExit as stop:
            if stop.code == 130:
                print(INTERRUPTED, file=sys.stderr)
                # After a Ctrl-C within `exec`, as in some imports, CPython ends by the signal
                # instead of with our status. Another `exec` makes it forget that.
                exec("")
            raise
        except InputError as error:
            _fail(str(error), 2)
        except RunError as error:
            _fail(str(error), 1)
        except MemoryError:
            _fail("Out of memory. Try fewer --jobs, or a smaller graph.", 1)
        except OSError as error:
            message = f"Cannot write {error.filename or 'the results'}: {error.strerror or error}."
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                _fail(f"{message} Make room, then run the same command; saved work is kept.", 1)
            _fail(message, 2)


class _Announcements(logging.Handler):
    """Looks standard error up for each line, since a progress bar puts its own in that place."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"Note: {message}", file=sys.stderr)


def _fail(message: str, status: int) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(status)
