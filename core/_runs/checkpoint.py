"""The work that a run has saved so far."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._errors import RunError
from edgebias._output import write_bytes

Arrays = dict[str, np.ndarray]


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
