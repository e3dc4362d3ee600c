"""Lists of edges, such as [("a", "b", 1, 4), ("b", "c", 2, 3)]."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.frames import from_frame
from edgebias._formats.sources.squares import CORNER, likeness
from edgebias._formats.sources.table import Table
from edgebias._formats.spelling.cells import as_text, is_real
from edgebias._graph import default_names

_SOURCE = "The list of edges"


def lists_edges(items: Sequence[Any]) -> bool:
    """Tell a list of edges from nested lists that hold one matrix or several."""
    if not items or not isinstance(items[0], tuple | list | Mapping) or _is_square(items[0]):
        return False
    if not _is_square(items):
        return not (isinstance(items[0], list) and all(isinstance(v, list) for v in items[0]))
    like = likeness([[as_text(value) for value in row[:CORNER]] for row in items[:CORNER]])
    if isinstance(items[0], tuple) and like.mirrored and not like.is_matrix:
        raise InputError(
            "These tuples may be edges or the rows of a matrix. Pass a DataFrame of the edges, "
            "or a NumPy array of the matrix."
        )
    return isinstance(items[0], tuple) and not like.is_matrix


def _is_square(rows: Any) -> bool:
    """Tell whether these are n rows of n numbers."""
    return all(
        isinstance(row, tuple | list | np.ndarray)
        and len(row) == len(rows)
        and all(is_real(value) or value is None for value in row)
        for row in rows
    )


def from_tuples(edges: Sequence[Any], options: ReadOptions) -> Table:
    """Read edges such as (u, v, 1, 2), (u, v, (1, 2)) or (u, v, {"cost": 1}), or dictionaries."""
    import pandas as pd

    if all(isinstance(edge, Mapping) for edge in edges):
        return from_frame(pd.DataFrame(edges, dtype=object), options, _SOURCE)
    frame = pd.DataFrame([_record(row, edge) for row, edge in enumerate(edges)], dtype=object)
    for side, name in enumerate("uv"):
        labels = pd.Series([edge[side] for edge in edges], dtype=object)
        frame.insert(side, name, labels, allow_duplicates=True)
    table = from_frame(frame, replace(options, ends=(1, 2)), _SOURCE)
    return replace(table, usual_ends=(0, 1))


def _record(row: int, edge: Any) -> Mapping[str, Any]:
    """Name what an edge holds beside its two nodes."""
    if not isinstance(edge, tuple | list) or len(edge) < 3:
        raise InputError(f"{_SOURCE}, row {row}: {excerpt(edge)} needs two nodes and a weight.")
    if isinstance(edge[-1], Mapping):
        return edge[-1]
    if hasattr(edge, "_fields"):
        return dict(zip(edge._fields[2:], edge[2:]))
    is_packed = len(edge) == 3 and isinstance(edge[2], tuple | list | np.ndarray)
    weights = edge[2] if is_packed else edge[2:]
    return dict(zip(default_names(len(weights)), weights))
