"""Excel workbooks, through openpyxl. A sheet is read as the CSV file that it stands for."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

from edgebias._checks import one_of
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns.names import node_pairs
from edgebias._formats.columns.preview import as_text
from edgebias._formats.columns.values import says_total
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files import edge_table, matrix
from edgebias._formats.options import ReadOptions
from edgebias._formats.text.decoding import check_unpacked
from edgebias._graph import Graph, attribute_columns, edge_columns
from edgebias._output import PathLike

_MOST_ROWS = 2**20


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    table, decimal = sheet_as_csv(source, content, options.sheet, node_pairs)
    options = replace(options, delimiter=",", decimal=options.decimal or decimal)
    reader = matrix if options.format == "matrix" else edge_table
    return reader.read(source, table, options)


def sheet_as_csv(
    source: str,
    content: bytes,
    sheet: str | None,
    is_header: Callable[[list[str]], Any],
    note: bool = True,
) -> tuple[bytes, str | None]:
    """Return a sheet, each row on its own line, and its decimal sign if numbers settle it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked(source, sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"), closing(_opened(content, True)) as book:
            title, others = _choose_sheet(source, book, sheet, is_header)
            rows = list(islice(_rows(book[title]), _MOST_ROWS))
            _check_formulas(source, content, title, rows)
    except InputError:
        raise
    except Exception as error:  # damage may show anywhere in zipfile, XML or openpyxl
        raise InputError(
            f"{source} is damaged, or is no .xlsx workbook ({error}). Save it again as .xlsx or "
            ".csv."
        ) from None
    if others and note:
        warn(
            f"{source}: read the sheet {excerpt(title)}, and not "
            f"{', '.join(map(excerpt, others))}. See --sheet."
        )
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [re.sub(r"[\r\n\0]+", " ", as_text(value)) for value in row] for row in rows
    )
    has_fractions = any(
        isinstance(value, float) and not value.is_integer() for row in rows for value in row
    )
    return text.getvalue().encode(errors="replace"), "." if has_fractions else None


def _opened(content: bytes, values: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    return sheet.iter_rows(values_only=True)


def _choose_sheet(
    source: str, book: Any, wanted: str | None, is_header: Callable[[list[str]], Any]
) -> tuple[str, list[str]]:
    """The first sheet with a fitting header or else with numbers, and the other filled sheets."""
    if wanted is not None:
        return one_of(
            f"sheet of {source}:", str(wanted), [sheet.title for sheet in book.worksheets]
        ), []
    tops = {
        sheet.title: list(islice(_rows(sheet), 30))
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    }
    filled = [
        title
        for title, rows in tops.items()
        if any(value is not None for row in rows for value in row)
    ]
    if not filled:
        raise InputError(f"{source} is empty.")

    def fit(title: str) -> tuple[bool, bool]:
        has_header = any(is_header([as_text(value) for value in row]) for row in tops[title][:10])
        return has_header, any(
            isinstance(value, int | float) for row in tops[title] for value in row
        )

    best = max(filled, key=fit)
    return best, [title for title in filled if title != best]


def _check_formulas(source: str, content: bytes, title: str, rows: list[tuple[Any, ...]]) -> None:
    """A program that writes formulas leaves them without results, so that they look empty."""
    if not any(None in row for row in rows):
        return
    with closing(_opened(content, False)) as book:
        for number, (values, typed) in enumerate(zip(rows, _rows(book[title])), 1):
            for value, formula in zip(values, typed):
                may_be_blank = '""' in str(formula) or says_total(values)
                if value is None and formula is not None and not may_be_blank:
                    raise InputError(
                        f"{source}, line {number}: the formula {excerpt(formula)} has no stored "
                        "result. Open the workbook in a spreadsheet, and save it again."
                    )


def write(graph: Graph, path: PathLike) -> Iterator[bytes]:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils.exceptions import IllegalCharacterError

    if graph.edges >= _MOST_ROWS:
        raise InputError(f"Cannot write {path}: a sheet holds {_MOST_ROWS - 1:,} edges. Use .csv.")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("edges")

    def as_cell(value: Any) -> Any:
        if isinstance(value, bool) or not (text := as_text(value)):
            return value if isinstance(value, bool) else None
        try:
            cell = WriteOnlyCell(sheet, text)
        except IllegalCharacterError:
            raise InputError(
                f"Cannot write {path}: a workbook cannot hold {excerpt(text)}. Use .csv."
            ) from None
        # Text is never a formula, and a number keeps the digits that openpyxl would round off.
        is_number = isinstance(value, float | int) and abs(value) < 1e300 and value == float(value)
        cell.data_type = "n" if is_number else "s"
        return cell

    columns = edge_columns(graph) | attribute_columns(graph)
    rows = [
        [as_cell(value) for value in row]
        for row in (columns, *zip(*(column.tolist() for column in columns.values())))
    ]
    for row in rows:
        sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    yield buffer.getvalue()
