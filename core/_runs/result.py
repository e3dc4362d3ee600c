"""What every command returns."""

from pathlib import Path

from edgebias._output import PathLike
from edgebias._runs.folder import Run


class Result:
    """The result of a command, which can be written as that command's folder."""

    _run: Run

    def summary(self) -> str:
        """Describe the result in a sentence or two."""
        raise NotImplementedError

    def save(self, out: PathLike, *, force: bool = False) -> None:
        """Write the tables, figures and run.json. Only `force` replaces a different run."""
        with self._run.folder(out, force):
            self._write(Path(out))

    def _write(self, folder: Path) -> None:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()}>"
