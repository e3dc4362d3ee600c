"""Tables that have been misread, and others of their kinds. The fronts are from brute force."""

import json
import logging
import re
import shlex
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from twins import DATA

from edgebias import InputError, InputWarning, as_graph, convert, front, pick, read_graph

CASES = DATA / "cases/tables"


@pytest.mark.filterwarnings("ignore:.*(Choose others|more is better|dropped the sign)")
@pytest.mark.parametrize(
    ("name", "options", "rules", "expected"),
    [
        (
            "thousands_in_a_rule.csv",
            {"weights": "kosten,risiko"},
            {"forbid": "kapazitaet<850"},
            [[6, 6]],
        ),
        (
            "twins_by_chance.csv",
            {"parallel_edges": True},
            {"product": "reliability"},
            [[2, 2, 0.891]],
        ),
        (
            "three_links.csv",
            {"node_table": CASES / "thousands_in_sites.csv", "weights": "length", "decimal": "."},
            {},
            [[7000]],
        ),
        (
            "percent_and_status.csv",
            {"weights": "cost"},
            {"require": "status=existing", "forbid": "status=rejected"},
            [[360]],
        ),
        ("booleans_as_words.xlsx", {}, {"require": "built"}, [[10]]),
        ("east_asian_dates.xlsx", {}, {}, [[3]]),
        ("escaped_emoji.xlsx", {}, {}, [[6, 6]]),
        ("value_and_text.xlsx", {}, {}, [[3]]),
        ("nested_column.parquet", {}, {}, [[3, 5], [10, 4], [11, 3]]),
        ("node_fields.geojson", {}, {}, [[3]]),
        ("one_tag.geojson", {}, {}, [[pytest.approx(6.2745, abs=1e-4)]]),
    ],
)
def test_the_cases(name, options, rules, expected):
    assert front(CASES / name, "exact", read_options=options, **rules).vectors.tolist() == expected


def test_dates_that_count_from_1904():
    with pytest.warns(InputWarning, match="1 weight"):
        assert read_graph(CASES / "dates_1904.xlsx").attributes["checked"][0] == "2020-01-01"


def test_short_floats_are_the_decimals_that_they_print_as():
    choice = pick(front(CASES / "single_floats.parquet", "exact"), at_most={"risk": 0.3})
    assert choice.totals["cost"] == 11
    frame = pd.DataFrame({"u": [0], "v": [1], "risk": pd.array([0.1], "Float32")})
    for source in (frame, nx.Graph([(0, 1, {"risk": np.float32(0.1)})]), [(0, 1, np.float32(0.1))]):
        assert as_graph(source).weights.tolist() == [[0.1]]


@pytest.mark.filterwarnings("ignore:.*--scale none")
def test_a_percent_is_a_hundredth_in_a_product(put):
    found = front(
        CASES / "percent_and_status.csv", product="reliability", forbid="reliability<0.97"
    )
    assert found.graph.weights[:, 1].tolist() == [0.99, 0.995, 0.97, 0.98, 0.999, 0.96, 0.998]
    assert found.rules.forbidden.tolist() == [False] * 5 + [True, False]
    small = put("g.csv", "u,v,cost,works\na,b,1,0.5%\nb,c,1,1%\n")
    assert front(small, product=2).vectors.tolist() == [[2, 5e-5]]


def test_a_value_marks_edges_in_any_case_and_is_no_weight_by_itself(put):
    links = put("g.csv", "u,v,cost,phase,kind\na,b,0,1,Old\nb,c,2,2,new\na,c,3,2.0,\n")
    for rule in ("phase=1", ["KIND = old", "phase==1.0"], ["cost=0", "phase=1"]):
        with warnings.catch_warnings(action="ignore"):
            found = front(links, require=rule)
        assert found.rules.required.tolist() == [True, False, False]
        assert found.graph.weight_names == ("cost",)
    with pytest.warns(InputWarning, match="no edge has 'olde' in column 'kind', only 'old', 'new'"):
        front(links, forbid="kind=olde", read_options={"weights": "cost"})
    with pytest.raises(InputError, match="neither yes nor no.*--require kind=old"):
        front(links, require="kind", read_options={"weights": "cost"})


@pytest.mark.parametrize("ending", ["", ";"])
def test_empty_last_cells_do_not_change_the_delimiter(put, tmp_path, ending):
    content = (CASES / "semicolon_sites.csv").read_text().replace(";\n", f"{ending}\n")
    graph = convert(put("sites.csv", content), tmp_path / "links.csv", connect="delaunay")
    assert (graph.nodes, round(front(graph).vectors[0, 0])) == (4, 153)


@pytest.mark.filterwarnings("ignore:.*3 weight")
def test_units_in_cells_are_refused_in_a_weight_and_left_out_elsewhere(put):
    for source in (CASES / "unit_in_cells.csv", pd.read_csv(CASES / "unit_in_cells.csv")):
        with pytest.raises(InputError, match="'5 km' in column 'length'") as refusal:
            as_graph(source)
        assert "--weights" not in str(refusal.value)
    path = put("g.csv", "from,to,voltage,time,risk\na,b,110 kV,1,1\nb,c,220 kV,2,2\n")
    for source in (path, pd.read_csv(path)):
        with pytest.warns(InputWarning, match="2 weight"):
            assert as_graph(source).weight_names == ("time", "risk")


def test_advice_never_drops_a_weight_that_was_asked_for(read_file):
    with pytest.raises(InputError, match="'lanes' is missing") as refusal:
        read_file("g.csv", "u,v,cena,lanes\na,b,1,2\nb,c,2,\n", weights="cena,lanes")
    assert "--weights" not in str(refusal.value)


def test_a_field_of_a_map_that_may_be_no_weight_gets_a_note():
    with pytest.warns(InputWarning, match="'scalerank'.*--weights length"):
        read_graph(CASES / "map_fields.geojson")


@pytest.mark.parametrize("names", [("FNODE_", "TNODE_"), ("n1", "n2"), ("zacatek", "konec")])
def test_numbers_of_a_lines_ends_are_no_weights_under_any_name(read_file, names):
    text = (CASES / "node_fields.geojson").read_text()
    text = text.replace("From Node0", names[0]).replace("To Node0", names[1])
    assert read_file("g.geojson", text).weight_names == ("cost",)


def test_matrices_in_doubt():
    with pytest.warns(InputWarning, match="'Tower', and its column 'Mill'"):
        read_graph(CASES / "matrix_labels_differ.csv")
    with (
        pytest.raises(InputError, match="--format matrix"),
        warnings.catch_warnings(action="ignore"),
    ):
        read_graph(CASES / "travel_matrix.csv")
    with pytest.warns(InputWarning, match="diagonal"):
        graph = read_graph(CASES / "travel_matrix.csv", format="matrix", parallel_edges=True)
    assert front(graph).vectors.tolist() == [[63]]


def test_a_matrix_in_a_file_is_not_told_to_be_masked(read_file):
    with pytest.warns(InputWarning, match="If 0 means no edge, leave those cells empty.$"):
        read_file("m.csv", "0,3,0\n3,0,5\n0,5,0\n")


MATRIX = ",a,b,c{}\na,0,3,4{}\nb,3,0,5{}\nc,4,5,0{}\n"


@pytest.mark.parametrize(
    "content",
    [
        MATRIX.format(*[""] * 4) + "Total,7,8,9\n",
        MATRIX.format(",Total", ",7", ",8", ",9") + "Total,7,8,9,24\n",
        MATRIX.format(",Sum", ",7", ",8", ",9") + "Sum,7,8,9,\n",
        MATRIX.format(",Total", ",7", ",8", ",9"),
    ],
)
def test_totals_beside_a_matrix_are_left_out_with_a_note(read_file, content):
    with pytest.warns(InputWarning, match="left out the (total row|column of totals)"):
        graph = read_file("m.csv", content)
    assert (graph.labels, graph.weights.tolist()) == (("a", "b", "c"), [[3], [4], [5]])


def test_a_node_of_a_matrix_may_be_called_total(read_file):
    assert read_file("m.csv", MATRIX.format(*[""] * 4).replace("c", "Total")).labels[2] == "Total"


SITES = "name,lon,lat,ports\na,8.5,47.25,2\nb,7.5,46.5,3\nc,9,46.75,2\n"


@pytest.mark.parametrize("total", ["Total,,,7", "Sum:,25,140.5,7", "Mean,8.333,46.833,2.3"])
@pytest.mark.parametrize("as_source", [lambda path: path, pd.read_csv])
def test_totals_below_sites_are_left_out_with_a_note(put, tmp_path, total, as_source):
    sites = as_source(put("sites.csv", f"{SITES}{total}\n"))
    with pytest.warns(InputWarning, match="left out the total row"):
        assert convert(sites, tmp_path / "links.csv", connect="complete").labels == ("a", "b", "c")
    with pytest.warns(InputWarning, match="left out the total row"):
        assert as_graph([("a", "b", 1), ("b", "c", 2)], node_table=sites).geographic


def test_merged_rows_that_differ_elsewhere_are_pointed_out(caplog):
    with caplog.at_level(logging.INFO, "edgebias"), warnings.catch_warnings(action="ignore"):
        assert read_graph(CASES / "twins_by_chance.csv", parallel_edges=True).edges == 2
    assert "line 3: edge 'a'-'b' is listed twice" in caplog.text


def test_properties_without_any_geometry_are_a_plain_table(read_file):
    rows = [{"from": "a", "to": "b", "cost": 1}, {"from": "b", "to": "c", "cost": 2}]
    features = [{"type": "Feature", "geometry": None, "properties": row} for row in rows]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    assert read_file("g.geojson", text) == as_graph(rows)


@pytest.mark.parametrize(
    "rows",
    [
        # The first two columns hold a self-loop, and the next two make a sound graph.
        ["1,1,2", "1,2,3", "2,3,1", "3,1,4", "2,4,2", "3,4,3"],
        # The first two make a sound graph too, but the next two run on from row to row.
        ["1,2,3", "1,3,4", "1,4,5", "2,5,6", "2,6,2", "3,2,5", "4,5,3", "4,3,6"],
    ],
)
def test_a_later_pair_that_is_better_than_a_credible_first_one_is_asked_about(read_file, rows):
    content = "p,q,r,s\n" + "".join(f"{row},{10 + i}.5\n" for i, row in enumerate(rows))
    with pytest.raises(InputError, match="two pairs of columns") as refusal:
        read_file("g.csv", content)
    ends = shlex.split(re.search(r"--ends \S+", str(refusal.value))[0])[1]
    assert read_file("g.csv", content, ends=ends, weights="s").edges == len(rows)
