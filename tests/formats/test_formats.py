import warnings
from contextlib import suppress
from functools import cache

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from twins import PUBLISHED, needs_published

from edgebias import Graph, InputError, InputWarning, read_graph, write_graph
from edgebias._checks import MAX_FILE_BYTES
from edgebias._formats import read_numbers
from edgebias._formats.sources import body
from edgebias.generators import generate

EXTENSIONS = [".csv", ".tsv", ".txt", ".graph", ".tree", ".graphml", ".gml", ".gexf"]
GRAPHERATOR = """\
3,4,2,2
DWG,RWG
UNG,CLUNG
DEG
0,0
1.5,1
2,0
1,1,2
1,2,1.5,7
2,1,1.5,7
2,3,2,8
3,2,2,8
"""
TREE = "mmst 3 2 2 1\ne 0 1 1.5 7\ne 1 2 2 8\n"


def read_text(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return read_graph(folder / name)


def weights_by_pair(graph):
    order = np.lexsort(np.sort(graph.ends).T)
    return graph.weights[order].tolist()


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize("weights", ["RND", "EUCRND", "INTINTINT"])
@pytest.mark.filterwarnings("ignore:.*32-bit")
def test_round_trip(tmp_path, extension, weights):
    graph = generate(f"CEG-{weights}", 7)
    write_graph(graph, tmp_path / f"g{extension}")
    back = read_graph(tmp_path / f"g{extension}")
    assert weights_by_pair(back) == weights_by_pair(graph)
    if extension in (".graph", ".graphml", ".gml", ".gexf"):
        assert np.array_equal(back.coordinates, graph.coordinates)


def test_grapherator_and_tree(tmp_path):
    graph = read_text(tmp_path, "g.graph", GRAPHERATOR)
    assert graph == Graph(3, [(0, 1), (1, 2)], [(1.5, 7), (2, 8)], labels=[1, 2, 3])
    assert graph.coordinates.tolist() == [[0, 0], [1.5, 1], [2, 0]]
    assert read_text(tmp_path, "g.tree", TREE) == Graph(3, graph.ends, graph.weights)


def test_grapherator_with_a_full_matrix(tmp_path):
    text = "2,4,0,1\nA\nB\nC\n0,0\n1,1\n1,1,0\n1,2,5\n2,1,5\n2,2,Inf\n"
    assert read_text(tmp_path, "g.graph", text).weights.tolist() == [[5]]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.graph", GRAPHERATOR.removesuffix("3,2,2,8\n"), "line 11: .*3 of 4 edge rows"),
        ("g.graph", GRAPHERATOR[:-3], "line 12: expected an edge"),
        ("g.graph", GRAPHERATOR + "1,3,1,1\n", "line 13: more edge rows"),
        ("g.graph", GRAPHERATOR.replace("3,4,2", "4,4,2"), "line 8: expected the x,y"),
        ("g.graph", GRAPHERATOR.replace("3,2,2,8", "3,2,2,9"), "line 12.*other direction"),
        ("g.graph", GRAPHERATOR.replace("3,4,2", "1000000000,4,2"), "line 1.*limit"),
        ("g.tree", TREE.replace("3 2 2", "3 99999999999 2"), "line 1.*limit"),
        ("g.tree", TREE.replace("3 2 2", "3 3 2"), "line 3: .*2 of 3"),
        ("g.tree", TREE.replace("3 2 2", "4 2 2"), "line 1.*4 nodes"),
        ("g.tree", TREE.replace("e 1 2", "e 1 3"), "line 3: nodes must be numbered from 0 to 2"),
        ("g.tree", TREE.replace("8", "NA"), "line 3: 'NA'"),
        ("g.graphml", "<graphml>\n<graph>\n<node", "line 3"),
        ("g.graphml", '<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entities"),
        ("g.dat", TREE, "no graph format.*--format"),
        ("g.xlsx", TREE, "no .xlsx workbook"),
    ],
)
def test_faults_are_located(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, name, text)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "g.csv").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="the limit is"):
        read_graph(tmp_path / "g.csv")


def test_graphml_from_networkx(tmp_path):
    network = nx.path_graph(["a", "b", "c"])
    for name in ("time", "cost", "risk"):
        nx.set_edge_attributes(network, {("a", "b"): len(name) + 0.5, ("b", "c"): 2.0}, name)
    nx.write_graphml(network, tmp_path / "g.graphml")
    graph = read_graph(tmp_path / "g.graphml", weights="cost,risk")
    assert (graph.labels, graph.weight_names) == (("a", "b", "c"), ("cost", "risk"))


def test_numbered_formats_warn_of_lost_labels(tmp_path):
    with pytest.warns(InputWarning, match="no node labels"):
        write_graph(Graph(2, [(0, 1)], [1], labels="ab"), tmp_path / "g.tree")


@needs_published
def test_every_published_instance_has_its_stated_size():
    for path in (PUBLISHED / "instances").glob("CLASS*.graph"):
        graph = read_graph(path)
        assert [graph.nodes, graph.edges] == [int(part) for part in path.name.split("_")[1:3]]
    assert read_graph(PUBLISHED / "instances/clustered_delaunay.graph").edges == 61
    assert read_graph(PUBLISHED / "instances/3_a_9_90_2.tree").weights.shape == (33, 3)


@pytest.mark.parametrize(
    "text",
    [
        "tree,cost,risk,proven\n0,1.5,2,true\n1,3,4,true\n",
        "Risk;Cost\n2;1,5\n4;3\n",
        "1.5 2\n3 4\n",
        "My front\n,a,b\n0,1.5,2\n1,3,4\n",
    ],
)
def test_tables_of_numbers(tmp_path, text):
    (tmp_path / "f.csv").write_text(text)
    assert read_numbers(tmp_path / "f.csv", ["cost", "risk"]).tolist() == [[1.5, 2], [3, 4]]


@pytest.mark.parametrize("damaged", ["about 1", "#DIV/0!"])
def test_a_damaged_first_number_is_no_header_or_comment(tmp_path, damaged):
    (tmp_path / "q.csv").write_text(f"probability\n{damaged}\n2\n")
    with pytest.raises(InputError, match="line 2"):
        read_numbers(tmp_path / "q.csv", ["probability"])


SCRAPS = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\r",
    b" ",
    b"#",
    b"-",
    b".",
    b"e",
    b"9" * 12,
    b"\xff",
    b"<",
]
DAMAGE = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 40), st.sampled_from(SCRAPS) | st.binary(max_size=3)),
    min_size=1,
    max_size=3,
)


@cache
def sound_content(path):
    write_graph(generate("CEG-INTEUC", 5), path)
    return path.read_bytes()


@pytest.mark.parametrize("extension", EXTENSIONS)
@settings(max_examples=300)
@pytest.mark.filterwarnings("ignore:.*32-bit")
@given(damage=DAMAGE)
def test_damaged_files_give_a_graph_or_a_clear_error(tmp_path_factory, extension, damage):
    path = tmp_path_factory.getbasetemp() / f"damaged{extension}"
    content = sound_content(path)
    for place, length, scrap in damage:
        start = int(place * len(content))
        content = content[:start] + scrap + content[start + length**3 // 1600 :]
    path.write_bytes(content)
    outcomes = []
    is_table = extension in (".csv", ".tsv", ".txt")  # only those have two ways in
    for bulk_bytes in (0, 10**9) if is_table else (0,):
        with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            patch.setattr(body, "BULK_BYTES", bulk_bytes)
            outcomes.append(None)
            with suppress(InputError):
                outcomes[-1] = read_graph(path)
    assert all(outcome == outcomes[0] for outcome in outcomes[1:])
    assert outcomes[0] is None or nx.is_connected(outcomes[0].to_networkx())
