"""Where the table starts among the rows of a text or a sheet, and what its columns are called."""

import re
from typing import NamedTuple

from edgebias._checks import listed
from edgebias._columns import position_of
from edgebias._errors import InputError, excerpt
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.rows import Grid, Row, cell, usual_width
from edgebias._formats.sources.table import ROWS_TO_JUDGE
from edgebias._formats.sources.text import data_rows, has_shape
from edgebias._formats.spelling.axes import axes
from edgebias._formats.spelling.cells import count_up, says_total
from edgebias._formats.spelling.names import (
    customary_ends,
    is_geometry_name,
    is_id_name,
    is_index_name,
    is_node_name,
    is_our_header,
    node_pairs,
)
from edgebias._formats.spelling.numbers import is_amount, is_missing, is_number

_MOST_TITLES, _MOST_TITLES_ABOVE_WORDS = 50, 10
BEST_FIT = 2  # of a header that names the places of sites


class Heading(NamedTuple):
    """What stands above a table's rows."""

    header: Row | None
    names: list[str]
    titles: list[Row]
    sample: list[Row]  # the first rows below it


def header_fit(cells: list[str], options: ReadOptions) -> int:
    """Rate a row as the header of links or, if the source lists nodes, of those. 0 is no fit."""
    if not options.lists_nodes:
        ends = customary_ends(cells)  # side by side, unlike in 'roads from A to B'
        return int(ends is not None and abs(ends[0] - ends[1]) == 1)
    if options.coordinates is None:
        names_places = axes(cells) is not None
    else:
        wanted = listed("--coordinates", options.coordinates)
        names_places = all(
            position_of(name, cells) is not None and not is_number(str(name)) for name in wanted
        )
    if names_places:
        return BEST_FIT
    return int(any(text and (is_id_name(text) or is_node_name(text)) for text in cells))


def find_heading(grid: Grid, options: ReadOptions) -> Heading:
    """Find the header and the first row below it."""
    rows = grid.top(ROWS_TO_JUDGE)
    if options.comments is False:
        rows = [row._replace(remark=False) for row in rows]
    if not rows:
        raise InputError(f"{grid.source} has only empty cells.")
    header, first = _find_header(grid.source, rows, options)
    titles = [row for row in rows[:first] if row is not header and not row.remark]
    if first == len(rows):
        noun = "nodes" if options.lists_nodes else "edges"
        raise InputError(f"{grid.source}, line {rows[-1].line}: no {noun} follow the header.")
    return Heading(header, column_names(header, rows[first:], options), titles, rows[first:])


def _find_header(source: str, rows: list[Row], options: ReadOptions) -> tuple[Row | None, int]:
    """Return the header, and the position in `rows` at which the table's own rows start."""
    may_have_header = options.header is not False
    if may_have_header and is_our_header(rows[0].cells):
        return rows[0], 1
    # A title above a narrow table of sites may look like one of its rows, so its names come first.
    for i, row in enumerate(rows[:_MOST_TITLES] if may_have_header and options.lists_nodes else []):
        if (
            header_fit(row.cells, options) == BEST_FIT
            and not row.remark
            and not is_number(row.cells[0])
        ):
            return row, i + 1
    least = 2 if options.lists_nodes else 3
    data = data_rows(rows, least)
    if not data:
        return _header_above_words(rows, options)
    if has_shape(data[0].cells):
        return _header_above_shapes(rows, data[0], options.header)
    width = usual_width(data)
    numeric = numeric_columns(data, range(width))
    complete = [row for row in data if all(is_amount(cell(row, i)) for i in numeric)] or data
    first = rows.index(complete[0])
    if may_have_header:
        narrowest = least if options.lists_nodes else max([least, *numeric])
        wide = [row for row in rows[:first] if len(row.cells) >= narrowest]
        if header := _worded_header([row for row in wide if not row.remark], width, options):
            return header, rows.index(header) + 1
        if options.header or _is_numeric_header(source, rows[first], rows[first + 1 :]):
            return rows[first], first + 1
        if wide and (header := _commented_header(wide[-1], width)):
            return header, rows.index(wide[-1]) + 1
    # Rows above may belong to the table: a label may start with #, and a node's cell be empty.
    while first and len((above := rows[first - 1]).cells) == width:
        if not (above.remark or (options.lists_nodes and above in data)):
            break
        first -= 1
    return None, first


def numeric_columns(rows: list[Row], columns: range) -> list[int]:
    """List the columns in which most rows have a number."""
    return [i for i in columns if 2 * sum(is_amount(cell(row, i)) for row in rows) > len(rows)]


def _header_above_shapes(
    rows: list[Row], first: Row, stated: bool | None
) -> tuple[Row | None, int]:
    """Find the header of a table whose `first` row of data holds WKT."""
    above = enumerate(rows[: rows.index(first)])
    wide = [i for i, row in above if not row.remark and len(row.cells) >= len(first.cells)]
    named = [i for i in wide if any(map(is_geometry_name, rows[i].cells))]
    if wide and any(map(is_amount, rows[wide[0]].cells)) and not (stated or wide[0] in named):
        return None, wide[0]  # a first row that is damaged
    if wide and stated is not False:
        position = (named or wide)[0]
        return rows[position], position + 1
    return None, rows.index(first)


def _header_above_words(rows: list[Row], options: ReadOptions) -> tuple[Row | None, int]:
    """Find the header of a table that has no numbers to show where it starts."""
    width = usual_width(rows)
    narrowest = width - 1 if width > 2 else width
    wide = [i for i, row in enumerate(rows) if not row.remark and len(row.cells) >= narrowest]
    for i in wide[:_MOST_TITLES_ABOVE_WORDS] if options.header is not False else []:
        if header_fit(cells := rows[i].cells, options) or node_pairs(cells) or axes(cells):
            return rows[i], i + 1
    first = wide[0] if wide else 0
    if options.header or (options.header is None and options.lists_nodes and width > 2):
        return rows[first], first + 1
    return None, first


def _worded_header(rows: list[Row], width: int, options: ReadOptions) -> Row | None:
    """Pick the last row that fits, or else the last of words that are no units."""
    if named := [row for row in rows if header_fit(row.cells, options)]:
        return named[-1]
    ends = 0 if options.lists_nodes else 2  # their headings may be anything
    worded = [row for row in rows if not any(map(_is_value, row.cells[ends:]))]
    if len(worded) < 2:
        return worded[0] if worded else None
    above, last = worded[-2:]
    if len(last.cells) < len(above.cells) == width:
        return above  # the last is a row whose numbers are missing
    is_units = all(above.cells[1:]) and _lacks_names(last.cells)
    return above if is_units and len(above.cells) >= len(last.cells) else last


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


def column_names(header: Row | None, sample: list[Row], options: ReadOptions) -> list[str]:
    """Name each column, with "" for an empty one and for R's row names, which have no heading."""
    rows = [row for row in sample if not row.remark] or sample
    rows = [row for row in rows if not says_total(row.cells)] or rows
    width = usual_width(rows)
    if header is None:
        used = [any(cell(row, i) for row in rows) for i in range(width)]
        return [f"column {i + 1}" if used[i] else "" for i in range(width)]
    names = list(header.cells)
    if len(names) == width - 1 and all(len(row.cells) == width for row in rows):
        row_names = [row.cells[0] for row in rows]
        # The rows of a table of nodes are often named after the nodes.
        are_labels = options.lists_nodes and len(set(row_names)) == len(rows)
        if are_labels or (count_up(row_names) and not is_index_name(names[0])):
            return ["", *names]
    if options.lists_nodes and not options.comments:  # further columns of sites need no names
        return names + [""] * (width - len(names))
    return names
