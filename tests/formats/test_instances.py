"""The field's own formats, one file for each weight, workbooks, gzip and node tables."""

import gzip
import itertools
import math
import warnings

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from twins import DATA

from edgebias import InputError, InputWarning, as_graph, convert, read_graph, write_graph
from edgebias._formats import files_in
from edgebias._formats.sources import decoding

SQUARE = np.array([[0, 3, 4, 6], [3, 0, 5, 8], [4, 5, 0, 7], [6, 8, 7, 0]])
PAIRS = list(itertools.combinations(range(4), 2))
ARCS = "c towns\np sp 3 4\na 1 2 5\na 2 1 5\na 2 3 6\na 3 2 6\n"
LINKS = "from,to,cost,risk\n1,2,1.5,4\n2,3,2,3\n"


def tsp(kind, body, nodes=4):
    head = f"NAME : t\nCOMMENT : a: b\nTYPE : TSP\nDIMENSION: {nodes}\n"
    return f"{head}EDGE_WEIGHT_TYPE : {kind}\n{body}\nEOF\n"


def coordinates(points):
    rows = (" ".join(map(str, (i, *point))) for i, point in enumerate(points, 1))
    return "\n".join(["NODE_COORD_SECTION", *rows])


def pseudo_euclidean(steps):
    exact = math.sqrt(sum(step**2 for step in steps) / 10)
    return int(exact + 0.5) + (int(exact + 0.5) < exact)


RULES = {
    "EUC": lambda steps: int(math.hypot(*steps) + 0.5),
    "MAN": lambda steps: int(sum(steps) + 0.5),
    "MAX": lambda steps: max(int(step + 0.5) for step in steps),
    "CEI": lambda steps: math.ceil(math.hypot(*steps)),
    "ATT": pseudo_euclidean,
}


@pytest.mark.parametrize(
    "kind", ["EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "CEIL_2D", "ATT"]
)
def test_tsplib_distances(read_file, kind):
    points = np.random.default_rng(1).integers(-80, 80, (20, 2 + ("3" in kind))) / 2
    graph = read_file("t.tsp", tsp(kind, coordinates(points), 20))
    expected = [RULES[kind[:3]](abs(p - q)) for p, q in itertools.combinations(points, 2)]
    assert graph.weights[:, 0].tolist() == expected
    assert (graph.labels[0], graph.coordinates.tolist()) == (1, points[:, :2].tolist())


def test_tsplib_geographical_distances_count_minutes(read_file):
    graph = read_file("t.tsp", tsp("GEO", coordinates([(0, 0), (0, 1.59), (-0.59, 0)]), 3))
    kilometres_a_minute = 6378.388 * math.pi / 180 / 60
    assert graph.weights[:2, 0].tolist() == [int(m * kilometres_a_minute) + 1 for m in (119, 59)]
    assert graph.coordinates[2] == pytest.approx([0, -59 / 60])


@pytest.mark.parametrize(
    "form",
    [
        "FULL_MATRIX",
        *map(
            "_".join, itertools.product(["UPPER", "LOWER"], ["ROW", "COL", "DIAG_ROW", "DIAG_COL"])
        ),
    ],
)
def test_tsplib_matrices(read_file, edges_of, form):
    cells = [cell[:: -1 if "COL" in form else 1] for cell in np.ndindex(4, 4)]
    kept = [
        (i, j)
        for i, j in cells
        if "FULL" in form
        or (i == j and "DIAG" in form)
        or (i != j and (i < j) == ("UPPER" in form))
    ]
    body = f"EDGE_WEIGHT_FORMAT: {form}\nEDGE_WEIGHT_SECTION\n" + "\n".join(
        str(SQUARE[cell]) for cell in kept
    )
    assert edges_of(read_file("t.tsp", tsp("EXPLICIT", body))) == [
        (str(i + 1), str(j + 1), SQUARE[i, j]) for i, j in PAIRS
    ]


def rows(cell, tops="", sides=(), delimiter=","):
    lines = [[text for j in range(4) if (text := cell(i, j)) is not None] for i in range(4)]
    lines = [[*sides[i : i + 1], *map(str, line)] for i, line in enumerate(lines)]
    return tops + "".join(delimiter.join(line) + "\n" for line in lines)


def full(i, j):
    return SQUARE[i, j]


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        (rows(full), "0123"),
        (rows(full, "4\n", delimiter=" "), "0123"),
        (rows(full, "Distances in km\n# measured\n", delimiter=";"), "0123"),
        (rows(full, "0,1,2,3\n"), "0123"),
        (rows(full, ",0,1,2,3\n", "0123"), "0123"),
        (rows(full, ",5,7,8,9\n", "5789"), "5789"),
        (rows(full, "town,a,b,c,d\n", "abcd"), "abcd"),
        (rows(full, "a b c d\n", "abcd", " "), "abcd"),
        (rows(full, "a,b,c,d\n"), "abcd"),
        (rows(full, "", "abcd"), "abcd"),
        ("NaN" + rows(full)[1:], "0123"),
        *(
            (rows(lambda i, j, d=d: d if i == j else full(i, j)), "0123")
            for d in ("", "-", "inf", 9999)
        ),
        *((rows(lambda i, j, e=e: full(i, j) if i <= j else e), "0123") for e in ("", 0, None)),
        *((rows(lambda i, j, e=e: full(i, j) if i >= j else e), "0123") for e in ("", 0, None)),
        *((rows(lambda i, j, e=e: full(i, j) if i < j else e), "0123") for e in ("", None)),
        (rows(lambda i, j: full(i, j) if i > j else None), "0123"),
        (rows(lambda i, j: full(i, j) if i > j else "", ",a,b,c,d\n", "abcd"), "abcd"),
        (rows(lambda i, j: full(i, j) if i < j else "", ",a,b,c,d\n", "abcd"), "abcd"),
    ],
)
def test_a_matrix_is_never_an_edge_list(read_file, edges_of, content, labels):
    assert edges_of(read_file("m.csv", content)) == [
        (labels[i], labels[j], SQUARE[i, j]) for i, j in PAIRS
    ]


def test_a_square_table_in_doubt_names_the_flag(read_file):
    content = "0,1,5\n2,0,3\n1,2,0\n"
    with pytest.raises(InputError, match="--format matrix or --format edges"):
        read_file("m.csv", content)
    assert read_file("m.csv", content, format="edges").weights.tolist() == [[5], [3], [0]]
    with pytest.raises(InputError, match=r"line 2, value 1: .*other direction"):
        read_file("m.csv", content, format="matrix")


def test_a_matrix_larger_than_the_rows_that_are_judged(tmp_path):
    upper = np.triu(np.random.default_rng(0).integers(1, 99, (260, 260)), 1)
    np.savetxt(tmp_path / "m.txt", upper + upper.T, "%d")
    assert read_graph(tmp_path / "m.txt") == as_graph(upper)


TNTP = (
    "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 3\n<END OF METADATA>\n\n"
    "~ \tInit node \tTerm node \tCapacity \tLength \tFree Flow Time \tB\t;\n"
    "\t1\t2\t900\t6\t4\t0.15\t;\n\t2\t1\t800\t6\t4\t0.15\t;\n~ new\n\t2\t3\t700\t5\t2\t0.15;\n"
)


def test_tntp(read_file):
    with pytest.warns(InputWarning, match="'Length', 'Free Flow Time'.*--weights"):
        graph = read_file("n.tntp", TNTP)
    assert graph.weights.tolist() == [[6, 4], [5, 2]]
    with pytest.raises(InputError, match=r"line 7: .*other direction.*\(line 6\)"):
        read_file("n.tntp", TNTP, weights="length,capacity")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("t.tsp", tsp("EUC_2D", coordinates(SQUARE[:3, :2])), "line 9: .*3 of 4 nodes"),
        ("t.tsp", tsp("EUC_2D", coordinates(SQUARE[:, :2]), 3), "line 10: .*from 1 to 3"),
        ("t.tsp", tsp("EUC_2D", coordinates(SQUARE[:, :1])), "line 7: expected"),
        ("t.tsp", tsp("EUC_2D", "", 20_000), "line 4: .*the limit is"),
        ("t.tsp", tsp("XRAY1", ""), "line 5: .*'XRAY1'"),
        ("t.tsp", tsp("EXPLICIT", "").replace("TSP", "ATSP"), "line 3: .*symmetric"),
        (
            "t.tsp",
            tsp("EXPLICIT", "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3\n4"),
            "line 9: .*4 of 6",
        ),
        ("g.gr", ARCS[:-8], "line 5: .*3 of 4"),
        ("g.gr", ARCS.replace("2 3 6", "2 4 6"), "line 5: nodes must be numbered"),
        ("g.gr", ARCS.replace("3 2 6", "3 2 7"), "line 6: .*other direction"),
        ("g.gr", ARCS.replace("sp 3", "sp 9000000"), "line 2: .*the limit is"),
        ("n.tntp", TNTP.partition("~ new")[0], "line 7: .*2 links.*cut short"),
        ("n.tntp", TNTP[:-3], "line 9: .*cut short"),
        ("m.csv", rows(full)[:-8], "line 3: .*3 of 4 rows"),
        ("m.csv", rows(full)[:-5], "line 4: 2 values"),
        ("m.csv", rows(full, ",a,b,c,d\n", "abcd")[:-20], "line 3: .*2 of 4 rows"),
        ("m.csv", rows(full, ",a,b,d,c\n", "abcd"), "line 4: .*order"),
        (
            "m.csv",
            rows(full, ",a,b,c,d\n", "abcd").replace("b,3,0,5", "b,3,0,oops"),
            "line 3, value 3: 'oops'",
        ),
        ("m.csv", rows(full).replace("3,0,5", "3,0,9"), "--format matrix"),
        ("g.csv.gz", gzip.compress(LINKS.encode(), mtime=0)[:-9], "ends early"),
    ],
)
def test_faults_are_located(read_file, name, content, message):
    with pytest.raises(InputError, match=message):
        read_file(name, content)


def test_one_file_for_each_weight(put, tmp_path):
    first = put("length.gr", ARCS)
    second = put("time.gr.gz", gzip.compress(b"p sp 3 2\na 3 2 1\nc odd\na 1 2 9\n", mtime=0))
    third = put("toll.csv", "id,from,to,fee\nB,2,3,0.5\nA,2,1,0.25\n")
    graph = read_graph(first, second, third, maximize="time")
    assert graph.weights.tolist() == [[5, 9, 0.25], [6, 1, 0.5]]
    assert (graph.weight_names, graph.attributes["id"].tolist()) == (
        ("length", "time", "fee"),
        ["A", "B"],
    )
    assert convert([first, second, third], tmp_path / "g.graphml", maximize="w2") == graph
    assert read_graph(tmp_path / "g.graphml") == graph
    with pytest.warns(InputWarning, match="--maximize time"):
        write_graph(graph, tmp_path / "g.csv")


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("u,v,w\n1,2,5\n1,3,6\n", r"b.csv lacks the edge '2'-'3' of .*a.gr, line 5"),
        ("u,v,w\n1,2,5\n1,3,6\n2,3,1\n", r"a.gr lacks the edge '1'-'3' of .*b.csv, line 3"),
        ("u,v,w\n1,2,5\n2,4,6\n", "b.csv lacks the node '3'"),
        (LINKS, "b.csv holds 2 weights"),
    ],
)
def test_files_that_disagree(put, other, message):
    with pytest.raises(InputError, match=message):
        read_graph([put("a.gr", ARCS), put("b.csv", other)])


def test_format_overrides_the_extension_and_convert_spares_its_input(put):
    assert read_graph(put("g.dat", ARCS), format="dimacs") == read_graph(
        put("g.txt", ARCS), format="GR"
    )
    with pytest.raises(InputError, match="also the file to read"):
        convert(put("g.csv", LINKS), put("g.csv", LINKS))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    links = [
        ["Plan"],
        [],
        ["from", "to", "cost", "risk"],
        ["007", 2.0, 1.234, 4],
        [2, "#c", 2, "3"],
    ]
    path = workbook(
        tmp_path / "g.xlsx", notes=[["made in", 2024]], links=links, square=SQUARE.tolist()
    )
    with pytest.warns(InputWarning, match="sheet 'links'.*--sheet"):
        graph = read_graph(path)
    assert (graph.labels, graph.weights.tolist()) == (("007", "2", "#c"), [[1.234, 4], [2, 3]])
    assert read_graph(path, sheet="Square") == as_graph(SQUARE)
    for value, message in (("n/a", "line 6: 'n/a'"), ("=C4*2", "line 6: the formula")):
        with pytest.raises(InputError, match=message):
            read_graph(workbook(path, links=[*links, [2, 5, value, 1]]))


def test_the_size_limit_holds_for_what_a_file_unpacks_to(put, tmp_path, monkeypatch):
    assert read_graph(put("g.csv.gz", gzip.compress(LINKS.encode(), mtime=0))).edges == 2
    monkeypatch.setattr(decoding, "MAX_UNPACKED_BYTES", 15_000)
    packed = put("g.csv.gz", gzip.compress(LINKS.encode() * 1000, mtime=0))
    for path in (packed, workbook(tmp_path / "g.xlsx", links=[[1, 2, 3]] * 300)):
        with pytest.raises(InputError, match="unpacks to more than"):
            read_graph(path)
    assert files_in(tmp_path) == [packed]


@pytest.mark.parametrize(
    ("name", "content", "labels"),
    [
        ("n.csv", "id,name,x,y\n3,C,30,3.5\n1,A,10,1.5\n2,B,20,2.5\n", "ABC"),
        ("n.csv", "Bus ID;Bus Name;lat;lng\n1.0;A;1,5;10\n2.0;B;2,5;20\n3.0;C;3,5;30\n", "ABC"),
        ("n.csv", "name,node_id,x_coord,y_coord\n,1,10,1.5\n,2,20,2.5\n,3,30,3.5\n", "123"),
        ("n.csv", ",name,y,x\n1,3,3.5,30\n2,1,1.5,10\n3,2,2.5,20\n", "123"),
        ("n.txt", "id name x y\na 1 A 10 1.5\nb 2 B 20 2.5\nc 3 C 30 3.5\n", "ABC"),
        ("n.txt", "1 10 1.5\n2 20 2.5\n3 30 3.5\n", "123"),
        ("n.tntp", "Node\tX\tY\t;\n1\t10\t1.5\t;\n2\t20\t2.5\t;\n3\t30\t3.5\t;\n", "123"),
        ("n.co", "c x\np aux sp co 3\nv 1 10 1.5\nv 2 20 2.5\nv 3 30 3.5\n", "123"),
    ],
)
def test_node_tables(put, name, content, labels):
    graph = read_graph(put("g.csv", LINKS), node_table=put(name, content))
    assert graph.labels == tuple(labels)
    assert graph.coordinates.tolist() == [[10, 1.5], [20, 2.5], [30, 3.5]]


def test_a_node_table_that_disagrees_with_the_graph(put):
    graph, nodes = read_graph(put("g.csv", LINKS)), "id,name,size\n1,A,5\n2,B,6\n"
    with pytest.raises(InputError, match="lacks 1 .*'3'"):
        as_graph(graph, node_table=put("n.csv", nodes))
    with pytest.raises(InputError, match="line 5: .*'2' is also in line 3"):
        as_graph(graph, node_table=put("n.csv", nodes + "3,C,7\n2,D,8\n"))
    with pytest.warns(InputWarning, match="no edge.*'4'"):
        named = as_graph(graph, node_table=pd.read_csv(put("n.csv", nodes + "3,C,7\n4,D,8\n")))
    assert named.to_networkx().nodes["C"] == {"id": "3", "size": 7}
    with pytest.warns(InputWarning, match="keep their labels"):
        assert as_graph(graph, node_table=put("n.csv", nodes + "3,A,7\n")) == graph


def test_convert_on_the_command_line(cli, put):
    done = cli("convert", put("a.gr", ARCS), put("b.gr", ARCS), "--out", put("g.csv", ""))
    assert "3 nodes and 2 edges; minimising 'a', 'b'" in done.stderr
    assert "2 edges, 2 weights" in done.stdout


def brute_force(graph):
    trees = (list(edges) for edges in itertools.combinations(range(graph.edges), graph.nodes - 1))
    points = {
        tuple(graph.weights[tree].sum(axis=0))
        for tree in trees
        if nx.is_connected(graph.to_networkx(tree))
    }
    return sorted(
        p for p in points if not any(q != p and np.less_equal(q, p).all() for q in points)
    )


F = [(11, 13), (12, 12), (13, 10), (17, 8)]
FIVE = [(141, 199), (144, 145), (158, 137), (178, 134), (179, 118), (180, 105), (184, 98)]
FIVE += [(194, 97), (214, 94)]
CASES = {
    "id_column_first.csv": [(12, 19), (13, 15), (15, 13), (16, 11), (19, 10)],
    "id_column_text.csv": F,
    "index_as_weight.csv": F,
    "suid_as_weight.graphml": [(11,)],
    "streets_string_typed.graphml": [(111.5, 13.75), (121.5, 12.75), (131.5, 10.75), (171.5, 8.75)],
    "igraph_names.graphml": F,
    "key_default.graphml": [(5, 13), (10, 10), (13, 5)],
    "euro_percent.csv": [(1000 * cost, loss) for cost, loss in F],
    "fiveA.tsp fiveB.tsp": FIVE,
    "matrixA.csv matrixB.csv": FIVE,
    "roads-d.gr roads-t.gr": F,
    "roads_net.tntp": F,
}


@pytest.mark.parametrize("names", CASES)
def test_the_cases(names):
    paths = [DATA / "cases" / name for name in names.split()]
    with warnings.catch_warnings(action="ignore" if "euro" in names else "error"):
        graph = read_graph(paths, parallel_edges="first" in names)
    assert brute_force(graph) == CASES[names]


G = [(10, 30), (11, 23), (14, 18), (19, 15)]
READING = {
    "route_first.csv": ({}, G),
    "cut_header.csv": ({}, G),
    "ends_as_coordinates.csv": ({}, [(15, 32), (17, 26), (21, 22)]),
    "wkt_lines.csv": ({}, [(9,)]),
    "od_km.csv od_minutes.csv": (
        {"parallel_edges": True},
        [(90, 21), (110, 16), (130, 12), (150, 11), (180, 9)],
    ),
    "empty_cell.tntp": ({"weights": "length"}, [(6,)]),
    "styled_empty_cells.xlsx": ({}, [(5, 13), (10, 10), (13, 5)]),
}


@pytest.mark.filterwarnings("ignore:.*2 weight.*--weights")
@pytest.mark.parametrize("names", READING)
def test_the_cases_of_reading(names):
    options, front = READING[names]
    paths = [DATA / "cases" / "reading" / name for name in names.split()]
    assert brute_force(read_graph(paths, **options)) == front
