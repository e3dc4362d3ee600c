"""What python-calamine does not tell of a sheet, from the XML in its workbook (ECMA-376).

It gives an error and a formula without a stored value as an empty cell, rounds long whole
numbers, and does not say what is hidden or was typed behind an apostrophe. It also has no limit on
what a small file unpacks to, so each part is looked at here before calamine reads it.
"""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from functools import lru_cache
from xml.etree.ElementTree import Element, fromstring, iterparse

from edgebias._errors import InputError
from edgebias._formats.sources.decoding import check_repeats, check_unpacked
from edgebias._formats.sources.rows import MAX_COLUMNS

MAX_CELLS = 20_000_000  # from A1 to the last row and the last column that hold a value
_MAX_ROWS = 2**20
_CELLS_A_LINE = 8
_EMPTY_CELL = rb'<c r="\w++"(?: s="\d++")?(?: t="n")? ?(?:/>|></c>)'
# The last empty cell of a run stays, as the next cell may not say where it is.
_EMPTY_CELLS = re.compile(rb"(?:%s(?=%s))++" % (_EMPTY_CELL, _EMPTY_CELL))

# A cell in the columns A to Z that needs no mark, before another filled one in its row.
_PLAIN_CELLS = (
    rb'(?:<c r="[A-Z](\d++)"(?: s="(?!(?:%s)")\d++")?(?: t="(?:[ns]|inlineStr)")?>'
    rb"(?:<v>(?:[^<]{1,15}|-?\d++\.[^<]++)</v>|<is><t>[^<]*+</t></is>)</c>"
    rb'(?=<c r="[A-Z]\1"[^>/]*+><[vi]))+'
)

CellIndex = tuple[int, int]  # a row and a column, both from 0


@dataclass
class SheetMarks:
    """The cells, rows and columns of a sheet that are not as plain as calamine gives them."""

    errors: dict[CellIndex, str] = field(default_factory=dict)  # such as #N/A
    uncomputed: dict[CellIndex, str] = field(default_factory=dict)  # the formula of each
    long_numbers: dict[CellIndex, int] = field(default_factory=dict)
    verbatim: set[CellIndex] = field(default_factory=set)  # typed behind an apostrophe
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


class Archive:
    """The parts of a workbook. Damage shows as an error of zipfile, zlib, the XML or a lookup."""

    def __init__(self, source: str, content: bytes) -> None:
        self._source, self._packed_size = source, len(content)
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._part = lru_cache(1)(self._unpack)  # a sheet is asked for twice in a row
        main = dict(self._relations("").values()).get("officeDocument", "xl/workbook.xml")
        book, relations = fromstring(self._part(main)), self._relations(main)
        self._sheets = {
            sheet.attrib["name"]: relations[key][1]
            for sheet in book.iterfind("*/{*}sheet")
            for name, key in sheet.items()
            if name.endswith("}id")
        }
        self._awaits_calculation = any(
            _is_set(setting, "fullCalcOnLoad") for setting in book.iterfind("{*}calcPr")
        )
        self._verbatim_styles: set[str] = set()
        kinds = {part: kind for kind, part in relations.values()}
        for name in self._zip.namelist():
            # calamine may find these two by their usual names, or by their kinds.
            known_as = (posixpath.basename(name).lower(), f"{kinds.get(name)}.xml".lower())
            if "sharedstrings.xml" in known_as:
                self._part(name)
            elif "styles.xml" in known_as:
                styles = enumerate(fromstring(self._part(name)).iterfind("{*}cellXfs/*"))
                self._verbatim_styles = {str(i) for i, xf in styles if _is_set(xf, "quotePrefix")}

    def is_filled(self, title: str) -> bool:
        """Tell whether a sheet has a cell with a value."""
        return re.search(rb"[<:](?:v|is)>", self._part(self._sheets[title])) is not None

    def marks(self, title: str) -> SheetMarks:
        """Look through a sheet, and refuse one whose cells would take too much memory."""
        xml = self._part(self._sheets[title])
        letters = set(re.findall(rb'<c r="([A-Z])\d[^>/]*+><[vi]', xml))
        width = max((_column(letter.decode()) + 1 for letter in letters), default=0)
        # Parsing a cell takes far longer than finding that it is plain.
        xml = re.sub(_PLAIN_CELLS % "|".join(self._verbatim_styles).encode(), b"", xml)
        marks, number, height = SheetMarks(), -1, 0
        formulas: dict[CellIndex, tuple[str, str]] = {}  # each with its stored value
        for _, element in iterparse(io.BytesIO(xml)):
            tag = element.tag.rpartition("}")[2]
            if tag == "col" and _is_set(element, "hidden"):
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                marks.hidden_columns.append(range(first - 1, min(last, MAX_COLUMNS)))
            elif tag == "row":
                number, previous = int(element.get("r", number + 2)) - 1, number
                if not previous < number < _MAX_ROWS:
                    raise ValueError("its rows are out of order")
                if filled := self._mark_cells(element, number, marks, formulas):
                    height, width = number + 1, max(width, filled)
                    if _is_set(element, "hidden"):
                        marks.hidden_rows.append(number)
                element.clear()
        self._check_cells(height * width)
        # XlsxWriter stores 0 for every formula, and asks for them to be computed on opening.
        if self._awaits_calculation and all(value == "0" for _, value in formulas.values()):
            marks.uncomputed |= {index: formula for index, (formula, _) in formulas.items()}
        return marks

    def _mark_cells(
        self,
        row: Element,
        number: int,
        marks: SheetMarks,
        formulas: dict[CellIndex, tuple[str, str]],
    ) -> int:
        """Note the odd cells of a row, and return its width up to the last that is filled."""
        column, width, line = -1, 0, str(number + 1)
        for cell in row:
            reference = cell.get("r")
            column = column + 1 if reference is None else _column(reference.removesuffix(line))
            inside = {child.tag.rpartition("}")[2]: child.text or "" for child in cell}
            if not inside:
                continue
            index, kind, value = (number, column), cell.get("t", "n"), inside.get("v", "")
            width = max(width, column + 1)
            if kind == "e" and value:
                marks.errors[index] = value
            elif "f" in inside and value:
                formulas[index] = f"={inside['f']}", value
            elif "f" in inside and not (kind == "str" and "v" in inside):
                marks.uncomputed[index] = f"={inside['f']}"
            if kind == "n" and len(value) > 15 and value.lstrip("-").isdecimal():
                marks.long_numbers[index] = int(value)
            if cell.get("s") in self._verbatim_styles:
                marks.verbatim.add(index)
        return width

    def _check_cells(self, cells: int) -> None:
        check_repeats(self._source, cells, "cells", self._packed_size, _CELLS_A_LINE)
        if cells > MAX_CELLS:
            raise InputError(
                f"{self._source}: the sheet has more than the limit of {MAX_CELLS:,} cells, up to "
                "its last row and column with a value. Delete stray cells, or save it as .csv."
            )

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """Map the ids by which a part refers to others to their kinds and names."""
        folder, name = posixpath.split(part)
        relations = {}
        for relation in fromstring(self._part(posixpath.join(folder, f"_rels/{name}.rels"))):
            target = posixpath.normpath(posixpath.join(folder, relation.attrib["Target"]))
            kind = relation.attrib["Type"].rpartition("/")[2]
            relations[relation.attrib["Id"]] = kind, target.lstrip("/")
        return relations

    def _unpack(self, name: str) -> bytes:
        """Unpack a part if it is within the limits, and drop its runs of empty cells."""
        member = self._zip.getinfo(name)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it is packed in another way")
        check_unpacked(self._source, member.file_size, self._packed_size)
        with self._zip.open(member) as stream:  # it ends at the stated size, and checks the sum
            xml = _EMPTY_CELLS.sub(b"", stream.read(member.file_size + 1))
        check_repeats(self._source, xml.count(b"<"), "XML tags", self._packed_size, _CELLS_A_LINE)
        if b"<!DOCTYPE" in xml:
            raise ValueError("its XML declares a document type")
        return xml


@lru_cache(MAX_COLUMNS)
def _column(letters: str) -> int:
    """Return the number of a column such as AB, from 0."""
    if not re.fullmatch("[A-Z]{1,3}", letters := letters.strip("$").upper()):
        raise ValueError("a cell lies outside its row")
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    if number > MAX_COLUMNS:
        raise ValueError("a cell lies outside the sheet")
    return number - 1


def _is_set(element: Element, name: str) -> bool:
    return element.get(name) in ("1", "true")
