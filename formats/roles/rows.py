"""The rows of a table that are no links and no sites: units, totals, and rows without a shape."""

import re
from collections.abc import Callable, Collection, Hashable, Sequence

from edgebias._errors import InputError, counted, excerpt, warn
from edgebias._formats.roles.preview import Preview
from edgebias._formats.sources.table import ROWS_TO_JUDGE, Skipped, Table
from edgebias._formats.spelling import wkt
from edgebias._formats.spelling.cells import SPREADSHEET_ERROR, as_text
from edgebias._formats.spelling.names import is_our_header
from edgebias._formats.spelling.numbers import is_amount, is_missing, is_quantity


def units_row(table: Table) -> Skipped | None:
    """Return the first row, with a note, if it has words or dashes above numbers."""
    if not table.named or table.network or is_our_header(table.names) or len(table) < 2:
        return None
    first = table.row(0)
    if any(is_amount(text) or wkt.is_line(text) or wkt.is_point(text) for text in first):
        return None
    words = {text for text in first if not is_missing(text)}
    above_numbers = [text for text, number in zip(first, table.row(1)) if is_amount(number)]
    if not any(text in words or text.startswith("-") for text in above_numbers):
        return None
    if all(text in words for text in first) and any(map(is_quantity, first)):
        return None  # a row with values such as 5 km
    below = slice(1, ROWS_TO_JUDGE)
    if not all(words.isdisjoint(table.texts(i, below)) for i in range(len(first))):
        return None
    warn(f"{table.where(0)}: left out the row of units {excerpt(' '.join(filter(None, first)))}.")
    return Skipped(table.locate(0), first)


def without_totals(table: Table, is_meant: Callable[[Table], bool]) -> Table:
    """Leave out last rows that start with a word such as Total.

    A node may be called Total all the same. `is_meant` tells that of a table's last row.
    """
    while (last := len(table) - 1) > 0 and table.says_total(last) and not is_meant(table):
        note_total(table.where(last), table.row(last))
        table = table.take(range(last))
    return table


def note_total(where: str, cells: Sequence[str]) -> None:
    """Say that a row of totals was left out."""
    warn(f"{where}: left out the total row {excerpt(' '.join(filter(None, cells)))}.")


def joins_known_node(table: Table, ends: Sequence[int]) -> bool:
    """Tell whether the last row has all its ends, and one of them stands in another row too."""
    last = table.row(len(table) - 1)
    labels = {last[i] for i in ends}
    if "" in labels or len(labels) < min(len(ends), 2):
        return False
    if len(ends) == 1:
        return wkt.is_line(last[ends[0]])
    if not last[-1] and table.row(len(table) - 2)[-1] and is_amount(last[ends[1]]):
        return False  # between blanks, the totals move left into the place of a node
    return any(not labels.isdisjoint(table.texts(i, slice(-1))) for i in ends)


def without_shapeless(table: Table, shapes: int, ends: Sequence[int]) -> Table:
    """Leave out the rows that have neither a shape nor the labels of both their ends."""
    labelled = list(map(all, zip(*map(table.texts, ends)))) or [False] * len(table)
    is_kept = [
        has_labels or not wkt.is_empty(cell)
        for cell, has_labels in zip(table.columns[shapes].tolist(), labelled)
    ]
    if all(is_kept):
        return table
    warn(
        f"{table.where(is_kept.index(False))}: this has no geometry, and was left out "
        f"({counted(is_kept.count(False), 'such row')} in all)."
    )
    return table.take([row for row, kept in enumerate(is_kept) if kept])


def check_labels(
    top: Preview, ends: Sequence[int], labels: Collection[Hashable], skipped: Sequence[Skipped]
) -> None:
    """Point out the labels that a spreadsheet has spoiled, and edges among the rows left out."""
    seen = {text: None for i in ends for text in top.columns[i]}
    for label in seen:
        is_float = re.fullmatch(r"[0-9]+(\.0+|(\.[0-9]+)?[eE]\+[0-9]{2})", label)
        if is_float and (whole := f"{float(label):.0f}") in seen:
            warn(f"{top.source}: as typed, {label} and {whole} are two nodes.")
            break
    for row in skipped:
        known = sum(row.cells[i] in labels for i in ends if i < len(row.cells))
        if known == 2 or (known and len(row.cells) > 1 and not row.is_sentence):
            raise InputError(
                f"{top.source}, {row.where}: {excerpt(' '.join(row.cells))} looks like an edge "
                "without all its weights. Mend it, or start the line with #."
            )
    try:
        has_sign = "#" in "".join(labels)  # type: ignore[arg-type]
    except TypeError:
        has_sign = True
    if has_sign and not top.is_ours:
        for label in filter(SPREADSHEET_ERROR.fullmatch, map(as_text, labels)):
            raise InputError(
                f"{top.source}: the node {excerpt(label)} is a spreadsheet's error value, and "
                "would join all the rows that hold it. Mend those cells."
            )
