"""Other libraries' graphs, in memory and in their files."""

import re
from collections import namedtuple

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from edgebias import Graph, InputError, InputWarning, as_graph, read_graph, write_graph

RING = [(0, 1, 2, 7), (0, 3, 8, 2), (1, 2, 3, 5), (2, 3, 6, 1)]
RIGHT = [(str(u), str(v), *rest) for u, v, *rest in RING]
UPPER = np.zeros((2, 4, 4))
for _u, _v, *_weights in RING:
    UPPER[:, _u, _v] = _weights
DENSE = UPPER + UPPER.transpose(0, 2, 1)
BIG = 2**53 + 1


@pytest.mark.parametrize(
    "source",
    [
        np.ma.masked_equal(DENSE, 0),
        [np.ma.masked_equal(matrix.astype(int), 0) for matrix in DENSE],
        [sparse.csr_array(matrix) for matrix in DENSE],
        [sparse.coo_matrix(UPPER[0]), sparse.lil_matrix(UPPER[1].T)],
        np.where(UPPER == 0, np.nan, UPPER),
        RING,
        [list(edge) for edge in RING * 2],
        [(u, v, rest) for u, v, *rest in RING],
        [(u, v, {"cost": a, "risk": b}) for u, v, a, b in RING],
        [{"id": 9, "from": u, "to": v, "cost": a, "risk": b} for u, v, a, b in RING],
        list(map(namedtuple("Edge", "u v cost risk")._make, RING)),
        nx.Graph([(u, v, {"cost": a, "risk": b}) for u, v, a, b in RING]).edges(data=True),
    ],
)
def test_every_form_of_a_ring(edges_of, source):
    assert edges_of(as_graph(source)) == RIGHT


@pytest.mark.parametrize("matrices", [DENSE, DENSE.tolist(), UPPER, [UPPER[0], UPPER[1].T]])
def test_zeros_that_look_like_absent_edges_get_a_warning(matrices):
    with pytest.warns(InputWarning, match="2 pair.*taken as edges"):
        assert as_graph(matrices).edges == 6


def test_triangles_stored_zeros_and_nested_tuples():
    full = np.array([[0, 1, 2], [1, 0, 3], [2, 3, 0]])
    for form in (np.triu(full), [np.triu(full), full], tuple(map(tuple, full.tolist()))):
        assert as_graph(form).weights[:, 0].tolist() == [1, 2, 3]
    stored = sparse.coo_array(([0, 4], ([0, 1], [1, 2])), (3, 3))
    assert as_graph(stored).weights.tolist() == [[0], [4]]
    with pytest.warns(InputWarning, match=r"matrix 1 does not store cell \[0, 2\]"):
        assert as_graph([stored, sparse.triu(full)]).weights[1].tolist() == [0, 2]
    with pytest.raises(InputError, match="edges or the rows of a matrix"):
        as_graph([(0, 1, 2), (1, 2, 3), (2, 3, 4)])
    with pytest.raises(InputError, match="row '1'.*'w2' is missing"):
        as_graph([("a", "b", 1, 2), ("b", "c", 3)])
    assert as_graph([((0, 0), (0, 1), 5), ((0, 1), (1, 1), 6)]).labels == ((0, 0), (0, 1), (1, 1))


def graphml(keys, edges, nodes=None):
    nodes = nodes or '<node id="a"/><node id="b"/><node id="c"/>'
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}'
        f'<graph edgedefault="undirected">{nodes}{edges}</graph></graphml>'
    )


def key(name, kind="double", more='for="edge"', inside=""):
    return f'<key id="{name}" {more} attr.name="{name}" attr.type="{kind}">{inside}</key>'


def edge(u, v, more="", **data):
    cells = "".join(f'<data key="{name}">{value}</data>' for name, value in data.items())
    return f'<edge source="{u}" target="{v}" {more}>{cells}</edge>'


@pytest.mark.parametrize(
    "make",
    [
        lambda w: Graph(3, [(0, 1), (1, 2)], [(w, 0.5), (1, 2)]),
        lambda w: Graph(3, [(0, 1), (1, 2)], pd.DataFrame({"a": [w, 1], "b": [0.5, 2]})),
        lambda w: as_graph(pd.DataFrame({"u": [0, 1], "v": [1, 2], "a": [w, 1], "b": [0.5, 2]})),
        lambda w: as_graph(pd.DataFrame({"u": [0], "v": [1], "a": pd.array([w], "Int64")})),
        lambda w: as_graph(pd.DataFrame({"u": [0], "v": [1], "a": [str(w)]})),
        lambda w: as_graph(nx.Graph([(0, 1, {"a": np.int64(w), "b": 0.5})])),
        lambda w: as_graph([(0, 1, w, 0.5)]),
        lambda w: as_graph([np.array([[0, w], [w, 0]]), np.array([[0, 0.5], [0.5, 0]])]),
        lambda w: as_graph(np.ma.masked_equal([[0, w], [w, 0]], 0)),
        lambda w: as_graph(sparse.csr_array([[0, w], [w, 0]])),
    ],
)
def test_an_integer_that_no_float_holds_is_an_error(make):
    assert make(BIG + 1).weights[0, 0] == BIG + 1
    with pytest.raises(InputError, match="more digits than a 64-bit float holds"):
        make(BIG)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        *(
            ("g.graphml", graphml(key("w", kind), edge("a", "b", w=BIG) + edge("b", "c", w=1)))
            for kind in ("long", "double", "string")
        ),
        ("g.gml", f"graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 value {BIG} ] ]"),
        (
            "g.gexf",
            f'<gexf xmlns="http://www.gexf.net/1.2draft"><graph><nodes><node id="a"/>'
            '<node id="b"/></nodes><edges>'
            f'<edge source="a" target="b" weight="{BIG}"/></edges></graph></gexf>',
        ),
        ("g.gr", f"p sp 2 1\na 1 2 {BIG}\n"),
        ("g.csv", f"0,{BIG},1\n{BIG},0,1\n1,1,0\n"),
    ],
)
def test_nor_does_a_file_round_it(read_file, name, content):
    with pytest.raises(InputError, match="more digits"):
        read_file(name, content)


def test_graphml_with_numbers_as_text(read_file):
    keys = "".join(key(name, "string") for name in ("osmid", "lanes", "length", "travel_time"))
    edges = edge("a", "b", osmid=7, lanes=2, length=1.5, travel_time=4)
    content = graphml(keys, edges + edge("b", "c", osmid="[8, 9]", length=2.5, travel_time=3))
    with pytest.warns(InputWarning, match="2 weight.*'length', 'travel_time'"):
        assert read_file("g.graphml", content).weights.tolist() == [[1.5, 4], [2.5, 3]]
    with pytest.raises(InputError, match="edge 'b'-'c': 'lanes' is missing"):
        read_file("g.graphml", content, weights="length,lanes")


@pytest.mark.parametrize("scope", ["", 'for="all"', 'for="edge"'])
def test_graphml_defaults_and_the_order_of_keys(read_file, scope):
    keys = key("cost", more=scope, inside="<default>1</default>") + key("risk")
    graph = read_file(
        "g.graphml", graphml(keys, edge("a", "b", risk=9) + edge("b", "c", risk=4, cost=5))
    )
    assert (graph.weight_names, graph.weights.tolist()) == (("cost", "risk"), [[1, 9], [5, 4]])


def test_graphml_keeps_the_order_of_weights_that_networkx_wrote(tmp_path):
    nx.write_graphml(nx.Graph([("a", "b", {"time": 1, "cost": 2})]), tmp_path / "g.graphml")
    graph = read_graph(tmp_path / "g.graphml")
    assert graph.weight_names == ("time", "cost")
    write_graph(graph, tmp_path / "g.graphml")
    assert re.findall(r'attr.name="(\w+)"', (tmp_path / "g.graphml").read_text()) == [
        "time",
        "cost",
    ]


@pytest.mark.parametrize(
    ("names", "labels"), [("pqr", ("p", "q", "r")), ("ppr", ("n0", "n1", "n2"))]
)
def test_igraph_names_and_edge_ids(read_file, names, labels):
    nodes = "".join(
        f'<node id="n{i}"><data key="name">{n}</data></node>' for i, n in enumerate(names)
    )
    edges = edge("n0", "n1", 'id="L1"', w=1) + edge("n1", "n2", 'id="L2"', w=2)
    graph = read_file(
        "g.graphml", graphml(key("name", "string", 'for="node"') + key("w"), edges, nodes)
    )
    assert (graph.labels, graph.attributes["id"].tolist()) == (labels, ["L1", "L2"])


@pytest.mark.parametrize("extension", [".graphml", ".gml", ".gexf"])
def test_parallel_edges_and_directions_survive_a_network_file(tmp_path, edges_of, extension):
    ends, weights = [(0, 1), (0, 1), (1, 2), (1, 2)], [(1, 1e-5), (2, 3), (4, 5), (6, 1e22)]
    graph = Graph(3, ends, weights, ["Zürich", 'a "b" & c', "7"], maximized=["w2"])
    write_graph(graph, tmp_path / f"g{extension}")
    back = read_graph(tmp_path / f"g{extension}")
    assert (edges_of(back), back.maximized) == (edges_of(graph), ("w2",))
    ids = re.findall(r'<edge [^>]*\bid="(\w+)"', (tmp_path / f"g{extension}").read_text("utf-8"))
    assert len(set(ids)) == (0 if extension == ".gml" else 4)


@pytest.mark.parametrize("extension", [".graphml", ".gexf"])
@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_xml_in_its_declared_encoding(tmp_path, read_file, extension, encoding):
    graph = Graph(2, [(0, 1)], [1], ["Zürich", "Bern"])
    write_graph(graph, tmp_path / f"g{extension}")
    text = (tmp_path / f"g{extension}").read_text("utf-8").replace("utf-8", encoding)
    assert read_file(f"h{extension}", text.encode(encoding)) == graph


def test_gml_as_other_programs_write_it(read_file):
    nodes = "".join(
        f'node [ id {i} label "Zürich {i}" Longitude {i} Latitude 47 ]\n' for i in range(2)
    )
    edges = "edge [ source 0 target 1 value 1e-05 ]\nedge [ source 0 target 1 value 2 ]\n"
    graph = read_file("g.gml", f'Creator "x"\ngraph\n[\n{nodes}{edges}]\n')
    assert (graph.labels, graph.weights.tolist()) == (("Zürich 0", "Zürich 1"), [[1e-5], [2]])
    assert graph.coordinates.tolist() == [[0, 47], [1, 47]]
    with pytest.raises(InputError, match=r"line \d: this is not valid GML"):
        read_file("g.gml", f"graph [\n{nodes}edge [ source 0")


@pytest.mark.parametrize("weight", [1.5, -1, 2**32])
def test_weights_that_momst_would_truncate_get_a_warning(tmp_path, weight):
    write_graph(Graph(2, [(0, 1)], [2**32 - 1]), tmp_path / "g.tree")
    with pytest.warns(InputWarning, match="unsigned 32-bit"):
        write_graph(Graph(2, [(0, 1)], [weight]), tmp_path / "g.tree")


def test_parallel_edges_in_a_grapherator_file_get_a_warning(tmp_path):
    graph = Graph(2, [(0, 1), (0, 1)], [1, 2], labels=[1, 2])
    with pytest.warns(InputWarning, match="parallel edges"):
        write_graph(graph, tmp_path / "g.graph")
    assert read_graph(tmp_path / "g.graph", parallel_edges=True) == graph
