"""What is written reads back as the same graph."""

import random
import re
import shlex
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from twins import ROOT

from edgebias import Graph, InputWarning, as_graph, convert, read_graph, write_graph
from edgebias._formats.registry import writable_extensions
from edgebias._formats.spelling.cells import as_text
from edgebias.generators import generate

TABLES = [".csv", ".tsv", ".txt", ".xlsx"]
NETWORKS = [".graphml", ".gml", ".gexf"]
NUMBERED = [".graph", ".tree", ".gr"]
NAMES = [
    *["id", "label", "type", "viz", "spells", "slices", "key", "networkx_key", "start", "end"],
    *["pid", "parents", "weight", "source", "target", "from", "to", "name", "graphics", "pos"],
    *["x", "y", "lon", "lat", "self", "node_for_adding", "graph", "node", "edge", "SUID", "Inf"],
    *["w2", "w1", "W1", "risk_code", "rank", "share", "domination_number", "predicted", "tree"],
    *["existing", "index", "link", "x1", "y1", "x2", "y2", "length", "geometry", "edgebias"],
    *["Cost (EUR)", "Länge, km", "a b", "1", "2.5", "=sum", "#", 'say "a"', "<&>", "東京", "id_"],
]
TEXTS = [
    *["mill", "Zürich HB", "007", "7", "1.50", "NA", "=1+1", "-x", "a,b", 'a "b"', "a;b", "#7"],
    *["two\nlines", "a\rb", " padded ", "tab\t.", "<&amp;>", "[]", "()", "Total", "n0", "n1"],
]
NUMBERS = [0.0, 1.0, 2.0, -3.0, 0.1, 1.234, 9e-05, 1e22, 1 / 3, 123456789012.5]


def random_column(rng, count):
    choices = rng.choice([TEXTS, NUMBERS, [0, 1], [7, -2, 3_000_000_000], [True, False]])
    column = [rng.choice(choices) for _ in range(count)]
    if rng.random() < 0.3:
        column[rng.randrange(count)] = None
    return column


def awkward_graph(seed):
    rng = random.Random(seed)
    nodes = rng.randint(2, 6)
    pairs = [(rng.randrange(v), v) for v in range(1, nodes)]
    pairs += [rng.sample(range(nodes), 2) for _ in range(rng.randint(0, 4))]
    rng.shuffle(pairs)
    objectives = rng.randint(1, 3)
    names = rng.sample(NAMES, objectives + rng.randint(0, 3))
    weights = [[rng.choice(NUMBERS) for _ in range(objectives)] for _ in pairs]
    for row, weight in zip(weights, rng.sample(NUMBERS, len(pairs))):
        row[0] = weight  # parallel edges with equal weights would be repeats
    geographic = rng.choice([True, False, None])
    points = [(rng.uniform(-180, 180), rng.choice([47.125, -1e-7, 90])) for _ in range(nodes)]
    return Graph(
        nodes,
        pairs,
        weights,
        labels=rng.sample(TEXTS, nodes),
        coordinates=points if rng.random() < 0.7 else None,
        weight_names=names[:objectives],
        attributes={name: random_column(rng, len(pairs)) for name in names[objectives:]},
        maximized=[name for name in names[:objectives] if rng.random() < 0.2],
        node_attributes={name: random_column(rng, nodes) for name in rng.sample(NAMES, seed % 3)},
        geographic=geographic,
    )


def content(graph, spell):
    """Everything about a graph but the order of its nodes and edges."""

    def cells(columns, row):
        return [spell(column.tolist()[row]) for column in columns.values()]

    edges = [
        (sorted(graph.labels[node] for node in pair), weights, cells(graph.attributes, i))
        for i, (pair, weights) in enumerate(zip(graph.ends, graph.weights.tolist()))
    ]
    places = [None] * graph.nodes if graph.coordinates is None else graph.coordinates.tolist()
    return {
        "weights": (graph.weight_names, graph.maximized),
        "columns": (list(graph.attributes), list(graph.node_attributes)),
        "edges": sorted(edges, key=lambda edge: edge[:2]),
        "nodes": {
            label: (places[i], cells(graph.node_attributes, i))
            for i, label in enumerate(graph.labels)
        },
        "geographic": graph.geographic,
    }


def as_cell(value):
    """A table has no types, so text that looks like a number may come back as one."""
    text = as_text(value).strip().lower()
    return float(text) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?(e[+-]\d+)?", text) else text


def written_and_read(graph, path):
    """Read a file back with the flags that writing it advised, and return all the notes too."""
    with warnings.catch_warnings(record=True, action="always") as notes:
        write_graph(graph, path)
    options, said = {}, [str(note.message) for note in notes]
    for advice in re.findall(r"Read it with (.*)\.", "\n".join(said)):
        flag, *value = shlex.split(advice)
        options[flag[2:].replace("-", "_")] = value[0] if value else True
    with warnings.catch_warnings(action="ignore"):
        return read_graph(path, **options), said


def test_every_writable_format_is_tried():
    assert sorted([*TABLES, *NETWORKS, *NUMBERED, ".geojson"]) == sorted(writable_extensions())


@pytest.mark.parametrize("extension", NETWORKS)
def test_a_network_file_holds_everything(tmp_path, extension):
    for seed in range(90):
        graph = awkward_graph(seed)
        back, said = written_and_read(graph, tmp_path / f"g{extension}")
        assert content(back, repr) == content(graph, repr), seed
        assert said == []


@pytest.mark.parametrize("extension", TABLES)
def test_a_table_holds_everything_or_says_so(tmp_path, extension):
    for seed in range(20 if extension == ".xlsx" else 60):
        graph = awkward_graph(seed)
        back, said = written_and_read(graph, tmp_path / f"g{extension}")
        found, expected = content(back, as_cell), content(graph, as_cell)
        for name, heading in re.findall(r"the name '(\w+)', so it is '(\w+)'", " ".join(said)):
            columns = expected["columns"][1]
            columns[columns.index(name)] = heading
        assert found == expected, seed


@pytest.mark.parametrize("extension", NUMBERED)
def test_a_numbered_format_holds_the_weights_and_names_what_it_drops(tmp_path, extension):
    for seed in range(20):
        graph = awkward_graph(seed)
        if extension == ".gr" and graph.objectives > 1:
            continue
        back, said = written_and_read(graph, tmp_path / f"g{extension}")
        edges = [sorted(zip(np.sort(g.ends).tolist(), g.weights.tolist())) for g in (graph, back)]
        assert edges[0] == edges[1], seed
        assert len(back.maximized) == len(graph.maximized)
        assert any("node labels" in note for note in said)
        assert any("columns of the nodes" in note for note in said) == bool(graph.node_attributes)


@pytest.mark.parametrize("extension", TABLES + NETWORKS)
def test_a_weight_named_like_an_id_stays_a_weight(put, tmp_path, extension):
    links = put("links.csv", "from,to,cost,zone_code\na,b,1,3\nb,c,4,2\na,c,9,1\n")
    convert(links, tmp_path / f"g{extension}", weights="zone_code,cost")
    assert read_graph(tmp_path / f"g{extension}").weight_names == ("zone_code", "cost")
    network = read_graph(links, weights="zone_code,cost").to_networkx()
    assert as_graph(network).weight_names == ("zone_code", "cost")


STORED = Graph(
    3,
    [(0, 1), (1, 2)],
    [(1, 9e-05), (2, 3)],
    labels=["mill", "dock", "Zürich"],
    coordinates=[(8, 47), (7, 46), (6, 45.5)],
    weight_names=["Cost (EUR)", "zone_code"],
    attributes={"type": ["cable", None], "lanes": [2, 3_000_000_000], "notes": [None, None]},
    node_attributes={"id": [7, 8, 7]},
    geographic=True,
)


@pytest.mark.parametrize("extension", [".csv", *NETWORKS])
def test_stored_files_keep_reading(extension):
    graph = read_graph(ROOT / f"tests/stored/graph_files1/links{extension}")
    assert content(graph, repr) == content(STORED, repr)


def test_other_programs_do_not_take_a_column_for_the_structure(tmp_path):
    graph = Graph(
        3,
        [(0, 1), (1, 2)],
        [(1, 0.1), (2, 0.2)],
        labels="abc",
        weight_names=["weight", "cost"],
        attributes={"type": ["directed", "cable"]},
        node_attributes={"id": [7, 8, 7]},
    )
    write_graph(graph, tmp_path / "g.gexf")
    network = nx.read_gexf(tmp_path / "g.gexf")
    assert list(network.edges(data="weight")) == [("a", "b", 1), ("b", "c", 2)]
    assert 'type="float"' not in (tmp_path / "g.gexf").read_text()  # Gephi would keep 7 digits


def test_plain_graphs_give_plain_tables(tmp_path):
    generate("CEG-RNDRND", 4, out=tmp_path / "g.csv")
    assert list(pd.read_csv(tmp_path / "g.csv")) == ["u", "v", "w1", "w2"]
    placed = Graph(2, [(0, 1)], [5], coordinates=[(8, 47), (7, 46)], geographic=True)
    write_graph(placed, tmp_path / "g.csv")
    assert (tmp_path / "g.csv").read_text() == "u,v,w1,u.lon,u.lat,v.lon,v.lat\n0,1,5,8,47,7,46\n"


def test_a_table_that_was_edited_by_hand(read_file):
    top = "u,v,cost,edgebias_row,u.x,u.y,v.x,v.y,u.ports,v.ports\na,b,1,1,0,0,1,0,3,2\n"
    top += "b,c,2,2,1,0,1,1,2,4\n"
    graph = read_file("g.csv", top + "a,c,9\n")
    assert graph.coordinates.tolist() == [[0, 0], [1, 0], [1, 1]]
    assert graph.node_attributes["ports"].tolist() == [3, 2, 4]
    added = top.replace("v.ports", "v.ports,toll").replace("2\n", "2,5.5\n").replace("4\n", "4,1\n")
    assert read_file("g.csv", added).weights.tolist() == [[1, 5.5], [2, 1]]
    with pytest.warns(InputWarning, match="line 2: the node 'a' has '3' as its 'ports'"):
        assert not read_file("g.csv", top + "a,c,9,3,0,0,1,1,5,4\n").node_attributes


def test_lists_and_booleans_among_the_attributes(tmp_path):
    columns = {"osmid": [[8, 9], 1, True]}
    write_graph(
        Graph(4, [(0, 1), (1, 2), (2, 3)], [1, 2, 3], attributes=columns), tmp_path / "g.csv"
    )
    assert pd.read_csv(tmp_path / "g.csv")["osmid"].tolist() == ["[8, 9]", "1", "true"]
