"""GraphML, GML and GEXF as other programs write them, other libraries' graphs, and damage."""

import gzip
import json
import random
import re
import warnings
from contextlib import suppress

import networkx as nx
import pytest
from twins import DATA

from edgebias import Graph, InputError, InputWarning, as_graph, convert, read_graph, write_graph
from edgebias._graph import check_graph

NODES = 'node [id 1 label "a"] node [id 2 label "b"]'


@pytest.mark.parametrize("after", ["]", " ]", "\n]", "# a comment\n]", '# 5" pipe\n]'])
@pytest.mark.parametrize("number", ["9e-05", "-9E+5", "+2e3", "1.5e-3", ".5e1", "5.e2", "12"])
def test_gml_numbers(read_file, number, after):
    graph = read_file("g.gml", f"graph [{NODES} edge [source 1 target 2 risk {number}{after}]")
    assert graph.weights.tolist() == [[float(number)]]


def test_gml_text_is_left_alone(read_file):
    edge = 'edge [source 1 target 2 w 1 note "1e5] # graph [ NaN\n  goes on" unused NaN]'
    graph = read_file("g.gml", f"graph [ multigraph 0 {NODES}\n{edge}]", weights="w")
    assert graph.attributes["note"].tolist() == ["1e5] # graph [ NaN goes on"]
    with pytest.raises(InputError, match="line 2: '5km' is not a number"):
        read_file("g.gml", f"graph [{NODES}\nedge [source 1 target 2 w 5km 3]]")


def gexf(edge_columns, node_columns=(), version="http://gexf.net/1.3"):
    """A file with one edge. A column is a title, a type and a value."""

    def declared(kind, columns):
        tags = (
            f'<attribute id="{i}" title="{title}" type="{form}"></attribute>'
            for i, (title, form, _) in enumerate(columns)
        )
        return f'<attributes class="{kind}">{"".join(tags)}</attributes>'

    def values(columns):
        tags = (f'<attvalue for="{i}" value="{part[2]}"/>' for i, part in enumerate(columns))
        return f"<attvalues>{''.join(tags)}</attvalues>"

    nodes = "".join(f'<node id="{n}" label="{n * 2}">{values(node_columns)}</node>' for n in "ab")
    return (
        f'<gexf xmlns="{version}"><graph>{declared("edge", edge_columns)}'
        f"{declared('node', node_columns)}<nodes>{nodes}</nodes><edges>"
        f'<edge id="0" source="a" target="b">{values(edge_columns)}</edge></edges></graph></gexf>'
    )


@pytest.mark.parametrize("version", ["http://gexf.net/1.3", "http://www.gexf.net/1.3"])
@pytest.mark.parametrize("kind", ["byte", "short", "long", "biginteger", "bigdecimal", "float"])
def test_every_type_of_gexf(read_file, kind, version):
    columns = [("risk", kind, 7), ("grade", "char", "A"), ("tags", "listinteger", "[1, 2]")]
    graph = read_file("g.gexf", gexf(columns, version=version), weights="risk")
    assert (graph.weights.tolist(), graph.attributes["tags"].tolist()) == ([[7]], ["[1, 2]"])


@pytest.mark.parametrize("title", ["id", "label", "key", "viz", "spells", "self", "a &amp; b"])
def test_gexf_titles_that_networkx_uses_itself(read_file, title):
    column = (title, "string", "kept")
    graph = read_file("g.gexf", gexf([("w", "double", 1), column], [column]), weights="w")
    name = title.replace("&amp;", "&")
    assert graph.labels == ("aa", "bb")
    assert graph.attributes[name].tolist() == ["kept"]
    assert graph.node_attributes[name].tolist() == ["kept", "kept"]


def placed(**columns):
    network = nx.Graph([("a", "b", {"cost": 1})])
    for name, values in columns.items():
        given = {node: value for node, value in zip("ab", values) if value is not None}
        nx.set_node_attributes(network, given, name)
    return network


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_gexf, None])
def test_longitude_and_latitude_come_before_a_layout(tmp_path, write):
    network = placed(x=[-20.5, 33.1], y=[61.3, 80.2], lat=[47, 46], lon=[8, 7])
    if write is nx.write_gexf:
        nx.set_node_attributes(network, {"position": {"x": 1, "y": 2, "z": 0}}, "viz")
    if write is not None:
        write(network, path := tmp_path / f"g.{write.__name__.split('_')[1]}")
    graph = as_graph(network if write is None else path)
    assert (graph.coordinates.tolist(), graph.geographic) == ([[8, 47], [7, 46]], True)
    assert graph.node_attributes["x"].tolist() == [-20.5, 33.1]


def test_other_places_of_a_network():
    layout = {"x": [10.5, 11.5], "y": [50.5, 51.5]}
    assert as_graph(placed(**layout)).geographic is None
    assert as_graph(placed(**layout, lon=[8, None], lat=[47, None])).geographic is False
    streets = placed(**layout)
    streets.graph["crs"] = "epsg:4326"
    assert as_graph(streets).geographic is True
    named = as_graph(placed(**layout, E=[1, 2], N=[3, 4]), coordinates="e,n")
    assert named.coordinates.tolist() == [[1, 3], [2, 4]]


def test_igraph(edges_of):
    igraph = pytest.importorskip("igraph")
    network = igraph.Graph(
        [(0, 1), (1, 2), (1, 2)],
        vertex_attrs={"name": ["mill", "dock", "farm"], "lon": [8, 7, 6], "lat": [47, 46, 45]},
        edge_attrs={"cost": [1, 2, 3], "risk": [6, 5, 4]},
    )
    graph = as_graph(network)
    assert edges_of(graph) == [
        ("dock", "farm", 2, 5),
        ("dock", "farm", 3, 4),
        ("dock", "mill", 1, 6),
    ]
    assert (graph.geographic, dict(graph.attributes), dict(graph.node_attributes)) == (True, {}, {})


@pytest.mark.parametrize("members", [{}, {"__iter__": lambda self: iter(["a", "b"])}])
def test_an_unknown_object_is_named_with_its_library(members):
    other = type("Graph", (), {"__module__": "other.core", **members})()
    with pytest.raises(InputError, match=r"class other.Graph. Give .*edgebias.Graph"):
        as_graph(other)


def test_small_files_that_stand_for_large_ones(read_file):
    with pytest.raises(InputError, match="unpacks to more than 4,194,304 bytes"):
        read_file("g.graphml.gz", gzip.compress(b"<graphml>" + b"<a/>" * 2_000_000))
    edges = "".join(f"edge [source 1 target 2 a{i} 1]" for i in range(1001))
    with pytest.raises(InputError, match="1,001 different attributes"):
        read_file("g.gml", f"graph [{NODES} {edges}]")
    for name, text in (("g.gml", "graph [" * 10_000), ("g.geojson", "[" * 100_000)):
        with pytest.raises(InputError, match="nested too deeply"):
            read_file(name, text)


SAMPLE = Graph(
    3,
    [(0, 1), (1, 2), (1, 2)],
    [(1, 9e-05), (2, 3), (4, 5)],
    labels="abc",
    coordinates=[(8, 47), (7, 46), (6, 45.5)],
    weight_names=["Cost (EUR)", "risk"],
    attributes={"type": [True, False, None]},
    node_attributes={"id": [1, 2, 3]},
    geographic=True,
)
POINTS = [
    {"geometry": {"type": "Point", "coordinates": place}, "properties": {"name": name, "n": 1}}
    for name, place in zip("abc", SAMPLE.coordinates.tolist())
]
LINES = [
    {
        "geometry": {
            "type": "MultiLineString",
            "coordinates": [[[8, 47], [8, 46]], [[8, 46], end]],
        },
        "properties": {"u": "a", "v": name, "cost": 2.5},
    }
    for name, end in (("b", [7, 46]), ("c", [6, 45.5]))
]
TEXTS = {
    "lines.geojson": json.dumps({"type": "FeatureCollection", "features": LINES + POINTS}),
    "sites.geojson": json.dumps({"type": "FeatureCollection", "features": POINTS}),
    "lines.csv": 'wkt,cost\n"LINESTRING (0 0, 1 1)",1\n"MULTILINESTRING((1 1,2 2),(2 2,3 0))",2\n',
    "ends.csv": "x1,y1,x2,y2,cost\n0,0,1,1,5\n1,1,2,0,6\n",
    "sites.csv": "name,lon,lat,ports\na,8.5,47°10'N,1\nb,7,46,2\nc,6,45.5,3\n",
}
SCRAPS = ["", "null", "true", "[]", "{}", '"', "[", "]", "(", ",", "\n", "-1", "0", "1e999", "NaN"]
SCRAPS += ["9" * 400, "a", "id", "label", "pos", "<", "&#0;", "1e-320", "[[1]]", '"\\ud800"']


@pytest.mark.parametrize("name", ["g.graphml", "g.gml", "g.gexf", "g.csv", *TEXTS])
def test_damaged_files_give_a_sound_graph_or_a_clear_error(tmp_path, name):
    path, rng, read = tmp_path / name, random.Random(name), 0
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        if name not in TEXTS:
            write_graph(SAMPLE, path)
        tokens = re.findall(r'"\w*"|[\w.]+|\W', TEXTS.get(name) or path.read_text("utf-8"))
        for _ in range(80):
            damaged = list(tokens)
            for _ in range(rng.randint(1, 2)):
                start = rng.randrange(len(damaged))
                damaged[start : start + rng.choice([0, 1, 1, 5])] = [rng.choice(SCRAPS + tokens)]
            path.write_text("".join(damaged), "utf-8")
            with suppress(InputError):
                connect = "delaunay" if name.startswith("sites") else None
                weights = rng.choice([None, "length"])
                check_graph(convert(path, tmp_path / "out.gml", connect=connect, weights=weights))
                read += 1
    assert read > 0


def test_the_cases():
    cases = DATA / "cases/reading"
    assert sorted(read_graph(cases / "exponent.gml").weights[:, 1]) == [4e-05, 9e-05, 1e-04]
    assert read_graph(cases / "short_type.gexf").weights.tolist() == [[1, 2], [2, 5]]
    places = read_graph(cases / "layout_and_lonlat.graphml").coordinates
    assert places.tolist() == [[8, 47], [7, 46]]
