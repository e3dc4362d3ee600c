"""What every command returns."""

from pathlib import Path

from edgebias._output import PathLike
from edgebias._runs.folder import Run
from edgebias._runs.outputs import remove_stale_figures, remove_stale_page
from edgebias._runs.progress import progress_bar


class Result:
    """The result of a command, which can be written as that command's folder."""

    _run: Run

    def summary(self) -> str:
        """Describe the result in a sentence or two."""
        raise NotImplementedError

    def save(self, out: PathLike, *, force: bool = False, figures: bool = True) -> None:
        """Write the folder that the command writes.

        Parameters
        ----------
        out : path
        force : bool
            Replace a different run in `out`.
        figures : bool
            Draw the figures too, each as PNG and PDF.
        """
        with self._run.folder(out, force) as folder:
            write_result(self, folder, figures)

    def _write(self, folder: Path) -> None:
        """Write the tables."""
        raise NotImplementedError

    def _draw(self, folder: Path) -> None:
        """Write the figures, if there are any. Nothing else may load Matplotlib."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()}>"


def write_result(result: Result, folder: Path | None, figures: bool) -> None:
    """Fill the folder that the result's run has claimed, if there is one."""
    if folder is None:
        return
    with progress_bar("Writing", None):
        remove_stale_page(folder, result._run.command)
        result._write(folder)
    if figures:
        with progress_bar("Drawing", None):
            result._draw(folder)
    else:
        remove_stale_figures(folder, result._run.command)
