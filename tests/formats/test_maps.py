"""Map layers: their coordinate systems, their junctions, and the way back into a GIS."""

import json
import math
import pickle
import random
import re
import shlex
import shutil
import subprocess
import warnings

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest
from twins import DATA

from edgebias import (
    InputError,
    InputWarning,
    as_graph,
    convert,
    front,
    load_front,
    pick,
    read_graph,
    write_graph,
)

MAPS = DATA / "cases/maps"
TOWNS = {"Mill": (19.95, 50.06), "Dock": (20.99, 50.01), "Farm": (19.57, 50.28)}
TOWNS["Yard"] = (21.16, 49.65)
GEODESIC = pyproj.Geod(ellps="WGS84")


def layer(*features, crs=None):
    document = {"type": "FeatureCollection", "features": []}
    for kind, given, values in features:
        geometry = {"type": kind, "coordinates": given}
        document["features"].append({"type": "Feature", "geometry": geometry, "properties": values})
    if crs is not None:
        document["crs"] = {"type": "name", "properties": {"name": crs}}
    return json.dumps(document)


def projected(crs, place):
    return list(pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*place))


def towns_in(crs):
    points = (("Point", projected(crs, place), {"name": name}) for name, place in TOWNS.items())
    return layer(*points, crs=crs)


def true_metres(graph):
    ends = ([TOWNS[graph.labels[node]] for node in pair] for pair in graph.ends)
    return np.array([GEODESIC.inv(*start, *end)[2] for start, end in ends])


@pytest.mark.parametrize(
    ("crs", "metres"),
    [
        ("EPSG:3857", 1),
        ("urn:ogc:def:crs:EPSG::2180", 1),
        ("EPSG:3395", 1),
        ("+proj=merc +datum=WGS84 +units=ft", 0.3048),
        ("EPSG:4258", 1000),
        ("EPSG:4807", 1000),  # in grads from Paris
    ],
)
def test_lengths_are_true_in_any_declared_system(put, tmp_path, crs, metres):
    graph = convert(put("sites.geojson", towns_in(crs)), tmp_path / "g.geojson", connect="complete")
    assert graph.weights[:, 0] * metres == pytest.approx(true_metres(graph), rel=0.006)
    back = read_graph(tmp_path / "g.geojson")
    assert back == graph
    assert back.coordinates == pytest.approx(np.array(list(TOWNS.values())), abs=1e-6)


def test_lengths_in_a_national_grid_stay_those_of_its_plane(tmp_path):
    grid, mercator = (
        convert(MAPS / f"{name}.geojson", tmp_path / "g.csv", connect="delaunay")
        for name in ("national_grid", "web_mercator")
    )
    straight = [math.dist(*ends) for ends in grid.coordinates[grid.ends]]
    assert grid.weights[:, 0] == pytest.approx(straight, rel=1e-9)
    assert [round(front(graph).vectors[0, 0] / 1000) for graph in (grid, mercator)] == [153, 153]
    flat = convert(
        MAPS / "web_mercator.geojson", tmp_path / "g.csv", connect="delaunay", globe=False
    )
    assert round(front(flat).vectors[0, 0] / 1000) == 238


@pytest.mark.parametrize(("crs", "metres"), [(4326, 1000), (3857, 1), (2180, 1)])
def test_other_sources_declare_their_system_too(tmp_path, crs, metres):
    geopandas = pytest.importorskip("geopandas")
    points = geopandas.points_from_xy(*zip(*TOWNS.values()))
    sites = geopandas.GeoDataFrame({"name": list(TOWNS)}, geometry=points, crs=4326).to_crs(crs)
    network = nx.Graph(crs=f"epsg:{crs}")
    network.add_nodes_from(
        (row.name, {"x": row.geometry.x, "y": row.geometry.y}) for row in sites.itertuples()
    )
    texts = pd.DataFrame({"name": list(TOWNS), "geom": [f"SRID={crs};{x}" for x in sites.geometry]})
    graphs = [convert(x, tmp_path / "g.csv", connect="complete") for x in (sites, network, texts)]
    lines = geopandas.GeoSeries.from_wkt(
        [
            f"LINESTRING ({a} {b}, {c} {d})"
            for (a, b), (c, d) in graphs[0].coordinates[graphs[0].ends]
        ]
    )
    links = geopandas.GeoDataFrame(graphs[0].to_frame()[["u", "v"]], geometry=lines, crs=crs)
    bare = graphs[0].to_frame()[["u", "v"]]
    for graph in (*graphs, as_graph(links), as_graph(bare, node_table=sites, weights="length")):
        assert graph.weights[:, 0] * metres == pytest.approx(true_metres(graph), rel=0.006)
        assert graph.crs == (None if crs == 4326 else f"EPSG:{crs}")


def test_a_system_that_is_unknown_or_untrue_gets_a_note(put, tmp_path):
    for crs, note in (("EPSG:999999", "is not known"), ("EPSG:3857", "look like degrees")):
        sites = layer(*(("Point", place, {}) for place in TOWNS.values()), crs=crs)
        with pytest.warns(InputWarning, match="look like longitude"), pytest.warns(match=note):
            graph = convert(put("s.geojson", sites), tmp_path / "g.csv", connect="delaunay")
        assert round(front(graph).vectors[0, 0]) == 153


@pytest.mark.parametrize("extension", [".csv", ".xlsx", ".graphml", ".gml", ".gexf"])
def test_the_system_survives_a_file_a_pickle_and_a_saved_front(tmp_path, extension):
    graph = convert(MAPS / "web_mercator.geojson", tmp_path / f"g{extension}", connect="delaunay")
    front(tmp_path / f"g{extension}", out=tmp_path / "plan", figures=False)
    copies = [pickle.loads(pickle.dumps(graph)), as_graph(graph.to_networkx())]
    for back in (load_front(tmp_path / "plan").graph, *copies):
        assert (back.crs, back.weight_names, dict(back.attributes)) == (
            "EPSG:3857",
            ("length",),
            {},
        )
        assert back.coordinates.tolist() == graph.coordinates.tolist()


@pytest.mark.parametrize(
    ("name", "links", "total"),
    [
        ("junction.geojson", 4, 1.9855),
        ("junction_cut.geojson", 3, 1.9855),
        ("branches.geojson", 3, 6.9892),
        ("two_way.csv", 2, 41.5014),
    ],
)
def test_the_cases(name, links, total):
    graph = read_graph(MAPS / name)
    assert (graph.edges, round(front(graph, "exact").vectors[0, 0], 4)) == (links, total)


def test_a_feature_without_geometry_is_left_out_with_a_note():
    with pytest.warns(InputWarning, match="feature 2: this has no geometry"):
        assert round(front(MAPS / "null_geometry.geojson").vectors[0, 0], 4) == 6.2745


@pytest.mark.parametrize("seed", range(10))
def test_streets_that_share_a_vertex_are_joined_as_their_steps_are(read_file, seed):
    rng, streets, steps = random.Random(seed), [], nx.Graph()
    for _ in range(8):
        way = [rng.choice(list(steps) or [(0, 0)])]
        for _ in range(rng.randint(1, 6)):
            (x, y), (right, up) = way[-1], rng.choice([(300, 0), (-300, 0), (0, 400), (300, 400)])
            if not steps.has_edge(way[-1], (x + right, y + up)):
                way.append((x + right, y + up))
                steps.add_edge(*way[-2:], weight=math.hypot(right, up))
        way = way + way[-1:] * (len(way) == 1 or rng.random() < 0.3)  # a vertex may come twice
        streets += [way, way[::-1]][: rng.randint(1, 2)] if len(set(way)) > 1 else []
    content = layer(*(("LineString", way, {}) for way in streets))
    with warnings.catch_warnings(action="ignore"):
        graph = read_file("g.geojson", content, globe=False)
    places = list(map(tuple, graph.coordinates.tolist()))
    assert {node for node, degree in steps.degree if degree != 2} <= set(places)
    ours = dict(nx.all_pairs_dijkstra_path_length(graph.to_networkx(), weight="length"))
    theirs = dict(nx.all_pairs_dijkstra_path_length(steps))
    for label, place in zip(graph.labels, places):
        assert [ours[label][other] for other in graph.labels] == [theirs[place][x] for x in places]


@pytest.mark.parametrize("weights", [None, "length"])
def test_tags_that_few_streets_have_are_no_weights(read_file, weights):
    tags = [{"length": "12", "capacity": "40", "maxspeed": "30 mph"}, {"maxspeed": "50"}, {}]
    streets = (("LineString", [[100 * i, 0], [100 * i + 100, 0]], x) for i, x in enumerate(tags))
    graph = read_file("g.geojson", layer(*streets), globe=False, weights=weights)
    assert graph.weights.tolist() == [[100]] * 3
    assert graph.attributes["length_tag"].tolist() == ["12", None, None]


def test_a_line_that_is_drawn_twice_does_not_meet_itself(read_file):
    way = [[0, 0], [100, 10], [200, 50], [300, 0]]
    content = layer(("LineString", way, {}), ("LineString", way[::-1], {}))
    assert read_file("g.geojson", content, globe=False).edges == 1


def test_only_a_length_is_divided_at_a_junction(read_file):
    def streets(name):
        main, spur = [[0, 0], [300, 0], [400, 0]], [[300, 0], [300, 200], [0, 0]]
        return layer(("LineString", main, {name: 8, "road": "A1"}), ("LineString", spur, {name: 5}))

    graph = read_file("g.geojson", streets("length"), globe=False, weights="length")
    assert graph.weights[:, 0].tolist() == [6, 2, 5]
    assert graph.attributes["road"].tolist() == ["A1", "A1", None]
    with pytest.warns(
        InputWarning, match="1 junction could not be joined.*'300 0'.*--weights length"
    ):
        assert read_file("g.geojson", streets("cost"), globe=False, weights="cost").edges == 2
    assert read_file("g.geojson", streets("cost"), globe=False, weights="length").edges == 3


def test_the_branches_of_a_line_share_its_weights_with_a_note(read_file):
    branches = [[[0, 0], [100, 0]], [[100, 0], [100, 200]], [[100, 0], [200, 0]]]
    with pytest.warns(InputWarning, match="feature 1: this line branches.*'cost' is shared"):
        graph = read_file(
            "g.geojson", layer(("MultiLineString", branches, {"cost": 8})), globe=False
        )
    assert graph.weights[:, 0].tolist() == [2, 4, 2]


def test_sites_on_a_grid_have_a_proven_shortest_network(tmp_path):
    for seed in range(10):
        places = np.random.default_rng(seed).permutation(144)[:25]
        sites = pd.DataFrame({"easting": 100 * (places // 12), "northing": 100 * (places % 12)})
        assert front(convert(sites, tmp_path / "g.csv", connect="delaunay"), "exact").exact


@pytest.mark.parametrize("stray", ["50.034,19.210", "0,0"])
def test_a_site_far_from_all_others_is_named(put, tmp_path, stray):
    sites = put("s.csv", (MAPS / "stray_site.csv").read_text().replace("50.034,19.210", stray))
    with pytest.warns(InputWarning, match="'s5' at .* far from all other sites"):
        graph = convert(sites, tmp_path / "g.csv", connect="delaunay")
    with pytest.warns(InputWarning, match="'s5' at .* far from all other sites"):
        as_graph(graph.to_frame(), node_table=sites)


@pytest.mark.parametrize("header", ["X,Y", "lon,lat", "Longitude (°E),Latitude (°N)"])
def test_advice_on_swapped_axes_works_as_it_is_printed(cli, put, header):
    put("s.csv", (MAPS / "swapped_xy.csv").read_text().replace("X,Y", header))
    command = ["convert", "s.csv", "--connect", "delaunay", "--out", "g.geojson"]
    said = " ".join(cli(*command, status=2).stderr.split())
    flags = shlex.split(re.search(r"use (--coordinates .*?)\. ", said)[1])
    assert "Note" not in cli(*command, *flags).stderr
    assert read_graph(put("s.csv", "").with_name("g.geojson")).coordinates[0, 0] == -104.99


@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
def test_from_a_layer_through_a_spreadsheet_to_a_tree_on_its_points(cli, tmp_path, extension):
    links = tmp_path / f"links{extension}"
    cli("convert", MAPS / "national_grid.geojson", "--connect", "delaunay", "--out", links)
    table = pd.read_csv(links) if extension == ".csv" else pd.read_excel(links, engine="openpyxl")
    table = table.assign(cost=(table["length"] / 8).round(2), risk=[5, 1, 4, 2, 3][: len(table)])
    if extension == ".csv":  # as a German spreadsheet saves it
        table.to_csv(links, index=False, sep=";", decimal=",")
    else:
        table.to_excel(links, index=False)
    cli("front", links, "--method", "exact", "--no-figures", "--out", "plan")
    assert load_front(tmp_path / "plan").graph.weight_names == ("length", "cost", "risk")
    cli("pick", "plan", "--out", "tree.geojson", "--out", "tree.csv", "--out", "tree.xlsx")

    features = json.loads((tmp_path / "tree.geojson").read_text())["features"]
    assert len(features) == 3 + 4
    for feature in features[:3]:
        ends = [TOWNS[feature["properties"][end]] for end in "uv"]
        assert np.array(feature["geometry"]["coordinates"]) == pytest.approx(
            np.array(ends), abs=1e-5
        )
    sheet = openpyxl.load_workbook(tmp_path / "tree.xlsx")["edges"]
    tree = pd.read_csv(tmp_path / "tree.csv")
    assert [cell.value for cell in sheet[1]] == list(tree)
    for _, row in tree.iterrows():
        assert row["u.fid"] == list(TOWNS).index(row["u"]) + 1
        place = projected(row["edgebias_crs"], TOWNS[row["v"]])
        assert [row["v.easting"], row["v.northing"]] == pytest.approx(place, abs=0.1)
    if shutil.which("ogrinfo"):
        for name in ("tree.csv", "tree.geojson"):
            listing = subprocess.run(["ogrinfo", "-al", tmp_path / name], capture_output=True)
            assert listing.stdout.count(b"\n  LINESTRING (") == 3


def test_routes_are_written_from_u_to_v_and_read_back(tmp_path):
    graph = read_graph(MAPS / "junction.geojson")
    write_graph(graph, tmp_path / "g.geojson")
    assert read_graph(tmp_path / "g.geojson") == graph
    pick(front(graph)).save(tmp_path / "tree.csv")
    for _, row in pd.read_csv(tmp_path / "tree.csv").iterrows():
        assert re.fullmatch(rf"LINESTRING \({row['u']},.* {row['v']}\)", row["WKT"])


def test_a_plane_without_a_system_is_not_passed_off_as_degrees(put, tmp_path):
    sites = put("s.csv", "name,easting,northing\na,0,0\nb,30,40\n")
    with pytest.raises(InputError, match="coordinate system is not known"):
        convert(sites, tmp_path / "g.geojson", connect="delaunay")
    assert not (tmp_path / "g.geojson").exists()
