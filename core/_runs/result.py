"""What every command returns."""

import html
from pathlib import Path
from typing import TYPE_CHECKING

from edgebias._output import PathLike
from edgebias._runs.folder import Run, locked
from edgebias._runs.outputs import remove_stale_figures, remove_stale_page
from edgebias._runs.progress import progress_bar

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS_SHOWN = 30


class Result:
    """The result of a command, which can be written as that command's folder."""

    _run: Run

    def summary(self) -> str:
        """Describe the result in a sentence or two."""
        raise NotImplementedError

    def to_frame(self) -> "pd.DataFrame":
        """Return the main table."""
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
        folder = Path(out)
        with locked(folder):
            self._run.claim(folder, force, own=None)
            write_result(self, folder, figures)

    def _write(self, folder: Path) -> None:
        """Write the tables."""
        raise NotImplementedError

    def _draw(self, folder: Path) -> None:
        """Write the figures, if there are any. Nothing else may load Matplotlib."""

    def _shown_table(self) -> "pd.DataFrame":
        """Return the table that a notebook shows."""
        return self.to_frame()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()}>"

    def _repr_html_(self) -> str:
        return notebook_html(self.summary(), self._shown_table())


def notebook_html(text: str, table: "pd.DataFrame") -> str:
    """Set sentences over a table. Of a long table, only the first and last rows are shown."""
    is_long = len(table) > _MOST_ROWS_SHOWN
    rows = table.to_html(
        index=False, max_rows=10 if is_long else None, na_rep="-", show_dimensions="truncate"
    )
    # The classes keep MathJax from reading a user's dollar signs.
    sentences = f'<p style="white-space: pre-wrap">{html.escape(text)}</p>'
    return f'<div class="tex2jax_ignore mathjax_ignore">{sentences}{rows}</div>'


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
