"""Workbooks: the cells that spoil a sheet, other programs' XML, and files that unpack large."""

import datetime
import gzip
import io
import warnings
import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import Font

from edgebias import Graph, InputError, InputWarning, read_graph, write_graph
from edgebias._formats import load_graph
from edgebias._formats.sources import decoding, sheet_xml
from edgebias._formats.spelling.cells import as_text

HEADER = ["from", "to", "cost", "risk", "blocked"]
LINKS = [["a", "b", 1, 9, "x"], ["b", "c", 4, 4, None], ["a", "c", 9, 1, None]]
WEIGHTS = [[1, 9], [4, 4], [9, 1]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(rows=(HEADER, *LINKS), merge=(), change=lambda sheet: None, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name, value in cells.items():
        book.active[name] = value
    for cell_range in merge:
        book.active.merge_cells(cell_range)
    change(book.active)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def edited(content, old, new, part=SHEET):
    """Replace bytes in one part of a workbook."""
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert old in source.read(part)
        for name in source.namelist():
            xml = source.read(name)
            target.writestr(name, xml.replace(old, new) if name == part else xml)
    return buffer.getvalue()


def with_rows(xml):
    return edited(workbook(), b"</sheetData>", xml + b"</sheetData>")


def test_cells_of_every_type_come_back_as_attributes(read_file):
    moment = datetime.datetime(2024, 2, 29, 6, 30)
    cells = ["007", "a&<b>", "東京", 7, -2.5, 1e-7, 2**60 + 1, True, None, moment, moment.date()]
    rows = [["u", "v", "w1", "w2", "note"], *([i, i + 1, 1, 2, x] for i, x in enumerate(cells))]
    content = edited(workbook(rows), b">1.152921504606847e+18<", b">%d<" % (2**60 + 1))
    with warnings.catch_warnings(action="ignore"):
        notes = read_file("g.xlsx", content).attributes["note"].tolist()
    assert notes == [as_text(cell) or None for cell in cells]


def test_shared_and_rich_text_and_cells_that_do_not_say_where_they_are(read_file):
    strings = (
        "<sst><si><t>c</t></si><si><r><t>Z</t></r><r><t>ug</t></r><rPh><t>?</t></rPh></si></sst>"
    )
    relation = b'<Relationship Id="s" Type="x/sharedStrings" Target="sharedStrings.xml"/>'
    relation += b"</Relationships>"
    row = (
        b'<x:row xmlns:x="urn:x"><x:c t="s"><x:v>0</x:v></x:c><c t="s"><v>1</v></c><c><v>2</v></c>'
    )
    content = with_rows(row + b"<c><f>1+2</f><v>3.0</v></c></x:row>")
    buffer = io.BytesIO(
        edited(content, b"</Relationships>", relation, "xl/_rels/workbook.xml.rels")
    )
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.writestr("xl/sharedStrings.xml", strings)
    graph = read_file("g.xlsx", buffer.getvalue())
    assert (graph.labels[-1], graph.weights[-1].tolist()) == ("Zug", [2, 3])


def test_a_merged_cell_counts_in_each_of_its_rows(read_file):
    content = workbook(
        [["Plan"], HEADER, LINKS[0], LINKS[2], LINKS[1]], ["A1:E1", "A3:A4", "E3:E4"]
    )
    with pytest.warns(InputWarning, match="merged cell.*'a' does in A4"):
        graph = read_file("g.xlsx", content)
    assert graph.attributes["blocked"].tolist() == ["x", "x", None]
    assert graph.ends.tolist() == [[0, 1], [0, 2], [1, 2]]


def test_a_header_of_two_rows_with_merged_cells(read_file):
    rows = [["from", "to", "weights"], [None, None, "cost", "risk"], *(row[:4] for row in LINKS)]
    graph = read_file("g.xlsx", workbook(rows, ["A1:A2", "B1:B2", "C1:D1"]))
    assert (graph.weight_names, graph.weights.tolist()) == (("cost", "risk"), WEIGHTS)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"B3": "#N/A"}, "line 3: cell B3 holds the error '#N/A'"),
        ({"A3": "#REF!"}, "line 3: cell A3 holds the error"),
        ({"D4": "#DIV/0!"}, "cell D4"),
        ({"E3": "#N/A"}, "cell E3"),
        ({"E3": '=IF(C3>2,"x","")'}, "cell E3 has no stored value"),
        ({f"D{i}": f'=IF(C{i},1/C{i},"")' for i in (2, 3, 4)}, "cell D2 has no stored value"),
        ({f"{c}{i}": "=1+1" for c in "CD" for i in (2, 3, 4)}, "cell C2 has no stored value"),
        ({"merge": ["D3:E3"]}, "D3:E3 are merged across"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*Choose others with --weights")
def test_a_cell_without_its_value_is_refused_by_name(put, changes, message):
    with pytest.raises(InputError, match=message):
        load_graph(put("g.xlsx", workbook(**changes)), None, ["blocked"])


@pytest.mark.parametrize("value", ["#N/A", '=IF(C3>2,"x","")'])
def test_such_a_cell_in_an_unused_column_gets_a_note_and_is_never_blank(read_file, value):
    with pytest.warns(InputWarning, match="cell E3"):
        graph = read_file("g.xlsx", workbook(E3=value))
    assert (graph.weights.tolist(), graph.attributes["blocked"][1]) == (WEIGHTS, value)


def test_stored_results_count_unless_they_only_hold_the_place(read_file):
    content = workbook(D3="=2*2")
    assert read_file("g.xlsx", edited(content, b"<v />", b"<v>4</v>")).weights.tolist() == WEIGHTS
    with pytest.raises(InputError, match="cell D3 has no stored value"):
        read_file("g.xlsx", edited(content, b"<v />", b"<v>0</v>"))
    blank = edited(workbook(E3='=""'), b'<c r="E3">', b'<c r="E3" t="str">')
    assert read_file("g.xlsx", blank).attributes["blocked"].tolist() == ["x", None, None]


def test_formulas_in_a_row_of_totals_do_no_harm(read_file):
    with pytest.warns(InputWarning, match="total row"):
        graph = read_file("g.xlsx", workbook(A5="Total", C5="=SUM(C2:C4)", merge=["A5:B5"]))
    assert graph.weights.tolist() == WEIGHTS


def test_hidden_rows_and_columns_are_read_with_a_note(read_file):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["D"].hidden = True

    with (
        pytest.warns(InputWarning, match="line 3: this row is hidden"),
        pytest.warns(InputWarning, match="column D is hidden"),
    ):
        assert read_file("g.xlsx", workbook(change=hide)).weights.tolist() == WEIGHTS


def test_styled_empty_cells_and_a_vast_merged_range_take_no_room(read_file, monkeypatch):
    def style(sheet):
        for row in range(5, 300):
            sheet.cell(row, 16_384).font = Font(bold=True)

    vast = b'</sheetData><mergeCells><mergeCell ref="G1:XFD1048576"/></mergeCells>'
    monkeypatch.setattr(sheet_xml, "MAX_CELLS", 20)
    content = edited(workbook(change=style), b"</sheetData>", vast)
    assert read_file("g.xlsx", content).weights.tolist() == WEIGHTS
    with pytest.raises(InputError, match="limit of 20 cells"):
        read_file("g.xlsx", workbook(Z9="stray"))


def test_padded_labels_and_comment_signs_read_back(tmp_path):
    labels = ["#1", " a ", "two\nlines", "a\rb", "_x0041_", "'=a, b", "=1+1", "%"]
    graph = Graph(8, [(i, i + 1) for i in range(7)], [(i, 0.1) for i in range(7)], labels)
    write_graph(graph, tmp_path / "g.xlsx")
    assert read_graph(tmp_path / "g.xlsx") == graph


SWOLLEN = {
    "blanks": lambda: gzip.compress(b"u,v,w\na,b,1\n" + b" " * 300_000),
    "lines": lambda: gzip.compress(b"u,v,w\n" + b"a,b,1\n" * 2_000),
    "tags": lambda: with_rows(b"<a/>" * 200_000),
    "cells": lambda: workbook(**{f"XFD{row}": 1 for row in range(1, 9)}),
    "xml": lambda: with_rows(b" " * 2_000_000),
    "one text in many cells": lambda: edited(
        workbook([HEADER, *LINKS * 200], ["E2:E600"]), b">x<", b">" + b"x" * 9_000 + b"<"
    ),
}


@pytest.mark.parametrize("case", SWOLLEN)
def test_a_small_file_may_not_unpack_large(read_file, monkeypatch, case):
    monkeypatch.setattr(decoding, "SMALL_CONTENT_BYTES", 100_000)
    monkeypatch.setattr(decoding, "SMALL_CONTENT_LINES", 1_000)
    content = SWOLLEN[case]()
    with pytest.raises(InputError, match="unpacks to more than"):
        read_file("g.xlsx" if content.startswith(b"PK") else "g.csv.gz", content)


@pytest.mark.parametrize(
    "rows",
    [
        b'<row r="2"/>',
        b'<row r="9999999"/>',
        b'<row><c r="ZZZ5"><v>1</v></c></row>',
        b'<row><c t="s"><v>7</v></c></row>',
        b'<row><c t="n"><v>one</v></c></row>',
        b'<row><c r="A900"><v>1</v></c></row>',
        b"<row>",
    ],
)
def test_damaged_xml_is_refused(read_file, rows):
    with pytest.raises(InputError, match="is damaged"):
        read_file("g.xlsx", with_rows(rows))


def test_entities_are_refused(read_file):
    declared = b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet '
    with pytest.raises(InputError, match="document type"):
        read_file("g.xlsx", edited(workbook(), b"<worksheet ", declared))


def test_parquet(read_file, monkeypatch):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame(LINKS, columns=HEADER)
    graph = read_file("g.parquet", frame.to_parquet())
    assert (graph.labels, graph.weights.tolist()) == (("a", "b", "c"), WEIGHTS)
    assert graph.attributes["blocked"].tolist() == ["x", None, None]
    with pytest.raises(InputError, match="is damaged"):
        read_file("g.parquet", frame.to_parquet()[:-9])
    monkeypatch.setattr(decoding, "SMALL_CONTENT_BYTES", 0)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_file("g.parquet", frame.loc[[0] * 50_000].to_parquet(index=False))
