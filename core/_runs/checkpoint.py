"""The work that a run has saved so far, and the loop that adds what is missing."""

import io
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import RunError
from edgebias._output import write_bytes
from edgebias._runs.parallel import Workers
from edgebias._runs.progress import progress_bar

Arrays = dict[str, np.ndarray]


class Piece(NamedTuple):
    """Work that is still to do, and whose result is saved under `name`."""

    name: str
    make_task: Callable[[], Callable[[], Arrays]]  # called late, since a task may hold graphs
    effort: float = 1  # its part of the progress bar
    # For a piece that goes on from what is saved under its name: puts the old and the new together.
    join: Callable[[Arrays, Arrays], Arrays] | None = None


class Checkpoint:
    """Finished pieces of work by name: in a folder, or in memory if there is none."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder and folder / "checkpoint"
        self._memory: dict[str, Arrays] = {}

    def load(self, name: str) -> Arrays | None:
        """Return None for a piece that is absent or damaged, so that it is computed again."""
        if self._folder is None:
            return self._memory.get(name)
        try:
            with np.load(io.BytesIO((self._folder / f"{name}.npz").read_bytes())) as stored:
                return dict(stored)
        except (OSError, ValueError, EOFError, NotImplementedError, zipfile.BadZipFile):
            return None

    def reload(self, name: str) -> Arrays:
        """Load a piece that this run has saved or seen."""
        if (arrays := self.load(name)) is None:
            raise RunError(f"Saved work vanished from {self._folder}. Run the same command again.")
        return arrays

    def save(self, name: str, arrays: Mapping[str, Any]) -> None:
        if self._folder is None:
            self._memory[name] = dict(arrays)
            return
        buffer = io.BytesIO()
        np.savez(buffer, **arrays)
        write_bytes(self._folder / f"{name}.npz", buffer.getvalue())

    def completing(
        self,
        pieces: Sequence[Piece],
        workers: Workers,
        title: str,
        warm_up: Callable[[], object] | None = None,
    ) -> Iterator[int]:
        """Do and save the pieces in order. Yield each one's place in `pieces` once it is saved."""
        if not pieces:
            return
        with progress_bar(title, sum(piece.effort for piece in pieces)) as advance:
            results = workers.map((piece.make_task() for piece in pieces), warm_up)
            for place, arrays in enumerate(results):
                piece = pieces[place]
                if piece.join is not None:
                    arrays = piece.join(self.reload(piece.name), arrays)
                self.save(piece.name, arrays)
                advance(piece.effort)
                yield place

    def complete(
        self,
        pieces: Sequence[Piece],
        workers: Workers,
        title: str,
        warm_up: Callable[[], object] | None = None,
    ) -> None:
        """Do and save all the pieces."""
        for _ in self.completing(pieces, workers, title, warm_up):
            pass
