"""Edges and nodes that each carry a dictionary of values, as in NetworkX and GeoJSON."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from edgebias._errors import InputError
from edgebias._formats.sources.table import Table, cell_array

# If each record has a name of its own, a small file stands for a huge table.
MOST_COLUMNS = 1000
MOST_CELLS = 50_000_000

ValueLists = dict[str, list[Any]]


def columns_of(
    source: str,
    records: Sequence[Mapping[Any, Any]],
    order: Sequence[str] = (),
    defaults: Mapping[str, Any] | None = None,
) -> ValueLists:
    """Turn records into columns, those in `order` first. A missing value is its default or None."""
    defaults = defaults or {}
    keys = dict.fromkeys(key for record in records for key in record) | dict.fromkeys(defaults)
    if len(keys) > MOST_COLUMNS or len(keys) * len(records) > MOST_CELLS:
        raise InputError(
            f"{source} has {len(keys):,} different attributes on {len(records):,} nodes or edges; "
            f"the limits are {MOST_COLUMNS:,} attributes and {MOST_CELLS:,} values. Leave out the "
            "attributes that you do not need."
        )
    columns = {}
    for key in dict.fromkeys(key for key in order if key in keys) | keys:
        default = defaults.get(key)
        columns[str(key)] = [record.get(key, default) for record in records]
    return columns


def table_from(source: str, columns: ValueLists, locate: Callable[[int], str]) -> Table:
    """Make a table of lists of values."""
    cells = [plain_cells(cell_array(column)) for column in columns.values()]
    return Table(source, list(columns), cells, locate, typed=True)


def plain_cells(cells: np.ndarray) -> np.ndarray:
    """Replace NumPy's own values among objects by Python's, and short floats as they print."""
    if not any(issubclass(kind, np.generic | np.ndarray) for kind in set(map(type, cells))):
        return cells

    def plain(cell: Any) -> Any:
        if isinstance(cell, np.float16 | np.float32):
            return float(str(cell))
        return cell.tolist() if isinstance(cell, np.number | np.bool_ | np.ndarray) else cell

    return cell_array(list(map(plain, cells)))
