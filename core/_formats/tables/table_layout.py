"""Where a table's edges start and what its columns mean, judged from its first rows."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns.ends import ROWS_TO_WEIGH, NodeColumns, find_ends, sites_refusal
from edgebias._formats.columns.names import (
    customary_ends,
    is_geometry_name,
    is_index_name,
    is_our_header,
    is_quantity_name,
    node_pairs,
)
from edgebias._formats.columns.preview import Preview
from edgebias._formats.columns.values import is_units_row, says_total
from edgebias._formats.columns.weights import attribute_names, choose_weights, wants_only_length
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._formats.places import wkt
from edgebias._formats.places.names import axes
from edgebias._formats.text.numbers import is_amount, is_missing, is_quantity
from edgebias._formats.text.rows import (
    SAMPLE_ROWS,
    SPREADSHEET_ERROR,
    Row,
    cell,
    cells_of,
    possible_edges,
    usual_width,
)
from edgebias._graph import default_names


@dataclass(frozen=True)
class TableLayout:
    """The rows above a table's edges, and the part that each column plays."""

    delimiter: str
    titles: list[Row]
    header: Row | None
    units: Row | None  # a row of units below the header
    sample: list[Row]  # the first edges
    table: Preview
    nodes: NodeColumns
    weights: list[int]
    attributes: dict[int, str]

    @property
    def names(self) -> Sequence[str]:
        return self.table.names

    @property
    def ends(self) -> tuple[int, ...]:
        return self.nodes.columns

    @property
    def first_line(self) -> int:
        """The number of the line on which the edges start."""
        return self.sample[0].line

    def listing(
        self,
        labels: Any,
        ends: np.ndarray,
        weights: np.ndarray,
        attributes: Mapping[str, np.ndarray],
        locate: Callable[[int], str],
    ) -> EdgeList:
        """Put the columns that were read together with their names."""
        weight_names = tuple(self.table.names[i] for i in self.weights)
        defaults = default_names(len(weight_names))
        are_defaults = tuple(map(str.lower, weight_names)) == defaults and not self.table.is_ours
        return EdgeList(
            self.table.source,
            labels,
            ends,
            weights,
            locate,
            weight_names=defaults if self.header is None or are_defaults else weight_names,
            attributes=attributes,
            end_names=[self.table.names[i] for i in self.ends],
            advice=self.nodes.advice,
            chosen=True,
            doubtful_ends=self.nodes.are_doubtful,
        )


def find_layout(
    source: str, all_rows: Iterator[Row], delimiter: str, options: ReadOptions
) -> TableLayout:
    """Find the header, the first edge and the columns' parts, from as few rows as it takes."""
    if options.comments is False:
        all_rows = (row._replace(remark=False) for row in all_rows)
    rows = list(islice(all_rows, SAMPLE_ROWS))
    if not rows:
        raise InputError(f"{source} has only empty cells.")
    header, first = _find_header(source, rows, options)
    titles = [row for row in rows[:first] if row is not header and not row.remark]
    sample = rows[first:]
    if not sample:
        raise InputError(f"{source}, line {rows[-1].line}: no edges follow the header.")
    units = None
    if header and not is_our_header(header.cells) and is_units_row([row.cells for row in sample]):
        units, *sample = sample
        text = excerpt(" ".join(filter(None, units.cells)))
        warn(f"{source}, line {units.line}: left out the row of units {text}.")
    table = _preview(source, header, sample, whole=len(rows) < SAMPLE_ROWS)
    if table.whole or options.ends is not None or node_pairs(table.names):
        nodes = find_ends(table, options)
    else:
        more = list(islice(all_rows, ROWS_TO_WEIGH - SAMPLE_ROWS))
        is_whole = len(more) < ROWS_TO_WEIGH - SAMPLE_ROWS
        nodes = find_ends(_preview(source, header, sample + more, is_whole, table), options)
    weights = choose_weights(table, nodes, options, _numeric_columns(table, nodes))
    is_wkt = len(nodes.columns) == 1  # it is kept, for the way that the line takes
    return TableLayout(
        delimiter=delimiter,
        titles=titles,
        header=header,
        units=units,
        sample=sample,
        table=table,
        nodes=nodes,
        weights=weights,
        attributes=attribute_names(table, weights if is_wkt else [*nodes.columns, *weights]),
    )


def _preview(
    source: str, header: Row | None, rows: list[Row], whole: bool, shorter: Preview | None = None
) -> Preview:
    """Lay out the edges by columns, with the names of a `shorter` preview if there is one."""
    heading = header and header.cells
    rows = [row for row in rows if not row.remark] or rows
    edges = [row for row in rows if row.cells != heading] or list(rows)
    while len(edges) > 3 and says_total(edges[-1].cells):
        edges.pop()
    names = shorter.names if shorter else _column_names(header, edges)
    columns = [[cell(row, i) for row in edges] for i in range(len(names))]
    return Preview(source, names, columns, header is not None, whole)


def _find_header(source: str, rows: list[Row], options: ReadOptions) -> tuple[Row | None, int]:
    """Return the header, and the position in `rows` at which the edges start."""
    if options.header is not False and is_our_header(rows[0].cells):
        return rows[0], 1
    edges = possible_edges(rows)
    if not edges and not wants_only_length(options):
        raise _no_edges(source, rows)
    if not edges or any(map(wkt.is_line, edges[0].cells)):
        return _header_without_numbers(rows, edges, options.header)
    width = usual_width(edges)
    numeric = [
        i for i in range(width) if 2 * sum(is_amount(cell(row, i)) for row in edges) > len(edges)
    ]
    complete = [row for row in edges if all(is_amount(cell(row, i)) for i in numeric)] or edges
    first = rows.index(complete[0])
    if options.header is not False:
        wide = [row for row in rows[:first] if len(row.cells) >= max([3, *numeric])]
        if header := _worded_header([row for row in wide if not row.remark]):
            return header, rows.index(header) + 1
        if options.header or _is_numeric_header(source, rows[first], rows[first + 1 :]):
            return rows[first], first + 1
        if wide and (header := _commented_header(wide[-1], width)):
            return header, rows.index(wide[-1]) + 1
    while first and rows[first - 1].remark and len(rows[first - 1].cells) == width:
        first -= 1  # perhaps an edge whose first label starts with #
    return None, first


def _header_without_numbers(
    rows: list[Row], lines: list[Row], stated: bool | None
) -> tuple[Row | None, int]:
    """Find the header of a table of WKT lines, or of one with nothing but pairs of nodes."""
    filled = [i for i, row in enumerate(rows) if not row.remark]
    if lines:
        above = [i for i in filled if rows[i].line < lines[0].line]
        wide = [i for i in above if len(rows[i].cells) >= len(lines[0].cells)]
        if wide and any(map(is_amount, rows[wide[0]].cells)) and not stated:
            return None, wide[0]  # a first line that is damaged
        if wide and stated is not False:
            named = [i for i in wide if any(map(is_geometry_name, rows[i].cells))]
            position = (named or wide)[0]
            return rows[position], position + 1
        return None, rows.index(lines[0])
    named = [i for i in filled[:10] if node_pairs(rows[i].cells)]
    if filled and (stated or (named and stated is None)):
        position = (named or filled)[0]
        return rows[position], position + 1
    return None, 0


def _worded_header(rows: list[Row]) -> Row | None:
    """Pick the last row that names the nodes, or else the last of words that are no units."""
    if named := [row for row in rows if _names_ends(row.cells)]:
        return named[-1]
    worded = [row for row in rows if not any(map(_is_value, row.cells[2:]))]
    if len(worded) > 1 and all(worded[-2].cells[1:]) and _lacks_names(worded[-1].cells):
        return worded[-2] if len(worded[-2].cells) >= len(worded[-1].cells) else worded[-1]
    return worded[-1] if worded else None


def _lacks_names(cells: list[str]) -> bool:
    """Tell a row of units from a header: it does not tell the nodes apart, or is in brackets."""
    has_brackets = all(text.startswith(("[", "(")) for text in cells[2:])
    return is_missing(cells[1]) or cells[0] == cells[1] or has_brackets


def _commented_header(row: Row, width: int) -> Row | None:
    """Take the header out of a comment, where numpy.savetxt puts it."""
    cells = [text for text in (row.cells[0].lstrip("#%/ "), *row.cells[1:]) if text]
    if row.remark and len(cells) == width and customary_ends(cells):
        return row._replace(cells=cells)
    return None


def _is_value(text: str) -> bool:
    return is_amount(text) or (text != "" and is_missing(text))


def _names_ends(cells: list[str]) -> bool:
    """Tell whether a row has customary node names, and is no sentence like 'roads from A to B'."""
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
            f"{source}, line {row.line}: {excerpt(','.join(counting))} may be an edge, or the "
            "column numbers that pandas writes. Say which with --no-header or --header."
        )
    return False


def _no_edges(source: str, rows: list[Row]) -> InputError:
    """Name the likeliest reason why no row has two nodes and a number."""
    has_points = any(wkt.is_point(text) for row in rows[:10] for text in row.cells)
    if len(rows) > 1 and (has_points or any(axes(row.cells) for row in rows[:10])):
        return sites_refusal(source, "each with its place")
    for row in rows[1:]:
        if quantities := list(filter(is_quantity, row.cells[2:50])):
            return InputError(
                f"{source}, line {row.line}: {excerpt(quantities[0])} is not a plain number. "
                "Write the weights without their units."
            )
    return InputError(
        f"{source}, line {rows[-1].line if len(rows) == 2 else 1}: found no edges. Each row "
        "needs two nodes and a number for each weight, as in 'u,v,w1,w2'. For links without "
        "weights, give the nodes' places with --node-table, and use --weights length."
    )


def _column_names(header: Row | None, sample: list[Row]) -> list[str]:
    width = usual_width(sample)
    if header is None:
        used = [any(cell(row, i) for row in sample) for i in range(width)]
        return [f"column {i + 1}" if used[i] else "" for i in range(width)]
    names = list(header.cells)
    if len(names) == width - 1 and all(len(row.cells) == width for row in sample):
        # R's write.table gives the row names no heading.
        row_names = [row.cells[0] for row in sample]
        start = 0 if row_names[0] == "0" else 1
        counting = row_names == [str(start + i) for i in range(len(sample))]
        if counting and not is_index_name(names[0]):
            names.insert(0, "")
    return names


def _numeric_columns(table: Preview, nodes: NodeColumns) -> list[int]:
    """List the columns of numbers, and where a second is lacking, empty ones named like weights."""
    others = [
        i
        for i, name in enumerate(table.names)
        if i not in nodes.columns and not is_index_name(name)
    ]
    numeric = [i for i in others if table.is_numeric(i)]
    if len(numeric) >= 2:
        return numeric
    without_values = [i for i in others if not table.values(i)]
    return numeric + [
        i for i in without_values if any(table.columns[i]) or is_quantity_name(table.names[i])
    ]


def check_labels(layout: TableLayout, content: bytes, labels: Collection[Any]) -> None:
    """Point out the labels that a spreadsheet has spoiled, and edges among the rows left out."""
    _check_spellings(layout)
    _check_rows_above(layout, labels)
    if b"#" in content and not layout.table.is_ours:
        _check_errors(layout.table.source, content, labels)


def _check_spellings(layout: TableLayout) -> None:
    """Note a number that is spelled in two ways, as when one node column became floats."""
    labels = {text: line for line, text in cells_of(layout.sample, layout.ends)}
    for label, line in labels.items():
        is_float = re.fullmatch(r"[0-9]+(\.0+|(\.[0-9]+)?[eE]\+[0-9]{2})", label)
        if is_float and (whole := f"{float(label):.0f}") in labels:
            where = f"{layout.table.source}, line {line}"
            warn(f"{where}: as typed, {label} and {whole} are two nodes.")
            return


def _check_rows_above(layout: TableLayout, labels: Collection[Any]) -> None:
    """Refuse a title or a row of units that names the edges' nodes, and so is a damaged edge."""
    rows = layout.titles if layout.header is None else []
    if layout.units:
        rows = [layout.units]
    least = len(layout.names) if layout.delimiter == " " else 2  # blanks also part words
    for row in rows:
        known = sum(cell(row, i) in labels for i in layout.ends)
        if known == 2 or (known and len(row.cells) >= least):
            raise InputError(
                f"{layout.table.source}, line {row.line}: "
                f"{excerpt(layout.delimiter.join(row.cells))} looks like an edge without all its "
                "weights. Mend it, or start the line with #."
            )


def _check_errors(source: str, content: bytes, labels: Collection[Any]) -> None:
    """Refuse a node such as #N/A, which a failed look-up leaves in an exported sheet."""
    for label in labels:
        if label[:1] == "#" and SPREADSHEET_ERROR.fullmatch(label):
            raise InputError(
                f"{source}: the node {excerpt(label)} is a spreadsheet's error value, and would "
                "join all the rows that hold it. Mend those cells."
            )
