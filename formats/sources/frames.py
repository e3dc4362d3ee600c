"""DataFrames, of pandas, GeoPandas or Polars."""

from typing import Any

import numpy as np

from edgebias._columns import as_column
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.kinds import is_frame
from edgebias._formats.sources.records import plain_cells
from edgebias._formats.sources.squares import CORNER, likeness
from edgebias._formats.sources.table import Table
from edgebias._formats.spelling.cells import as_text, says_total
from edgebias._formats.spelling.names import is_id_name, node_pairs


def from_frame(frame: Any, options: ReadOptions, source: str = "The DataFrame") -> Table:
    """Take a DataFrame's columns, and its index if that holds nodes or ids."""
    frame = _as_pandas(frame)
    if frame.empty:
        raise InputError(f"{source} has no {'rows' if options.lists_nodes else 'edges'}.")
    crs = _declared_system(frame)
    if options.lists_nodes:
        columns = [(frame.index.name or "", frame.index.to_flat_index()), *frame.items()]
    else:
        if options.ends is None and _is_matrix(frame):
            raise InputError(
                f"{source} looks like a weight matrix, not a list of edges. Pass a list of "
                "matrices, one for each objective, or name the node columns with ends=."
            )
        if len(frame) > 1 and says_total([frame.index[-1]]):  # as from frame.loc["Total"] = ...
            warn(f"{source}, row {excerpt(frame.index[-1])}: left out the total row.")
            frame = frame.iloc[:-1]
        columns = list(_with_index(frame).items())
    names = [str(name) for name, _ in columns]
    return Table(
        source,
        names,
        [_cells(column) for _, column in columns],
        lambda row: f"row {excerpt(frame.index[row])}",
        named=names != [str(i) for i in range(len(names))],
        typed=True,
        crs=crs,
    )


def _as_pandas(frame: Any) -> Any:
    """Convert a DataFrame or LazyFrame of Polars. One of pandas is returned as it is."""
    import pandas as pd

    if is_frame(frame):
        return frame
    frame = frame.lazy().collect()
    try:
        return frame.to_pandas(integer_object_nulls=True)
    except ImportError:  # Polars' converter needs pyarrow
        columns = {column.name: as_column(column.to_list()) for column in frame.get_columns()}
        return pd.DataFrame(columns)


def _with_index(frame: Any) -> Any:
    """Make columns of an index that holds the edges' nodes, as in OSMnx, or their ids."""
    names = frame.index.names
    if None in names or not set(names).isdisjoint(frame.columns):
        return frame
    if node_pairs(names) and not node_pairs(frame.columns):
        return frame.reset_index().set_axis(frame.index.to_flat_index())
    ids = (name for name in names if isinstance(name, str) and is_id_name(name))
    return frame.assign(**{name: frame.index.get_level_values(name) for name in ids})


def _declared_system(frame: Any) -> str | None:
    """Return the coordinate system of a GeoDataFrame's shapes."""
    for _, column in frame.items():
        if column.dtype.name == "geometry" and column.array.crs is not None:
            return str(column.array.crs.to_string())
    return None


def _cells(column: Any) -> np.ndarray:
    """Return a column's numbers, or else its objects, with None where one is missing."""
    stored_as = getattr(column.dtype, "numpy_dtype", column.dtype)
    if stored_as in (np.float16, np.float32):
        # A short float stands for the decimal that it prints as: 0.1, and not 0.100000001.
        return np.asarray(column.to_numpy(stored_as, na_value=np.nan).astype(str), float)
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return np.asarray(column.to_numpy())
    cells = column.astype(object).to_numpy(copy=True)
    cells[np.asarray(column.isna())] = None
    return plain_cells(cells)


def _is_matrix(frame: Any) -> bool:
    def texts(cells: Any) -> list[str]:
        return list(map(as_text, _cells(cells).tolist()))

    # A row of totals makes a matrix one row too long. Its word is in the index, or at the left.
    extra = len(frame) - frame.shape[1]
    if extra in (0, 1) and says_total(frame.index[-1:] if extra else frame.iloc[-1, :1]):
        frame = frame.iloc[:-1]
    labels, names = ([str(name) for name in side[:CORNER]] for side in frame.axes)
    rows, columns = frame.shape
    if rows < 3 or columns not in (rows, rows + 1) or node_pairs(frame.columns):
        return False
    if columns > rows:  # read from a file without index_col
        return sorted(texts(frame.iloc[: CORNER - 1, 0])) == sorted(names[1:])
    like = likeness([texts(row) for _, row in frame.iloc[:CORNER, :CORNER].iterrows()])
    return like.is_matrix or labels == names
