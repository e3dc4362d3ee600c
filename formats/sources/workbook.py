"""Excel workbooks. python-calamine reads the cells, and sheet_xml.py adds what it lacks."""

import io
import re
import zipfile
import zlib
from bisect import bisect_right
from typing import Any
from xml.etree.ElementTree import ParseError

from edgebias._checks import one_of
from edgebias._errors import InputError, counted, excerpt, first_few, warn
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.decoding import check_unpacked
from edgebias._formats.sources.header import BEST_FIT, header_fit
from edgebias._formats.sources.rows import Grid, Row, is_comment
from edgebias._formats.sources.sheet_xml import Archive, CellIndex, SheetMarks
from edgebias._formats.sources.table import Spoiled
from edgebias._formats.spelling.cells import as_text, is_real
from edgebias._formats.spelling.names import EDGES_SHEET, TOTALS_SHEET, node_pairs

_ROWS_THAT_TELL = 30
_BREAKS = re.compile(r"[\r\n\0]+")
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    LookupError,
    OSError,
    OverflowError,
    RuntimeError,  # a password, or a feature that zipfile lacks
    ValueError,
)


class Sheet(Grid):
    """The rows of a sheet, each on the line of its number."""

    def __init__(self, source: str, given: Any, marks: SheetMarks, packed_size: int) -> None:
        cells = _marked_cells(given, marks)
        self._copied = _fill_merged(cells, given.merged_cell_ranges or [])
        # One long text may stand in any number of cells.
        texts = (value for row in cells.values() for value in row if isinstance(value, str))
        check_unpacked(source, sum(map(len, texts)), packed_size)
        rows = [_row(number, stored, marks) for number, stored in cells.items()]
        super().__init__(source, (row for row in rows if row.cells))
        self._hidden_lines = [number + 1 for number in marks.hidden_rows]
        for column in range(max((len(row.cells) for row in rows), default=0)):
            if any(column in hidden for hidden in marks.hidden_columns):
                letters = _cell_name((0, column)).removesuffix("1")
                note = f"{source}: column {letters} is hidden, and was read all the same."
                self.hidden_columns[column] = note

    def point_out(self, first_line: int) -> None:
        for index, value in self._copied:
            if index[0] >= first_line:
                warn(
                    f"{self.source}: a merged cell's value counts in each of its rows, as "
                    f"{excerpt(as_text(value))} does in {_cell_name(index)}. If that is wrong, "
                    "unmerge the cells."
                )
                break
        if hidden := [line for line in self._hidden_lines if line >= first_line]:
            warn(
                f"{self.source}, line {hidden[0]}: this row is hidden or filtered out, and was "
                f"read all the same ({counted(len(hidden), 'hidden row')} in all). To leave it "
                "out, delete it."
            )


def read(source: str, content: bytes, options: ReadOptions) -> Sheet:
    """Read the sheet of --sheet, or else the first with a fitting header, or else with numbers."""
    from python_calamine import CalamineError

    try:
        return _chosen_sheet(source, content, options)
    except InputError:
        raise
    except BaseException as error:  # a panic of Rust is no Exception, and has no public class
        is_panic = type(error).__name__ == "PanicException"
        if not (is_panic or isinstance(error, (CalamineError, *_DAMAGE))):
            raise
        raise InputError(
            f"{source} is damaged, or is no .xlsx workbook ({str(error)[:80]}). Save it again as "
            ".xlsx or .csv."
        ) from None


def _chosen_sheet(source: str, content: bytes, options: ReadOptions) -> Sheet:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = Archive(source, content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if options.sheet is not None:
        titles = [one_of(f"sheet of {source}:", str(options.sheet), [one.name for one in sheets])]
    else:
        titles = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    titles = list(filter(archive.is_filled, titles))
    if not titles:
        raise InputError(f"{source}: the {'sheet' if options.sheet else 'workbook'} is empty.")
    found, fits = {}, {}
    for title in titles:
        marks = archive.marks(title)
        found[title] = Sheet(source, book.get_sheet_by_name(title), marks, len(content))
        fits[title] = _fit(found[title], options)
        if fits[title] == (BEST_FIT, True):
            break
    best = max(fits, key=fits.__getitem__)
    others = [title for title in titles if title != best]
    is_node_table = options.lists_nodes and options.node_table is not None  # often beside the edges
    if others and titles != [EDGES_SHEET, TOTALS_SHEET] and not is_node_table:
        warn(f"{source}: read the sheet {excerpt(best)}, and not {first_few(others)}. See --sheet.")
    return found[best]


def _fit(sheet: Sheet, options: ReadOptions) -> tuple[int, bool]:
    """Rate a sheet by how its header fits, and by whether it holds numbers."""
    rows = sheet.top(_ROWS_THAT_TELL)
    headers = [[text[:100] for text in row.cells] for row in rows[:10]]
    if options.lists_nodes:
        header = max((header_fit(cells, options) for cells in headers), default=0)
    else:
        header = BEST_FIT if any(map(node_pairs, headers)) else 0
    return header, any(is_real(value) for row in rows for value in row.stored or ())


def _marked_cells(given: Any, marks: SheetMarks) -> dict[int, list[Any]]:
    """Put calamine's cells and the marks together."""
    rows = enumerate(given.to_python(skip_empty_area=False))
    cells = {number: row for number, row in rows if row.count("") < len(row)}
    for index, number in marks.long_numbers.items():
        if index[0] in cells and is_real(cells[index[0]][index[1]]):
            _put(cells, index, number)
    for index, error in marks.errors.items():
        problem = f"cell {_cell_name(index)} holds the error {excerpt(error)}. Mend it."
        _put(cells, index, _spoiled(error, problem))
    for index, formula in marks.uncomputed.items():
        what = "the formula" if formula == "=" else f"the formula {excerpt(formula)}"
        problem = (
            f"{what} in cell {_cell_name(index)} has no stored value. Open the workbook in a "
            "spreadsheet, and save it again."
        )
        _put(cells, index, _spoiled(formula, problem))
    return dict(sorted(cells.items()))


def _fill_merged(cells: dict[int, list[Any]], ranges: list[Any]) -> list[tuple[CellIndex, Any]]:
    """Copy merged cells' values down their first column, and spoil the cells beside that.

    Return the last copy of each value.
    """
    numbers, copied = list(cells), []
    width = max(map(len, cells.values()), default=0)
    room = len(cells) * width
    for (top, left), (bottom, right) in ranges:
        value = cells[top][left] if top in cells and left < len(cells[top]) else ""
        if value == "":
            continue
        below = numbers[bisect_right(numbers, top) : bisect_right(numbers, bottom)]
        beside = range(left + 1, min(right + 1, width))
        room -= len(below) + len(beside)
        if room < 0:
            raise ValueError("its merged cells overlap")
        for number in below:
            _put(cells, (number, left), value)
        if below:
            copied.append(((below[-1], left), value))
        problem = (
            f"the cells {_cell_name((top, left))}:{_cell_name((bottom, right))} are merged across "
            "columns. Give each its own value, or delete the row if it is no edge."
        )
        for column in beside:
            _put(cells, (top, column), _spoiled("", problem))
    return copied


def _put(cells: dict[int, list[Any]], index: CellIndex, value: Any) -> None:
    row, column = cells.setdefault(index[0], []), index[1]
    row.extend([""] * (column + 1 - len(row)))
    row[column] = value


def _spoiled(text: str, problem: str) -> Spoiled:
    cell = Spoiled(text)
    cell.problem = problem
    return cell


def _row(number: int, stored: list[Any], marks: SheetMarks) -> Row:
    """Trim a row's texts, unless they were typed behind an apostrophe, and spell its cells."""
    while stored and stored[-1] == "" and not isinstance(stored[-1], Spoiled):
        stored.pop()
    texts = []
    for column, value in enumerate(stored):
        if type(value) is str and (number, column) not in marks.verbatim:
            value = stored[column] = _BREAKS.sub(" ", value).strip()
        elif type(value) not in (str, float, int, Spoiled):
            value = stored[column] = str(value)  # a date or a truth value
        # In the search for the header, a formula stands for the number that it may give.
        texts.append("0" if isinstance(value, Spoiled) and value[:1] == "=" else as_text(value))
    while texts and not texts[-1]:
        texts.pop()
    remark = bool(texts) and is_comment(texts[0]) and (number, 0) not in marks.verbatim
    return Row(number + 1, texts, remark, stored)


def _cell_name(index: CellIndex) -> str:
    """Name a cell as a spreadsheet does, such as B5."""
    row, column = index
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row + 1}"
