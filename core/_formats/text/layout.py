"""Where a table's edges start and what its columns mean, judged from its first rows."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns import end_columns, is_index_name, named_ends, weight_columns_of
from edgebias._formats.edge_list import number_nodes
from edgebias._formats.options import ReadOptions
from edgebias._formats.text.numbers import is_missing, is_number
from edgebias._formats.text.rows import (
    SAMPLE_ROWS,
    Row,
    find_delimiter,
    split_rows,
    usual_width,
    with_numbers,
)
from edgebias._graph import components, default_names

_QUANTITY = re.compile(r"[$€£]?\s*+[+\-−.,]*+\d[\d.,eE+\- '’\u00a0\u202f]*+\s*+[%€a-zA-Z]{0,3}")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{2,4}")
_INVISIBLE = re.compile(r"[\u00ad\u200b-\u200f\u2060\ufeff]")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    titles: list[Row]
    header: Row | None
    sample: list[Row]  # the first edges
    names: list[str]
    ends: list[int]
    weights: list[int]
    weight_names: tuple[str, ...]


def find_layout(source: str, content: bytes, options: ReadOptions) -> Layout:
    delimiter = find_delimiter(source, content, options.delimiter)
    rows = list(islice(split_rows(source, content, delimiter), SAMPLE_ROWS))
    if options.comments is False:
        rows = [row._replace(remark=False) for row in rows]
    edges = with_numbers(rows)
    if not edges:
        raise InputError(
            f"{source}, line {rows[-1].line if len(rows) == 2 else 1}: found no edges. Each row "
            "needs two nodes and at least one numeric weight; see also --delimiter."
        )
    header, first = _find_header(source, rows, edges, options.header)
    titles = [row for row in rows[:first] if row is not header and not row.remark]
    sample = [row for row in rows[first:] if not row.remark] or rows[first:]
    if not sample:
        raise InputError(f"{source}, line {rows[-1].line}: no edges follow the header.")

    names = _column_names(header, sample)
    ends = end_columns(source, names, options.ends)
    if options.ends is None and (header is None or named_ends(names) is None):
        ends = _checked_against_index(source, sample, ends, len(names))
    numeric = _numeric_columns(sample, names, ends, header is not None)
    weights = weight_columns_of(source, names, numeric, ends, options.weights)
    chosen = tuple(names[i] for i in weights)
    if header is None or tuple(name.lower() for name in chosen) == default_names(len(chosen)):
        chosen = default_names(len(chosen))
    return Layout(delimiter, titles, header, rows[first:], names, ends, weights, chosen)


def cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def cells_of(rows: list[Row], columns: list[int]) -> Iterator[tuple[int, str]]:
    """Each cell with its line."""
    return ((row.line, cell(row, i)) for row in rows for i in columns)


def _find_header(
    source: str, rows: list[Row], edges: list[Row], stated: bool | None
) -> tuple[Row | None, int]:
    """Return the header, and the position in `rows` at which the edges start."""
    width = usual_width(edges)
    numeric = [
        i for i in range(width) if 2 * sum(is_number(cell(row, i)) for row in edges) > len(edges)
    ]
    complete = [row for row in edges if all(is_number(cell(row, i)) for i in numeric)] or edges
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
            if row.remark and len(cells) == width and named_ends(cells):
                return row._replace(cells=cells), rows.index(row) + 1
    while first and rows[first - 1].remark and len(rows[first - 1].cells) == width:
        first -= 1  # perhaps an edge whose first label starts with #
    return None, first


def _is_value(text: str) -> bool:
    return is_number(text) or (text != "" and is_missing(text))


def _names_ends(cells: list[str]) -> bool:
    """Customary node names, in a row that is not a sentence such as 'roads from A to B'."""
    ends = named_ends(cells)
    return ends is not None and abs(ends[0] - ends[1]) == 1


def _is_numeric_header(source: str, row: Row, below: list[Row]) -> bool:
    """Judge a first row that has numbers where the edges have theirs."""
    if ends := named_ends(row.cells):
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


def _numeric_columns(
    sample: list[Row], names: list[str], ends: list[int], has_header: bool
) -> list[int]:
    """Lean towards yes: a damaged weight column must give an error, not vanish."""
    numeric, blank = [], []
    for column, name in enumerate(names):
        if column in ends or is_index_name(name):
            continue
        texts = [text for row in sample if not is_missing(text := cell(row, column))]
        numbers = sum(bool(_QUANTITY.fullmatch(t)) and not _DATE.fullmatch(t) for t in texts)
        if not texts:
            blank.append(column)
        elif numbers and (2 * numbers >= len(texts) or not has_header):
            numeric.append(column)
    return numeric if len(numeric) >= 2 else numeric + blank


def _checked_against_index(
    source: str, sample: list[Row], ends: list[int], width: int
) -> list[int]:
    """Make sure that the first node column is not an unnamed index."""
    firsts = [cell(row, ends[0]) for row in sample]
    if width - ends[0] < 4 or len(sample) < 3 or len(set(firsts)) < len(sample):
        return ends
    shifted = [(cell(row, ends[1]), cell(row, ends[1] + 1)) for row in sample]
    labels, numbered = number_nodes(shifted)
    simple = len(set(shifted)) == len(shifted) and all(u != v for u, v in shifted)
    overlap = {u for u, _ in shifted} & {v for _, v in shifted}
    all_seen = len(sample) < SAMPLE_ROWS // 2
    if not simple or not overlap or (all_seen and components(len(labels), numbered)[0] > 1):
        return ends
    a, b, c = (ends[0] + i for i in (1, 2, 3))
    would_loop = any(cell(row, ends[0]) == cell(row, ends[1]) for row in sample)
    if would_loop and len(sample) > len(labels):
        warn(f"{source}: read column {a} as an index. If it holds nodes, use --ends {a},{b}.")
        return [b - 1, c - 1]
    raise InputError(
        f"{source}, line {sample[0].line}: no value repeats in column {a}, so it may be an index "
        f"or hold nodes. Name the node columns with --ends {b},{c} or --ends {a},{b}."
    )


def check_labels(source: str, layout: Layout, labels: Collection[Any]) -> None:
    _check_spellings(source, layout)
    _check_look_alikes(source, labels)
    _check_titles(source, layout, labels)


def _check_spellings(source: str, layout: Layout) -> None:
    """A spreadsheet may have turned one node column into floats."""
    labels = {text: line for line, text in cells_of(layout.sample, layout.ends)}
    for label, line in labels.items():
        is_float = re.fullmatch(r"[0-9]+(\.0+|(\.[0-9]+)?[eE]\+[0-9]{2})", label)
        if is_float and (whole := f"{float(label):.0f}") in labels:
            warn(f"{source}, line {line}: as typed, {label} and {whole} are two nodes.")
            return


def _check_look_alikes(source: str, labels: Collection[Any]) -> None:
    """Pasted text brings no-break spaces, invisible signs and other encodings of an accent."""
    if "".join(labels).isascii():
        return
    seen: dict[str, str] = {}
    for label in labels:
        look = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", label)).split())
        if (twin := seen.setdefault(look, label)) != label:
            warn(f"{source}: as typed, {twin[:40]!a} and {label[:40]!a} are two nodes.")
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
