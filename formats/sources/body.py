"""From the rows below a header to a `Table`, without the comments among them."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources import bulk
from edgebias._formats.sources.header import Heading, find_heading, numeric_columns
from edgebias._formats.sources.rows import Grid, Row, cell
from edgebias._formats.sources.table import (
    ROWS_TO_JUDGE,
    ROWS_TO_WEIGH,
    Skipped,
    Table,
    Wanted,
    cell_array,
)
from edgebias._formats.spelling.cells import says_total
from edgebias._formats.spelling.names import node_pairs
from edgebias._formats.spelling.numbers import is_amount, is_number

BULK_BYTES = 100_000  # from here on, pandas is faster than splitting row by row


def table_of(grid: Grid, options: ReadOptions) -> Table:
    """Cut a table of links or of nodes out of a text or a sheet."""
    return table_below(grid, find_heading(grid, options), options)


def table_below(grid: Grid, heading: Heading, options: ReadOptions) -> Table:
    """Make a table of the rows below a heading."""
    grid.point_out(heading.sample[0].line)
    if len(grid.content) <= BULK_BYTES or options.lists_nodes:
        return _table(grid, heading, _own_rows(grid, heading, grid.rows(), options), options)
    count = ROWS_TO_JUDGE + (ROWS_TO_JUDGE if node_pairs(heading.names) else ROWS_TO_WEIGH)
    top = _own_rows(grid, heading, grid.top(count), options)
    table = _table(grid, heading, top, options)
    return replace(table, read_all=partial(_read_all, grid, heading, table, top, options))


def _read_all(
    grid: Grid, heading: Heading, top: Table, rows: list[Row], options: ReadOptions, wanted: Wanted
) -> Table:
    """Read a large text through pandas if it is regular, and else row by row."""
    rows = rows[wanted.first_row :]
    table, remarks = bulk.read(grid, top, rows, wanted)
    if table is not None and not _marked_data(remarks, heading, options):
        return table
    rows = _own_rows(grid, heading, grid.rows(), options)
    return _table(grid, heading, rows[wanted.first_row :], options)


def _table(grid: Grid, heading: Heading, rows: list[Row], options: ReadOptions) -> Table:
    width = len(heading.names)
    for row in rows:
        if len(row.cells) > width and _has_a_cell_too_many(row, width, options):
            raise InputError(
                f"{grid.source}, line {row.line}: {len(row.cells)} values where the table has "
                f"{width} columns. Quote a value that holds the delimiter, name every column, or "
                "see --delimiter."
            )
    columns = list(zip_longest(*((row.stored or row.cells)[:width] for row in rows), fillvalue=""))
    columns += [("",) * len(rows)] * (width - len(columns))
    lines = [row.line for row in rows]
    titles = [
        Skipped(f"line {row.line}", row.cells, grid.delimiter == " " and len(row.cells) < width)
        for row in heading.titles
    ]
    return Table(
        grid.source,
        heading.names,
        [cell_array(column) for column in columns],
        lambda row: f"line {lines[row]}",
        named=heading.header is not None,
        is_sheet=not grid.delimiter,
        usual_decimal="," if grid.delimiter == ";" else ".",
        titles=[] if heading.header else titles,
        notes=grid.hidden_columns,
        cut_short=f"line {lines[-1]}" if _ends_inside_a_row(grid, width) else "",
    )


def _has_a_cell_too_many(row: Row, width: int, options: ReadOptions) -> bool:
    """Tell whether a delimiter in a name or a number may have moved a row's later cells."""
    extra = row.cells[width]
    if extra.startswith("#") or says_total(row.cells):
        return False
    return is_number(extra) or not options.lists_nodes


def _ends_inside_a_row(grid: Grid, width: int) -> bool:
    """Tell whether the last line has no line end, and fewer cells than the table has columns."""
    if not grid.content or grid.content.endswith((b"\n", b"\r")):
        return False
    last = grid.content[-4096:].splitlines()[-1]
    cells = last.split() if grid.delimiter == " " else last.split(grid.delimiter.encode())
    return bool(last.strip()) and len(cells) < width


def _own_rows(grid: Grid, heading: Heading, rows: Iterable[Row], options: ReadOptions) -> list[Row]:
    """List the rows that are neither comments nor the header of a second, appended file."""
    header, first_line = heading.header and heading.header.cells, heading.sample[0].line
    rows = [
        row
        for row in rows
        if row.line >= first_line and (row.cells != header or is_number(row.cells[-1]))
    ]
    marked = _marked_data([row for row in rows if row.remark], heading, options)
    if marked and options.comments is None and not _stands_as_a_label(marked[0], rows):
        doubt = f"{grid.source}, line {marked[0].line}: {excerpt(marked[0].cells[0])}"
        if not options.lists_nodes:
            raise InputError(
                f"{doubt} may start a comment or be a node. Say which with --comments or "
                "--no-comments."
            )
        warn(f"{doubt} starts a comment, so its row was left out. If it is a node, quote it.")
        marked = []
    kept = {row.line for row in marked}
    rows = [row for row in rows if not row.remark or row.line in kept]
    if not rows:
        raise InputError(f"{grid.source}, line {first_line}: nothing follows the header.")
    return rows


def _marked_data(remarks: list[Row], heading: Heading, options: ReadOptions) -> list[Row]:
    """List the rows that start with a comment sign, and yet have numbers where the others do."""
    if options.comments is not None and (options.comments or not options.lists_nodes):
        return [] if options.comments else remarks
    if not remarks:
        return []
    width = len(heading.names)
    sample = [row for row in heading.sample if not row.remark] or heading.sample
    numeric = numeric_columns(sample, range(min(2, width - 1), width))

    def is_data(row: Row) -> bool:
        cells = list(filter(None, (cell(row, i) for i in numeric)))
        is_full = len(cells) == len(numeric)
        may_have_gaps = len(row.cells) <= width and " " not in row.cells[0] and row.cells[0][1:]
        return bool(cells) and all(map(is_amount, cells)) and bool(is_full or may_have_gaps)

    return list(filter(is_data, remarks))


def _stands_as_a_label(marked: Row, rows: list[Row]) -> bool:
    """Tell whether labels may start with this sign, as they then do at the other end of edges."""
    sign = marked.cells[0][:1]
    return any(cell(row, 1).startswith(sign) for row in rows)
