"""A square table of one weight, with or without labels along its sides."""

import re
from collections.abc import Sequence
from itertools import chain, islice

import numpy as np

from edgebias._checks import check_size
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.objects.matrices import from_stack
from edgebias._formats.options import ReadOptions
from edgebias._formats.tables.square import Frame, frames, is_no_edge
from edgebias._formats.text.numbers import find_decimal, parse_number
from edgebias._formats.text.rows import SAMPLE_ROWS, Row, find_delimiter, split_rows

_PLAIN = re.compile(r"(?:-?[0-9]{1,15}(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,2})?\n)*+")


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    delimiter = find_delimiter(source, content, options.delimiter)
    rows = (row for row in split_rows(source, content, delimiter) if not row.remark)
    top = list(islice(rows, SAMPLE_ROWS))
    frame = _best_frame(source, top, options.header)
    top = top[frame.first :]
    sample = ((row.line, text) for row in top for text in row.cells[frame.labelled : SAMPLE_ROWS])
    decimal = options.decimal or find_decimal(source, sample, delimiter)
    values, lines, sides = [], [], []
    for row in chain(top, rows):
        width = len(row.cells) - 1
        check_size(0, width * (width - 1) / 2, f"{source}, line {row.line}: the matrix")
        values.append(_numbers(source, row.line, row.cells[frame.labelled :], decimal))
        lines.append(row.line)
        sides.append(row.cells[0])
    if frame.ragged:
        square, lines = _triangle(source, values, lines, frame.labelled)
    else:
        square = _square(source, values, lines, frame)
    if not frame.likeness.even_diagonal and not frame.ragged:
        warn(f"{source}: left out the matrix's diagonal, as no tree holds a self-loop.")
    labels = _labels(source, frame, sides, lines, len(square))
    return from_stack(source, square[None], labels, lambda i, j: f"line {lines[i]}, value {j + 1}")


def _best_frame(source: str, rows: list[Row], header: bool | None) -> Frame:
    found = [frame for frame in frames(rows) if header in (None, frame.header is not None)]
    if not found:
        raise InputError(f"{source}: found no matrix of numbers. See --delimiter and --header.")
    return max(found, key=lambda frame: (frame.is_certain, frame.repeats, frame.shaped))


def _numbers(source: str, line: int, cells: list[str], decimal: str) -> np.ndarray:
    """A row's values, with NaN where there is no edge."""
    if decimal == "." and _PLAIN.fullmatch("\n".join(cells) + "\n"):
        return np.array(cells, dtype=float)
    values = np.full(len(cells), np.nan)
    for j, text in enumerate(cells):
        try:
            values[j] = np.nan if is_no_edge(text) else parse_number(text, decimal)
        except ValueError as problem:
            where = f"{source}, line {line}, value {j + 1}"
            raise InputError(f"{where}: {excerpt(text)} {problem}.") from None
    return values


def _triangle(
    source: str, values: list[np.ndarray], lines: list[int], labelled: bool
) -> tuple[np.ndarray, list[int]]:
    """Lay out rows that are each one value longer, or shorter, than the one above."""
    rising = len(values[0]) < len(values[1])
    inner = np.array([row[-1 if rising else 0] for row in values if len(row)])
    has_diagonal = not np.nan_to_num(inner).any() or (
        inner.min() == max(row.max() for row in values if len(row)) > values[-rising].min()
    )
    if not labelled and not has_diagonal:  # one node's row would be empty
        values = [np.empty(0), *values] if rising else [*values, np.empty(0)]
        lines = [lines[0], *lines] if rising else [*lines, lines[-1]]
    size, shortest = len(values), min(len(values[0]), len(values[-1]))
    square = np.full((size, size), np.nan)
    for i, row in enumerate(values):
        if shortest > 1 or len(row) != shortest + (i if rising else size - 1 - i):
            raise InputError(
                f"{source}, line {lines[-1 if shortest > 1 else i]}: the rows of the matrix do "
                "not form a whole triangle. Is the file cut short?"
            )
        square[i, slice(len(row)) if rising else slice(size - len(row), size)] = row
    return square, lines


def _square(source: str, values: list[np.ndarray], lines: list[int], frame: Frame) -> np.ndarray:
    """Lay out whole rows. Empty cells at a row's end, and an empty last row, are not counted."""
    size = max(map(len, values))
    if frame.named and frame.header:
        size = max(size, len(frame.header.cells) - 1)
    if len(values) > size + (len(values[0]) < size):
        raise InputError(f"{source}, line {lines[size]}: more rows than the {size:,} columns.")
    size = max(size, len(values))
    square = np.full((len(values), size), np.nan)
    for i, row in enumerate(values):
        square[i, : len(row)] = row
    if len(values) < size:
        if len(values) < size - 1 or frame.labelled or not np.isnan(square.diagonal(-1)).all():
            raise InputError(
                f"{source}, line {lines[-1]}: the matrix ends after {len(values):,} of {size:,} "
                "rows. Is the file cut short?"
            )
        return np.vstack([square, np.full(size, np.nan)])
    filled = np.isfinite(square) & (square != 0)
    for i, row in enumerate(
        values if np.triu(filled, 1).any() and np.tril(filled, -1).any() else []
    ):
        if filled[len(row) :, i].any():
            raise InputError(
                f"{source}, line {lines[i]}: {len(row):,} values where the matrix has {size:,} "
                "columns. Is the file cut short?"
            )
    return square


def _labels(
    source: str, frame: Frame, sides: list[str], lines: list[int], size: int
) -> Sequence[str] | range:
    header = frame.header.cells if frame.header else []
    tops = header[-size:]
    if not frame.labelled and len(header) != size:
        return range(size)
    labels = sides if frame.labelled else tops
    if len(set(labels)) < size:
        raise InputError(f"{source}: the matrix needs {size:,} different labels, one a node.")
    known = set(sides) if frame.labelled and len(tops) == size else set()
    for line, top, side in zip(lines, tops, sides):
        if top != side and top in known:
            raise InputError(f"{source}, line {line}: put the rows in the order of the columns.")
    return labels
