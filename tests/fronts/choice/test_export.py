"""One tree as a workbook or as GeoJSON."""

import json
import shutil

import networkx as nx
import numpy as np
import openpyxl
import pytest
from twins import ROOT

from edgebias import Graph, InputError, InputWarning, front, pick, read_graph

STORED = ROOT / "tests/stored/fronts/changes2"


def path_through(places, **parts):
    steps = np.arange(len(places) - 1)
    ends = np.column_stack([steps, steps + 1])
    return front(Graph(len(places), ends, steps + 1.0, coordinates=places, **parts))


def geometries(path):
    return [feature["geometry"] for feature in json.loads(path.read_bytes())["features"]]


def test_the_workbook_has_the_totals_and_reads_back(tmp_path):
    names = ["=cost", "works"]
    graph = Graph(3, [(0, 1), (1, 2)], [(4e7, 0.9), (2.5, 0.8)], labels="abc", weight_names=names)
    pick(front(graph, product="works"), out=tmp_path / "tree.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "tree.xlsx")["totals"]
    assert list(sheet.values)[1:] == [("=cost", 40000002.5, "sum"), ("works", 0.72, "product")]
    assert sheet["A2"].data_type == "s"
    back = read_graph(tmp_path / "tree.xlsx", maximize="works")
    assert (back.weight_names, back.weights.tolist()) == (tuple(names), graph.weights.tolist())


def test_geojson_has_the_sites_and_reads_back(tmp_path):
    places, out = [(8.1, 47.2), (8.3, 47.1), (7.5, 46.9)], tmp_path / "tree.geojson"
    columns = {"name": ["A", "B", "C"], "ports": [2, np.nan, 4]}
    pick(path_through(places, labels=["mill", "=dock", "Zürich"], node_attributes=columns), out=out)
    content = json.loads(out.read_bytes())
    assert content["totals"] == {"w1": 3}
    assert content["features"][3] == {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [8.3, 47.1]},
        "properties": {"name": "=dock", "name_attribute": "B", "ports": None},
    }
    back = read_graph(out)
    assert dict(zip(back.labels, back.coordinates.tolist()))["Zürich"] == [7.5, 46.9]
    assert (back.nodes, back.weights.tolist()) == (3, [[1], [2]])


def test_lines_are_cut_at_the_antimeridian(tmp_path):
    places = [(178, -10), (-174, -18), (179, -11), (180, -12), (181.5, -13)]
    pick(path_through(places, geographic=True), out=tmp_path / "fiji.geojson")
    found = geometries(tmp_path / "fiji.geojson")
    assert [geometry["type"] for geometry in found[:4]] == ["MultiLineString"] * 2 + [
        "LineString"
    ] * 2
    assert [geometry["coordinates"] for geometry in found[:4]] == [
        [[[178, -10], [180, -12]], [[-180, -12], [-174, -18]]],
        [[[-174, -18], [-180, -12]], [[180, -12], [179, -11]]],
        [[179, -11], [180, -12]],
        [[-180, -12], [-178.5, -13]],
    ]
    assert found[-1]["coordinates"] == [-178.5, -13]


def test_a_link_follows_its_route_if_that_is_in_degrees(tmp_path):
    lines = ["LINESTRING (8.3 47.1, 8.2 47.3, 8.1 47.2)", "LINESTRING (4500 5200, 4600 5300)"]
    places = [(8.1, 47.2), (8.3, 47.1), (7.5, 46.9)]
    pick(path_through(places, attributes={"geometry": lines}), out=tmp_path / "roads.geojson")
    assert [line["coordinates"] for line in geometries(tmp_path / "roads.geojson")[:2]] == [
        [[8.1, 47.2], [8.2, 47.3], [8.3, 47.1]],
        [[8.3, 47.1], [7.5, 46.9]],
    ]


def test_geojson_takes_longitude_and_latitude_and_not_a_layout(tmp_path):
    network = nx.Graph([("a", "b", {"cost": 1})])
    network.nodes["a"].update(x=10.5, y=20.5, lon=8.0, lat=47.0)
    network.nodes["b"].update(x=-30.5, y=25.5, lon=7.0, lat=46.0)
    nx.write_graphml(network, tmp_path / "both.graphml")
    front(tmp_path / "both.graphml", out=tmp_path / "run", figures=False)
    pick(tmp_path / "run", out=tmp_path / "tree.geojson")
    assert geometries(tmp_path / "tree.geojson")[0]["coordinates"] == [[8, 47], [7, 46]]


def test_geojson_needs_degrees(tmp_path):
    out = tmp_path / "tree.geojson"
    for found, message in (
        (front(Graph(2, [(0, 1)], [1])), "no coordinates"),
        (path_through([(0, 0), (5, 300)]), "'1' lies at"),
        (path_through([(8.1, 47.2), (8.3, 47.1)], geographic=False), "in a plane"),
    ):
        with pytest.raises(InputError, match=message):
            pick(found, out=out)
    with pytest.warns(InputWarning, match="taken as degrees"):
        pick(path_through(np.eye(2)), out=out)


def test_the_run_is_never_overwritten(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "run")
    for name in ("front.csv", "network.png", "run.json"):
        with pytest.raises(InputError, match="belongs to the run"):
            pick(folder, out=folder / name)
    pick(folder, out=folder / "tree.csv")
    assert (folder / "tree.csv").exists()
