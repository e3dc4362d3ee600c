"""Loading the folder that `front` or `solve` wrote."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edgebias._errors import InputError, counted
from edgebias._output import PathLike
from edgebias._runs import Run, read_record
from edgebias.fronts.choice.from_tables import read_tables
from edgebias.fronts.results import ARCHIVE, TABLES, TreeSet, read_archive


@dataclass(frozen=True, eq=False, repr=False)
class SavedFront(TreeSet):
    """The result of `load_front`, with the `graph`, `trees` and `vectors` that were saved."""

    _details: Mapping[str, np.ndarray]

    def summary(self) -> str:
        method = self._run.settings.get("method")
        command = self._run.command + (f" --method {method}" if method else "")
        return f"{counted(len(self), 'tree')}, saved by `{command}`."

    def _columns(self) -> dict[str, np.ndarray]:
        return super()._columns() | dict(self._details)


def load_front(folder: PathLike) -> SavedFront:
    """Load the trees that `front` or `solve` saved, as "all" or as "changes".

    The result has `graph`, `vectors`, `trees`, `tree(i)`, `shares()`, `to_networkx(i)`,
    `to_frame()` and the pictures of a `Front`. The graph's own file is not needed.

    Parameters
    ----------
    folder : path
        The command's `out`.

    Examples
    --------
    >>> import tempfile
    >>> from edgebias import Graph
    >>> from edgebias.estimation import front
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     front(triangle, "exact").save(folder, trees="changes", figures=False)
    ...     load_front(folder).trees.tolist()
    [[0, 1], [0, 2], [1, 2]]
    """
    folder = Path(folder)
    if not (folder / "run.json").is_file():
        beside = folder.is_file() and (folder.parent / "run.json").is_file()
        raise InputError(
            f"{folder} is not a folder with a run.json. Give the --out folder of `front` or `solve`"
            + (f", which is {folder.parent}." if beside else ".")
        )
    record = read_record(folder)
    run = Run(record["command"], record["settings"], record["amounts"], record.get("files", ()))
    if run.command not in ("front", "solve"):
        raise InputError(
            f"{folder} holds a run of `{run.command}`, which saves no trees. "
            "Give a folder of `front` or `solve`."
        )
    tables = [folder / name for name in TABLES.values() if (folder / name).exists()]
    if (folder / ARCHIVE).exists():
        saved = read_archive(folder)
    elif tables:
        saved = read_tables(tables[0], run)
    elif (folder / "front.csv").exists():
        raise InputError(
            f"{folder} holds only the totals, in front.csv, as with --trees none. "
            f"Run `{run.command}` again with --trees changes."
        )
    else:
        raise InputError(f"The run in {folder} has not saved a front yet. Let it finish.")
    return SavedFront(saved.graph, saved.trees, saved.vectors, run, saved.details)
