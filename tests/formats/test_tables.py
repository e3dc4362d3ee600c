"""Edge lists as people really save them."""

import csv
import warnings

import numpy as np
import pytest

from edgebias import Graph, InputError, InputWarning, read_graph, write_graph
from edgebias._formats.sources import body
from edgebias.generators import generate

ROWS = [
    ("007", "NA", "1.5", "40"),
    ("NA", "Zürich", "2", "-3.25"),
    ("Zürich", "007", "0", "1200"),
    ("7", "007", "4", "5"),
]
HEADER = ("u", "v", "w1", "w2")
CLEAN = Graph(
    4,
    [(0, 1), (1, 2), (2, 0), (3, 0)],
    [(1.5, 40), (2, -3.25), (0, 1200), (4, 5)],
    labels=["007", "NA", "Zürich", "7"],
)


def text(rows=(HEADER, *ROWS), delimiter=",", end="\n"):
    return "".join(delimiter.join(row) + end for row in rows)


def indexed(heading, first):
    return [(*heading, *HEADER), *((str(first + i), *row) for i, row in enumerate(ROWS))]


@pytest.fixture(params=["row by row", "in bulk"])
def read(request, tmp_path, monkeypatch):
    """Every case goes through both readers, which must agree."""
    if request.param == "in bulk":
        monkeypatch.setattr(body, "BULK_BYTES", 0)

    def read_content(content, name="roads.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_graph(tmp_path / name, **options)

    return read_content


SAME = {
    "clean": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "utf-16": text().encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-be"),
    "utf-32": text().encode("utf-32"),
    "windows line ends": text(end="\r\n"),
    "mac line ends": text(end="\r"),
    "no last line end": text().strip(),
    "semicolons": text(delimiter=";"),
    "decimal commas": text(delimiter=";").replace(".", ","),
    "quoted decimal commas": text().replace("1.5", '"1,5"').replace("-3.25", '"-3,25"'),
    "blanks and decimal commas": text(delimiter=" ").replace(".", ","),
    "thousands": text().replace("1200", '"1,200"'),
    "thousands with points": text(delimiter=";").replace(".", ",").replace("1200", "1.200"),
    "excel's hint": "sep=;\n" + text(delimiter=";"),
    "tabs": text(delimiter="\t"),
    "aligned with tabs": text(delimiter="\t").replace("NA\t", "NA\t\t"),
    "aligned with blanks": text([[cell.rjust(9) for cell in row] for row in (HEADER, *ROWS)], ""),
    "blanks after commas": text(delimiter=", "),
    "bars": text(delimiter=" | "),
    "quotes": text([[f'"{cell}"' for cell in row] for row in (HEADER, *ROWS)]),
    "title": "Roads of the canton, 2024\n\n" + text(),
    "padded title": "Roads,,,\n,,,\n" + text(),
    "wordy title": "Roads from the canton to Bern\n" + text(delimiter=" "),
    "title and no header": "Roads\n" + text(ROWS),
    "comments": '# made by hand, 5" wide\n% twice\n' + text() + "# the end\n",
    "commented header": "# " + text(delimiter=" "),
    "empty rows": "\n" + text(end="\n\n,,,\n"),
    "trailing delimiters": text(end=",\n"),
    "empty first column": text([("", *row) for row in (HEADER, *ROWS)]),
    "upper case": text([("U", "V", "W1", "W2"), *ROWS]),
    "other node names": text([("Stadt A", "Stadt B", "w1", "w2"), *ROWS]),
    "no header": text(ROWS),
    "pandas index": text(indexed([""], 0)),
    "pandas index, read and saved again": text(indexed(["Unnamed: 0"], 0)),
    "R write.csv": text(indexed(['""'], 1)),
    "R write.table": text(indexed([], 1), " "),
    "text column": text([(*HEADER, "note"), *((*row, '"a, ""b""\nc"') for row in ROWS)]),
    "sparse text column": text([(*HEADER, "note"), (*ROWS[0], "x"), *ROWS[1:]]),
    "id column": text([(*HEADER, "id"), *((*row, str(9 - i)) for i, row in enumerate(ROWS))]),
    "columns in another order": text([(d, a, b, c) for a, b, c, d in (HEADER, *ROWS)]),
    "both directions": text() + text([(v, u, *rest) for u, v, *rest in ROWS]),
    "two files joined": text() + text(),
    "other spellings": text().replace("1200", "1.2E+03").replace("-3", "−3").replace("40", "+40."),
}


@pytest.mark.parametrize("case", SAME)
def test_reads_as_the_clean_file(read, case):
    assert read(SAME[case]) == CLEAN


def test_an_empty_cell_between_tabs_keeps_its_column(read):
    graph = read("u\tv\tw1\tw2\ta\tb\nx\ty\t1\t2\tyes\t\ny\tz\t2\t1\t\tno\n")
    assert {name: column.tolist() for name, column in graph.attributes.items()} == {
        "a": ["yes", None],
        "b": [None, "no"],
    }


def test_a_cell_that_goes_on_after_its_quotes_stays_as_typed(read):
    assert read('u,v,w\n"a",b,1\n"a"b,b,2\n').labels == ("a", "b", '"a"b')
    with pytest.raises(InputError, match="line 3"):
        read('u,v,w\na,b,1\nb,c,"1"2\n')


def test_extension_in_any_case(read):
    assert read(text(), "ROADS.TXT") == CLEAN


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (text().encode("cp1252"), "Windows-1252.*Zürich.*--encoding"),
        (text([(*HEADER, "year"), *((*row, "2020") for row in ROWS)]), "2 weight.*--weights"),
        (text() + "NA,NA,1,1\n", "self-loop"),
    ],
)
def test_a_guess_is_never_silent(read, content, note):
    with pytest.warns(InputWarning, match=note):
        assert read(content) == CLEAN


@pytest.mark.parametrize(
    ("content", "flag", "option", "weights"),
    [
        ("a;b;1.234;5\n", "--decimal", {"decimal": ","}, [[1234, 5]]),
        ('a,b,"1,234",5\n', "--decimal", {"decimal": "."}, [[1234, 5]]),
        ("0,1,2,3\n1,5,6,7\n", "--no-header", {"header": False}, [[2, 3], [6, 7]]),
        ("0,1,2,3\n1,5,6,7\n", "--header", {"header": True}, [[6, 7]]),
        ("a,b,1\n#c,a,2\n", "--comments", {"comments": True}, [[1]]),
        ("#c,a,2\na,b,1\n", "--no-comments", {"comments": False}, [[2], [1]]),
        (
            "1,7,8,5\n2,8,9,6\n3,9,7,4\n",
            "--ends 2,3",
            {"ends": "2,3", "weights": 4},
            [[5], [6], [4]],
        ),
        ("a,b,1\na,b,2\n", "--parallel-edges", {"parallel_edges": True}, [[1], [2]]),
        ("a,b,1\nb,a,2\n", "other direction", {"parallel_edges": True}, [[1], [2]]),
        ("Москва,b,1\n".encode("cp1251"), "--encoding", {"encoding": "cp1251"}, [[1]]),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, content, flag, option, weights):
    with pytest.raises(InputError, match=flag):
        read(content)
    assert read(content, **option).weights.tolist() == weights


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("u,v,w1,w2\n", "no edges"),
        ("a,a,1,2\n", "two different nodes"),
        (text().replace("-3.25", "n/a"), "line 3: 'n/a' in column 'w2'"),
        (text().replace("-3.25", "inf"), "line 3: 'inf'"),
        (text().replace("-3.25", "1e999"), "line 3: '1e999'"),
        (text().replace("-3.25", "1_0"), "line 3: '1_0'"),
        (text().replace("-3.25", str(2**53 + 1)), "line 3.*more digits.*larger unit"),
        (text().replace("-3.25", ""), "line 3: 'w2' is missing"),
        (text().replace("NA,Zürich", ",Zürich"), "line 3: 'u' is missing"),
        (text().replace("-3.25", "-3,25"), "line 3: 5 values"),
        (text()[:-4], "line 5.*cut short"),
        (text(ROWS).replace(",40", ""), "line 1"),
        (text(ROWS).replace("1.5,40", "n/a,n/a"), "line 1"),
        (text().replace("1.5,40", "x,y"), "line 2: 'x'"),
        (text().replace("7,007", '"7,007'), "line 5: a quote"),
        (text() + "x,y,1,1\n", "not connected"),
        (text() + "NA,007,1.5,41\n", r"line 6: edge 'NA'-'007'.*line 2"),
        ("u,v,cost,risk\na,b,1,n/a\nb,c,2,n/a\n", "line 2: 'n/a' in column 'risk'"),
        ("u,v,cost,risk\na,b,1,5 km\nb,c,2,6 km\n", "line 2: '5 km'"),
        (text().encode() + b"\0\0", "line 6: a NUL"),
        pytest.param(text() + "x," * 20_000, "line 6: .*limit of 16,384 cells", id="wide"),
        pytest.param(text() + "x" * 4_000_001, "line 6: .*limit of 4,000,000 char", id="long"),
        (b"PK\x03\x04...", "workbook"),
    ],
)
def test_faults_are_located(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_whole_numbers_with_blanks_after_the_commas(read):
    assert read("u, v, w1, w2\n0, 1, 5, 6\n1, 2, 7, 8\n") == Graph(
        3, [(0, 1), (1, 2)], [(5, 6), (7, 8)]
    )


def test_one_number_in_two_spellings_is_two_nodes_with_a_warning(read):
    with pytest.warns(InputWarning, match="1.0 and 1 are two nodes"):
        assert read("u,v,w\n0,1.0,5\n0,2.0,5\n1,2.0,7\n").nodes == 4


def test_users_names_and_choice_of_weights(read):
    content = "From,To,cost,risk,time\na,b,1,2,3\n"
    with pytest.warns(InputWarning, match="3 weight"):
        assert read(content).weight_names == ("cost", "risk", "time")
    assert read(content, weights="TIME,cost").weights.tolist() == [[3, 1]]
    with pytest.raises(InputError, match="'speed'.*'cost', 'risk', 'time'"):
        read(content, weights="speed")


AWKWARD = [
    "=1+1", "a|b", "$x^$", "@SUM(A1)", "+1", "-1", "-a", "'=x", "''+y", "'quoted", "#1", "%", "007",
    " padded ", 'say "hi"', "a,b", "a;b", "two\nlines", "tab\there", "NA", "Zürich", "東京",
    "u", "v", "a label that is a good deal longer than the others",
]  # fmt: skip


@pytest.mark.parametrize("extension", [".csv", ".tsv", ".txt", ".graphml"])
def test_our_files_read_back_to_the_same_labels(read, tmp_path, extension):
    count = len(AWKWARD)
    ends, weights = (
        [(i, i + 1) for i in range(count - 1)],
        np.random.default_rng(0).random((count - 1, 2)),
    )
    graph = Graph(count, ends, weights, AWKWARD, weight_names=["=cost", "$risk^$"])
    write_graph(graph, tmp_path / f"own{extension}")
    assert read((tmp_path / f"own{extension}").read_bytes(), f"again{extension}") == graph


def test_no_cell_is_a_formula(tmp_path):
    ends = [(0, i) for i in range(1, len(AWKWARD))]
    write_graph(Graph(len(AWKWARD), ends, np.ones(len(ends)), AWKWARD), tmp_path / "g.csv")
    with (tmp_path / "g.csv").open(encoding="utf-8", newline="") as stream:
        cells = {cell for row in csv.reader(stream) for cell in row}
    assert {cell for cell in cells if cell[0] in "=+-@"} == {"-1"}
    assert {"'=1+1", "a|b", "007"} <= cells


@pytest.mark.parametrize("late", ["007", "a much longer label than any before", " 7", "#7", "7.0"])
def test_a_large_file_keeps_a_late_odd_label_and_every_digit(tmp_path, late):
    graph = generate("CEG-RNDRND", 100)
    write_graph(graph, tmp_path / "g.csv")
    with (tmp_path / "g.csv").open("a") as stream:
        stream.write(f'7,"{late}",1,2\n')
    with warnings.catch_warnings(action="error"):
        back = read_graph(tmp_path / "g.csv")
    assert back.labels == (*map(str, range(100)), late)
    assert np.array_equal(back.weights[:-1], graph.weights)


@pytest.mark.parametrize("twin", ["Zürich\u00a0HB", "Zu\u0308rich HB", "Zürich HB\u200b"])
def test_labels_that_look_alike_stay_apart_with_a_note(read, twin):
    with pytest.warns(InputWarning, match=r"'Z\\xfcrich HB' and .* are two nodes"):
        graph = read(f"u,v,w1,w2\nZürich HB,Bern,1,2\nBern,{twin},3,4\n")
    assert graph.labels == ("Zürich HB", "Bern", twin)
