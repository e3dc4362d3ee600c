"""DataFrames with one edge a row."""

from functools import partial
from typing import Any

import numpy as np

from edgebias._columns import as_column
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns.ends import Ends, find_ends
from edgebias._formats.columns.names import is_id_name, node_pairs
from edgebias._formats.columns.preview import Preview, as_text
from edgebias._formats.columns.values import says_total, weight_values
from edgebias._formats.columns.weights import attribute_names, find_weights
from edgebias._formats.edge_list import EdgeList, number_nodes
from edgebias._formats.options import ReadOptions
from edgebias._formats.tables.square import CORNER, likeness
from edgebias._formats.text.numbers import is_amount
from edgebias._formats.text.rows import SAMPLE_ROWS


def from_frame(frame: Any, options: ReadOptions, source: str = "The DataFrame") -> EdgeList:
    if options.ends is None and _is_matrix(frame):
        raise InputError(
            f"{source} looks like a weight matrix, not a list of edges. Pass a list of "
            "matrices, one for each objective, or name the node columns with ends=."
        )
    if frame.empty:
        raise InputError(f"{source} has no edges.")
    frame = _with_index(frame)
    may_end_in_total = len(frame) > 3 and _says_total(frame.iloc[-1])
    table = _preview(source, frame.iloc[: len(frame) - may_end_in_total])
    ends = find_ends(table, options.ends)
    if may_end_in_total and not _last_row_is_edge(frame, ends):
        warn(f"{source}, row {excerpt(frame.index[-1])}: left out the total row.")
        frame = frame.iloc[:-1]
    chosen = find_weights(table, ends, options, *_numeric_columns(frame, table, ends))
    names, columns = table.names, [_values(column) for _, column in frame.items()]

    def locate(row: int) -> str:
        return f"row {excerpt(frame.index[row])}"

    def place(column: int, row: int) -> str:
        return f"{source}, {locate(row)}: the value in column {excerpt(names[column])}"

    for i in ends.columns:
        if (missing := frame.iloc[:, i].isna().to_numpy()).any():
            raise InputError(
                f"{place(i, int(missing.argmax()))} is missing. Every edge needs two nodes; "
                f"if this is a total row, delete it.{ends.advice}"
            )
    labels, numbered = _nodes(source, [frame.iloc[:, i].tolist() for i in ends.columns])
    weights = [
        weight_values(source, names[i], columns[i], partial(place, i), options.decimal)
        for i in chosen
    ]
    kept = attribute_names(table, [*ends.columns, *chosen])
    return EdgeList(
        source, labels, numbered, np.column_stack(weights), locate, [names[i] for i in chosen],
        attributes={name: as_column(columns[i]) for i, name in kept.items()},
        end_names=[names[i] for i in ends.columns], advice=ends.advice, chosen=True,
    )  # fmt: skip


def _with_index(frame: Any) -> Any:
    """Make columns of an index that holds the edges' nodes, as in OSMnx, or their ids."""
    names = frame.index.names
    if None in names or not set(names).isdisjoint(frame.columns):
        return frame
    if node_pairs(names) and not node_pairs(frame.columns):
        return frame.reset_index().set_axis(frame.index.to_flat_index())
    ids = (name for name in names if isinstance(name, str) and is_id_name(name))
    return frame.assign(**{name: frame.index.get_level_values(name) for name in ids})


def _preview(source: str, frame: Any) -> Preview:
    names = [str(name) for name in frame.columns]
    columns = [_texts(column) for _, column in frame.iloc[:SAMPLE_ROWS].items()]
    named = names != [str(i) for i in range(len(names))]
    return Preview(source, names, columns, named, whole=len(frame) <= SAMPLE_ROWS)


def _values(column: Any) -> np.ndarray:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return column.to_numpy()
    values = column.astype(object).to_numpy(copy=True)
    values[column.isna().to_numpy()] = None
    return values


def _texts(column: Any) -> list[str]:
    return [as_text(value) for value in _values(column).tolist()]


def _nodes(source: str, columns: list[list[Any]]) -> tuple[list[Any], np.ndarray]:
    if isinstance(columns[0][0], str) != isinstance(columns[1][0], str):
        # One word among numbers, such as Total, makes pandas read the whole column as text.
        texts = [list(map(as_text, column)) for column in columns]
        columns = texts if set(texts[0]) & set(texts[1]) and _is_uniform(columns) else columns
    try:
        return number_nodes(list(zip(*columns)))
    except TypeError as error:
        raise InputError(f"{source}: a label must be text, a number or a tuple: {error}.") from None


def _is_uniform(columns: list[list[Any]]) -> bool:
    return all(len(set(map(type, column))) == 1 for column in columns)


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


def _last_row_is_edge(frame: Any, ends: Ends) -> bool:
    pairs = frame.iloc[:, list(ends.columns)]
    last = pairs.iloc[-1]
    return "" not in _texts(last) and pairs.iloc[:-1].isin([*last]).any(axis=None)


def _numeric_columns(frame: Any, table: Preview, ends: Ends) -> tuple[list[int], list[int]]:
    """The columns of numbers, and those that only resemble them, such as '5 km'."""
    numeric: list[int] = []
    alike: list[int] = []
    for i, (_, column) in enumerate(frame.items()):
        if i in ends.columns or column.dtype.kind in "bmMc":
            continue
        if column.dtype.kind in "iuf":
            numeric += [i] if column.notna().any() else []
        elif table.is_numeric(i):
            (numeric if any(map(is_amount, table.values(i))) else alike).append(i)
    return (numeric, alike) if len(numeric) >= 2 else (numeric + alike, [])
