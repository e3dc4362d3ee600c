"""The cells of an .xlsx workbook, from the XML in its archive (ECMA-376, part 1).

openpyxl writes our workbooks, but cannot read them for us. Its streaming mode does not say which
cells are merged or hidden, or which formulas lack a value, and it pads rows up to their last styled
cell. Its other mode makes an object for each cell of a merged range, however large.
"""

import io
import posixpath
import re
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple
from xml.parsers import expat

from edgebias._errors import InputError, excerpt
from edgebias._formats.columns.preview import as_text
from edgebias._formats.text.decoding import check_repeats, check_unpacked
from edgebias._formats.text.rows import MAX_COLUMNS

MAX_ROWS = 2**20
MAX_CELLS = 20_000_000  # in each row, up to the last that is filled
_MAX_DEPTH = 50
_PIECE_BYTES = 2**12  # the few elements of a small piece are gone before the collector runs
_CELLS_A_LINE = 8
_EMPTY_CELL = rb'<c r="\w++"(?: s="\d++")?(?: t="n")? ?(?:/>|></c>)'
# The last empty cell of a run stays, as the next cell may not say where it is.
_EMPTY_CELLS = re.compile(rb"(?:%s(?=%s))++" % (_EMPTY_CELL, _EMPTY_CELL))

CellIndex = tuple[int, int]  # a row from 1 and a column from 0
_Element = tuple[str, str, dict[str, str], str]  # its tag, its parent's, attributes and text


class Verbatim(str):
    """The text of a cell that was typed behind an apostrophe, and means just what it says."""


@dataclass
class SheetCells:
    """What a sheet holds. Numbers, dates and truth values are text, as in a CSV file."""

    rows: dict[int, list[str]] = field(default_factory=dict)  # those that are not empty
    errors: list[CellIndex] = field(default_factory=list)  # such as #N/A
    uncomputed: list[CellIndex] = field(default_factory=list)  # these hold the formula's text
    merged: list[tuple[CellIndex, CellIndex]] = field(default_factory=list)  # first and last cell
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    has_numbers: bool = False
    has_fractions: bool = False
    size: int = 0

    def text(self, index: CellIndex) -> str:
        """Return what stands in a cell."""
        row = self.rows.get(index[0], [])
        return row[index[1]] if index[1] < len(row) else ""


class _Style(NamedTuple):
    is_date: bool
    is_duration: bool
    is_verbatim: bool


_PLAIN = _Style(is_date=False, is_duration=False, is_verbatim=False)


class Workbook:
    """An open workbook. Damage shows as any error of zipfile, zlib, expat, int or a lookup."""

    def __init__(self, source: str, content: bytes) -> None:
        self.source = source
        self.visible: list[str] = []
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._packed_size = len(content)
        self._unpacked_size = 0
        self._tags = 0
        self._counts_from_1904 = False
        self._awaits_calculation = False
        self._sheets: dict[str, str] = {}
        main = dict(self._relations("").values()).get("officeDocument", "xl/workbook.xml")
        relations = self._relations(main)
        self._parts = dict(relations.values())
        for tag, _, attributes, _ in self._elements(main):
            if tag == "workbookPr":
                self._counts_from_1904 = _is_set(attributes, "date1904")
            elif tag == "calcPr":
                self._awaits_calculation = _is_set(attributes, "fullCalcOnLoad")
            elif tag == "sheet":
                self._add_sheet(attributes, relations)

    @property
    def titles(self) -> list[str]:
        """The titles of all sheets, hidden ones too."""
        return list(self._sheets)

    def cells(self, title: str, most_rows: int = MAX_ROWS) -> SheetCells:
        """Read a sheet, or only so many of its filled rows."""
        cells = SheetCells()
        formulas: list[tuple[CellIndex, str]] = []
        row: list[str] = []
        number, column, value, formula = 0, -1, None, None
        for tag, parent, attributes, text in self._elements(self._sheets[title]):
            if tag == "v":
                value = text
            elif tag == "f":
                formula = f"={text}"
            elif tag == "t" and parent != "rPh":  # rPh says how to pronounce the text
                value = (value or "") + text
            elif tag == "c":
                column = _column(attributes["r"]) if "r" in attributes else column + 1
                _check_index(number + 1, column)
                is_stored = bool(value) or (value == "" and attributes.get("t") == "str")
                if value or (formula and not is_stored):
                    row.extend([""] * (column + 1 - len(row)))
                    row[column] = self._text(value, attributes, cells) if value else formula or ""
                    self._note_fault(cells, (number + 1, column), attributes, is_stored)
                if formula and value:
                    formulas.append(((number + 1, column), formula))
                value = formula = None
            elif tag == "<row":
                stated = int(attributes.get("r", number + 1))
                if stated <= number:
                    raise ValueError("its rows are out of order")
                _check_index(stated, 0)
                number, column, row = stated - 1, -1, []
            elif tag == "row":
                number += 1
                self._add_row(cells, number, row, attributes)
                if len(cells.rows) >= most_rows < MAX_ROWS:
                    break
            elif tag == "col" and _is_set(attributes, "hidden"):
                cells.hidden_columns.append(
                    range(int(attributes["min"]) - 1, int(attributes["max"]))
                )
            elif tag == "mergeCell":
                first, _, last = attributes["ref"].partition(":")
                cells.merged.append((_index(first), _index(last or first)))
        self._undo_placeholders(cells, formulas)
        return cells

    def fill_merged(self, cells: SheetCells) -> list[CellIndex]:
        """Copy merged cells' values down their first column, and list the last copy of each."""
        numbers = list(cells.rows)
        copies = []
        for (top, column), (bottom, _) in cells.merged:
            below = range(bisect_right(numbers, top), bisect_right(numbers, bottom))
            if below and (text := cells.text((top, column))):
                self._count(cells, len(below))
                copies.append((below, column, text))
        for below, column, text in copies:
            for i in below:
                row = cells.rows[numbers[i]]
                if column >= len(row):
                    self._count(cells, column - len(row))
                    row.extend([""] * (column + 1 - len(row)))
                row[column] = text
        return [(numbers[below[-1]], column) for below, column, _ in copies]

    def _add_sheet(self, attributes: dict[str, str], relations: dict[str, tuple[str, str]]) -> None:
        keys = [value for name, value in attributes.items() if name.endswith(":id")]
        kind, part = relations.get(keys[0], ("", "")) if keys else ("", "")
        if kind == "worksheet":
            self._sheets[attributes["name"]] = part
            if attributes.get("state", "visible") == "visible":
                self.visible.append(attributes["name"])

    def _add_row(
        self, cells: SheetCells, number: int, row: list[str], attributes: dict[str, str]
    ) -> None:
        if any(row):
            self._count(cells, len(row))
            cells.rows[number] = row
            if _is_set(attributes, "hidden"):
                cells.hidden_rows.append(number)

    def _count(self, cells: SheetCells, more: int) -> None:
        """Add to the number of a sheet's cells, and refuse it past the limits."""
        cells.size += more
        check_repeats(self.source, cells.size, "cells", self._packed_size, _CELLS_A_LINE)
        if cells.size > MAX_CELLS:
            raise InputError(
                f"{self.source}: the sheet has more than the limit of {MAX_CELLS:,} cells, each "
                "row counted up to its last value. Delete stray cells, or save it as .csv."
            )

    @staticmethod
    def _note_fault(
        cells: SheetCells, index: CellIndex, attributes: dict[str, str], is_stored: bool
    ) -> None:
        if not is_stored:
            cells.uncomputed.append(index)
        elif attributes.get("t") == "e":
            cells.errors.append(index)

    def _undo_placeholders(self, cells: SheetCells, formulas: list[tuple[CellIndex, str]]) -> None:
        """Mark formulas as not computed where, as XlsxWriter does, a program stored 0 for all."""
        if self._awaits_calculation and all(cells.text(index) == "0" for index, _ in formulas):
            for (number, column), formula in formulas:
                cells.rows[number][column] = formula
                cells.uncomputed.append((number, column))

    def _text(self, value: str, attributes: dict[str, str], cells: SheetCells) -> str:
        """Spell a cell's stored value as a CSV file would."""
        kind = attributes.get("t", "n")
        style = self._styles.get(attributes.get("s", "0"), _PLAIN)
        if kind == "b":
            return str(value == "1")
        if kind != "n":
            text = self._strings[int(value)] if kind == "s" else _unescaped(value)
            return Verbatim(text) if style.is_verbatim else text
        if style.is_date:
            return self._date(float(value), style)
        cells.has_numbers = True
        if value.lstrip("-").isdecimal():
            return value
        number = float(value)
        cells.has_fractions |= not number.is_integer()
        return as_text(number)

    def _date(self, days: float, style: _Style) -> str:
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        epoch = MAC_EPOCH if self._counts_from_1904 else WINDOWS_EPOCH
        try:
            return str(from_excel(days, epoch, timedelta=style.is_duration))
        except (OverflowError, ValueError):
            return "#VALUE!"

    @cached_property
    def _strings(self) -> list[str]:
        """The texts that cells refer to by number."""
        strings: list[str] = []
        pieces = []
        for tag, parent, _, text in self._optional_elements("sharedStrings"):
            if tag == "t" and parent != "rPh":
                pieces.append(text)
            elif tag == "si":
                strings.append(_unescaped("".join(pieces)))
                pieces = []
        return strings

    @cached_property
    def _styles(self) -> dict[str, _Style]:
        """The styles that change what a cell means, by the number that cells refer to."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format

        kinds = {
            str(key): (is_date_format(code), is_timedelta_format(code))
            for key, code in BUILTIN_FORMATS.items()
        }
        styles, count = {}, 0
        for tag, parent, attributes, _ in self._optional_elements("styles"):
            if tag == "numFmt" and parent == "numFmts":
                code = attributes["formatCode"][:255]
                kinds[attributes["numFmtId"]] = is_date_format(code), is_timedelta_format(code)
            elif tag == "xf" and parent == "cellXfs":
                is_date, is_duration = kinds.get(attributes.get("numFmtId", "0"), (False, False))
                is_verbatim = _is_set(attributes, "quotePrefix")
                if is_date or is_verbatim:
                    styles[str(count)] = _Style(is_date, is_duration, is_verbatim)
                count += 1
        return styles

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """Map the ids by which a part refers to others to their kinds and names."""
        folder, name = posixpath.split(part)
        relations = {}
        for tag, _, attributes, _ in self._elements(posixpath.join(folder, f"_rels/{name}.rels")):
            if tag == "Relationship":
                target = posixpath.normpath(posixpath.join(folder, attributes["Target"]))
                kind = attributes["Type"].rpartition("/")[2]
                relations[attributes["Id"]] = kind, target.lstrip("/")
        return relations

    def _optional_elements(self, kind: str) -> Iterator[_Element]:
        if self._parts.get(kind) in self._archive.namelist():
            yield from self._elements(self._parts[kind])

    def _elements(self, part: str) -> Iterator[_Element]:
        """Yield the elements of a part as they end, while it is being unpacked."""
        member = self._archive.getinfo(part)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it is packed in another way")
        check_unpacked(self.source, member.file_size, self._packed_size)
        stream = _ElementStream()
        with self._archive.open(member) as packed:
            size = _PIECE_BYTES
            while piece := packed.read(size):
                self._unpacked_size += len(piece)
                check_unpacked(self.source, self._unpacked_size, self._packed_size)
                piece = _EMPTY_CELLS.sub(b"", piece)
                self._tags += piece.count(b"<")
                check_repeats(self.source, self._tags, "XML tags", self._packed_size, _CELLS_A_LINE)
                elements = stream.feed(piece)
                yield from elements
                # expat reads an unfinished tag again with each piece.
                size = _PIECE_BYTES if elements else min(2 * size, 2**22)
        yield from stream.feed(b"", is_last=True)


class _ElementStream:
    """An XML parser that keeps no tree. The start of a row is an element too, tagged '<row'."""

    def __init__(self) -> None:
        self._open: list[tuple[str, dict[str, str]]] = [("", {})]
        self._texts: list[str] = []
        self._ended: list[_Element] = []
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._texts.append
        self._parser.StartDoctypeDeclHandler = self._refuse_entities

    def feed(self, piece: bytes, is_last: bool = False) -> list[_Element]:
        """Parse some more bytes, and return the elements that ended in them."""
        self._ended = []
        self._parser.Parse(piece, is_last)
        return self._ended

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if len(self._open) > _MAX_DEPTH:
            raise ValueError("its XML is nested too deeply")
        if tag == "row":
            self._ended.append(("<row", "", attributes, ""))
        self._open.append((tag, attributes))
        self._texts.clear()

    def _end(self, name: str) -> None:
        tag, attributes = self._open.pop()
        self._ended.append((tag, self._open[-1][0], attributes, "".join(self._texts)))
        self._texts.clear()

    @staticmethod
    def _refuse_entities(*declaration: object) -> None:
        raise ValueError("its XML declares a document type")


def cell_name(index: CellIndex) -> str:
    """Name a cell as a spreadsheet does, such as B5."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(index[1] + 1)}{index[0]}"


def _column(reference: str) -> int:
    """Return the column of a reference such as B5, counted from 0."""
    return _column_number(reference.rstrip("0123456789"))


@lru_cache(MAX_COLUMNS)
def _column_number(letters: str) -> int:
    letters = letters.strip("$").upper()
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(f"{excerpt(letters)} names no column")
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _index(reference: str) -> CellIndex:
    column = _column(reference)
    row = int(re.sub(r"\D", "", reference))
    _check_index(row, column)
    return row, column


def _check_index(row: int, column: int) -> None:
    if row > MAX_ROWS or column >= MAX_COLUMNS:
        raise ValueError("a cell lies outside the sheet")


def _is_set(attributes: dict[str, str], name: str) -> bool:
    return attributes.get(name) in ("1", "true")


def _unescaped(text: str) -> str:
    """Turn the format's _x000D_ into the character that it stands for."""
    if "_x" not in text:
        return text
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)
