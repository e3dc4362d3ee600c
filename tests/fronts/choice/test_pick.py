"""One tree of a front: which, and in what files."""

import json
import re
import shlex
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from twins import DATA, ROOT, allowed_networks, exact_totals, random_graph

from edgebias import Graph, InputError, InputWarning, as_front, front, pick
from edgebias._graph import signs
from edgebias._runs import Run
from edgebias.fronts.results import TreeSet

STORED = ROOT / "tests/stored/fronts/changes2"


def with_points(points, **parts):
    """Two nodes, with an edge and so a tree for each point."""
    graph = Graph(2, [(0, 1)] * len(points), points, **parts)
    return TreeSet(graph, np.arange(len(points))[:, None], graph.weights, Run("front", {}))


@pytest.mark.parametrize(
    ("points", "knee"),
    [
        ([(0, 100), (1, 60), (2, 15), (5, 10), (10, 0)], 2),
        ([(0, 10), (3, 9.5), (8, 8), (9.5, 3), (10, 0)], 2),  # concave
        ([(0, 4), (1, 3), (2, 2), (3, 1), (4, 0)], 2),
        ([(0, 9, 9), (3, 3, 3), (5, 2, 6), (9, 0, 9), (9, 9, 0)], 1),
        ([(0, 9, 7), (2, 2, 7), (9, 0, 7)], 1),
        ([(0, 1), (1, 0)], 0),
        ([(3, 4)], 0),
        ([(3,)], 0),
    ],
)
def test_the_knee_depends_on_neither_units_nor_signs(points, knee):
    points = np.array(points, float)
    assert pick(with_points(points)).tree == knee
    points[:, 0] = 5 - points[:, 0] * 1e-7 * 2**40
    assert pick(with_points(points, maximized=["w1"])).tree == knee


def test_with_two_weights_the_knee_is_farthest_from_the_chord():
    found = front(random_graph(5, "scales", nodes=14), "supported", jobs=1)
    (x, y), (dx, dy) = (found.vectors - found.vectors[0]).T, found.vectors[-1] - found.vectors[0]
    assert pick(found).tree == np.abs(x * dy - y * dx).argmax() > 0


@pytest.mark.parametrize("seed", range(5))
def test_the_best_within_limits(seed):
    points = np.random.default_rng(seed).integers(20, size=(40, 3))
    trees = with_points(points, maximized=["w3"])
    within = points[(points[:, 0] <= 12) & (points[:, 2] >= 6)] * signs(trees.graph)
    for best, column in (("w2", 1), ("W3", 2), (None, 1)):
        choice = pick(trees, at_most={"w1": 12}, at_least=["w3=6", "w3=2"], best=best)
        totals = list(choice.totals.values()) * signs(trees.graph)
        assert totals.tolist() in within.tolist()
        assert totals[column] == within[:, column].min()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"at_most": "cost=13,risk=1.2"}, "nearest is tree 2, with cost 15 and risk 1.3"),
        ({"at_most": "cost=11.999"}, "nearest is tree 0"),
        ({"at_most": "cost"}, "NAME=X"),
        ({"at_least": "cost=much"}, "finite number"),
        ({"best": "lanes"}, "no such weight.* 'cost', 'risk'"),
        ({"tree": 99}, "at most"),
        ({"tree": 1, "best": "cost"}, "Leave out"),
        ({"out": "tree.doc"}, "geojson"),
    ],
)
def test_bad_wishes_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        pick(STORED, **arguments)


@pytest.mark.parametrize(
    ("limits", "values"),
    [
        ("w1=95%", ["0.95"]),
        ("w1=0,95,w2=99,9 %", ["0.95", "0.999"]),
        ("1=1,250,000,2=1.250,5", ["1250000", "1250.5"]),
        ("1=12,2=5", ["12", "5"]),
        ("w1=99,999%,w2=1.234", ["0.99999", "1.234"]),
    ],
)
def test_limits_are_read_as_people_write_them(limits, values):
    summary = pick(with_points([(0, 0), (1e9, -1)]), at_most=limits).summary()
    assert re.findall(r"at most (\S+)", summary.splitlines()[0]) == values


def test_a_comma_that_reads_both_ways_gets_a_note():
    with pytest.warns(InputWarning, match=r"1,234 is read as 1234\..* write 1\.234"):
        assert pick(with_points([(1, 2), (1000, 1)]), at_most="w1=1,234").tree == 1


@pytest.mark.filterwarnings("ignore:.*the total that is printed like that")
@pytest.mark.parametrize("maximized", [[], ["w1"]])
def test_a_printed_total_keeps_its_tree_as_a_limit(maximized):
    costs = [1230.0246120630795, 1230.0246129, 1230.0248, 4000 / 3, 5000 / 3]
    trees = with_points([(cost, -cost) for cost in costs], maximized=maximized)
    printed = [re.search(r"w1: (\S+)", pick(trees, tree=i).summary())[1] for i in range(5)]
    assert len(set(printed)) == 5
    assert len(printed[3]) == len(printed[4]) == len("1333.333")
    for tree, text in enumerate(printed):
        assert pick(trees, at_most=f"w1={text}", at_least=f"w1={text}").tree == tree


def test_a_printed_total_stays_on_its_side_of_a_limit():
    trees = with_points([(1230.0246120630795, 2), (2000, 1)])
    assert "w1: 1230.0247 " in pick(trees, at_most="w1=1230.0247").summary()
    with pytest.raises(InputError, match=r"nearest is tree 0, with w1 1230\.025 "):
        pick(trees, at_most="w1=1230.0246")
    with pytest.warns(InputWarning, match=r"1230\.025 is read as 1230\.0246120630795"):
        assert pick(trees, at_least="w1=1230.025", best="w1").tree == 0


def test_the_command_writes_every_kind_of_file(cli, tmp_path):
    files = {kind: tmp_path / f"tree.{kind}" for kind in ("csv", "graphml", "geojson", "SVG")}
    outs = [word for path in files.values() for word in ("--out", path)]
    printed = cli("pick", STORED, "--at-most", "cost=12", "--best", "risk", *outs).stdout
    assert "cost: 12 " in printed
    assert "risk: 2 " in printed
    table = pd.read_csv(files["csv"])
    assert (list(table["link"]), table["cost"].sum()) == (["A", "C", "D"], 12)
    network = nx.read_graphml(files["graphml"])
    assert nx.is_tree(network)
    assert network.edges["=dock", "Zürich"]["lanes"] == 4
    first, *others = json.loads(files["geojson"].read_bytes())["features"]
    assert [other["geometry"]["type"] for other in others].count("LineString") == 2
    assert first["geometry"] == {"type": "LineString", "coordinates": [[8.1, 47.2], [8.3, 47.1]]}
    assert first["properties"].items() >= {"v": "=dock", "cost": 4, "link": "A"}.items()
    assert b"<svg" in files["SVG"].read_bytes()


# The sweep misses the tree of the second and third edge, which lies above the line of the others.
TRIANGLE = Graph(
    3,
    [(0, 1), (1, 2), (0, 2)],
    [(4, 4, 1), (1, 9, 2), (9, 1, 3)],
    weight_names=["Cost, in $", "it's risk", "time"],
)


def printed_commands(text):
    return [shlex.split(line)[1:] for line in text.splitlines() if line.startswith("  edgebias ")]


@pytest.mark.parametrize(
    ("wish", "status", "total"),
    [
        (["--at-most", "1=12", "--best", "2"], 0, "risk: 10 "),
        (["--at-most", "1=12", "--at-most", "2=12", "--best", "1"], 2, "risk: 10 "),
        (["--at-least", "2=6", "--at-least", "1=6", "--best", "time"], 2, "time: 5 "),
    ],
)
def test_the_printed_commands_settle_the_doubt(cli, tmp_path, wish, status, total):
    as_front(TRIANGLE, [[0, 1], [0, 2]]).save(tmp_path / "-my plan", figures=False)
    (tmp_path / "-my plan-exact").write_text("in the way")
    done = cli("pick", "./-my plan", *wish, status=status)
    text = done.stdout + done.stderr
    assert "NOT PROVEN" in text
    assert "Loosen" not in text
    search, choice = printed_commands(text)
    cli(*search, "--no-figures", "--jobs", 1)
    settled = cli(*choice).stdout
    assert total in settled
    assert "Proven best" in settled


def test_the_printed_call_settles_the_doubt_under_the_rules():
    graph = random_graph(7, "integers", nodes=9, objectives=3)
    rules = {"max_degree": 3, "require": np.arange(graph.edges) < 2}
    result = front(graph, steps=1, **rules)
    wish = {"at_most": {"w3": result.vectors[:, 2].mean()}, "best": "w1"}
    choice = pick(result, **wish)
    assert not choice.proven
    settled = eval(choice.summary().splitlines()[-1], {"pick": pick, "front": front}, locals())
    optimum = pick(front(graph, "exact", jobs=1, **rules), **wish).totals["w1"]
    assert settled.proven
    assert choice.bound <= settled.totals["w1"] == optimum < choice.totals["w1"]


def test_the_summary_tells_the_bound_and_the_gap():
    choice = pick(as_front(TRIANGLE, [[0, 1], [0, 2]]), at_most={"w1": 12}, best="w2")
    assert "it's risk as low as 6, which is at most 54% better" in choice.summary()
    with pytest.raises(InputError, match=r"proven that no other tree has.* Loosen"):
        pick(choice.front, at_most={"w1": 7, "w2": 7})


def planned_graph():
    """A ring that exists, and new links of which some are thin."""
    rng = np.random.default_rng(3)
    ends = np.transpose(np.triu_indices(6, 1))
    weights = np.column_stack([rng.integers(10, 99, 15), rng.integers(900, 1000, 15) / 1000])
    columns = {"built": ends.max(axis=1) < 3, "capacity": rng.choice([1, 10, 10, 100], 15)}
    return Graph(6, ends, weights, weight_names=["cost", "works"], attributes=columns)


@pytest.mark.filterwarnings("ignore:The comparison of --forbid")
@pytest.mark.parametrize("used", ["r", "f", "d", "rf", "rd", "rfd"])
def test_the_cheapest_network_of_a_reliability_under_the_rules(used, tmp_path):
    graph = planned_graph()
    required = graph.attributes["built"] & ("r" in used)
    forbidden = (graph.attributes["capacity"] < 10) & ~required & ("f" in used)
    rules = {
        "require": "built" if "r" in used else None,
        "forbid": "capacity<10" if "f" in used else None,
        "max_degree": 3 if "d" in used else None,
    }
    front(graph, "exact", product="works", jobs=1, out=tmp_path, figures=False, **rules)
    networks = allowed_networks(graph, required, forbidden, rules["max_degree"])
    totals = {edges: exact_totals(graph, edges, ["works"]) for edges in networks}
    for least in sorted(works for _, works in totals.values())[:: -len(totals) // 5]:
        choice = pick(tmp_path, at_least={"works": least})
        cheapest = min(cost for cost, works in totals.values() if works >= least)
        assert tuple(choice.totals.values()) == totals[tuple(choice.edges)]
        assert (choice.totals["cost"], choice.proven, choice.bound) == (cheapest, True, cheapest)
    assert "a product" in choice.summary()
    if "r" in used:
        assert "3 new edges and 3 required" in choice.summary()
        assert choice.to_frame()["built"].sum() == 3
        assert len(nx.cycle_basis(choice.to_networkx())) == 1


def test_a_limit_that_looks_meant_otherwise_gets_the_flag_for_that():
    graph = planned_graph()
    summed = front(graph, "supported", read_options={"maximize": "works"})
    with pytest.warns(InputWarning, match=r'sum of .* --product works.* --forbid "works<0.95"'):
        choice = pick(summed, at_least={"works": 0.95})
    with pytest.warns(InputWarning, match=f"product is {choice.to_frame()['works'].prod():.3g}"):
        pick(summed, at_least={"works": 0.8})
    with pytest.raises(InputError, match='--forbid "cost>30"'):
        pick(summed, at_most={"cost": 30})
    with pytest.raises(InputError, match=r'no weight of this front.* --forbid "capacity<10"'):
        pick(summed, at_least={"Capacity": 10})
    multiplied = front(graph, "supported", product="works")
    with pytest.raises(InputError, match=r'product of .* --forbid "works<0.95"'):
        pick(multiplied, at_least={"works": 0.95})
    with pytest.raises(InputError, match="write the limit as 0.95 or 95%"):
        pick(multiplied, at_least={"works": 95})
    with warnings.catch_warnings(action="error"):
        pick(summed, at_least={"works": 4.7}, at_most={"cost": 1000})
        pick(multiplied, at_least={"works": 0.7})


@pytest.mark.filterwarnings("ignore::edgebias.InputWarning")
def test_the_planners_sweep_is_not_called_the_best():
    options = {"weights": "Cost (EUR),Risk"}
    swept = front(DATA / "cases/planning/links.csv", require="Existing", read_options=options)
    choice = pick(swept, at_most={"Cost (EUR)": 90558100})
    assert (choice.totals["Risk"], choice.proven) == (1.2348, False)
    assert 1.15 < choice.bound <= 1.1642


def test_percentages_and_chances_of_failure_get_a_note():
    ends, names = [(0, 1), (1, 2), (0, 2)], ["cost", "availability"]
    graph = Graph(3, ends, [(1, 96), (2, 97), (9, 99)], weight_names=names, maximized=names[1:])
    with pytest.warns(InputWarning, match=r"their product is 93.1% for tree 0.*--product"):
        pick(front(graph, "supported"), at_least={"availability": 95})
    table = pd.DataFrame({"u": [0, 1], "v": [1, 2], "failure chance": [0.1, 0.2]})
    with pytest.warns(InputWarning, match="1 minus the chance that it fails"):
        front(table, product="failure chance")
