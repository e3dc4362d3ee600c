"""One sheet of a workbook as the CSV file that it stands for, and the cells that spoil it."""

import re
import zipfile
import zlib
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any
from xml.parsers.expat import ExpatError

from edgebias._checks import one_of
from edgebias._errors import InputError, counted, excerpt, warn
from edgebias._formats.columns.values import says_total
from edgebias._formats.tables.xlsx import CellIndex, SheetCells, Verbatim, Workbook, cell_name
from edgebias._formats.text.decoding import check_unpacked
from edgebias._formats.text.rows import is_comment
from edgebias._output import unshielded

EDGES_SHEET, TOTALS_SHEET = "edges", "totals"  # the sheets of our own workbooks
_ROWS_THAT_TELL = 30
_MOST_TOTAL_ROWS = 100  # with the notes below them
_BREAKS = re.compile(r"[\r\n\0]+")
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    EOFError,
    LookupError,
    OverflowError,
    RuntimeError,  # a password, or a feature that zipfile lacks
    ValueError,
)


@dataclass(frozen=True)
class Sheet:
    """A sheet as text with commas, in which each row stands on the line of its number."""

    source: str
    content: bytes
    cells: SheetCells
    copied: list[CellIndex]  # for each range of merged cells, the last that got its value

    @property
    def decimal(self) -> str | None:
        """The decimal sign, if the sheet's own numbers settle it."""
        return "." if self.cells.has_fractions else None

    def check(self, first_row: int, used: Collection[int]) -> None:
        """Refuse cells without a value in the `used` columns, from the table's first row on.

        Notes point out such cells in other columns, and those that are merged or hidden.
        """
        faults = self._faults(first_row)
        for index in faults:
            if index[1] in used:
                raise InputError(self._describe(index))
        if faults:
            warn(f"{self._describe(faults[0])} Its column holds no nodes or weights.")
        self._check_merged(first_row, used)
        self._note_hidden(first_row, used)

    def check_formulas(self) -> None:
        """Refuse any formula without a stored value, outside of a row of totals."""
        for index in self.cells.uncomputed:
            if self._counts(index):
                raise InputError(self._describe(index))

    def _faults(self, first_row: int) -> list[CellIndex]:
        indices = [*self.cells.errors, *self.cells.uncomputed]
        return sorted(index for index in indices if index[0] >= first_row and self._counts(index))

    def _counts(self, index: CellIndex) -> bool:
        """Tell whether a cell lies outside of comments and rows of totals."""
        row = self.cells.rows[index[0]]
        is_last = index[0] > next(reversed(self.cells.rows)) - _MOST_TOTAL_ROWS
        return not is_comment(row[0]) and not (is_last and says_total(row))

    def _describe(self, index: CellIndex) -> str:
        where, text = f"{self.source}, line {index[0]}", self.cells.text(index)
        if not text.startswith("="):
            return f"{where}: cell {cell_name(index)} holds the error {excerpt(text)}. Mend it."
        formula = "the formula" if text == "=" else f"the formula {excerpt(text)}"
        return (
            f"{where}: {formula} in cell {cell_name(index)} has no stored value. Open the "
            "workbook in a spreadsheet, and save it again."
        )

    def _check_merged(self, first_row: int, used: Collection[int]) -> None:
        """Refuse a value that spans a used column beside its own, and note values copied down."""
        columns = sorted(used)
        for first, last in self.cells.merged:
            spans = bisect_left(columns, first[1] + 1) < bisect_left(columns, last[1] + 1)
            if spans and first[0] >= first_row and self.cells.text(first) and self._counts(first):
                raise InputError(
                    f"{self.source}, line {first[0]}: the cells {cell_name(first)}:"
                    f"{cell_name(last)} are merged across columns. Give each its own value, or "
                    "delete the row if it is no edge."
                )
        if copied := [index for index in self.copied if index[0] > first_row]:
            warn(
                f"{self.source}: a merged cell's value counts in each of its rows, as "
                f"{excerpt(self.cells.text(copied[0]))} does in {cell_name(copied[0])}. "
                "If that is wrong, unmerge the cells."
            )

    def _note_hidden(self, first_row: int, used: Collection[int]) -> None:
        if rows := [row for row in self.cells.hidden_rows if row >= first_row]:
            warn(
                f"{self.source}, line {rows[0]}: this row is hidden or filtered out, and was read "
                f"all the same ({counted(len(rows), 'hidden row')} in all). To leave it out, "
                "delete it."
            )
        for column in sorted(used):
            if any(column in hidden for hidden in self.cells.hidden_columns):
                letters = cell_name((1, column)).removesuffix("1")
                warn(f"{self.source}: column {letters} is hidden, and was read all the same.")
                break


def read_sheet(
    source: str,
    content: bytes,
    title: str | None,
    is_header: Callable[[list[str]], Any],
    note: bool = True,
) -> Sheet:
    """Read the sheet with this title, or else the first with a row that passes `is_header`."""
    try:
        book = Workbook(source, content)
        title, others = _choose_sheet(book, title, is_header)
        cells = book.cells(title)
        copied = book.fill_merged(cells)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{source} is damaged, or is no .xlsx workbook ({str(error)[:80]}). Save it again as "
            ".xlsx or .csv."
        ) from None
    if not cells.rows:
        raise InputError(f"{source}: the sheet {excerpt(title)} is empty.")
    if note and others and (title, others) != (EDGES_SHEET, [TOTALS_SHEET]):
        warn(
            f"{source}: read the sheet {excerpt(title)}, and not "
            f"{', '.join(map(excerpt, others[:10]))}. See --sheet."
        )
    # One long text may stand in any number of cells.
    check_unpacked(source, sum(sum(map(len, row)) for row in cells.rows.values()), len(content))
    return Sheet(source, "".join(_lines(cells)).encode(errors="replace"), cells, copied)


def _choose_sheet(
    book: Workbook, wanted: str | None, is_header: Callable[[list[str]], Any]
) -> tuple[str, list[str]]:
    """Return the first sheet with a fitting header or else with numbers, and the other sheets."""
    if wanted is not None:
        return one_of(f"sheet of {book.source}:", str(wanted), book.titles), []
    if len(book.visible) == 1:
        return book.visible[0], []
    fits = {}
    for title in book.visible:
        top = book.cells(title, _ROWS_THAT_TELL)
        if top.rows:
            rows = [[text[:100] for text in row] for row in list(top.rows.values())[:10]]
            fits[title] = any(map(is_header, rows)), top.has_numbers
    if not fits:
        raise InputError(f"{book.source} is empty.")
    best = max(fits, key=fits.__getitem__)
    return best, [title for title in fits if title != best]


def _lines(cells: SheetCells) -> Iterator[str]:
    written = 0
    for number, row in cells.rows.items():
        yield "\n" * (number - written - 1) + ",".join(map(_csv_cell, row)) + "\n"
        written = number


def _csv_cell(text: str) -> str:
    if isinstance(text, Verbatim):
        text = text.replace("\0", " ")
    else:
        text = _BREAKS.sub(" ", text).strip()
        if "," not in text and '"' not in text:
            return text
    if unshielded(text) != text:
        text = "'" + text  # the reader takes one apostrophe off
    return '"' + text.replace('"', '""') + '"'
