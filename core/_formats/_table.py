"""Edge lists in .csv, .tsv and .txt files."""

import io
import re
from contextlib import suppress
from typing import Any

import numpy as np

from edgebias._checks import one_of
from edgebias._edge_list import ConflictError, EdgeList, number_nodes
from edgebias._errors import InputError, excerpt
from edgebias._formats._layout import Layout, TableOptions, cell, check_titles, find_layout
from edgebias._formats._numbers import decimal_evidence, find_decimal, is_number, parse_number
from edgebias._formats._rows import Row, split_rows
from edgebias._graph import Graph

BULK_BYTES = 100_000  # from here on, pandas is faster than reading row by row


def read_table(source: str, content: bytes, options: TableOptions, parallel_edges: bool) -> Graph:
    decimal = options.decimal and one_of("decimal sign", options.decimal, (".", ","))
    layout = find_layout(source, content, options)
    if len(content) > BULK_BYTES and (listing := _read_in_bulk(source, content, layout, decimal)):
        check_titles(source, layout, listing.labels)
        with suppress(ConflictError):  # read again below, for the line numbers
            return listing.to_graph(parallel_edges)
    listing = _read_row_by_row(source, content, layout, decimal, options.comments)
    check_titles(source, layout, listing.labels)
    return listing.to_graph(parallel_edges)


def _read_row_by_row(
    source: str, content: bytes, layout: Layout, decimal: str | None, comments: bool | None
) -> EdgeList:
    """The reader that defines the format, and finds the line of every fault."""
    heading = layout.header and layout.header.cells
    rows = [
        row
        for row in split_rows(source, content, layout.delimiter)
        if row.line >= layout.sample[0].line and (row.cells != heading or is_number(row.cells[-1]))
    ]
    rows = _without_comments(source, rows, layout, comments)
    decimal = decimal or find_decimal(source, _weight_cells(rows, layout), layout.delimiter)
    weights = np.empty((len(rows), len(layout.weights)))
    for i, row in enumerate(rows):
        weights[i] = _parse_weights(source, row, layout, decimal)
    labels, ends = number_nodes([[row.cells[i] for i in layout.ends] for row in rows])
    return EdgeList(
        source, labels, ends, weights, lambda i: f"line {rows[i].line}", layout.weight_names
    )


def _weight_cells(rows: list[Row], layout: Layout) -> Any:
    return ((row.line, cell(row, i)) for row in rows for i in layout.weights)


def _parse_weights(source: str, row: Row, layout: Layout, decimal: str) -> list[float]:
    where, width = f"{source}, line {row.line}", len(layout.names)
    surplus = row.cells[width:]
    if surplus and not surplus[0].startswith("#"):
        raise InputError(
            f"{where}: {len(row.cells)} values where the table has {width} columns. Quote a value "
            "that holds the delimiter, name every column, or see --delimiter."
        )
    for i in [*layout.ends, *layout.weights]:
        if not cell(row, i):
            raise InputError(
                f"{where}: {excerpt(layout.names[i])} is missing. Every edge needs two nodes and "
                "all its weights; is the file cut short?"
            )
    values = []
    for i in layout.weights:
        try:
            values.append(parse_number(row.cells[i], decimal))
        except ValueError as problem:
            raise InputError(
                f"{where}: {excerpt(row.cells[i])} in column {excerpt(layout.names[i])} {problem}. "
                "Give every edge all its weights, or pick the columns with --weights."
            ) from None
    return values


def _without_comments(
    source: str, rows: list[Row], layout: Layout, comments: bool | None
) -> list[Row]:
    remarks = [row for row in rows if row.remark]
    doubtful = [row for row in remarks if all(is_number(cell(row, i)) for i in layout.weights)]
    if comments is None and doubtful:
        seconds = [cell(row, layout.ends[1]) for row in rows]
        if not any(second[:1] == doubtful[0].cells[0][:1] for second in seconds):
            raise InputError(
                f"{source}, line {doubtful[0].line}: {excerpt(doubtful[0].cells[0])} may start a "
                "comment or be a node. Say which with --comments or --no-comments."
            )
    kept = set() if comments else {row.line for row in (doubtful if comments is None else remarks)}
    return [row for row in rows if not row.remark or row.line in kept]


def _read_in_bulk(
    source: str, content: bytes, layout: Layout, decimal: str | None
) -> EdgeList | None:
    """Read a regular table with pandas. Return None at the least irregularity."""
    proven, doubtful = decimal_evidence(_weight_cells(layout.sample, layout))
    decimal = decimal or proven or (None if layout.delimiter == ";" else ".")
    longest = max(len(cell(row, i).encode()) for row in layout.sample for i in layout.ends)
    if (decimal is None and doubtful) or any(
        len(r.cells) > len(layout.names) for r in layout.sample
    ):
        return None
    size = 8 if longest < 7 else 8 * (longest // 8 + 2)
    frame = _parse_with_pandas(content, layout, decimal or ".", size)
    if frame is None:
        return None
    weights = np.column_stack([frame[i].to_numpy() for i in layout.weights])
    in_range = weights.min() > -(2**53) and weights.max() < 2**53
    if not in_range or (decimal is None and content.find(b".", _offset(content, layout)) >= 0):
        return None
    texts = np.column_stack(
        [frame[i].to_numpy().astype(f"S{size}", copy=False) for i in layout.ends]
    )
    names, ends = _factorize(texts.ravel())
    letters = names.view(np.uint8).reshape(len(names), size)
    if letters[:, -1].any():  # a label may have been cut off
        return None
    joined = b"\0".join(names.tolist()).decode()
    labels = joined.split("\0")
    suspect = not joined.replace("\0", "").isalnum() and re.search(
        r"(^|\0)(['#%/\s])|\s(\0|$)|\"", joined
    )
    if suspect or not letters[:, 0].all():
        return None
    return EdgeList(source, labels, ends.reshape(-1, 2), weights, weight_names=layout.weight_names)


def _offset(content: bytes, layout: Layout) -> int:
    """The byte at which the edges start."""
    above = re.match(rb"(?:[^\r\n]*+(?:\r\n|\r|\n)){%d}" % (layout.sample[0].line - 1), content)
    return above.end() if above else 0


def _parse_with_pandas(content: bytes, layout: Layout, decimal: str, size: int) -> Any:
    import pandas as pd

    width = len(layout.names)
    types = dict.fromkeys(range(width), "S2") | dict.fromkeys(layout.ends, f"S{size}")
    types |= dict.fromkeys(layout.weights, "float64")
    old_pandas = np.lib.NumpyVersion(pd.__version__) < "3.1.0"
    stream = io.BytesIO(content)
    stream.seek(_offset(content, layout))
    try:
        frame = pd.read_csv(
            stream,
            sep=r"\s+" if layout.delimiter == " " else layout.delimiter,
            header=None,
            dtype=types,
            decimal=decimal,
            na_filter=False,
            skipinitialspace=True,
            **({"float_precision": "round_trip"} if old_pandas else {}),
        )
    except (ValueError, OverflowError):
        return None
    if frame.shape[1] < max(*layout.ends, *layout.weights) + 1:
        return None
    surplus = any(frame[i].notna().any() and frame[i].any() for i in frame.columns[width:])
    first = frame[0].to_numpy().astype("S1").view(np.uint8) if 0 not in layout.ends else []
    return None if surplus or np.isin(first, list(b"#%/")).any() else frame


def _factorize(texts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number byte strings in order of appearance, eight bytes at a time."""
    import pandas as pd

    words = texts.view(np.uint64).reshape(len(texts), -1)
    codes, distinct = pd.factorize(words[:, 0], size_hint=4096)
    if words.shape[1] == 1:
        return distinct.view(texts.dtype), codes.astype(np.int32)
    for column in words.T[1:]:
        if column.any():
            more, distinct = pd.factorize(column, size_hint=4096)
            codes = pd.factorize(codes * len(distinct) + more, size_hint=4096)[0]
    example = np.empty(codes.max() + 1, dtype=np.intp)
    example[codes] = np.arange(len(codes))
    return texts[example], codes.astype(np.int32)
