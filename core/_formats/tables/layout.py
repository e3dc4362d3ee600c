"""Where a table's edges start and what its columns mean, judged from its first rows."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns.ends import Ends, find_ends
from edgebias._formats.columns.names import customary_ends, is_index_name, node_pairs
from edgebias._formats.columns.preview import Preview
from edgebias._formats.columns.values import says_total
from edgebias._formats.columns.weights import attribute_names, find_weights
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._formats.text.numbers import is_amount, is_missing, is_quantity
from edgebias._formats.text.rows import SAMPLE_ROWS, Row, cell, cells_of, usual_width, with_numbers
from edgebias._graph import default_names


@dataclass(frozen=True)
class Layout:
    delimiter: str
    titles: list[Row]
    header: Row | None
    sample: list[Row]  # the first edges
    names: list[str]
    ends: tuple[int, int]
    weights: list[int]
    attributes: dict[int, str]
    advice: str

    def listing(
        self, source: str, labels: Any, ends: np.ndarray, weights: np.ndarray, **more: Any
    ) -> EdgeList:
        chosen = tuple(self.names[i] for i in self.weights)
        defaults = default_names(len(chosen))
        if self.header is None or tuple(name.lower() for name in chosen) == defaults:
            chosen = defaults
        end_names = [self.names[i] for i in self.ends]
        return EdgeList(
            source,
            labels,
            ends,
            weights,
            weight_names=chosen,
            end_names=end_names,
            advice=self.advice,
            chosen=True,
            **more,
        )


def find_layout(source: str, rows: list[Row], delimiter: str, options: ReadOptions) -> Layout:
    """`rows` are the table's first `SAMPLE_ROWS`, or all of them."""
    if options.comments is False:
        rows = [row._replace(remark=False) for row in rows]
    edges = with_numbers(rows)
    if not edges:
        raise _no_edges(source, rows)
    header, first = _find_header(source, rows, edges, options.header)
    titles = [row for row in rows[:first] if row is not header and not row.remark]
    sample = [row for row in rows[first:] if not row.remark] or rows[first:]
    if not sample:
        raise InputError(f"{source}, line {rows[-1].line}: no edges follow the header.")
    table = _preview(source, header, sample, len(rows) < SAMPLE_ROWS)
    ends = find_ends(table, options.ends)
    weights = find_weights(table, ends, options, _numeric_columns(table, ends))
    attributes = attribute_names(table, [*ends.columns, *weights])
    return Layout(
        delimiter, titles, header, rows[first:], list(table.names), ends.columns, weights,
        attributes, ends.advice,
    )  # fmt: skip


def _no_edges(source: str, rows: list[Row]) -> InputError:
    for row in rows[1:]:
        for text in filter(is_quantity, row.cells[2:]):
            return InputError(
                f"{source}, line {row.line}: {excerpt(text)} is not a plain number. "
                "Write the weights without their units."
            )
    return InputError(
        f"{source}, line {rows[-1].line if len(rows) == 2 else 1}: found no edges. Each row "
        "needs two nodes and at least one numeric weight; see also --delimiter."
    )


def _preview(source: str, header: Row | None, sample: list[Row], whole: bool) -> Preview:
    heading = header and header.cells
    edges = [row for row in sample if row.cells != heading] or sample
    while len(edges) > 3 and says_total(edges[-1].cells):
        edges.pop()
    names = _column_names(header, edges)
    columns = [[cell(row, i) for row in edges] for i in range(len(names))]
    return Preview(source, names, columns, header is not None, whole)


def _find_header(
    source: str, rows: list[Row], edges: list[Row], stated: bool | None
) -> tuple[Row | None, int]:
    """Return the header, and the position in `rows` at which the edges start."""
    width = usual_width(edges)
    numeric = [
        i for i in range(width) if 2 * sum(is_amount(cell(row, i)) for row in edges) > len(edges)
    ]
    complete = [row for row in edges if all(is_amount(cell(row, i)) for i in numeric)] or edges
    first = rows.index(complete[0])
    if stated is not False:
        wide = [row for row in rows[:first] if len(row.cells) >= max(3, max(numeric, default=0))]
        named = [row for row in wide if not row.remark and _names_ends(row.cells)]
        worded = [row for row in wide if not row.remark and not any(map(_is_value, row.cells[2:]))]
        for row in (named or worded)[-1:]:
            return row, rows.index(row) + 1
        if stated or _is_numeric_header(source, rows[first], rows[first + 1 :]):
            return rows[first], first + 1
        for row in wide[-1:]:  # numpy.savetxt puts the header in a comment
            cells = [cell for cell in (row.cells[0].lstrip("#%/ "), *row.cells[1:]) if cell]
            if row.remark and len(cells) == width and customary_ends(cells):
                return row._replace(cells=cells), rows.index(row) + 1
    while first and rows[first - 1].remark and len(rows[first - 1].cells) == width:
        first -= 1  # perhaps an edge whose first label starts with #
    return None, first


def _is_value(text: str) -> bool:
    return is_amount(text) or (text != "" and is_missing(text))


def _names_ends(cells: list[str]) -> bool:
    """Customary node names, in a row that is not a sentence such as 'roads from A to B'."""
    ends = customary_ends(cells)
    return ends is not None and abs(ends[0] - ends[1]) == 1


def _is_numeric_header(source: str, row: Row, below: list[Row]) -> bool:
    """Judge a first row that has numbers where the edges have theirs."""
    worded = [pair for pair in node_pairs(row.cells) if not re.search(r"\d", row.cells[pair[0]])]
    if ends := customary_ends(row.cells) or next(iter(worded), None):
        labels = {cell(edge, i) for edge in below for i in ends}
        return bool(below) and not labels & {row.cells[i] for i in ends}
    counting = [str(i) for i in range(len(row.cells))]
    if row.cells == ["", *counting[:-1]]:
        return True
    if row.cells == counting and len(counting) > 3 and below:
        raise InputError(
            f"{source}, line {row.line}: {','.join(counting)} may be an edge, or the column "
            "numbers that pandas writes. Say which with --no-header or --header."
        )
    return False


def _column_names(header: Row | None, sample: list[Row]) -> list[str]:
    width = usual_width(sample)
    if header is None:
        used = [any(cell(row, i) for row in sample) for i in range(width)]
        return [f"column {i + 1}" if used[i] else "" for i in range(width)]
    names = list(header.cells)
    row_names = [row.cells[0] for row in sample]
    if len(names) == width - 1 and all(len(row.cells) == width for row in sample):
        # R's write.table gives the row names no heading.
        start = int(row_names[0]) if re.fullmatch("[01]", row_names[0]) else 1
        counting = row_names == [str(start + i) for i in range(len(sample))]
        if counting and not is_index_name(names[0]):
            names.insert(0, "")
    return names


def _numeric_columns(table: Preview, ends: Ends) -> list[int]:
    """An empty column counts only where a second weight is lacking."""
    others = [
        i for i, name in enumerate(table.names) if i not in ends.columns and not is_index_name(name)
    ]
    numeric = [i for i in others if table.is_numeric(i)]
    return numeric if len(numeric) >= 2 else numeric + [i for i in others if not table.values(i)]


def check_labels(source: str, layout: Layout, labels: Collection[Any]) -> None:
    _check_spellings(source, layout)
    _check_titles(source, layout, labels)


def _check_spellings(source: str, layout: Layout) -> None:
    """A spreadsheet may have turned one node column into floats."""
    labels = {text: line for line, text in cells_of(layout.sample, layout.ends)}
    for label, line in labels.items():
        is_float = re.fullmatch(r"[0-9]+(\.0+|(\.[0-9]+)?[eE]\+[0-9]{2})", label)
        if is_float and (whole := f"{float(label):.0f}") in labels:
            warn(f"{source}, line {line}: as typed, {label} and {whole} are two nodes.")
            return


def _check_titles(source: str, layout: Layout, labels: Collection[Any]) -> None:
    """A line above the edges that names their nodes is a damaged edge, not a title."""
    for row in layout.titles if layout.header is None else []:
        known = sum(cell(row, i) in labels for i in layout.ends)
        least = len(layout.names) if layout.delimiter == " " else 2  # blanks also part words
        if known == 2 or (known and len(row.cells) >= least):
            raise InputError(
                f"{source}, line {row.line}: {excerpt(layout.delimiter.join(row.cells))} looks "
                "like an edge without all its weights. Mend it, or start the line with #."
            )
