"""Sites, lines, lengths, and graphs that fall apart."""

import json
import math
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from twins import DATA

from edgebias import (
    Graph,
    InputError,
    InputWarning,
    as_graph,
    convert,
    front,
    load_front,
    read_graph,
)
from edgebias._formats import load_graph
from edgebias._formats.spelling.axes import axes, end_axes
from edgebias._formats.writers.routes import routes

DEGREE = 2 * math.pi * 6371.0088 / 360  # km along the equator or a meridian


@pytest.fixture
def link(put, tmp_path):
    """Link the sites of a file's content, or of an object."""

    def linked(sites, name="sites.csv", **options):
        source = put(name, sites) if isinstance(sites, str) else sites
        return convert(source, tmp_path / "links.csv", connect="complete", **options)

    return linked


def collection(*features, **more):
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": given}, "properties": values}
        for kind, given, values in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Site,Longitude (°E),Latitude (°N)", (1, 2)),
        ("Lat [deg N],Long [deg E]", (1, 0)),
        ("OBJECTID,POINT_X,POINT_Y", (1, 2)),
        ("x,y,decimalLatitude,decimalLongitude", (3, 2)),
        ("Max,May,X (m),Y (m)", (2, 3)),
        ("Ort,Breitengrad,Längengrad", (2, 1)),
        ("lon_E,lat_N", (0, 1)),
        ("UTM_N,UTM_E", (1, 0)),
        ("cost_x,cost_y", None),
        ("from_lon,from_lat,to_lon,to_lat", None),
    ],
)
def test_the_columns_of_a_place(header, expected):
    assert axes(header.split(",")) == expected


@pytest.mark.parametrize(
    "header",
    [
        "x1,y1,x2,y2",
        "START_X,START_Y,END_X,END_Y",
        "lon,lat,to_lon,to_lat",
        "lng_a,lat_a,lng_b,lat_b",
    ],
)
def test_the_columns_of_two_ends(header):
    assert end_axes(header.split(",")) == (0, 1, 2, 3)


@pytest.mark.parametrize(
    ("sites", "options"),
    [
        ("Site,Longitude (°E),Latitude (°N),Ports\na,179.5,0,3\nb,-179.5,0,2\n", {}),
        ("Our sites\n\nLat;Lon;Name;Ports\n0;179,5;a;3\n0;-179,5;b;2\n", {}),
        ("name,lon,lat,Ports\na,179° 30' E,0°N,3\nb,179.5 W,0,2\n", {}),
        ("name,E,N,Ports\na,179.5,0,3\nb,-179.5,0,2\n", {"coordinates": "e,n", "globe": True}),
        ("name,lat,lon,Ports\na,0,179.5,3\nb,0,-179.5,2\n", {"coordinates": "lat,lon"}),
        ("WKT,name,Ports\nPOINT (179.5 0),a,3\nPOINT Z (-179.5 0 9),b,2\n", {"globe": True}),
        ("name,Ports,p,q\na,3,179.5,0\nb,2,-179.5,0\n", {"coordinates": "3,4", "globe": True}),
        (pd.DataFrame({"lon": [179.5, -179.5], "lat": 0, "Ports": [3, 2]}, ["a", "b"]), {}),
        (
            collection(
                ("Point", [179.5, 0, 12], {"name": "a", "Ports": 3}),
                ("Point", [-179.5, 0], {"name": "b", "Ports": 2}),
            ),
            {"name": "sites.json"},
        ),
    ],
)
def test_sites_in_every_form(link, tmp_path, sites, options):
    for graph in (link(sites, **options), read_graph(tmp_path / "links.csv")):
        assert (graph.labels, graph.weight_names, graph.geographic) == (
            ("a", "b"),
            ("length",),
            True,
        )
        assert graph.coordinates.tolist() == [[179.5, 0], [-179.5, 0]]
        assert graph.node_attributes["Ports"].tolist() == [3, 2]
        assert graph.weights[0, 0] == pytest.approx(DEGREE)


def test_sites_in_a_workbook_or_a_network(link, tmp_path):
    sites = pd.DataFrame({"Town": ["a", "b"], "easting": [0, 3], "northing": [0, 4]})
    sites.to_excel(tmp_path / "sites.xlsx", index=False)
    network = nx.Graph()
    network.add_nodes_from(sites.set_index("Town").to_dict("index").items())
    for source in (tmp_path / "sites.xlsx", network):
        assert link(source).to_frame().to_numpy().tolist() == [["a", "b", 5]]


def test_coordinates_that_may_be_degrees_get_a_note(link):
    regional, near_zero = "POINT_X,POINT_Y\n11.5,48\n11.5,49\n", "x,y\n0,0\n3,4\n"
    with pytest.warns(InputWarning, match="look like longitude and latitude.*--plane"):
        assert link(regional).weights[0, 0] == pytest.approx(DEGREE)
    with pytest.warns(InputWarning, match="taken to lie in a plane.*--globe"):
        assert link(near_zero).weights[0, 0] == 5
    assert link(regional, globe=False).weights[0, 0] == 1
    assert link("x,y\n0,0\n300,400\n").weights[0, 0] == 500


def test_sites_that_repeat_or_may_be_none(link):
    with pytest.warns(InputWarning, match=r"line 4: .*now called 'a \(2\)'"):
        assert link("name,lon,lat\na,0,0\nb,1,0\na,2,0\n").labels == ("a", "b", "a (2)")
    with pytest.warns(InputWarning, match="line 4: this row only repeats"):
        assert link("name,lon,lat\na,0,0\nb,1,0\na,0,0\n").nodes == 2
    with pytest.warns(InputWarning, match="'a'-'c' has the length 0"):
        assert link("name,lon,lat\na,180,5\nb,1,0\nc,-180,5\n").nodes == 3
    with pytest.warns(InputWarning, match="line 4: took 'Total' for a site"):
        link("name,easting,northing\na,0,0\nb,1,0\nTotal,1,0.5\n")
    with pytest.warns(InputWarning, match="line 3: '#2 pump' starts a comment"):
        assert link("name,lon,lat\na,0,0\n#2 pump,1,0\nc,2,0\n").nodes == 2


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ("name,lon,lat\na,0,0\nb,,1\n", "line 3: 'lon' is missing"),
        ("name,lon,lat\na,35.7,139.7\nb,34.7,135.5\n", r"\(35.7, 139.7\) is no longitude.*swapped"),
        ("name,P,Q\na,0,0\nb,1,1\n", "found no coordinates among 'name', 'P', 'Q'.*--coordinates"),
        ("name,lon,lat\na,0,0\n", "only one site"),
        ("name,lon,lat\n", "no nodes follow"),
        ("name,lon,lat\na,0,0\nPump,2,8,47\nc,1,1\n", "line 3: 4 values"),
        ("from,to,cost\na,b,1\nb,c,2\n", "lists links already"),
    ],
)
def test_faulty_sites(link, sites, message):
    with pytest.raises(InputError, match=message):
        link(sites)


ROUTES = [[[0, 0], [1, 0]], [[1, 0], [1, 1], [1, 3]], [[0, 0], [0, 2]]]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.geojson", collection(*(("LineString", line, {"cost": 4}) for line in ROUTES))),
        (
            "g.csv",
            'cost,WKT\n4,"LINESTRING (0 0, 1 0)"\n4,"MULTILINESTRING ((1 0, 1 1), (1 3, 1 1))"\n'
            '4,"LINESTRING Z (0 0 5, 0 2 5)"\n',
        ),
        ("g.csv", "x1,y1,x2,y2,cost\n0,0,1,0,4\n1.0000000000000002,0,1,3,4\n0,0,0,2,4\n"),
    ],
)
def test_lines_that_share_an_end_share_a_node(read_file, name, content):
    graph = read_file(name, content, weights="length,cost", globe=True)
    assert graph.labels == ("0 0", "1 0", "1 3", "0 2")
    assert graph.ends.tolist() == [[0, 1], [1, 2], [0, 3]]
    assert graph.weights == pytest.approx(np.array([[1, 4], [3, 4], [2, 4]]) * (DEGREE, 1))


def test_a_line_is_measured_along_its_route(read_file):
    bent = [[0, 0], [300, 0], [300, 400]]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}}
    graph = read_file("g.geojson", collection(("LineString", bent, {"fid": 1}), crs=crs))
    assert (graph.weight_names, graph.weights.tolist()) == (("length",), [[700]])
    assert routes(graph, np.arange(1))[0].parts[0].tolist() == bent
    with pytest.raises(InputError, match="beyond.*--plane"):
        read_file("g.geojson", collection(("LineString", bent, {})))


def test_geojson_with_points_names_and_the_antimeridian(read_file):
    cut = [[[179, 0], [180, 0]], [[-180, 0], [-179, 0]]]
    sites = [("Point", [x, 0], {"name": n, "ports": 2}) for n, x in zip("abc", (179, -179, -170))]
    for first, second in (({}, {}), ({"u": "b", "v": "a"}, {"u": "b", "v": "c"})):
        lines = [("MultiLineString", cut, first), ("LineString", [[-179, 0], [-170, 0]], second)]
        graph = read_file("g.geojson", collection(*lines, *sites))
        assert dict(zip(graph.labels, graph.coordinates[:, 0])) == {"a": 179, "b": -179, "c": -170}
        assert graph.weights[:, 0] == pytest.approx([2 * DEGREE, 9 * DEGREE])
        assert graph.node_attributes["ports"].tolist() == [2, 2, 2]
    with pytest.raises(InputError, match="lists sites, .* no links.*--connect delaunay"):
        read_file("g.geojson", collection(*sites))


def test_names_of_ends_count_only_if_each_has_one_place(read_file):
    names = [
        {"from": "Main", "to": "Elm"},
        {"from": "Main", "to": "Oak"},
        {"from": "A", "to": "Main"},
    ]
    names[1]["from"], names[2]["to"] = "Elm", "Elm"
    content = collection(*(("LineString", line, ends) for line, ends in zip(ROUTES, names)))
    with pytest.warns(InputWarning, match="end in different places.*--ends 1,2"):
        assert read_file("g.geojson", content).labels[0] == "0 0"
    assert read_file("g.geojson", content, ends="1,2").labels == ("Main", "Elm", "Oak", "A")


def test_length_on_request(put):
    links = put("g.csv", "from,to,risk\na,b,7\nb,c,8\n")
    nodes = put("n.csv", "site,E (m),N (m),Max ports\nc,3,9,1\na,0,0,2\nb,3,4,3\n")
    options = {"node_table": nodes, "coordinates": "E (m),N (m)"}
    graph = read_graph(links, weights="Length,risk", **options)
    assert (graph.weight_names, graph.weights.tolist()) == (("length", "risk"), [[5, 7], [5, 8]])
    assert graph.node_attributes["Max ports"].tolist() == [2, 3, 1]
    assert as_graph(read_graph(links, **options), weights="length,risk") == graph
    bare = read_graph(put("bare.csv", "from,to\na,b\nb,c\n"), weights="length", **options)
    assert bare.weights.tolist() == [[5], [5]]
    with pytest.raises(InputError, match="no column 'length', and no places.*--node-table"):
        read_graph(links, weights="length,risk")


def test_named_links_give_their_nodes_places(read_file):
    content = "from,to,from_lat,from_lon,to_lat,to_lon,cost\na,b,0,0,1,0,5\nb,c,1,0,3,0,6\n"
    graph = read_file("g.csv", content, weights="cost,length")
    assert (graph.coordinates.tolist(), graph.geographic) == ([[0, 0], [0, 1], [0, 3]], True)
    assert graph.weights[:, 1] == pytest.approx([DEGREE, 2 * DEGREE])


APART = "from,to,cost\nx,y,1\na,b,4\nb,c,2\nc,d,3\np,q,1\nq,r,1\n"


def test_a_graph_that_falls_apart(put):
    links = put("g.csv", APART)
    with pytest.raises(InputError) as error:
        read_graph(links)
    assert re.search(
        "3 parts, of 4, 3 and 2 nodes.*: 'x', 'y', 'p', 'q', 'r'.*--largest-part", str(error.value)
    )
    nodes = pd.DataFrame({"id": list("xyabcdpqr"), "x": range(9), "y": 0, "size": range(9)})
    with pytest.warns(InputWarning, match="4 of 9 nodes. Left out 3 edges and 2 parts.*'x', 'y'"):
        graph = read_graph(links, largest_part=True, node_table=nodes)
    path = Graph(4, [(0, 1), (1, 2), (2, 3)], [4, 2, 3], labels="abcd", weight_names=["cost"])
    assert graph == path
    assert (
        graph.coordinates[:, 0].tolist() == graph.node_attributes["size"].tolist() == [2, 3, 4, 5]
    )


def test_columns_that_rules_name(put):
    links = put("g.csv", "from;to;cost;cable_type;is_up\na;b;1;2,5;1\na;b;1;3,5;1\nb;c;2;1,5;1\n")
    with pytest.raises(InputError, match="--require or --forbid"):
        load_graph(links, {}, ["Cable_Type<3"])
    graph = load_graph(links, {"parallel_edges": True}, ["cable_type<3"], products="is_up")
    assert graph.edges == 3
    assert (graph.weight_names, graph.maximized) == (("cost", "is_up"), ("is_up",))


def test_from_sites_to_a_drawn_network_in_three_commands(cli, put, tmp_path):
    put("sites.csv", "Site,Longitude,Latitude\nMill,8,47\nDock,8,46\nFarm,8,49\nYard,8.1,47\n")
    cli("convert", "sites.csv", "--connect", "delaunay", "--out", "links.csv")
    cli("front", "links.csv", "--no-figures", "--out", "plan")
    cli("pick", "plan", "--out", "network.png")
    saved = load_front(tmp_path / "plan")
    assert (saved.graph.labels[0], saved.graph.coordinates[0].tolist()) == ("Mill", [8, 47])
    assert saved.vectors[0, 0] == pytest.approx(DEGREE * (3 + 0.1 * math.cos(math.radians(47))))
    assert (tmp_path / "network.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("ignore::edgebias.InputWarning")
def test_the_cases(link):
    def points(graph):
        return front(graph, "exact").vectors.tolist()

    cases = DATA / "cases/reading"
    assert points(link(cases / "sites_on_a_grid.csv")) == [[2700]]
    assert points(cases / "ends_as_coordinates.csv") == [[15, 32], [17, 26], [21, 22]]
    assert points(cases / "wkt_lines.csv") == [[9]]
