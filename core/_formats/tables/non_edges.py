"""What stands among a table's edges and is none: comments, empty rows and a row of totals."""

import re

from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns.values import says_total
from edgebias._formats.tables.table_layout import TableLayout
from edgebias._formats.text.numbers import is_number
from edgebias._formats.text.rows import SPREADSHEET_ERROR, Row, cell, split_rows

_LAST_BYTES = 4096


def edges_among(
    source: str, rows: list[Row], layout: TableLayout, comments: bool | None
) -> set[int]:
    """Find the lines that start with a comment sign, and yet are edges."""
    remarks = [row for row in rows if row.remark]
    if comments is not None:
        return set() if comments else {row.line for row in remarks}
    if not layout.weights:
        return set()
    doubtful = [row for row in remarks if all(is_number(cell(row, i)) for i in layout.weights)]
    # A label such as #5 would also stand at the other end of some edge.
    if doubtful and not any(
        cell(row, layout.ends[-1])[:1] == doubtful[0].cells[0][:1] for row in rows
    ):
        raise InputError(
            f"{source}, line {doubtful[0].line}: {excerpt(doubtful[0].cells[0])} may start a "
            "comment or be a node. Say which with --comments or --no-comments."
        )
    return {row.line for row in doubtful}


def without_comments(source: str, content: bytes, layout: TableLayout) -> tuple[bytes, list[Row]]:
    """Empty the lines of comments and of bare delimiters, and return the comments too.

    The other lines keep their numbers. What is doubtful is left for the careful reader.
    """
    sign = re.escape(layout.delimiter.encode())
    aside = re.compile(
        rb"\n(?=[#%%/ \t%s])[ \t]*+(?:(?!%s)(?:[#%%]|//)[^\r\n]*+|%s++(?=[\r\n]))"
        % (sign, SPREADSHEET_ERROR.pattern.encode(), sign)
    )
    pieces, remarks, done, line, quotes = [], [], 0, 1, 0
    for match in aside.finditer(content):
        pieces.append(content[done : match.start() + 1])
        line, quotes = line + pieces[-1].count(b"\n"), quotes + pieces[-1].count(b'"')
        if quotes % 2:  # perhaps inside a cell of several lines
            return content, []
        done = match.end()
        if line >= layout.first_line:
            remarks += [
                row._replace(line=line)
                for row in split_rows(source, match[0][1:], layout.delimiter)
            ]
    return _without_last_words(source, b"".join([*pieces, content[done:]]), layout), remarks


def _without_last_words(source: str, content: bytes, layout: TableLayout) -> bytes:
    """Cut off the comments that follow an edge's last cell."""
    pieces, done, previous = [], 0, 0
    for match in re.finditer(rb"#[^\r\n]*", content):
        start = max(content.rfind(b"\n", previous, match.start()) + 1, previous)
        edge, previous = content[start : match.start()], match.end()
        if layout.delimiter == " ":
            cells, is_parted = edge.split(), edge.endswith((b" ", b"\t"))
        else:
            *cells, rest = edge.split(layout.delimiter.encode())
            is_parted = not rest.strip()
        if is_parted and len(cells) == len(layout.names) and b'"' not in edge:
            pieces.append(
                content[done : match.start()].rstrip(b" \t").removesuffix(layout.delimiter.encode())
            )
            done = match.end()
    return b"".join([*pieces, content[done:]])


def without_totals(source: str, content: bytes, layout: TableLayout) -> bytes:
    """Cut off last rows such as 'Total,,26952,33'. A node may be called Total, all the same."""
    end = position = len(content)
    for line in reversed(content[-_LAST_BYTES:].splitlines(keepends=True)[1:]):
        position -= len(line)
        if line.count(b'"') % 2:
            break
        row = next(split_rows(source, line, layout.delimiter), None)
        if row is None or (row.remark and not is_number(row.cells[-1])):
            continue
        if not says_total(row.cells) or _joins_nodes(content, position, row, layout):
            break
        number, end = len(content[:position].splitlines()) + 1, position
        warn(f"{source}, line {number}: left out the total row {excerpt(line.decode().strip())}.")
    return content[:end]


def _joins_nodes(content: bytes, position: int, row: Row, layout: TableLayout) -> bool:
    """Tell whether a row has two nodes, one of which stands in the content above `position`."""
    labels = [cell(row, i) for i in layout.ends]
    if "" in labels or len(set(labels)) < 2:
        return False
    if layout.delimiter == " " and len(row.cells) < len(layout.names):
        return False
    whole_cell = (rb"(?<![\w.-])%s(?![\w.-])" % re.escape(label.encode()) for label in labels)
    return any(re.compile(pattern).search(content, 0, position) for pattern in whole_cell)
