"""DataFrames with one edge a row, of pandas or of Polars."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from edgebias._columns import as_column
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns.ends import ROWS_TO_WEIGH, NodeColumns, find_ends
from edgebias._formats.columns.names import is_id_name, is_our_header, node_pairs
from edgebias._formats.columns.preview import Preview, as_text
from edgebias._formats.columns.values import is_units_row, says_total, weight_values
from edgebias._formats.columns.weights import attribute_names, choose_weights
from edgebias._formats.edge_list import EdgeList, number_nodes
from edgebias._formats.objects.kinds import is_frame
from edgebias._formats.options import ReadOptions
from edgebias._formats.places.lines import line_nodes
from edgebias._formats.tables.matrix_layout import CORNER, likeness
from edgebias._formats.text.numbers import is_amount, is_missing
from edgebias._formats.text.rows import SAMPLE_ROWS


def from_frame(frame: Any, options: ReadOptions, source: str = "The DataFrame") -> EdgeList:
    """Read a DataFrame by the rules for a table in a file."""
    frame = as_pandas(frame)
    if options.ends is None and _is_matrix(frame):
        raise InputError(
            f"{source} looks like a weight matrix, not a list of edges. Pass a list of "
            "matrices, one for each objective, or name the node columns with ends=."
        )
    if frame.empty:
        raise InputError(f"{source} has no edges.")
    frame = _without_units(source, _with_index(frame))
    may_end_in_total = len(frame) > 3 and _says_total(frame.iloc[-1])
    edges = frame.iloc[:-1] if may_end_in_total else frame
    table = _preview(source, edges, SAMPLE_ROWS)
    is_settled = table.whole or options.ends is not None or node_pairs(table.names)
    nodes = find_ends(table if is_settled else _preview(source, edges, ROWS_TO_WEIGH), options)
    if may_end_in_total and not table.is_ours and not _last_row_is_edge(frame, nodes):
        warn(f"{source}, row {excerpt(frame.index[-1])}: left out the total row.")
        frame = edges
    chosen = choose_weights(table, nodes, options, *_numeric_columns(frame, table, nodes))
    return _read_columns(frame, table, nodes, chosen, options)


def as_pandas(frame: Any) -> Any:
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


def _read_columns(
    frame: Any, table: Preview, nodes: NodeColumns, chosen: list[int], options: ReadOptions
) -> EdgeList:
    """Read all rows, once it is known which columns are nodes and weights."""
    source, names = table.source, table.names
    columns = [_values(column) for _, column in frame.items()]

    def locate(row: int) -> str:
        return f"row {excerpt(frame.index[row])}"

    def describe(column: int, row: int) -> str:
        return f"{source}, {locate(row)}: the value in column {excerpt(names[column])}"

    _check_ends(frame, nodes, describe)
    end_names = [names[i] for i in nodes.columns]
    labels: list[Any]
    coordinates, geographic = None, None
    if nodes.are_lines:
        end_columns = [columns[i] for i in nodes.columns]
        labels, ends, coordinates, geographic = line_nodes(
            source, end_names, end_columns, locate, options
        )
    else:
        labels, ends = _nodes(source, [frame.iloc[:, i].tolist() for i in nodes.columns])
    weights = np.empty((len(frame), len(chosen)))
    for k, i in enumerate(chosen):
        weights[:, k] = weight_values(
            source, names[i], columns[i], partial(describe, i), options.decimal
        )
    is_wkt = len(nodes.columns) == 1
    kept = attribute_names(table, chosen if is_wkt else [*nodes.columns, *chosen])
    return EdgeList(
        source,
        labels,
        ends,
        weights,
        locate,
        weight_names=[names[i] for i in chosen],
        coordinates=coordinates,
        geographic=geographic,
        attributes={name: as_column(columns[i]) for i, name in kept.items()},
        end_names=end_names,
        advice=nodes.advice,
        parallel=is_wkt,
        chosen=True,
        doubtful_ends=nodes.are_doubtful,
    )


def _check_ends(frame: Any, nodes: NodeColumns, describe: Callable[[int, int], str]) -> None:
    for i in nodes.columns:
        missing = frame.iloc[:, i].isna().to_numpy()
        if missing.any():
            row = int(missing.argmax())
            advice = "Give every edge two nodes, or delete the row."
            if row == len(frame) - 1:
                advice = "Every edge needs two nodes; if this is a total row, delete it."
            raise InputError(f"{describe(i, row)} is missing. {advice}{nodes.advice}")


def _with_index(frame: Any) -> Any:
    """Make columns of an index that holds the edges' nodes, as in OSMnx, or their ids."""
    names = frame.index.names
    if None in names or not set(names).isdisjoint(frame.columns):
        return frame
    if node_pairs(names) and not node_pairs(frame.columns):
        return frame.reset_index().set_axis(frame.index.to_flat_index())
    ids = (name for name in names if isinstance(name, str) and is_id_name(name))
    return frame.assign(**{name: frame.index.get_level_values(name) for name in ids})


def _without_units(source: str, frame: Any) -> Any:
    """Leave out a first row of units, which pandas.read_csv takes for data."""
    first = _texts(frame.iloc[0])
    if any(map(is_amount, first)) or is_our_header(frame.columns):
        return frame
    columns = [_texts(column) for _, column in frame.iloc[:SAMPLE_ROWS].items()]
    if not is_units_row(list(zip(*columns))):
        return frame
    if frame.iloc[1:].isin([text for text in first if not is_missing(text)]).any(axis=None):
        return frame  # it is an edge whose nodes recur further down
    warn(f"{source}, row {excerpt(frame.index[0])}: left out the row of units.")
    return frame.iloc[1:]


def _preview(source: str, frame: Any, rows: int) -> Preview:
    names = [str(name) for name in frame.columns]
    columns = [_texts(column) for _, column in frame.iloc[:rows].items()]
    named = names != [str(i) for i in range(len(names))]
    return Preview(source, names, columns, named, whole=len(frame) <= rows)


def _values(column: Any) -> np.ndarray:
    """Return a column's numbers, or else its objects, with None where one is missing."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return column.to_numpy()
    values = column.astype(object).to_numpy(copy=True)
    values[column.isna().to_numpy()] = None
    return values


def _texts(column: Any) -> list[str]:
    return [as_text(value) for value in _values(column).tolist()]


def _nodes(source: str, columns: list[list[Any]]) -> tuple[list[Any], np.ndarray]:
    """Number the labels in two columns."""
    if isinstance(columns[0][0], str) != isinstance(columns[1][0], str):
        # One word among numbers, such as Total, makes pandas read the whole column as text.
        texts = [list(map(as_text, column)) for column in columns]
        is_uniform = all(len(set(map(type, column))) == 1 for column in columns)
        if is_uniform and set(texts[0]) & set(texts[1]):
            columns = texts
    try:
        return number_nodes(list(zip(*columns)))
    except TypeError as error:
        raise InputError(f"{source}: a label must be text, a number or a tuple: {error}.") from None


def _is_matrix(frame: Any) -> bool:
    labels, names = ([str(name) for name in side[:CORNER]] for side in frame.axes)
    rows, columns = frame.shape
    if rows < 3 or columns not in (rows, rows + 1) or node_pairs(frame.columns):
        return False
    if columns > rows:  # read from a file without index_col
        return _texts(frame.iloc[: CORNER - 1, 0]) == names[1:]
    like = likeness([_texts(row) for _, row in frame.iloc[:CORNER, :CORNER].iterrows()])
    return like.is_matrix or labels == names


def _says_total(row: Any) -> bool:
    return says_total([row.name]) or says_total(_texts(row))


def _last_row_is_edge(frame: Any, nodes: NodeColumns) -> bool:
    """Tell whether the last row has both its nodes, and one of them stands in another row."""
    texts = [_texts(frame.iloc[:, i]) for i in nodes.columns]
    last = {column.pop() for column in texts}
    return "" not in last and any(not last.isdisjoint(column) for column in texts)


def _numeric_columns(frame: Any, table: Preview, nodes: NodeColumns) -> tuple[list[int], list[int]]:
    """List the columns of numbers, and those that only resemble them, such as '5 km'."""
    numeric: list[int] = []
    alike: list[int] = []
    for i, (_, column) in enumerate(frame.items()):
        if i in nodes.columns or column.dtype.kind in "bmMc":
            continue
        if column.dtype.kind in "iuf":
            if column.notna().any():
                numeric.append(i)
        elif table.is_numeric(i) and any(map(is_amount, table.values(i))):
            numeric.append(i)
        elif table.is_numeric(i):
            alike.append(i)
    return (numeric, alike) if len(numeric) >= 2 else (numeric + alike, [])
